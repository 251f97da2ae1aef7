//! Method Automatic: a faster way to the final working set, for the primal iteration to confirm.

use crate::answer::State;
use crate::linalg::scratch::Arena;
use crate::methods::budget::Budget;
use crate::methods::dual::Dual;
use crate::methods::pivoting::BlockPivoting;
use crate::methods::primal::crash;
use crate::methods::primal::start::Guess;
use crate::methods::primal::{ActiveSet, Event, Observer, Route};
use crate::methods::simplex::Tableau;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Settings};
use crate::problem::{ProblemType, Shape};

/// Up to this many variables, a problem whose minimizer need not be unique keeps the guide's path.
const SMALL: usize = 30;

/// The routes that may apply to a shape of problem.
pub struct FastStart<'a> {
    tableau: Option<Tableau<'a>>,
    pivoting: Option<BlockPivoting<'a>>,
    dual: Option<Dual<'a>>,
}

impl<'a> FastStart<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, options: &Settings) -> Self {
        let (is_allowed, is_large) = (options.allows_fast_route(shape), shape.variables > SMALL);
        let may_be_nonsingular = shape.greatest_rank() == shape.variables;
        // Bounds alone on a wide matrix must do without a square array.
        let may_be_singular = is_large && shape.greatest_rank() > 0 && (shape.rows > 0 || may_be_nonsingular);
        let wants_tableau = shape.kind == ProblemType::Lp && is_large;
        Self {
            tableau: (is_allowed && wants_tableau).then(|| Tableau::carve(arena, shape)),
            pivoting: (is_allowed && FactoredObjective::may_form_hessian(shape))
                .then(|| BlockPivoting::carve(arena, shape.variables)),
            dual: (is_allowed && (may_be_nonsingular || may_be_singular))
                .then(|| Dual::carve(arena, shape, may_be_singular)),
        }
    }

    /// Drops what was kept of the objective's factor.
    pub fn forget_objective(&mut self) {
        self.dual.iter_mut().for_each(Dual::forget_objective);
    }

    /// Tries the routes that apply. If one succeeds, the solver has its `x` and `states` its working set.
    pub fn find(
        &mut self,
        solver: &mut ActiveSet,
        states: &mut [State],
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> bool {
        let ActiveSet { shape, objective, constraints, point, iterations, deadline, .. } = solver;
        // A warm start of the primal method keeps its vertex, which the tableau could not.
        let tableau = self.tableau.as_mut().filter(|_| guess.states.is_none());
        let is_curved = !objective.is_singular() || (shape.variables > SMALL && objective.rank() > 0);
        if tableau.is_none() && !(is_curved && self.dual.is_some()) {
            return false;
        }
        let values = &mut *point.values;
        values[..shape.variables].copy_from_slice(guess.x);
        constraints.reset_around(guess.x);
        let mut attempt = |route: Route, find: &mut dyn FnMut(&mut Budget) -> bool| {
            let mut budget = Budget::new(IterationLimits::default_for(*shape), *deadline);
            let succeeded = find(&mut budget);
            *iterations += budget.spent;
            observer.notify(Event::FastStart { route, iterations: budget.spent, succeeded });
            succeeded
        };
        if let Some(tableau) = tableau {
            return attempt(Route::DualSimplex, &mut |budget| {
                tableau.find(objective.linear, constraints, states, values, budget)
            });
        }
        let Some(dual) = &mut self.dual else { return false };

        // Block pivoting factors afresh, so it serves an engine's first solve only.
        let pivoting = self.pivoting.take().filter(|_| !objective.is_singular());
        match guess.states {
            _ if dual.has_active_set() => {}
            Some(wanted) => crash::repair(constraints, wanted, states),
            None if pivoting.is_some() => crash::choose(constraints, options.crash_tolerance, values, states),
            None => crash::equalities(constraints, states),
        }
        if let Some(mut pivoting) = pivoting {
            objective.form_hessian();
            if attempt(Route::BlockPivoting, &mut |budget| {
                pivoting.find(objective, constraints, states, values, budget)
            }) {
                return true;
            }
        }
        let route = if objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        attempt(route, &mut |budget| dual.find(objective, constraints, states, values, budget))
    }
}
