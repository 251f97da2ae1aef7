//! What the engine lends to a method.

use super::crash;
use super::deadline::Deadline;
use super::iterate::Iterate;
use crate::answer::{Answer, Event, Guess, InteriorStep, Iteration, Observer, State, Verdict};
use crate::certificate::{Certificate, ProblemData};
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Constraints, Problem};
use crate::real::Real;

pub struct Task<'t, 'a> {
    pub problem: &'t Problem<'t>,
    pub objective: &'t mut FactoredObjective<'a>,
    pub constraints: &'t Constraints<'a>,
    pub options: &'t Settings,
    /// The only source of a verdict on the problem.
    pub certificate: &'t mut Certificate<'a>,
    /// It counts the iterations, and receives the last point of a solve that ends without a certified one.
    pub answer: &'t mut Answer<'a>,
    /// It holds the start, and receives the candidate of any method but the primal one.
    pub iterate: &'t mut Iterate<'a>,
    pub guess: Guess<'t>,
    pub observer: &'t mut dyn Observer,
    pub deadline: Deadline,
}

impl<'a> Task<'_, 'a> {
    /// Fails if the time is up, or the observer interrupts.
    pub fn check_time(&self) -> Result<(), Verdict> {
        self.deadline.reason_to_stop(self.observer).map_or(Ok(()), Err)
    }

    /// Begins an iteration of an interior-point method, unless a limit forbids it.
    pub fn tick(&mut self) -> Result<(), Verdict> {
        if self.answer.iterations >= self.options.iteration_limits(self.problem.shape).optimality {
            return Err(Verdict::IterationLimit);
        }
        self.check_time()?;
        self.answer.iterations += 1;
        Ok(())
    }

    /// Ends one at `x`, which becomes the iterate. Fails if the observer asks to stop.
    pub fn show_point(&mut self, line: InteriorStep, x: &[Real]) -> Result<(), Verdict> {
        self.iterate.values[..x.len()].copy_from_slice(x);
        if !self.observer.follows_iterations() {
            return Ok(());
        }
        self.iterate.states.fill(State::Inactive);
        crash::project(self.constraints, self.iterate.states, &mut self.iterate.values[..x.len()]);
        self.iterate.write_answer(self.constraints, self.answer);
        if self.answer.is_feasible() {
            let Self { problem, constraints, options, .. } = *self;
            let data = ProblemData { problem, objective: self.objective, constraints, options };
            self.certificate.evaluate(data, &self.iterate.values[..x.len()]);
            self.answer.merit = self.certificate.objective();
        }
        let objective = if line.is_crossover { self.answer.merit } else { line.objective };
        self.observer.notify(Event::Interior(InteriorStep { iteration: self.answer.iterations, objective, ..line }));
        self.show_answer(line.step, 0.0)
    }

    /// Shows the observer the answer, where the free variables' gradient has the norm `slope`.
    pub fn show_answer(&mut self, step: Real, slope: Real) -> Result<(), Verdict> {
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

    /// The certificate, and the problem as that reads it.
    #[inline]
    pub fn judge(&mut self) -> (&mut Certificate<'a>, ProblemData<'_>) {
        let Self { problem, constraints, options, .. } = *self;
        (self.certificate, ProblemData { problem, objective: self.objective, constraints, options })
    }
}
