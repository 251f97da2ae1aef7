//! Method Automatic: a faster way to the final working set, for the primal iteration to confirm.

use super::dual::Dual;
use super::pivoting::BlockPivoting;
use super::tableau::Tableau;
use super::{Guess, LEAST_WARM_SINE, crash};
use crate::active_set::{ActiveSet, Event, Observer, Route};
use crate::linalg::scratch::Arena;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Method, Settings};
use crate::problem::{ProblemType, Shape};

/// Up to this many variables, a problem whose minimizer need not be unique keeps the guide's path.
const SMALL: usize = 30;

/// The iterations that a fast route may still take, and has taken.
pub struct Budget {
    limit: usize,
    pub spent: usize,
}

impl Budget {
    /// Counts an iteration; false if it was one too many.
    pub fn spend(&mut self) -> bool {
        self.spent += 1;
        self.spent <= self.limit
    }
}

/// The routes that may apply to a shape of problem.
pub struct FastStart<'a> {
    tableau: Option<Tableau<'a>>,
    pivoting: Option<BlockPivoting<'a>>,
    dual: Option<Dual<'a>>,
}

/// Whether the options leave the route open. Callers who set a low limit count on a feasible,
/// improved point when it is reached, which only the primal method gives.
pub fn is_allowed(shape: Shape, options: &Settings) -> bool {
    let limits = options.iteration_limits(shape);
    options.method == Method::Automatic
        && limits.feasibility.min(limits.optimality) >= IterationLimits::default_for(shape)
}

impl<'a> FastStart<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, options: &Settings) -> Self {
        let (is_allowed, is_large) = (is_allowed(shape, options), shape.variables > SMALL);
        let may_be_nonsingular = shape.greatest_rank() == shape.variables;
        // Bounds alone on a wide matrix must do without a square array.
        let may_be_singular = is_large && shape.greatest_rank() > 0 && (shape.rows > 0 || may_be_nonsingular);
        // A warm start of the primal method keeps its vertex, which the tableau could not.
        let wants_tableau = shape.kind == ProblemType::Lp && is_large && !options.warm_start;
        Self {
            tableau: (is_allowed && wants_tableau).then(|| Tableau::carve(arena, shape)),
            pivoting: (is_allowed && FactoredObjective::may_form_hessian(shape))
                .then(|| BlockPivoting::carve(arena, shape.variables)),
            dual: (is_allowed && (may_be_nonsingular || may_be_singular))
                .then(|| Dual::carve(arena, shape, may_be_singular)),
        }
    }

    /// Tries the routes that apply. If one succeeds, the solver has its `x` and its states.
    pub fn find(
        &mut self,
        solver: &mut ActiveSet,
        guess: Guess,
        options: &Settings,
        observer: &mut dyn Observer,
    ) -> bool {
        let ActiveSet { shape, objective, constraints, set, point, iterations, .. } = solver;
        let is_curved = !objective.is_singular() || (shape.variables > SMALL && objective.rank() > 0);
        if self.tableau.is_none() && !(is_curved && self.dual.is_some()) {
            return false;
        }
        let (states, values) = (&mut *set.states, &mut *point.values);
        values[..shape.variables].copy_from_slice(guess.x);
        constraints.reset_around(guess.x);
        let mut attempt = |route: Route, find: &mut dyn FnMut(&mut Budget) -> bool| {
            let mut budget = Budget { limit: IterationLimits::default_for(*shape), spent: 0 };
            let succeeded = find(&mut budget);
            *iterations += budget.spent;
            observer.notify(Event::FastStart { route, iterations: budget.spent, succeeded });
            succeeded
        };
        if let Some(tableau) = &mut self.tableau {
            return attempt(Route::DualSimplex, &mut |budget| {
                tableau.find(objective.linear, constraints, states, values, budget)
            });
        }
        let pivoting = self.pivoting.as_mut().filter(|_| !objective.is_singular());
        if pivoting.is_some() {
            objective.form_hessian();
        }
        match guess.states {
            Some(wanted) => crash::repair(constraints, wanted, states),
            None if pivoting.is_some() => crash::choose(constraints, options.crash_tolerance, values, states),
            None => crash::equalities(constraints, states),
        }
        let route = if objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        pivoting.is_some_and(|pivoting| {
            attempt(Route::BlockPivoting, &mut |budget| pivoting.find(objective, constraints, states, values, budget))
        }) || self
            .dual
            .as_mut()
            .is_some_and(|dual| attempt(route, &mut |budget| dual.find(objective, constraints, states, values, budget)))
    }
}

/// Computes the factors of the working set that a fast route found.
pub fn hand_over(solver: &mut ActiveSet) {
    solver.set.factorize(&solver.objective, &solver.constraints, LEAST_WARM_SINE);
}
