//! Refinement against `A` itself: the corrected semi-normal equations.
//!
//! The rounding error of a factorization shifts the minimizer in proportion to its distance from
//! the point where `d` was computed. So `d` is computed again at the answer.

use super::FactoredObjective;
use crate::linalg::lines::Lines;
use crate::linalg::triangular;
use crate::linalg::vector::{add_multiple, add_multiple_in, dot, dot_in, max_abs, norm};
use crate::problem::{MatrixForm, Problem};
use crate::real::{Real, epsilon_to};
use std::iter::zip;
use std::ops::Range;

/// Rows of `A` in one piece of a pass, so that the piece is still in cache for its second use.
pub const PIECE: usize = 512;

/// Within this relative distance of the centre, even a Gram matrix's error is below that of QR.
const NEAR: Real = epsilon_to(1, 4);

impl FactoredObjective<'_> {
    /// Whether this is a fit that has not been centred near `x`, and is of full rank or centred
    /// elsewhere. Data so extreme that they were rescaled are left alone.
    pub fn needs_centring(&self, problem: &Problem, x: &[Real]) -> bool {
        if !(self.can_be_centred(problem) && (self.is_centred || !self.is_singular())) {
            return false;
        }
        let reach = NEAR * max_abs(x);
        zip(x, &*self.centre).any(|(x, centre)| (x - centre).abs() > reach)
    }

    fn can_be_centred(&self, problem: &Problem) -> bool {
        problem.shape.kind.matrix_form() == MatrixForm::Rectangular && self.unit == 1.0
    }

    /// Takes new observations for the same factor. False if that needs a new factorization.
    pub fn load_observations(&mut self, problem: &Problem, x: &[Real]) -> bool {
        if self.can_be_centred(problem) {
            self.centre_on(problem, x);
        } else if self.is_as_given {
            let (fitted, rest) = problem.observations.split_at(self.factor.height);
            zip(&mut *self.factor.rhs, fitted).for_each(|(d, b)| *d = b * self.unit);
            (self.unexplained, self.is_centred) = (self.unit * norm(rest), true);
        }
        self.can_be_centred(problem) || self.is_as_given
    }

    /// Sets `d` to what it would be with the centre at the origin. Both vectors are padded.
    pub fn write_rhs_at_origin(&self, d: &mut [Real], work: &mut [Real]) {
        let rank = self.rank();
        if self.is_centred {
            zip(&mut *work, &*self.order).for_each(|(entry, &j)| *entry = self.centre[j]);
            self.factor.product(work, d);
            add_multiple(&mut d[..rank], 1.0, self.factor.rhs);
        } else {
            d[..rank].copy_from_slice(&self.factor.rhs[..rank]);
        }
    }

    /// Chooses `d` and the constant so that value and gradient at `x` are those that `A` and `b`
    /// themselves give, free of the factorization's error.
    pub fn centre_on(&mut self, problem: &Problem, x: &[Real]) {
        let square = self.sum_over_pieces(problem, x, |_, _| ());
        self.finish_centring(x, square);
    }

    /// Leaves `A'(b - Ax)` in `self.residual`, and returns `|b - Ax|^2`. An empty `x` is the origin.
    /// `visit` gets the factor's rows and each piece while that is in cache.
    pub(super) fn sum_over_pieces(
        &mut self,
        problem: &Problem,
        x: &[Real],
        mut visit: impl FnMut(&mut Lines, Range<usize>),
    ) -> Real {
        let mut square = 0.0;
        self.residual.fill(0.0);
        for (piece, observations) in problem.observations.chunks(PIECE).enumerate() {
            let rows = piece * PIECE..piece * PIECE + observations.len();
            let column = |j: usize| &problem.matrix_column(j)[rows.clone()];
            let (residual, slope) = (&mut self.piece[..rows.len()], &mut self.residual[..problem.shape.variables]);
            residual.copy_from_slice(observations);
            square += vectorized!(|v| {
                for (j, &x) in x.iter().enumerate().filter(|(_, x)| **x != 0.0) {
                    add_multiple_in(v, residual, -x, column(j));
                }
                for (j, slope) in slope.iter_mut().enumerate() {
                    *slope += dot_in(v, residual, column(j));
                }
                dot_in(v, residual, residual)
            });
            visit(&mut self.factor.rows, rows);
        }
        square
    }

    /// `R'd = A'(b - Ax)`, and what `d` does not hold of the residual is unexplained.
    pub(super) fn finish_centring(&mut self, x: &[Real], square: Real) {
        let (rank, d) = (self.factor.height, &mut *self.factor.rhs);
        zip(&mut d[..rank], &*self.order).for_each(|(d, &j)| *d = self.residual[j]);
        triangular::solve_transposed(&self.factor.rows, |i| i, rank, d);
        self.unexplained = (square - dot(&d[..rank], d)).max(0.0).sqrt();
        self.is_centred = true;
        self.centre.fill(0.0);
        self.centre[..x.len()].copy_from_slice(x);
    }
}
