//! Which rows are so heavy that a sum of squares would lose the others beside them.
//!
//! Entries are compared only within their column, so the units of the variables do not matter.

use crate::linalg::scratch::zeros;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use faer::sparse::SparseColMatRef;
use std::iter::zip;

/// An entry so many times the median of its column leaves the median's square half of the digits.
const DOMINANT: Real = 1.0 / epsilon_to(1, 4);

/// A row is heavy if more than two in five of its entries are dominant. Where most rows are weighted alike, none is.
pub fn heavy_rows(matrix: SparseColMatRef<usize, Real>) -> Result<Vec<bool>, Invalid> {
    let (mut votes, mut sizes) = (zeros::<isize>(matrix.nrows())?, Vec::new());
    for j in 0..matrix.ncols() {
        let column = matrix.val_of_col(j);
        sizes.clear();
        sizes.try_reserve(column.len())?;
        sizes.extend(column.iter().filter(|&&a| a != 0.0).map(|a| a.abs()));
        let Some(middle) = sizes.len().checked_sub(1).map(|last| last / 2) else { continue };
        let limit = DOMINANT * *sizes.select_nth_unstable_by(middle, Real::total_cmp).1;
        for (i, a) in zip(matrix.row_idx_of_col(j), column).filter(|(_, a)| **a != 0.0) {
            votes[i] += if a.abs() > limit { 3 } else { -2 };
        }
    }
    let mut is_heavy = zeros(votes.len())?;
    zip(&mut is_heavy, votes).for_each(|(is_heavy, votes)| *is_heavy = votes > 0);
    Ok(is_heavy)
}
