//! Solving: from a solver's data to its engine, and back.

use super::error::{Error, fail};
use super::output;
use super::progress::{Progress, Watcher};
use super::solution::Solution;
use super::solver::{SinceSolve, Solver};
use crate::answer::Guess;
use crate::engine::{Changes, Request};
use crate::options::{Method, Settings};
use crate::report::each;
use std::cell::Cell;
use std::ops::ControlFlow;

impl Solver {
    /// Solves the problem. An unbounded or infeasible one is no error: see [`Solution::status`].
    pub fn solve(&mut self) -> Result<Solution<'_>, Error> {
        self.run(Watcher::default())
    }

    /// Solves the problem, a dense one by `Method Classic`, and shows `callback` the start and every iteration.
    /// It may stop the solve; solving again then goes on from there.
    ///
    /// ```
    /// use lssol::{Objective, Solver, Status};
    /// use std::ops::ControlFlow;
    ///
    /// let mut solver = Solver::new(Objective::linear(&[1.0, 1.0, 1.0]))?;
    /// solver.set_bounds(&[-1.0; 3], &[1.0; 3])?;
    /// let good_enough = |progress: &lssol::Progress| {
    ///     if progress.objective() < -1.5 { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    /// };
    /// let solution = solver.solve_with(good_enough)?;
    /// assert_eq!((solution.status(), solution.objective()), (Status::Stopped { feasible: true }, -2.0));
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn solve_with(
        &mut self,
        mut callback: impl FnMut(&Progress) -> ControlFlow<()>,
    ) -> Result<Solution<'_>, Error> {
        self.run(Watcher { callback: Some(&mut callback), ..Watcher::default() })
    }

    /// Solves the problem by the route that [`Self::solve`] takes, and asks `is_interrupted` wherever the Time Limit
    /// is checked. After one `true` it is not asked again, and the status is [`Stopped`](Status::Stopped)
    /// unless no iteration was left to do. Solving again then goes on from there.
    ///
    /// ```
    /// use lssol::{Objective, Solver, Status};
    /// use std::sync::atomic::{AtomicBool, Ordering};
    ///
    /// let cancelled = AtomicBool::new(true);
    /// let mut solver = Solver::new(Objective::linear(&[1.0, 1.0]))?;
    /// solver.set_bounds(&[-1.0; 2], &[1.0; 2])?;
    /// let status = solver.solve_until(|| cancelled.load(Ordering::Relaxed))?.status();
    /// assert_eq!(status, Status::Stopped { feasible: true });
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn solve_until(&mut self, is_interrupted: impl Fn() -> bool) -> Result<Solution<'_>, Error> {
        // A fast method that is interrupted gives way to the primal one, which must hear the same.
        let was_interrupted = Cell::new(false);
        let interrupt = || {
            was_interrupted.set(was_interrupted.get() || is_interrupted());
            was_interrupted.get()
        };
        self.run(Watcher { interrupt: Some(&interrupt), ..Watcher::default() })
    }

    /// The answer of the last solve, unless the problem has changed since.
    pub fn solution(&self) -> Option<Solution<'_>> {
        self.answer.status.map(|status| Solution { solver: self, status })
    }

    fn run(&mut self, mut watcher: Watcher) -> Result<Solution<'_>, Error> {
        let problem = self.model.problem(&self.general, &self.lower, &self.upper);
        let (shape, n, mut settings) = (problem.shape, self.variables(), self.options.settings);
        if let Some(asked) = self.options.problem_type.filter(|&asked| asked != self.model.kind()) {
            let kind = self.model.kind().name();
            fail!(Option, "The option Problem Type is {}, but the objective is of type {kind}.", asked.name());
        }
        if watcher.callback.is_some() && settings.method == Method::Automatic {
            settings.method = Method::Classic;
        }
        let has_answer = self.answer.variables == n && self.answer.values.len() == shape.constraints();
        let goes_on = has_answer && !self.start.is_new && self.options.warm_start.unwrap_or(self.since.is_some());
        let (x, states) = match goes_on {
            true => (&self.answer.values[..n], Some(&self.answer.states)),
            false => (
                &self.start.x[..],
                Some(&self.start.states).filter(|states| !states.is_empty() && self.options.warm_start != Some(false)),
            ),
        };
        // A sparse problem without states starts cold instead.
        if states.is_none() && self.options.warm_start == Some(true) && !shape.is_sparse {
            fail!(
                NoWarmStart,
                "Warm Start is set, but there are no states: none were given, and there is no earlier answer of this size."
            );
        }
        let wanted = states.map(|states| |j: usize| states[j]);
        let guess = Guess { x, states: wanted.as_ref().map(|wanted| wanted as _) };

        let mut observer = (self.output.open(&self.options, shape.kind), &mut watcher);
        if let Some(report) = observer.0.0.as_mut().filter(|_| self.options.list) {
            report.parameters(shape, &Settings { warm_start: states.is_some(), ..settings });
            report.storage(&problem);
        }
        self.answer.status = None;
        let since = self.since.take().filter(|since| goes_on && since.keeps_factors(&settings, shape));
        let mut request = Request::new(&problem, guess, &settings, &mut observer);
        let outcome = self.engine.solve(&mut request, since.map(|since| since.changes));
        let verdict = outcome.map_err(|invalid| Error::invalid(invalid, self.base))?;
        let (mut reports, mut small) = (observer.0, Vec::new());
        if let Some(engine) = self.engine.of_stated_problem().filter(|_| reports.0.is_some() || reports.1.is_some()) {
            small = engine.small_multipliers(&self.engine.as_solved(problem), &settings, verdict);
        }
        let status = self.engine.with_answer(|answer| {
            each(&mut reports, |report| report.outcome(&problem, &settings, answer, verdict, &small));
            self.answer.take_from(answer, verdict)
        });
        let status = status.expect("it has just solved")?;
        self.answer.ill_conditioned = watcher.ill_conditioned;
        self.since = Some(SinceSolve { settings, changes: Changes::default(), has_new_terms: false });
        self.start.is_new = false;
        output::close(reports)?;
        Ok(Solution { solver: self, status })
    }
}
