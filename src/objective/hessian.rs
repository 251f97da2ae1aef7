//! Factoring a Hessian that should be positive semi-definite.

use super::FactoredObjective;
use crate::linalg::cholesky::{factor_pivoted, remainder_row};
use crate::linalg::vector::{hypot, max_abs, norm};
use crate::problem::{Invalid, Problem};
use crate::real::{EPSILON, Real};
use std::iter::zip;

/// Twice the largest relative error of rounding a datum to six digits.
const SIX_DIGITS: Real = 1e-5;

/// An entry was computed from terms of unknown size, so its error is taken relative to at least
/// this fraction of the largest diagonal.
const LEAST_RELATIVE_SIZE: Real = 2e-4;

/// Pivots up to this, relative to the largest diagonal, are rounding error: that of the
/// factorization, which grows with `size`, and a few units from forming the matrix.
pub fn pivot_noise(size: usize) -> Real {
    (size + 16) as Real * EPSILON
}

impl FactoredObjective<'_> {
    /// Pivoted Cholesky, down to diagonals of `tolerance` times the largest.
    pub(super) fn factor_hessian(&mut self, problem: &Problem, tolerance: Real) -> Result<(), Invalid> {
        let (size, unit) = (problem.shape.matrix_rows, self.unit);
        let entry = |i: usize, j: usize| problem.matrix[(i.min(j), i.max(j))] * unit * unit;
        let largest = (0..size).fold(0.0, |most, i| entry(i, i).abs().max(most));
        let noise = tolerance * tolerance * largest;
        factor_pivoted(entry, size, noise, &mut self.factor, self.order, self.permuted);
        // What is left of a semi-definite matrix is no larger than the last pivot refused.
        let suspect = (self.rank()..size).find(|&i| {
            remainder_row(entry, size, &self.factor, self.order, i, self.permuted);
            max_abs(&self.permuted[self.rank()..size]) > 2.0 * noise
        });
        match suspect {
            None => Ok(()),
            Some(i) if largest == 0.0 => Err(Invalid::Indefinite { variable: self.order[i] }),
            Some(_) => self.factor_nearby(entry, size, largest, tolerance),
        }
    }

    /// Factors a nearby semi-definite matrix, if rounding the data explains the difference.
    /// Rounding is relative to each entry, so the diagonal is first scaled to 1.
    fn factor_nearby(
        &mut self,
        entry: impl Fn(usize, usize) -> Real,
        size: usize,
        largest: Real,
        tolerance: Real,
    ) -> Result<(), Invalid> {
        let (sizes, reach) = (&mut self.column_norms[..size], &mut self.residual[..size]);
        for (i, size) in sizes.iter_mut().enumerate() {
            *size = entry(i, i).max(LEAST_RELATIVE_SIZE * largest).sqrt();
        }
        let scaled = |i: usize, j: usize| entry(i, j) / (sizes[i] * sizes[j]);
        factor_pivoted(scaled, size, pivot_noise(size), &mut self.factor, self.order, self.permuted);

        // Entry (i, j) of the remainder is u_i'H u_j, where u_i = (-inv(R11) r_i, e_i).
        // Independent errors in H change it by about their size times |u_i| |u_j|.
        let rank = self.factor.height;
        for (i, reach) in reach.iter_mut().enumerate().skip(rank) {
            for k in 0..rank {
                self.permuted[k] = self.factor.rows[k][i];
            }
            self.factor.solve(rank, self.permuted);
            *reach = hypot(1.0, norm(&self.permuted[..rank]));
        }
        let (mut is_explained, mut most_negative) = (true, (Real::INFINITY, 0));
        for i in rank..size {
            remainder_row(scaled, size, &self.factor, self.order, i, self.permuted);
            let explained = SIX_DIGITS.max(pivot_noise(size)) * reach[i];
            is_explained &= (rank..size).all(|j| self.permuted[j].abs() <= explained * reach[j]);
            if self.permuted[i] < most_negative.0 {
                most_negative = (self.permuted[i], self.order[i]);
            }
        }
        if !is_explained {
            return Err(Invalid::Indefinite { variable: most_negative.1 });
        }

        for i in 0..rank {
            for (entry, &variable) in zip(&mut self.factor.rows[i][..size], &*self.order) {
                *entry *= sizes[variable];
            }
        }
        self.reveal_rank(tolerance);
        self.made_convex = true;
        Ok(())
    }
}
