//! What a caller asks of the engine.

use crate::answer::{Guess, Observer, Verdict};
use crate::options::Settings;
use crate::problem::{Invalid, Problem, check_bounds};
use std::time::Instant;

/// One request to solve.
pub struct Request<'r> {
    pub problem: &'r Problem<'r>,
    pub guess: Guess<'r>,
    pub options: &'r Settings,
    pub observer: &'r mut dyn Observer,
    pub deadline: Option<Instant>,
}

impl<'r> Request<'r> {
    /// Starts the clock.
    pub fn new(problem: &'r Problem, guess: Guess<'r>, options: &'r Settings, observer: &'r mut dyn Observer) -> Self {
        let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        Self { problem, guess, options, observer, deadline }
    }

    pub fn check_bounds(&self) -> Result<(), Invalid> {
        check_bounds(
            self.problem.lower.iter().copied(),
            self.problem.upper.iter().copied(),
            self.options.infinite_bound,
        )
    }

    /// Why the solve must end now, if it must.
    pub fn reason_to_stop(&self) -> Option<Verdict> {
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            Some(Verdict::TimeLimit)
        } else {
            self.observer.interrupts().then_some(Verdict::Stopped)
        }
    }
}
