//! What a caller asks of the engine.

use crate::answer::{Guess, Observer};
use crate::methods::deadline::Deadline;
use crate::options::Settings;
use crate::problem::{Invalid, Problem, check_bounds};
use crate::real::Real;

/// One request to solve.
pub struct Request<'r> {
    pub problem: &'r Problem<'r>,
    pub guess: Guess<'r>,
    pub options: &'r Settings,
    pub observer: &'r mut dyn Observer,
    pub deadline: Deadline,
    /// False if the primal method is not to begin again from the caller's start, should the fast route fail.
    pub is_final: bool,
}

impl<'r> Request<'r> {
    /// Starts the clock.
    pub fn new(problem: &'r Problem, guess: Guess<'r>, options: &'r Settings, observer: &'r mut dyn Observer) -> Self {
        let deadline = Deadline::after(options.time_limit);
        Self { problem, guess, options, observer, deadline, is_final: true }
    }

    /// The caller's guess at variable `j`. One as large as an infinite bound is no guess.
    #[inline]
    pub fn start(&self, j: usize) -> Real {
        if self.guess.x[j].abs() < self.options.infinite_bound { self.guess.x[j] } else { 0.0 }
    }

    pub fn check_bounds(&self) -> Result<(), Invalid> {
        check_bounds(
            self.problem.lower.iter().copied(),
            self.problem.upper.iter().copied(),
            self.options.infinite_bound,
        )
    }
}
