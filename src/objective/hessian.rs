//! Factoring a Hessian that should be positive semi-definite.

use super::{FactoredObjective, Fidelity};
use crate::linalg::cholesky::{Pivots, factor_pivoted, pivot_noise, remainder_row};
use crate::linalg::rank::squared_terms;
use crate::problem::{Invalid, LEAST_RELATIVE_SIZE, Problem, SIX_DIGITS};
use crate::real::Real;

impl FactoredObjective<'_> {
    /// Pivoted Cholesky. What remains must be explained by rounding, or by the Rank Tolerance.
    pub(super) fn factor_hessian(&mut self, problem: &Problem) -> Result<(), Invalid> {
        let (size, unit) = (problem.shape.matrix_rows, self.unit);
        let entry = |i: usize, j: usize| problem.matrix.dense()[(i.min(j), i.max(j))] * unit * unit;
        let largest = (0..size).fold(0.0, |most, i| entry(i, i).abs().max(most));
        let (noise, tolerated) = (2.0 * pivot_noise(size), 2.0 * self.test.tolerance().powi(2) * largest);
        for least_size in [0.0, LEAST_RELATIVE_SIZE * largest] {
            self.reset(unit);
            for i in 0..size {
                self.sizes[i] = if entry(i, i) > 0.0 { entry(i, i).max(least_size) } else { least_size };
            }
            let pivots = Pivots { order: self.order, sizes: self.sizes, remaining: self.permuted, work: self.residual };
            factor_pivoted(entry, size, self.test, &mut self.factor, pivots);

            self.column_norms[..size].copy_from_slice(&self.sizes[..size]);
            let (mut error, largest_left) = self.remainder(entry, size);
            if error > noise {
                self.widen_to_terms(size);
                error = self.remainder(entry, size).0;
            }
            self.fidelity = if error <= noise && least_size == 0.0 {
                Fidelity::Exact
            } else if largest_left <= tolerated.max(noise * largest) && (least_size > 0.0 || largest_left <= tolerated)
            {
                Fidelity::Truncated
            } else if error <= SIX_DIGITS.max(noise) {
                Fidelity::MadeConvex
            } else {
                continue;
            };
            self.dropped = if self.fidelity == Fidelity::Exact { 0.0 } else { error.min(1.0) };
            self.measure();
            return Ok(());
        }
        let rank = self.rank();
        let curvature = |i: usize| {
            (0..rank).fold(entry(self.order[i], self.order[i]), |left, k| left - self.factor.rows[k][i].powi(2))
        };
        let most_negative = (rank..size).min_by(|&i, &j| curvature(i).total_cmp(&curvature(j)));
        Err(Invalid::Indefinite { variable: self.order[most_negative.unwrap_or(0)] })
    }

    /// `max |s_ij| / sqrt(t_i t_j)` and `max |s_ij|` over the Schur complement `S`. The scales `t` are in
    /// `column_norms`, which is borrowed for them.
    fn remainder(&mut self, entry: impl Fn(usize, usize) -> Real + Copy, size: usize) -> (Real, Real) {
        let (rank, mut relative, mut largest): (_, Real, Real) = (self.rank(), 0.0, 0.0);
        for j in rank..size {
            self.residual[j] = 1.0 / self.column_norms[j].sqrt();
        }
        for i in rank..size {
            remainder_row(entry, size, &self.factor, self.order, i, self.permuted);
            for j in (i..size).filter(|&j| self.permuted[j] != 0.0) {
                relative = relative.max(self.permuted[j].abs() * self.residual[i] * self.residual[j]);
                largest = largest.max(self.permuted[j].abs());
            }
        }
        (relative, largest)
    }

    /// Entry (i, j) of the remainder is `u_i'H u_j`, where `u_i = (-inv(R11) r_i, e_i)`. Independent
    /// errors in `H` change it in proportion to the terms of both vectors.
    fn widen_to_terms(&mut self, size: usize) {
        let rank = self.rank();
        for i in rank..size {
            self.column_norms[i] = squared_terms(&self.factor.rows, rank, i, self.sizes, self.residual);
        }
    }
}
