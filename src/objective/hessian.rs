//! Factoring a Hessian that should be positive semi-definite.

use super::{FactoredObjective, Fidelity};
use crate::linalg::cholesky::{Pivots, factor_pivoted, pivot_noise};
use crate::linalg::rank::squared_terms;
use crate::linalg::vector::{largest_of, max_abs};
use crate::problem::{Invalid, LEAST_RELATIVE_SIZE, Problem, SIX_DIGITS};
use crate::real::Real;

impl FactoredObjective<'_> {
    /// Pivoted Cholesky. What remains must be explained by rounding, or by the Rank Tolerance.
    pub(super) fn factor_hessian(&mut self, problem: &Problem) -> Result<(), Invalid> {
        let (size, unit) = (problem.shape.matrix_rows, self.unit);
        let diagonal = |i: usize| problem.diagonal_entry(i) * unit * unit;
        let largest = (0..size).fold(0.0, |most, i| diagonal(i).abs().max(most));
        let (noise, tolerated) = (2.0 * pivot_noise(size), 2.0 * self.test.tolerance().powi(2) * largest);
        for least_size in [0.0, LEAST_RELATIVE_SIZE * largest] {
            self.reset(unit);
            for i in 0..size {
                self.sizes[i] = if diagonal(i) > 0.0 { diagonal(i).max(least_size) } else { least_size };
            }
            let pivots = Pivots { order: self.order, sizes: self.sizes, remaining: self.permuted, work: self.residual };
            self.factor.rows.clear(0..size);
            (0..size).for_each(|j| self.factor.rows.set_across(0, j, problem.matrix_column(j)));
            for i in (0..size).take_while(|_| unit != 1.0) {
                self.factor.rows[i].iter_mut().for_each(|entry| *entry = *entry * unit * unit);
            }
            factor_pivoted(&mut self.factor, size, self.test, pivots);

            self.column_norms[..size].copy_from_slice(&self.sizes[..size]);
            let (mut error, largest_left) = self.remainder(size);
            if error > noise {
                self.widen_to_terms(size);
                error = self.remainder(size).0;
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
        let curvature = |i: usize| self.factor.rows[i][i];
        let most_negative = (rank..size).min_by(|&i, &j| curvature(i).total_cmp(&curvature(j)));
        Err(Invalid::Indefinite { variable: self.order[most_negative.unwrap_or(0)] })
    }

    /// `max |s_ij| / sqrt(t_i t_j)` and `max |s_ij|` over the Schur complement `S`. The scales `t` are in
    /// `column_norms`, which is borrowed for them.
    fn remainder(&mut self, size: usize) -> (Real, Real) {
        let (rank, mut relative, mut largest): (_, Real, Real) = (self.rank(), 0.0, 0.0);
        for j in rank..size {
            self.residual[j] = 1.0 / self.column_norms[j].sqrt();
        }
        for i in rank..size {
            let (row, scales) = (&self.factor.rows[i][i..size], &self.residual[i..size]);
            let share = |j: usize| if row[j] == 0.0 { 0.0 } else { row[j] * scales[0] * scales[j] };
            relative = relative.max(vectorized!(|_v| largest_of(row.len(), share)));
            largest = largest.max(max_abs(row));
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
