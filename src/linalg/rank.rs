//! Which column a pivoted factorization takes next, and when it has none left.
//!
//! Each column is judged beside its own original size, so a change of units changes no rank.

use super::lines::Lines;
use super::triangular;
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// Let `q_j` be a column's squared size now over that at first. The pivot is the largest column with
/// `q_j > ELIGIBLE_SHARE max q`. For columns of equal size that is the usual rule, and for others it is as stable.
const ELIGIBLE_SHARE: Real = 1.0 / 256.0;

/// A pivot whose square is below this share of its column's has cancelled so far that the size
/// of the terms that formed it is worth computing.
pub const SUSPECT_SHARE: Real = epsilon_to(1, 2);

/// A pivot within so many roundings of those terms is zero.
pub const FEW_ROUNDINGS: Real = 8.0 * EPSILON;

/// The test of rank.
#[derive(Clone, Copy, PartialEq)]
pub enum RankTest {
    /// Only rounding error is dropped.
    Rounding,
    /// So is a pivot up to this fraction of the first. The largest column is always taken.
    Tolerance(Real),
}

impl RankTest {
    pub fn tolerance(self) -> Real {
        match self {
            Self::Rounding => 0.0,
            Self::Tolerance(tolerance) => tolerance,
        }
    }

    /// The position of the pivot, given each column's squared size now and at first.
    /// A column is spent once it is down to `noise` of its `original`, which may then be infinite.
    pub fn choose(self, remaining: &[Real], original: &[Real], noise: Real) -> Option<usize> {
        let mut least = noise;
        if self == Self::Rounding {
            let best = zip(remaining, original).fold(0.0, |best, (now, first)| Real::max(best, now / first));
            least = least.max(ELIGIBLE_SHARE * best);
        }
        let (mut pivot, mut largest) = (None, 0.0);
        for (j, (&now, &first)) in zip(remaining, original).enumerate() {
            if now > largest && now > least * first {
                pivot = Some(j);
                largest = now;
            }
        }
        pivot
    }
}

/// Returns `original[j] + sum u_k^2 original[k]`, the squared size of the terms that formed pivot `j`. Here
/// `R1 u = r`, for the leading triangle `R1` of `order` and the first `order` entries `r` of column `j`.
pub fn squared_terms(factor: &Lines, order: usize, j: usize, original: &[Real], u: &mut [Real]) -> Real {
    factor.get_across(j, &mut u[..order]);
    triangular::solve(factor, |i| i, order, u);
    zip(&u[..order], original).fold(original[j], |sum, (u, square)| sum + u * u * square)
}
