//! The limits of a solve, and those who follow it.

use super::scaled::Scaled;
use crate::answer::{Event, InteriorStep, Iteration, Verdict};
use crate::certificate::ProblemData;
use crate::linalg::vector::careful_norm;
use crate::methods::task::Task;
use crate::real::Real;
use std::iter::zip;

impl Task<'_, '_> {
    /// Fails if the time is up, or the observer interrupts.
    pub(super) fn check_time(&self) -> Result<(), Verdict> {
        self.deadline.reason_to_stop(self.observer).map_or(Ok(()), Err)
    }

    /// Begins an iteration, unless a limit forbids it.
    pub(super) fn tick(&mut self) -> Result<(), Verdict> {
        if self.answer.iterations >= self.options.iteration_limits(self.problem.shape).optimality {
            return Err(Verdict::IterationLimit);
        }
        self.check_time()?;
        self.answer.iterations += 1;
        Ok(())
    }

    /// Ends an iteration at `x`. Fails if the observer asks to stop.
    pub(super) fn report(&mut self, line: InteriorStep, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        let (iteration, objective) = (self.answer.iterations, self.objective.unscaled(line.objective));
        self.observer.notify(Event::Interior(InteriorStep { iteration, objective, ..line }));
        self.show(line.step, x, problem)
    }

    /// Shows the observer the feasible point nearest to `x`.
    pub(super) fn show(&mut self, step: Real, x: &[Real], problem: &Scaled) -> Result<(), Verdict> {
        if !self.observer.follows_iterations() {
            return Ok(());
        }
        let slope = self.write_answer(x, problem);
        let point = &*self.answer;
        let bounds = point.states.iter().filter(|state| state.is_working()).count();
        let iteration = Iteration {
            is_primal: false,
            point,
            deleted: None,
            added: None,
            step,
            bounds,
            nz1: x.len() - bounds,
            free_gradient_norm: slope,
            projected_gradient_norm: slope,
            artificial_multipliers: &[],
            t_diagonal: &[],
            r_diagonal: &[],
        };
        if self.observer.iteration(&iteration).is_break() { Err(Verdict::Stopped) } else { Ok(()) }
    }

    /// Makes the feasible point nearest to `x` the answer. Returns the norm of the free variables' gradient there.
    pub(super) fn write_answer(&mut self, x: &[Real], problem: &Scaled) -> Real {
        let Task { constraints, ref objective, problem: given, options, ref mut certificate, ref mut answer, .. } =
            *self;
        let nearest = &mut self.iterate.values[..x.len()];
        problem.project(x, nearest);
        zip(&mut *self.iterate.states, 0..).for_each(|(state, j)| *state = problem.state(j, nearest[j]));
        self.iterate.write_answer(constraints, answer);
        let data = ProblemData { problem: given, objective, constraints, options };
        let gradient = certificate.evaluate(data, &self.iterate.values[..x.len()]);
        let slope = |j: usize| objective.unscaled(gradient[j]) / constraints.units[j];
        (0..x.len()).filter(|&j| answer.states[j].is_working()).for_each(|j| answer.multipliers[j] = slope(j));
        let norm = careful_norm((0..x.len()).filter(|&j| !answer.states[j].is_working()).map(slope));
        answer.merit = objective.unscaled(certificate.objective());
        norm
    }
}
