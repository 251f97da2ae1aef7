//! Running a fast method, with its fallback, and laying what it finds before the certificate.

use super::fast::FastMethods;
use crate::answer::{Event, Guess, Observer, Route, Verdict};
use crate::certificate::{Certificate, Equations, Finding, Subject};
use crate::methods::budget::Budget;
use crate::methods::columns::EnteringColumns;
use crate::methods::crash;
use crate::methods::deadline::Deadline;
use crate::methods::draft::Draft;
use crate::objective::FactoredObjective;
use crate::options::{IterationLimits, Settings};
use crate::problem::{Constraints, Problem};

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

impl Trial<'_, '_> {
    /// Gives `find` up to `limit` iterations, and tells the observer how it fared. Returns `route` if it succeeded.
    fn attempt(
        &mut self,
        route: Route,
        limit: usize,
        find: impl FnOnce(&mut FactoredObjective, &Constraints, &mut Draft, &mut Budget) -> bool,
    ) -> Option<Route> {
        let mut budget = Budget::new(limit, self.deadline, self.observer);
        let succeeded = find(self.objective, self.constraints, self.draft, &mut budget);
        let iterations = budget.spent();
        *self.iterations += iterations;
        self.observer.notify(Event::FastStart { route, iterations, succeeded });
        succeeded.then_some(route)
    }

    fn full_limit(&self) -> usize {
        IterationLimits::default_for(self.problem.shape)
    }

    /// Gives the draft the caller's working set, or else that of the guide's cold start.
    fn start_from_near_bounds(&mut self) {
        let Draft { values, states, .. } = self.draft;
        match self.guess.states {
            Some(wanted) => crash::repair(self.constraints, wanted, states),
            None => crash::choose(self.constraints, self.options.crash_tolerance, values, states),
        }
    }

    /// Gives the draft the caller's working set, or else the equalities alone.
    fn start_from_equalities(&mut self) {
        match self.guess.states {
            Some(wanted) => crash::repair(self.constraints, wanted, self.draft.states),
            None => crash::equalities(self.constraints, self.draft.states),
        }
    }
}

impl FastMethods<'_> {
    /// Tries `route`, and then its fallback. Returns the one that has left its proposal in the draft.
    pub fn find(&mut self, route: Route, trial: &mut Trial) -> Option<Route> {
        if route != Route::EnteringColumns {
            self.is_first_solve = false;
        }
        let can_resume = self.dual.as_ref().is_some_and(|dual| dual.hot_limit().is_some());
        match route {
            Route::EnteringColumns => self.try_columns(trial),
            Route::DualSimplex => self.try_tableau(trial).or_else(|| self.try_dual(trial)),
            // Going on from the last active set is cheaper than any factorization.
            Route::BlockPivoting if can_resume => self.try_dual(trial),
            // The dual method takes over the working set that block pivoting gave up at.
            Route::BlockPivoting => self.try_pivoting(trial).or_else(|| self.run_dual(trial.full_limit(), trial)),
            Route::Dual | Route::ProximalDual => self.try_dual(trial),
        }
    }

    fn try_columns(&mut self, trial: &mut Trial) -> Option<Route> {
        let (columns, problem) = (self.columns.as_mut()?, trial.problem);
        let limit = EnteringColumns::round_limit(self.shape);
        trial.start_from_near_bounds();
        trial.attempt(Route::EnteringColumns, limit, |objective, constraints, draft, budget| {
            let condition = columns.find(problem, objective, constraints, draft, budget);
            condition.map(|condition| objective.adopt_condition(condition)).is_some()
        })
    }

    fn try_tableau(&mut self, trial: &mut Trial) -> Option<Route> {
        let tableau = self.tableau.as_mut()?;
        trial.attempt(Route::DualSimplex, trial.full_limit(), |objective, constraints, draft, budget| {
            tableau.find(objective, constraints, draft, budget)
        })
    }

    fn try_pivoting(&mut self, trial: &mut Trial) -> Option<Route> {
        let (pivoting, dual) = (self.pivoting.as_mut()?, self.dual.as_mut()?);
        if self.shape.rows == 0 {
            trial.start_from_near_bounds();
        } else {
            trial.start_from_equalities();
        }
        trial.objective.form_hessian();
        // The two share the spare factor.
        dual.forget_objective();
        trial.attempt(Route::BlockPivoting, trial.full_limit(), |objective, constraints, draft, budget| {
            pivoting.find(objective, &mut self.spare, constraints, draft, budget)
        })
    }

    /// Goes on from the dual method's last active set, if it has one, and starts afresh if that takes too long.
    fn try_dual(&mut self, trial: &mut Trial) -> Option<Route> {
        let Some(hot_limit) = self.dual.as_ref()?.hot_limit() else {
            trial.start_from_equalities();
            return self.run_dual(trial.full_limit(), trial);
        };
        self.run_dual(hot_limit, trial).or_else(|| {
            crash::equalities(trial.constraints, trial.draft.states);
            self.run_dual(trial.full_limit(), trial)
        })
    }

    fn run_dual(&mut self, limit: usize, trial: &mut Trial) -> Option<Route> {
        let dual = self.dual.as_mut()?;
        let route = if trial.objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        trial.attempt(route, limit, |objective, constraints, draft, budget| {
            dual.find(objective, &mut self.spare, constraints, draft, budget)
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
