//! The limits of a solve, and those who follow it.

use super::scaled::Scaled;
use crate::answer::{Event, InteriorStep, Iteration, Verdict};
use crate::certificate::ProblemData;
use crate::linalg::vector::careful_norm;
use crate::methods::iterate::Iterate;
use crate::methods::task::Task;
use crate::real::Real;
use std::iter::zip;

pub struct Watch<'w, 'a> {
    pub task: Task<'w, 'a>,
    pub iterate: &'w mut Iterate<'a>,
}

impl Watch<'_, '_> {
    /// Fails if the time is up, or the observer interrupts.
    pub fn check_time(&self) -> Result<(), Verdict> {
        self.task.deadline.reason_to_stop(self.task.observer).map_or(Ok(()), Err)
    }

    /// Begins an iteration, unless a limit forbids it.
    pub fn tick(&mut self) -> Result<(), Verdict> {
        if self.task.answer.iterations >= self.task.options.iteration_limits(self.task.problem.shape).optimality {
            return Err(Verdict::IterationLimit);
        }
        self.check_time()?;
        self.task.answer.iterations += 1;
        Ok(())
    }

    /// Ends an iteration at `x`. Fails if the observer asks to stop.
    pub fn report(&mut self, line: InteriorStep, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        let (iteration, objective) = (self.task.answer.iterations, self.task.objective.unscaled(line.objective));
        self.task.observer.notify(Event::Interior(InteriorStep { iteration, objective, ..line }));
        self.show(line.step, x, problem)
    }

    /// Shows the observer the feasible point nearest to `x`.
    pub fn show(&mut self, step: Real, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        if !self.task.observer.follows_iterations() {
            return Ok(());
        }
        let slope = self.write_answer(x, problem);
        let point = &*self.task.answer;
        let bounds = point.states.iter().filter(|state| state.is_working()).count();
        let iteration = Iteration {
            is_primal: false,
            point,
            deleted: None,
            added: None,
            step,
            bounds,
            movable: x.len() - bounds,
            free_gradient_norm: slope,
            projected_gradient_norm: slope,
            artificial_multipliers: &[],
            t_diagonal: &[],
            r_diagonal: &[],
        };
        if self.task.observer.iteration(&iteration).is_break() { Err(Verdict::Stopped) } else { Ok(()) }
    }

    /// Makes the feasible point nearest to `x` the answer. Returns the norm of the free variables' gradient there.
    pub fn write_answer(&mut self, x: &[Real], problem: &Scaled) -> Real {
        let Task { constraints, ref objective, problem: given, options, ref mut certificate, ref mut answer, .. } =
            self.task;
        let nearest = &mut self.iterate.values[..x.len()];
        problem.project(x, nearest);
        zip(&mut *self.iterate.states, 0..).for_each(|(state, j)| *state = problem.state(j, nearest[j]));
        self.iterate.write_answer(constraints, answer);
        let data = ProblemData { problem: given, objective, constraints, options };
        let gradient = certificate.evaluate(data, &self.iterate.values[..x.len()]);
        let slope = |j: usize| objective.unscaled(gradient[j]) / constraints.units()[j];
        (0..x.len()).filter(|&j| answer.states[j].is_working()).for_each(|j| answer.multipliers[j] = slope(j));
        let norm = careful_norm((0..x.len()).filter(|&j| !answer.states[j].is_working()).map(slope));
        answer.merit = objective.unscaled(certificate.objective());
        norm
    }
}
