//! Running a fast method, with its fallback, and laying what it finds before the certificate.

use super::fast::FastMethods;
use crate::answer::{Event, Guess, Route, Verdict};
use crate::certificate::{Certificate, Claim, Finding, KktSystem, ProblemData};
use crate::methods::budget::Budget;
use crate::methods::columns::EnteringColumns;
use crate::methods::crash;
use crate::methods::iterate::Iterate;
use crate::methods::task::Task;
use crate::objective::FactoredObjective;
use crate::options::IterationLimits;
use crate::problem::Constraints;

/// What a fast method is lent.
pub struct Attempt<'t, 'a> {
    pub task: Task<'t, 'a>,
    /// It holds the start, and receives the candidate.
    pub iterate: &'t mut Iterate<'a>,
    pub guess: Guess<'t>,
}

impl Attempt<'_, '_> {
    /// Gives `find` up to `limit` iterations, and tells the observer how it fared. Returns `route` if it succeeded.
    fn run(
        &mut self,
        route: Route,
        limit: usize,
        find: impl FnOnce(&mut FactoredObjective, &Constraints, &mut Iterate, &mut Budget) -> bool,
    ) -> Option<Route> {
        let mut budget = Budget::new(limit, self.task.deadline, self.task.observer);
        let succeeded = find(self.task.objective, self.task.constraints, self.iterate, &mut budget);
        let iterations = budget.spent();
        self.task.answer.iterations += iterations;
        self.task.observer.notify(Event::FastStart { route, iterations, succeeded });
        succeeded.then_some(route)
    }

    fn full_limit(&self) -> usize {
        IterationLimits::default_for(self.task.problem.shape)
    }

    /// Gives the iterate the caller's working set, or else that of the guide's cold start.
    fn start_from_near_bounds(&mut self) {
        let Iterate { values, states, .. } = self.iterate;
        match self.guess.states {
            Some(wanted) => crash::repair(self.task.constraints, wanted, states),
            None => crash::choose(self.task.constraints, self.task.options.crash_tolerance, values, states),
        }
    }

    /// Gives the iterate the caller's working set, or else the equalities alone.
    fn start_from_equalities(&mut self) {
        match self.guess.states {
            Some(wanted) => crash::repair(self.task.constraints, wanted, self.iterate.states),
            None => crash::equalities(self.task.constraints, self.iterate.states),
        }
    }
}

impl FastMethods<'_> {
    /// Tries `route`, and then its fallback. Returns the one that has left its candidate in the iterate.
    pub fn find(&mut self, route: Route, attempt: &mut Attempt) -> Option<Route> {
        if route != Route::EnteringColumns {
            self.is_first_solve = false;
        }
        let can_resume = self.dual.as_ref().is_some_and(|dual| dual.hot_limit().is_some());
        match route {
            Route::EnteringColumns => self.try_columns(attempt),
            Route::DualSimplex => self.try_tableau(attempt).or_else(|| self.try_dual(attempt)),
            // Going on from the last active set is cheaper than any factorization.
            Route::BlockPivoting if can_resume => self.try_dual(attempt),
            // The dual method takes over the working set that block pivoting gave up at.
            Route::BlockPivoting => self.try_pivoting(attempt).or_else(|| self.run_dual(attempt.full_limit(), attempt)),
            Route::Dual | Route::ProximalDual => self.try_dual(attempt),
        }
    }

    fn try_columns(&mut self, attempt: &mut Attempt) -> Option<Route> {
        let (columns, problem) = (self.columns.as_mut()?, attempt.task.problem);
        let limit = EnteringColumns::round_limit(self.shape);
        attempt.start_from_near_bounds();
        attempt.run(Route::EnteringColumns, limit, |objective, constraints, iterate, budget| {
            columns.find(problem, objective, constraints, iterate, budget)
        })
    }

    fn try_tableau(&mut self, attempt: &mut Attempt) -> Option<Route> {
        let tableau = self.tableau.as_mut()?;
        attempt.run(Route::DualSimplex, attempt.full_limit(), |objective, constraints, iterate, budget| {
            tableau.find(objective, constraints, iterate, budget)
        })
    }

    fn try_pivoting(&mut self, attempt: &mut Attempt) -> Option<Route> {
        let (pivoting, dual) = (self.pivoting.as_mut()?, self.dual.as_mut()?);
        if self.shape.rows == 0 {
            attempt.start_from_near_bounds();
        } else {
            attempt.start_from_equalities();
        }
        attempt.task.objective.form_hessian();
        // The two share the spare factor.
        dual.change_metric();
        attempt.run(Route::BlockPivoting, attempt.full_limit(), |objective, constraints, iterate, budget| {
            pivoting.find(objective, &mut self.spare, constraints, iterate, budget)
        })
    }

    /// Goes on from the dual method's last active set, if it has one, and starts afresh if that takes too long.
    fn try_dual(&mut self, attempt: &mut Attempt) -> Option<Route> {
        let Some(hot_limit) = self.dual.as_ref()?.hot_limit() else {
            attempt.start_from_equalities();
            return self.run_dual(attempt.full_limit(), attempt);
        };
        self.run_dual(hot_limit, attempt).or_else(|| {
            crash::equalities(attempt.task.constraints, attempt.iterate.states);
            self.run_dual(attempt.full_limit(), attempt)
        })
    }

    fn run_dual(&mut self, limit: usize, attempt: &mut Attempt) -> Option<Route> {
        let dual = self.dual.as_mut()?;
        let route = if attempt.task.objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        attempt.run(route, limit, |objective, constraints, iterate, budget| {
            dual.find(objective, &mut self.spare, constraints, iterate, budget)
        })
    }

    /// Lays what `route` has found before the certificate. None if it is only a start for the primal method.
    pub fn submit(
        &mut self,
        route: Route,
        data: ProblemData,
        iterate: &Iterate,
        certificate: &mut Certificate,
    ) -> Option<Verdict> {
        let mut examine = |system: &mut dyn KktSystem| {
            let finding = certificate.examine(data, iterate.as_candidate(Claim::Minimum, data.constraints), system);
            (finding == Finding::Certified(None)).then(|| certificate.kind_of_minimum(data, iterate.states, system))
        };
        match route {
            // These have solved a nearby problem.
            Route::BlockPivoting if data.objective.is_singular() => None,
            Route::DualSimplex if data.objective.rank() > 0 => None,
            Route::ProximalDual => None,
            Route::EnteringColumns => examine(self.columns.as_mut()?.kkt_system()),
            Route::Dual => examine(&mut self.dual.as_mut()?.kkt_system(data.objective)),
            Route::BlockPivoting => examine(&mut self.pivoting.as_mut()?.kkt_system(data.objective, &self.spare)),
            Route::DualSimplex => examine(&mut self.tableau.as_mut()?.kkt_system(data.constraints)),
        }
    }
}
