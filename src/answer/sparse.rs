//! Where a sparse solve starts, and what comes out of it.

use super::state::{State, Verdict};
use crate::real::Real;
use std::time::Duration;

/// A guess at the solution. Without states, the variables on a bound count as working.
#[derive(Clone, Copy)]
pub struct SparseStart<'a> {
    pub x: &'a [Real],
    pub states: Option<&'a [State]>,
}

/// The end of a solve, in the caller's units.
pub struct SparseAnswer {
    pub verdict: Verdict,
    pub objective: Real,
    pub iterations: usize,
    pub x: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

impl SparseAnswer {
    /// There are only bounds, and `x` is within them whatever the verdict.
    pub fn is_feasible(&self) -> bool {
        true
    }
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
pub struct SparseLine {
    pub iteration: usize,
    pub is_crossover: bool,
    pub step: Real,
    pub objective: Real,
    /// The largest error in the gradient's equation, and the mean complementarity; both scaled.
    pub dual_residual: Real,
    pub complementarity: Real,
}
