//! The iteration limit of a solve, and the reports to its observer.

use crate::answer::{Event, InteriorStep, Iteration, State, Verdict};
use crate::certificate::ProblemData;
use crate::linalg::vector::careful_norm;
use crate::methods::task::Task;
use crate::real::Real;

impl Task<'_, '_> {
    /// Begins an iteration, unless a limit forbids it.
    pub(super) fn tick(&mut self) -> Result<(), Verdict> {
        if self.answer.iterations >= self.options.iteration_limits(self.problem.shape).optimality {
            return Err(Verdict::IterationLimit);
        }
        self.check_time()?;
        self.answer.iterations += 1;
        Ok(())
    }

    /// Ends one at `x`, which becomes the iterate. Fails if the observer asks to stop.
    pub(super) fn report(&mut self, line: InteriorStep, x: &[Real]) -> Result<(), Verdict> {
        self.iterate.values[..x.len()].copy_from_slice(x);
        if !self.observer.follows_iterations() {
            return Ok(());
        }
        let slope = self.answer_with_iterate();
        let (iteration, objective) = (self.answer.iterations, self.answer.merit);
        self.observer.notify(Event::Interior(InteriorStep { iteration, objective, ..line }));
        self.show_answer(line.step, slope)
    }

    /// Moves the iterate within its bounds, and makes it the answer. Without general constraints the gradient gives the
    /// multipliers, and the norm of its free part is returned.
    pub(super) fn answer_with_iterate(&mut self) -> Real {
        let Task { constraints, ref objective, problem, options, ref mut certificate, ref mut answer, .. } = *self;
        let (n, iterate) = (constraints.variables, &mut *self.iterate);
        iterate.states.fill(State::Inactive);
        for (j, x) in iterate.values[..n].iter_mut().enumerate() {
            *x = x.max(constraints.lower[j]).min(constraints.upper[j]);
            iterate.states[j] = match (*x == constraints.lower[j], *x == constraints.upper[j]) {
                (true, true) => State::Equal,
                (true, false) => State::AtLower,
                (false, true) => State::AtUpper,
                (false, false) => State::Inactive,
            };
        }
        iterate.write_answer(constraints, answer);
        if !answer.is_feasible() {
            return 0.0;
        }
        let gradient =
            certificate.evaluate(ProblemData { problem, objective, constraints, options }, &iterate.values[..n]);
        let slope =
            |j: usize| if constraints.rows == 0 { objective.unscaled(gradient[j]) / constraints.units[j] } else { 0.0 };
        (0..n).filter(|&j| answer.states[j].is_working()).for_each(|j| answer.multipliers[j] = slope(j));
        let norm = careful_norm((0..n).filter(|&j| !answer.states[j].is_working()).map(slope));
        answer.merit = objective.unscaled(certificate.objective());
        norm
    }

    /// Shows the observer the answer, where the free variables' gradient has the norm `slope`.
    pub(super) fn show_answer(&mut self, step: Real, slope: Real) -> Result<(), Verdict> {
        let point = &*self.answer;
        let bounds = point.states.iter().filter(|state| state.is_working()).count();
        let iteration = Iteration {
            is_primal: false,
            point,
            deleted: None,
            added: None,
            step,
            bounds,
            nz1: point.variables - bounds,
            free_gradient_norm: slope,
            projected_gradient_norm: slope,
            artificial_multipliers: &[],
            t_diagonal: &[],
            r_diagonal: &[],
        };
        if self.observer.iteration(&iteration).is_break() { Err(Verdict::Stopped) } else { Ok(()) }
    }

    /// Makes the better of the iterate and the `start` the answer: the feasible one, or else the one of less merit.
    pub(super) fn answer_with_the_better(&mut self, start: &mut [Real]) {
        let mut merits = [(false, 0.0); 2];
        for merit in &mut merits {
            self.iterate.values[..start.len()].swap_with_slice(start);
            self.answer_with_iterate();
            *merit = (!self.answer.is_feasible(), self.answer.merit);
        }
        if merits[0] < merits[1] || merits[1].1.is_nan() {
            self.iterate.values[..start.len()].copy_from_slice(start);
            self.answer_with_iterate();
        }
    }
}
