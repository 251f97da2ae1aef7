//! The limits of a solve, and those who follow it.

use super::scaled::Scaled;
use crate::answer::{Answer, Iteration, Observer, SparseLine, State, Verdict};
use crate::linalg::scratch::{regrow, zeros};
use crate::linalg::vector::careful_norm;
use crate::methods::deadline::Deadline;
use crate::problem::Invalid;
use crate::real::Real;
use std::iter::zip;

pub struct Watch<'w> {
    pub iterations: usize,
    limit: usize,
    deadline: Deadline,
    log: &'w mut dyn FnMut(SparseLine),
    observer: &'w mut dyn Observer,
    /// For the observer, if it follows the iterations: the point, its gradient and its states.
    x: Vec<Real>,
    gradient: Vec<Real>,
    rows: Vec<Real>,
    states: Vec<State>,
}

impl<'w> Watch<'w> {
    pub fn new(
        (m, n): (usize, usize),
        limit: usize,
        deadline: Deadline,
        log: &'w mut dyn FnMut(SparseLine),
        observer: &'w mut dyn Observer,
    ) -> Result<Self, Invalid> {
        let ((m, n), mut states) = (if observer.follows_iterations() { (m, n) } else { (0, 0) }, Vec::new());
        regrow(&mut states, n, State::Inactive)?;
        Ok(Self {
            iterations: 0,
            limit,
            deadline,
            log,
            observer,
            x: zeros(n)?,
            gradient: zeros(n)?,
            rows: zeros(m)?,
            states,
        })
    }

    /// Fails if the time is up, or the observer interrupts.
    pub fn check_time(&self) -> Result<(), Verdict> {
        self.deadline.reason_to_stop(self.observer).map_or(Ok(()), Err)
    }

    /// Begins an iteration, unless a limit forbids it.
    pub fn tick(&mut self) -> Result<(), Verdict> {
        if self.iterations >= self.limit {
            return Err(Verdict::IterationLimit);
        }
        self.check_time()?;
        self.iterations += 1;
        Ok(())
    }

    /// Ends an iteration at `x`. Fails if the observer asks to stop.
    pub fn report(&mut self, line: SparseLine, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        (self.log)(SparseLine {
            iteration: self.iterations,
            objective: problem.unscaled_objective(line.objective),
            ..line
        });
        self.show(line.step, x, problem)
    }

    /// Shows the observer the feasible point nearest to `x`.
    pub fn show(&mut self, step: Real, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        if !self.observer.follows_iterations() {
            return Ok(());
        }
        problem.project(x, &mut self.x);
        let merit = problem.unscaled_objective(problem.evaluate(&self.x, &mut self.gradient, &mut self.rows));
        problem.unscale(&mut self.x, &mut self.gradient, &mut self.states);
        let free = zip(&self.gradient, &self.states).filter(|(_, state)| !state.is_working());
        let (movable, slope) = (free.clone().count(), careful_norm(free.map(|(&g, _)| g)));
        zip(&mut self.gradient, &self.states).filter(|(_, state)| !state.is_working()).for_each(|(g, _)| *g = 0.0);
        let point = Answer {
            variables: x.len(),
            values: &mut self.x,
            multipliers: &mut self.gradient,
            states: &mut self.states,
            violated: 0,
            merit,
            iterations: self.iterations,
        };
        let iteration = Iteration {
            point: &point,
            deleted: None,
            added: None,
            step,
            bounds: x.len() - movable,
            movable,
            free_gradient_norm: slope,
            projected_gradient_norm: slope,
            artificial_multipliers: &[],
            t_diagonal: &[],
            r_diagonal: &[],
        };
        if self.observer.iteration(&iteration).is_break() { Err(Verdict::Stopped) } else { Ok(()) }
    }
}
