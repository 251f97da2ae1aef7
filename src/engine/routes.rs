//! Method Automatic: which fast method proposes an answer to which problem.

use crate::answer::{Event, Guess, Route, Verdict};
use crate::certificate::{Certificate, Equations, Finding, Subject};
use crate::linalg::scratch::Arena;
use crate::methods::budget::Budget;
use crate::methods::crash;
use crate::methods::draft::Draft;
use crate::methods::dual::Dual;
use crate::methods::pivoting::BlockPivoting;
use crate::methods::simplex::Tableau;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Settings};
use crate::problem::{Constraints, ProblemType, Shape};
use std::time::Instant;

/// Up to this many variables, a singular quadratic keeps the guide's path.
const SMALL: usize = 30;

/// So does a linear one with up to this many variables and general constraints together.
const TEXTBOOK: usize = 24;

/// The methods that may apply to a shape of problem.
pub struct FastMethods<'a> {
    shape: Shape,
    tableau: Option<Tableau<'a>>,
    pivoting: Option<BlockPivoting<'a>>,
    dual: Option<Dual<'a>>,
    is_first_solve: bool,
}

impl<'a> FastMethods<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, options: &Settings) -> Self {
        let (is_allowed, is_large) = (options.allows_fast_route(shape), shape.variables > SMALL);
        let may_be_nonsingular = shape.greatest_rank() == shape.variables;
        // Bounds alone on a wide matrix must do without a square array.
        let is_singular_qp = is_large && shape.greatest_rank() > 0 && (shape.rows > 0 || may_be_nonsingular);
        let is_beyond_textbook = shape.constraints() > TEXTBOOK;
        let wants_tableau = shape.kind == ProblemType::Lp && is_beyond_textbook;
        // The proximal term alone projects the start. With few rows, the simplex steps of Classic are cheaper.
        let wants_projection = shape.kind == ProblemType::Fp && is_beyond_textbook && !shape.takes_simplex_steps();
        let may_be_singular = is_singular_qp || wants_projection;
        Self {
            shape,
            tableau: (is_allowed && wants_tableau).then(|| Tableau::carve(arena, shape)),
            pivoting: (is_allowed && FactoredObjective::may_form_hessian(shape))
                .then(|| BlockPivoting::carve(arena, shape.variables)),
            dual: (is_allowed && (may_be_nonsingular || may_be_singular))
                .then(|| Dual::carve(arena, shape, may_be_singular)),
            is_first_solve: true,
        }
    }

    /// Drops what was kept of the objective's factor.
    pub fn forget_objective(&mut self) {
        self.dual.iter_mut().for_each(Dual::forget_objective);
    }

    pub fn applies(&self, objective: &FactoredObjective, guess: Guess) -> bool {
        let is_curved = !objective.is_singular() || (self.shape.variables > SMALL && objective.rank() > 0);
        // A warm start of the primal method keeps its vertex, which the tableau could not.
        let is_cold = guess.states.is_none();
        let is_projection = self.shape.kind == ProblemType::Fp && is_cold;
        (self.tableau.is_some() && is_cold) || (self.dual.is_some() && (is_curved || is_projection))
    }

    /// Tries the methods that apply, from the `x` of `draft`. Returns the one that has left its proposal there.
    #[allow(clippy::too_many_arguments)]
    pub fn find(
        &mut self,
        objective: &mut FactoredObjective,
        constraints: &Constraints,
        draft: &mut Draft,
        guess: Guess,
        options: &Settings,
        deadline: Option<Instant>,
        notify: &mut dyn FnMut(Event),
    ) -> Option<Route> {
        let limit = IterationLimits::default_for(self.shape);
        let mut attempt = |route: Route, limit: usize, find: &mut dyn FnMut(&mut Budget) -> bool| {
            let mut budget = Budget::new(limit, deadline);
            let succeeded = find(&mut budget);
            notify(Event::FastStart { route, iterations: budget.spent(), succeeded });
            succeeded.then_some(route)
        };
        if let Some(tableau) = &mut self.tableau {
            return attempt(Route::DualSimplex, limit, &mut |budget| {
                tableau.find(objective.linear(), constraints, draft, budget)
            });
        }
        let dual = self.dual.as_mut()?;

        // Block pivoting factors afresh, so it serves an engine's first solve only.
        let is_first_solve = std::mem::take(&mut self.is_first_solve);
        let pivoting = self.pivoting.as_mut().filter(|_| is_first_solve && !objective.is_singular());
        let route = if objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        if let Some(hot_limit) = dual.hot_limit() {
            if attempt(route, hot_limit, &mut |budget| dual.find(objective, constraints, draft, budget)).is_some() {
                return Some(route);
            }
            crash::equalities(constraints, draft.states);
            return attempt(route, limit, &mut |budget| dual.find(objective, constraints, draft, budget));
        }
        match guess.states {
            Some(wanted) => crash::repair(constraints, wanted, draft.states),
            None if pivoting.is_some() => {
                crash::choose(constraints, options.crash_tolerance, draft.values, draft.states)
            }
            None => crash::equalities(constraints, draft.states),
        }
        let pivoted = pivoting.and_then(|pivoting| {
            objective.form_hessian();
            attempt(Route::BlockPivoting, limit, &mut |budget| pivoting.find(objective, constraints, draft, budget))
        });
        pivoted.or_else(|| attempt(route, limit, &mut |budget| dual.find(objective, constraints, draft, budget)))
    }

    /// Lays what `route` has found before the certificate. None if it is only a start for the primal method.
    pub fn submit(
        &mut self,
        route: Route,
        subject: Subject,
        objective: &FactoredObjective,
        draft: &Draft,
        certificate: &mut Certificate,
    ) -> Option<Verdict> {
        let mut examine = |equations: &mut dyn Equations| {
            certificate.examine(subject, draft.as_minimum(subject.constraints), equations)
        };
        let finding = match route {
            Route::Dual => self.dual.as_mut().map(|dual| examine(&mut dual.equations(objective))),
            Route::BlockPivoting => {
                self.pivoting.as_mut().map(|pivoting| examine(&mut pivoting.equations(objective.order())))
            }
            Route::DualSimplex => {
                self.tableau.as_mut().map(|tableau| examine(&mut tableau.equations(subject.constraints)))
            }
            // It has solved a nearby problem.
            Route::ProximalDual => None,
        };
        (finding? == Finding::Certified).then(|| {
            let is_weak = objective.is_singular() && certificate.has_small_multiplier(subject, draft.states);
            if is_weak { Verdict::WeakMinimum } else { Verdict::Optimal }
        })
    }
}
