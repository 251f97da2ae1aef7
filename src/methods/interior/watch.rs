//! The limits of a solve, and those who follow it.

use super::scaled::Scaled;
use crate::answer::{Event, InteriorStep, Verdict};
use crate::certificate::ProblemData;
use crate::linalg::vector::careful_norm;
use crate::methods::task::Task;
use crate::real::Real;
use std::iter::zip;

impl Task<'_, '_> {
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
        self.show_answer(step, slope)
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
