//! Solving: from a solver's data to the dense engine or the sparse one, and back.

use super::error::{Error, fail};
use super::kept::Answer;
use super::model::Data;
use super::output;
use super::progress::{Progress, Watcher};
use super::solution::Solution;
use super::solver::Solver;
use super::status::Status;
use crate::answer::{Guess, SparseAnswer, SparseStart};
use crate::options::{Method, Settings};
use crate::problem::SparseProblem;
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

    fn run(&mut self, watcher: Watcher) -> Result<Solution<'_>, Error> {
        let kind = self.model.kind();
        if let Some(asked) = self.options.problem_type.filter(|&asked| asked != kind) {
            fail!(Option, "The option Problem Type is {}, but the objective is of type {}.", asked.name(), kind.name());
        }
        let status = if self.model.dense().is_some() { self.run_dense(watcher)? } else { self.run_sparse(watcher)? };
        Ok(Solution { solver: self, status })
    }

    fn run_sparse(&mut self, mut watcher: Watcher) -> Result<Status, Error> {
        let Data::Sparse { matrix, observations, linear } = &self.model.data else {
            unreachable!("the caller has looked")
        };
        if self.general.rows > 0 {
            fail!(NotApplicable, "A sparse objective allows no general constraints.");
        }
        let (n, settings) = (matrix.ncols(), &self.options.settings);
        let problem = SparseProblem {
            matrix: matrix.as_ref(),
            observations,
            roots: self.model.roots(),
            sigma: self.model.sigma,
            linear,
            lower: &self.lower,
            upper: &self.upper,
        };
        let has_answer = self.answer.variables == n && self.answer.values.len() == n;
        let start = if self.start.is_new {
            let has_states = !self.start.states.is_empty() && self.options.warm_start != Some(false);
            Some(SparseStart { x: &self.start.x, states: has_states.then_some(&self.start.states) })
        } else {
            let goes_on = has_answer && self.options.warm_start.unwrap_or(self.sparse_engine.knows_pattern());
            goes_on.then_some(SparseStart { x: &self.answer.values, states: Some(&self.answer.states) })
        };
        let mut reports = self.output.open(&self.options, self.model.kind());
        if let Some(report) = reports.0.as_mut().filter(|_| self.options.list) {
            report.sparse_parameters(&problem, settings.sparse_iteration_limit(), settings.time_limit);
        }
        self.answer.status = None;
        let mut log = |line| each(&mut reports, |report| report.sparse_line(&line));
        let outcome = self.sparse_engine.solve(&problem, start, settings, &mut log, &mut &mut watcher);
        let answer = outcome.map_err(|invalid| Error::invalid(invalid, self.base))?;
        self.start.is_new = false;
        each(&mut reports, |report| report.sparse_outcome(&problem, &answer, settings.infinite_bound));

        let status = Status::new(answer.verdict, answer.is_feasible());
        let SparseAnswer { objective, iterations, x, multipliers, states, .. } = answer;
        self.answer = Answer {
            status: Some(status),
            objective,
            iterations,
            ill_conditioned: None,
            variables: x.len(),
            values: x,
            multipliers,
            states,
        };
        output::close(reports).map(|()| status)
    }

    fn run_dense(&mut self, mut watcher: Watcher) -> Result<Status, Error> {
        let (n, Some(objective)) = (self.variables(), self.model.dense()) else {
            unreachable!("the caller has looked")
        };
        let problem = objective.problem(&self.general, &self.lower, &self.upper);
        let shape = problem.shape;
        let mut settings = self.options.settings;
        if watcher.callback.is_some() {
            settings.method = Method::Classic;
        }
        let has_answer = self.answer.variables == n && self.answer.values.len() == shape.constraints();
        let goes_on =
            has_answer && !self.start.is_new && self.options.warm_start.unwrap_or(self.factored_under.is_some());
        let (x, states) = match goes_on {
            true => (&self.answer.values[..n], Some(&self.answer.states)),
            false => (
                &self.start.x[..],
                Some(&self.start.states).filter(|states| !states.is_empty() && self.options.warm_start != Some(false)),
            ),
        };
        if states.is_none() && self.options.warm_start == Some(true) {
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
        }
        let invalid = |invalid| Error::invalid(invalid, self.base);
        let is_hot = self.factored_under.take().is_some_and(|old| old.factors_as(&settings, shape)) && goes_on;
        self.answer.status = None;
        if !is_hot {
            self.engine.prepare(shape, &settings).map_err(invalid)?;
        }
        let changes = std::mem::take(&mut self.changes);
        let verdict = self.engine.lend(|engine| match is_hot {
            true => engine.solve_again(&problem, changes, guess, &settings, &mut observer),
            false => engine.solve(&problem, guess, &settings, &mut observer),
        });
        let Some((verdict, engine)) = verdict.zip(self.engine.get()) else { unreachable!("it has been carved") };
        let (verdict, mut reports) = (verdict.map_err(invalid)?, observer.0);
        each(&mut reports, |report| {
            let doubtful = if verdict.is_solved() { engine.small_multipliers(&problem, &settings) } else { Vec::new() };
            report.outcome(&problem, &settings, engine.answer(), verdict, &doubtful);
        });

        let status = self.answer.take_from(engine.answer(), verdict)?;
        self.answer.ill_conditioned = watcher.ill_conditioned;
        self.factored_under = Some(settings);
        self.start.is_new = false;
        output::close(reports).map(|()| status)
    }
}
