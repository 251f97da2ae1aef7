//! Least squares with a sparse `A`.

use crate::real::Real;
use faer::sparse::SparseColMatRef;

/// Minimize `c'x + (|Ax - b|_W^2 + sigma |x|^2) / 2` subject to `lower <= x <= upper`.
pub struct SparseProblem<'a> {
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

/// Its objective with the weights folded in, and scaled: `c'x + (|Ax - b|^2 + sum of sigmas x^2) / 2`.
#[derive(Clone, Copy)]
pub struct SparseFit<'a> {
    pub matrix: SparseColMatRef<'a, usize, Real>,
    pub observations: &'a [Real],
    pub sigmas: &'a [Real],
    pub linear: &'a [Real],
    /// What is known of the condition number of the stacked matrix, with columns of equal length.
    pub condition: Real,
    /// Whether every variable has curvature of its own.
    pub is_definite: bool,
}
