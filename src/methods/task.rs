//! What the engine lends to a method.

use super::deadline::Deadline;
use super::iterate::Iterate;
use crate::answer::{Answer, Guess, Observer, Verdict};
use crate::certificate::{Certificate, ProblemData};
use crate::objective::FactoredObjective;
use crate::options::Settings;
use crate::problem::{Constraints, Problem};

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

    /// The certificate, and the problem as that reads it.
    #[inline]
    pub fn judge(&mut self) -> (&mut Certificate<'a>, ProblemData<'_>) {
        let Self { problem, constraints, options, .. } = *self;
        (self.certificate, ProblemData { problem, objective: self.objective, constraints, options })
    }
}
