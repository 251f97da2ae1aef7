//! What goes into a sparse solve, and what comes out of it.

use crate::answer::{State, Verdict};
use crate::linalg::scratch::regrow;
use crate::problem::Invalid;
use crate::real::Real;
use faer::sparse::SparseColMatRef;
use std::time::Instant;

pub struct Problem<'a> {
    pub matrix: SparseColMatRef<'a, usize, Real>,
    pub observations: &'a [Real],
    /// The square roots of the weights, if there are any.
    pub roots: Option<&'a [Real]>,
    pub sigma: Real,
    pub lower: &'a [Real],
    pub upper: &'a [Real],
}

pub struct Answer {
    pub verdict: Verdict,
    pub objective: Real,
    pub iterations: usize,
    pub x: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

/// One line of the log.
pub struct Line {
    pub iteration: usize,
    pub is_crossover: bool,
    pub step: Real,
    pub objective: Real,
    /// The largest error in the gradient's equation, and the mean complementarity; both scaled.
    pub dual_residual: Real,
    pub complementarity: Real,
}

/// Counts iterations against the limits, and passes on their lines.
pub struct Clock<'l> {
    pub iterations: usize,
    pub limit: usize,
    pub deadline: Option<Instant>,
    pub log: &'l mut dyn FnMut(Line),
}

impl Clock<'_> {
    /// Begins an iteration, unless a limit forbids it.
    pub fn tick(&mut self) -> Result<(), Verdict> {
        if self.iterations >= self.limit {
            return Err(Verdict::IterationLimit);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Verdict::TimeLimit);
        }
        self.iterations += 1;
        Ok(())
    }
}

/// A vector of zeros, or an error where allocating it would abort.
pub fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, Invalid> {
    let mut vector = Vec::new();
    regrow(&mut vector, length, T::default())?;
    Ok(vector)
}
