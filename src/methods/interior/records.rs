//! What goes into a sparse solve, and what comes out of it.

use crate::answer::{State, Verdict};
use crate::linalg::scratch::regrow;
use crate::problem::Invalid;
use crate::real::Real;
use faer::sparse::SparseColMatRef;
use std::time::Duration;

pub struct Problem<'a> {
    pub matrix: SparseColMatRef<'a, usize, Real>,
    pub observations: &'a [Real],
    /// The square roots of the weights, if there are any.
    pub roots: Option<&'a [Real]>,
    pub sigma: Real,
    /// Empty if there is none.
    pub linear: &'a [Real],
    pub lower: &'a [Real],
    pub upper: &'a [Real],
}

/// A guess at the solution. Without states, the variables on a bound count as working.
#[derive(Clone, Copy)]
pub struct Start<'a> {
    pub x: &'a [Real],
    pub states: Option<&'a [State]>,
}

pub struct Answer {
    pub verdict: Verdict,
    pub objective: Real,
    pub iterations: usize,
    pub x: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

/// What a sparse solve cost.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Statistics {
    /// The numbers stored for the triangular factor.
    pub factor_entries: usize,
    /// The time to choose the linear system and its order, which is zero if those of the last solve were kept.
    pub analysis: Duration,
    /// The time in all numerical factorizations.
    pub factoring: Duration,
}

/// One line of the log.
#[derive(Clone, Copy, Default)]
pub struct Line {
    pub iteration: usize,
    pub is_crossover: bool,
    pub step: Real,
    pub objective: Real,
    /// The largest error in the gradient's equation, and the mean complementarity; both scaled.
    pub dual_residual: Real,
    pub complementarity: Real,
}

/// A vector of zeros, or an error where allocating it would abort.
pub fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, Invalid> {
    let mut vector = Vec::new();
    regrow(&mut vector, length, T::default())?;
    Ok(vector)
}
