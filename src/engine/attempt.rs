//! Running a fast method, with its fallback, and laying what it finds before the certificate.

use super::fast::FastMethods;
use crate::answer::{Event, Route, Verdict};
use crate::certificate::{Certificate, Claim, Conflict, Finding, KktSystem, ProblemData};
use crate::methods::budget::Budget;
use crate::methods::columns::EnteringColumns;
use crate::methods::crash;
use crate::methods::iterate::Iterate;
use crate::methods::task::Task;
use crate::objective::FactoredObjective;
use crate::options::IterationLimits;
use crate::problem::{Constraints, ProblemType};

impl Task<'_, '_> {
    /// Gives `find` up to `limit` iterations, and tells the observer how it fared. Returns `route` if it succeeded.
    fn run(
        &mut self,
        route: Route,
        limit: usize,
        find: impl FnOnce(&mut FactoredObjective, &Constraints, &mut Iterate, &mut Budget) -> bool,
    ) -> Option<Route> {
        let left = self.options.fast_limit(self.problem.shape).saturating_sub(self.answer.iterations);
        let mut budget = Budget::new(limit.min(left), self.deadline, self.observer);
        let mut succeeded = find(self.objective, self.constraints, self.iterate, &mut budget);
        let iterations = budget.spent.min(left);
        // Only the primal method finds the least sum of violations.
        if self.iterate.claim == Claim::Conflict && self.options.least_violation {
            (self.iterate.claim, succeeded) = (Claim::Minimum, false);
        }
        self.answer.iterations += iterations;
        self.observer.notify(Event::FastStart { route, iterations, succeeded });
        succeeded.then_some(route)
    }

    fn full_limit(&self) -> usize {
        IterationLimits::default_for(self.problem.shape)
    }

    /// Gives the iterate the caller's working set, or else that of the guide's cold start.
    fn start_from_near_bounds(&mut self) {
        let Iterate { values, states, .. } = self.iterate;
        match self.guess.states {
            Some(wanted) => crash::repair(self.constraints, wanted, states),
            None => crash::choose(self.constraints, self.options.crash_tolerance, values, states),
        }
    }

    /// Gives the iterate the caller's working set, or else the equalities alone.
    fn start_from_equalities(&mut self) {
        match self.guess.states {
            Some(wanted) => crash::repair(self.constraints, wanted, self.iterate.states),
            None => crash::equalities(self.constraints, self.iterate.states),
        }
    }
}

impl FastMethods<'_> {
    /// Gives the iterate its first working set, and says whether the method of entering columns can start from that.
    pub fn start_columns(&self, task: &mut Task) -> bool {
        task.start_from_near_bounds();
        self.columns.as_ref().is_some_and(|columns| columns.can_start_from(task.iterate.states))
    }

    /// Tries `route`, and then its fallback. Returns the one that has left its candidate in the iterate.
    pub fn find(&mut self, route: Route, task: &mut Task) -> Option<Route> {
        if route != Route::EnteringColumns {
            self.is_first_solve = false;
        }
        let can_resume = self.dual.as_ref().is_some_and(|dual| dual.hot_limit().is_some());
        match route {
            Route::EnteringColumns => self.try_columns(task),
            Route::DualSimplex => self.try_tableau(task).or_else(|| self.try_dual(task)),
            // Going on from the last active set is cheaper than any factorization.
            Route::BlockPivoting if can_resume => self.try_dual(task),
            // The dual method takes over the working set that block pivoting gave up at.
            Route::BlockPivoting => self.try_pivoting(task).or_else(|| match self.pivoting.as_ref()?.has_declined {
                true => self.try_dual(task),
                false => self.run_dual(task.full_limit(), task),
            }),
            Route::Dual | Route::ProximalDual => self.try_dual(task),
            Route::Interior => None,
        }
    }

    fn try_columns(&mut self, task: &mut Task) -> Option<Route> {
        let (columns, problem) = (self.columns.as_mut()?, task.problem);
        let limit = EnteringColumns::round_limit(self.shape);
        task.run(Route::EnteringColumns, limit, |objective, constraints, iterate, budget| {
            columns.find(problem, objective, constraints, iterate, budget)
        })
    }

    fn try_tableau(&mut self, task: &mut Task) -> Option<Route> {
        let tableau = self.tableau.as_mut()?;
        task.run(Route::DualSimplex, task.full_limit(), |objective, constraints, iterate, budget| {
            tableau.find(objective, constraints, iterate, budget)
        })
    }

    fn try_pivoting(&mut self, task: &mut Task) -> Option<Route> {
        let (pivoting, dual) = (self.pivoting.as_mut()?, self.dual.as_mut()?);
        if self.shape.rows == 0 {
            task.start_from_near_bounds();
        } else {
            task.start_from_equalities();
        }
        task.objective.form_hessian();
        // The two share the spare factor.
        dual.change_metric();
        task.run(Route::BlockPivoting, task.full_limit(), |objective, constraints, iterate, budget| {
            pivoting.find(objective, &mut self.spare, constraints, iterate, budget)
        })
    }

    /// Goes on from the dual method's last active set, if it has one, and starts afresh if that takes too long.
    fn try_dual(&mut self, task: &mut Task) -> Option<Route> {
        let Some(hot_limit) = self.dual.as_ref()?.hot_limit() else {
            task.start_from_equalities();
            return self.run_dual(task.full_limit(), task);
        };
        self.run_dual(hot_limit, task).or_else(|| {
            crash::equalities(task.constraints, task.iterate.states);
            self.run_dual(task.full_limit(), task)
        })
    }

    fn run_dual(&mut self, limit: usize, task: &mut Task) -> Option<Route> {
        let dual = self.dual.as_mut()?;
        let route = if task.objective.is_singular() { Route::ProximalDual } else { Route::Dual };
        if self.shape.kind == ProblemType::Fp {
            task.iterate.claim = Claim::Feasible;
        }
        task.run(route, limit, |objective, constraints, iterate, budget| {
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
            let finding = certificate.examine(data, iterate.as_candidate(data.constraints), system);
            match iterate.claim {
                _ if finding != Finding::Certified(None) => None,
                Claim::Conflict => (certificate.conflict(data) == Conflict::Proved).then_some(Verdict::Infeasible),
                _ => Some(certificate.kind_of_minimum(data, iterate.states, system)),
            }
        };
        // A conflict is that of the constraints alone, but these methods minimize a nearby objective.
        let is_nearby = iterate.claim == Claim::Minimum
            && match route {
                Route::BlockPivoting | Route::ProximalDual => data.objective.is_singular(),
                Route::DualSimplex => data.objective.rank() > 0,
                _ => false,
            };
        match route {
            _ if is_nearby => None,
            Route::EnteringColumns => examine(self.columns.as_mut()?.kkt_system()),
            Route::Dual | Route::ProximalDual => {
                examine(&mut self.dual.as_mut()?.kkt_system(data.objective, &self.spare))
            }
            Route::BlockPivoting => examine(&mut self.pivoting.as_mut()?.kkt_system(data.objective, &self.spare)),
            Route::DualSimplex => examine(&mut self.tableau.as_mut()?.kkt_system(data.constraints)),
            Route::Interior => None,
        }
    }
}
