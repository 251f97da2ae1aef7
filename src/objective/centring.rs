//! Refinement against `A` itself: the corrected semi-normal equations.
//!
//! The rounding error of a factorization shifts the minimizer in proportion to its distance from
//! the point where `d` was computed. So `d` is computed again at the answer.

use super::Objective;
use crate::linalg::triangular;
use crate::linalg::vector::{add_multiple_in, dot, dot_in, max_abs};
use crate::problem::{MatrixForm, Problem};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// Rows of `A` in one piece of a pass, so that the piece is still in cache for its second use.
pub const PIECE: usize = 512;

/// Within this relative distance of the centre, even a Gram matrix's error is below that of QR.
const NEAR: Real = epsilon_to(1, 4);

impl Objective<'_> {
    /// Whether this is a fit of full rank that has not been centred near `x`. Data so extreme that
    /// they were rescaled are left alone.
    pub fn needs_centring(&self, problem: &Problem, x: &[Real]) -> bool {
        let reach = NEAR * max_abs(x);
        problem.shape.kind.matrix_form() == MatrixForm::Rectangular
            && !self.is_singular()
            && self.unit == 1.0
            && zip(x, &*self.centre).any(|(x, centre)| (x - centre).abs() > reach)
    }

    /// Chooses `d` and the constant so that value and gradient at `x` are those that `A` and `b`
    /// themselves give, free of the factorization's error. An empty `x` is the origin.
    pub fn centre_on(&mut self, problem: &Problem, x: &[Real]) {
        let n = problem.shape.variables;
        // slope = A'(b - Ax), and then d = inv(R') slope.
        let (slope, mut square) = (&mut *self.residual, 0.0);
        slope.fill(0.0);
        for (piece, observations) in problem.observations.chunks(PIECE).enumerate() {
            let column = |j: usize| &problem.matrix_column(j)[piece * PIECE..][..observations.len()];
            let residual = &mut self.piece[..observations.len()];
            residual.copy_from_slice(observations);
            let slope = &mut slope[..n];
            square += vectorized!(|v| {
                for (j, &x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                    add_multiple_in(v, residual, -x, column(j));
                }
                for (j, slope) in slope.iter_mut().enumerate() {
                    *slope += dot_in(v, residual, column(j));
                }
                dot_in(v, residual, residual)
            });
        }
        let d = &mut *self.factor.rhs;
        zip(&mut *d, &*self.order).for_each(|(d, &j)| *d = slope[j]);
        triangular::solve_transposed(&self.factor.rows, |i| i, n, d);
        self.unexplained = (square - dot(&d[..n], d)).max(0.0).sqrt();
        self.is_centred = true;
        self.centre.fill(0.0);
        self.centre[..x.len()].copy_from_slice(x);
    }
}
