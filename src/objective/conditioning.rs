//! The sizes and the condition of the factor, and the tolerances that follow from them.

use super::FactoredObjective;
use crate::linalg::rank::RankTest;
use crate::linalg::triangular::smallest_singular_value;
use crate::linalg::vector::{careful_norm, is_safe_square, max_abs, spread};
use crate::linalg::{cholesky, pivoted_qr};
use crate::options::Settings;
use crate::problem::{MatrixForm, Shape};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A diagonal of an updated factor below this, relative to the largest column, is rounding error.
const ROUNDING_IN_FACTOR: Real = 32.0 * EPSILON;

/// The rank tolerance that allows for rounding is capped at this fraction of the least pivot of the factor.
const FLAT_SHARE: Real = 1.0 / 1024.0;

/// The estimate of the smallest singular value is from above, so it must clear the test of rank
/// by this factor to show, without pivoting, that every pivot would.
pub(super) const ESTIMATE_MARGIN: Real = 256.0;

impl FactoredObjective<'_> {
    /// Computes the norms of the columns of the factor, and then its condition.
    pub(super) fn measure(&mut self) {
        self.factor.rows.sum_squares(0..self.rank(), 0..self.factor.width(), self.permuted);
        for (k, (&j, &square)) in zip(&*self.order, &*self.permuted).enumerate() {
            let column = (0..self.factor.height()).map(|i| self.factor.entry(i, k));
            self.column_norms[j] = if is_safe_square(square) { square.sqrt() } else { careful_norm(column) };
        }
        self.estimate_condition();
    }

    pub(super) fn estimate_condition(&mut self) {
        let (rank, norms, order) = (self.rank(), &*self.column_norms, &*self.order);
        let least = smallest_singular_value(&self.factor.rows, rank, |column| norms[order[column]], self.permuted);
        self.condition = if rank == 0 { 1.0 } else { (1.0 / least).max(1.0) };
    }

    /// Whether the factor, which is measured, is square and every pivot would pass the test of rank.
    pub(super) fn is_clearly_of_full_rank(&self, form: MatrixForm) -> bool {
        let n = self.factor.width();
        let noise =
            if form == MatrixForm::Hessian { cholesky::pivot_noise(n).sqrt() } else { pivoted_qr::pivot_noise(n) };
        let least = match self.test {
            RankTest::Rounding => noise,
            RankTest::Tolerance(tolerance) => noise.max(tolerance * spread(self.column_norms[..n].iter().copied())),
        };
        !self.is_singular() && ESTIMATE_MARGIN * least * self.condition < 1.0
    }

    /// Whether the columns differ in norm by more than half the digits.
    pub fn is_far_from_even(&self) -> bool {
        spread(self.column_norms[..self.factor.width()].iter().copied()) > 1.0 / epsilon_to(1, 2)
    }

    /// Goes over to the variables `x / units`, if they are given, and sets the sizes to which
    /// the methods' tolerances are relative.
    pub fn adopt_units(&mut self, units: Option<&[Real]>, shape: Shape, options: &Settings) {
        let rank = self.rank();
        if let Some(units) = units {
            for (column, &j) in self.order.iter().enumerate() {
                self.permuted[column] = units[j];
                self.column_norms[j] *= units[j];
            }
            for i in 0..rank {
                let span = i..if self.factor.is_diagonal() { i + 1 } else { self.factor.width() };
                zip(&mut self.factor.rows[i][span], &self.permuted[i..]).for_each(|(entry, unit)| *entry *= unit);
            }
            self.has_hessian = false;
        }
        if !self.is_singular() {
            if options.allows_fast_route(shape) {
                self.present_condition = self.condition * spread(self.column_norms[..rank].iter().copied());
            }
        } else if rank > 0 {
            let largest = max_abs(self.column_norms);
            let least_pivot = (0..rank).fold(largest, |least, j| least.min(self.factor.diagonal(j).abs()));
            let flatness = match self.test {
                RankTest::Tolerance(tolerance) if units.is_none() => {
                    (tolerance * largest).max(self.least_flatness(least_pivot))
                }
                _ => self.least_flatness(least_pivot),
            };
            self.flatness = flatness.max(ROUNDING_IN_FACTOR * largest);
        }
    }

    /// `min(√ε max |R e_j|, FLAT_SHARE least_pivot)`. The error of the factorization gives a null vector some
    /// curvature, which the first term allows for. The second keeps real curvature from counting as zero.
    fn least_flatness(&self, least_pivot: Real) -> Real {
        (epsilon_to(1, 2) * max_abs(self.column_norms)).min(FLAT_SHARE * least_pivot)
    }
}
