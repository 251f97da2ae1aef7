//! The points that a solver keeps between solves: the caller's start, and the last answer.

use super::error::{Error, assign};
use super::status::Status;
use crate::answer::{self, State, Verdict};
use crate::real::Real;

/// Where a solve starts that does not go on from the last.
pub struct Start {
    pub x: Vec<Real>,
    /// Empty if none were given.
    pub states: Vec<State>,
    /// Whether the caller has set it since the last solve.
    pub is_new: bool,
}

/// The last answer. Its vectors hold the variables first and then the general constraints.
#[derive(Debug, Default)]
pub struct Answer {
    /// None if the data have changed since.
    pub status: Option<Status>,
    pub objective: Real,
    pub iterations: usize,
    pub ill_conditioned: Option<usize>,
    pub variables: usize,
    pub values: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

impl Answer {
    /// Copies the point of an engine.
    pub fn take_from(&mut self, answer: &answer::Answer, verdict: Verdict) -> Result<Status, Error> {
        // Until all is copied there is no answer to go on from.
        self.variables = 0;
        assign(&mut self.values, answer.values)?;
        assign(&mut self.multipliers, answer.multipliers)?;
        assign(&mut self.states, answer.states)?;
        self.variables = answer.x().len();
        self.objective = answer.merit;
        self.iterations = answer.iterations;
        Ok(*self.status.insert(Status::new(verdict, answer.is_feasible())))
    }
}
