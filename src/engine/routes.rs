//! Method Automatic: which fast method proposes an answer to which problem.

use crate::answer::{Event, Guess, Observer, Route, Verdict};
use crate::certificate::{Certificate, Equations, Finding, Subject};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::methods::budget::Budget;
use crate::methods::columns::EnteringColumns;
use crate::methods::crash;
use crate::methods::deadline::Deadline;
use crate::methods::draft::Draft;
use crate::methods::dual::Dual;
use crate::methods::pivoting::BlockPivoting;
use crate::methods::simplex::Tableau;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Settings};
use crate::problem::{Constraints, Problem, ProblemType, Shape};

/// The methods that may apply to a shape of problem.
pub struct FastMethods<'a> {
    shape: Shape,
    columns: Option<EnteringColumns<'a>>,
    tableau: Option<Tableau<'a>>,
    pivoting: Option<BlockPivoting<'a>>,
    dual: Option<Dual<'a>>,
    /// Room for the one factor besides the objective's that block pivoting or a proximal term needs.
    spare: Trapezoid<'a>,
    is_first_solve: bool,
}

/// When the factor `R` is wanted.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FactorWanted {
    Always,
    OnRequest,
}

/// What a fast method is lent.
pub struct Trial<'t, 'a> {
    pub problem: &'t Problem<'t>,
    pub objective: &'t mut FactoredObjective<'a>,
    pub constraints: &'t Constraints<'a>,
    /// It holds the start, and receives the proposal.
    pub draft: &'t mut Draft<'a>,
    pub guess: Guess<'t>,
    pub options: &'t Settings,
    pub deadline: Deadline,
    pub observer: &'t mut dyn Observer,
    /// The count that the method's iterations are added to.
    pub iterations: &'t mut usize,
}

impl<'a> FastMethods<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, options: &Settings, wanted: FactorWanted) -> Self {
        let is_allowed = options.allows_fast_route(shape);
        let may_be_nonsingular = shape.greatest_rank() == shape.variables;
        // Bounds alone on a wide matrix must do without a square array.
        let is_quadratic = shape.greatest_rank() > 0 && (shape.rows > 0 || may_be_nonsingular);
        // The proximal term alone projects the start. With few rows, the simplex steps of Classic are cheaper.
        let is_projection = shape.kind == ProblemType::Fp && !shape.takes_simplex_steps();
        let may_be_singular = (is_quadratic || is_projection) && !shape.is_textbook();
        let may_pivot = is_allowed && is_quadratic && shape.rows <= shape.variables;
        let spare_rows = if may_pivot || (is_allowed && may_be_singular) { shape.variables } else { 0 };
        Self {
            shape,
            spare: Trapezoid::carve(arena, spare_rows, shape.variables),
            columns: (is_allowed && wanted == FactorWanted::OnRequest && EnteringColumns::suits(shape))
                .then(|| EnteringColumns::carve(arena, shape)),
            tableau: (is_allowed
                && (shape.kind == ProblemType::Lp || (is_quadratic && shape.rows > 0))
                && !shape.is_textbook())
            .then(|| Tableau::carve(arena, shape)),
            pivoting: may_pivot.then(|| BlockPivoting::carve(arena, shape)),
            dual: (is_allowed && (may_be_nonsingular || may_be_singular)).then(|| Dual::carve(arena, shape)),
            is_first_solve: true,
        }
    }

    /// Drops what was kept of the objective's factor.
    pub fn forget_objective(&mut self) {
        self.dual.iter_mut().for_each(Dual::forget_objective);
    }

    /// Drops all that was kept of the last problem.
    pub fn forget_problem(&mut self) {
        self.forget_objective();
        self.is_first_solve = true;
    }

    /// Whether there is a method that needs no factor of the objective.
    pub fn may_defer_factor(&self) -> bool {
        self.columns.is_some()
    }

    /// The table of routes: the method to try first, unless that is the primal one.
    pub fn choose(&self, objective: &FactoredObjective, constraints: &Constraints, guess: Guess) -> Option<Route> {
        let (shape, rank, is_cold) = (self.shape, objective.rank(), guess.states.is_none());
        let route = match rank {
            // A warm start of the primal method keeps its vertex, which these could not.
            0 if shape.kind == ProblemType::Lp && is_cold => Route::DualSimplex,
            0 if shape.kind == ProblemType::Fp && is_cold => Route::ProximalDual,
            0 => return None,
            _ if objective.is_singular() && shape.is_textbook() => return None,
            // The caller's working set is a better start than a proximal term would give, and a minimizer stays put.
            _ if objective.is_singular() && !is_cold && self.is_first_solve => return None,
            _ if self.suits_pivoting(objective, constraints) => Route::BlockPivoting,
            _ if !objective.is_singular() => Route::Dual,
            // Most variables must end on a bound. The primal method frees the others; the dual would have to fix them all.
            _ if 2 * (rank + shape.rows) <= shape.variables => return None,
            // Most directions are flat, so the vertex that the gradient points to is a good start.
            _ if 2 * rank <= shape.variables && is_cold => Route::DualSimplex,
            _ => Route::ProximalDual,
        };
        let is_carved = match route {
            Route::EnteringColumns => self.columns.is_some(),
            Route::DualSimplex => self.tableau.is_some(),
            Route::BlockPivoting => self.pivoting.is_some(),
            Route::Dual | Route::ProximalDual => self.dual.is_some(),
        };
        is_carved.then_some(route)
    }

    /// Block pivoting factors afresh at each iteration, and circles if many rows come and go.
    fn suits_pivoting(&self, objective: &FactoredObjective, constraints: &Constraints) -> bool {
        let shape = self.shape;
        let inequalities = || (shape.variables..shape.constraints()).filter(|&j| !constraints.is_equality(j)).count();
        self.pivoting.is_some()
            && match objective.is_diagonal() {
                true => shape.are_few(shape.rows) || (self.is_first_solve && shape.are_few(inequalities())),
                false => shape.are_few(shape.rows) && self.is_first_solve && !objective.is_singular(),
            }
    }

    /// Tries `route`, and the dual method if block pivoting fails. Returns the one that has left its proposal in the draft.
    pub fn find(&mut self, route: Route, trial: Trial<'_, 'a>) -> Option<Route> {
        let Trial { problem, objective, constraints, draft, guess, options, deadline, observer, iterations } = trial;
        let limit = IterationLimits::default_for(self.shape);
        let mut attempt = |route: Route, limit: usize, find: &mut dyn FnMut(&mut Budget) -> bool| {
            let mut budget = Budget::new(limit, deadline, observer);
            let succeeded = find(&mut budget);
            let spent = budget.spent();
            *iterations += spent;
            observer.notify(Event::FastStart { route, iterations: spent, succeeded });
            succeeded.then_some(route)
        };
        if let Some(columns) = self.columns.as_mut().filter(|_| route == Route::EnteringColumns) {
            match guess.states {
                Some(wanted) => crash::repair(constraints, wanted, draft.states),
                None => crash::choose(constraints, options.crash_tolerance, draft.values, draft.states),
            }
            return attempt(route, EnteringColumns::round_limit(self.shape), &mut |budget| {
                let condition = columns.find(problem, objective, constraints, draft, budget);
                condition.map(|condition| objective.adopt_condition(condition)).is_some()
            });
        }
        self.is_first_solve = false;
        if let Some(tableau) = self.tableau.as_mut().filter(|_| route == Route::DualSimplex) {
            let found = attempt(route, limit, &mut |budget| tableau.find(objective, constraints, draft, budget));
            if found.is_some() {
                return found;
            }
        }
        let (dual, spare) = (self.dual.as_mut()?, &mut self.spare);
        let dual_route = if objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        if let Some(hot_limit) = dual.hot_limit() {
            let found =
                attempt(dual_route, hot_limit, &mut |budget| dual.find(objective, spare, constraints, draft, budget));
            return found.or_else(|| {
                crash::equalities(constraints, draft.states);
                attempt(dual_route, limit, &mut |budget| dual.find(objective, spare, constraints, draft, budget))
            });
        }
        match guess.states {
            Some(wanted) => crash::repair(constraints, wanted, draft.states),
            None if route == Route::BlockPivoting && self.shape.rows == 0 => {
                crash::choose(constraints, options.crash_tolerance, draft.values, draft.states)
            }
            None => crash::equalities(constraints, draft.states),
        }
        let pivoted = self.pivoting.as_mut().filter(|_| route == Route::BlockPivoting).and_then(|pivoting| {
            objective.form_hessian();
            dual.forget_objective();
            attempt(route, limit, &mut |budget| pivoting.find(objective, spare, constraints, draft, budget))
        });
        pivoted.or_else(|| {
            attempt(dual_route, limit, &mut |budget| dual.find(objective, spare, constraints, draft, budget))
        })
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
            // These have solved a nearby problem.
            Route::BlockPivoting if objective.is_singular() => None,
            Route::DualSimplex if objective.rank() > 0 => None,
            Route::ProximalDual => None,
            Route::EnteringColumns => self.columns.as_mut().map(|columns| examine(columns.equations())),
            Route::Dual => self.dual.as_mut().map(|dual| examine(&mut dual.equations(objective))),
            Route::BlockPivoting => {
                self.pivoting.as_mut().map(|pivoting| examine(&mut pivoting.equations(objective, &self.spare)))
            }
            Route::DualSimplex => {
                self.tableau.as_mut().map(|tableau| examine(&mut tableau.equations(subject.constraints)))
            }
        };
        (finding? == Finding::Certified).then_some(())?;
        // The objective is strictly convex, or this is a vertex, or the free columns are independent.
        let has_flat_direction = || false;
        match certificate.kind_of_minimum(subject, draft.states, has_flat_direction) {
            // Only the rank can tell.
            Verdict::WeakMinimum if objective.is_deferred() => None,
            verdict => Some(verdict),
        }
    }
}
