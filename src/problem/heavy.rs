//! Which rows of a sparse fit are so heavy that a sum of squares would lose the others beside them.

use super::{Invalid, Problem, Stored};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::max_abs;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// An entry so many times another leaves that one's square half of the digits.
const DOMINANT: Real = 1.0 / epsilon_to(1, 4);

/// A row is heavy if more than two in five of its entries dominate the median of their column. So the units of the
/// variables do not matter, and where most rows are weighted alike, none is heavy.
///
/// The tail of a peak is small because of its place, and not of its row's weight. So the median leaves out each entry that
/// its own row dominates, both in the caller's units and with the largest of every column made 1.
pub fn heavy_rows(problem: &Problem) -> Result<Vec<bool>, Invalid> {
    let (Stored::Sparse(matrix), true) = (problem.matrix, problem.shape.is_fit()) else { return Ok(Vec::new()) };
    let least = matrix.val().iter().fold(Real::INFINITY, |least, a| if a.abs() < least { a.abs() } else { least });
    if max_abs(matrix.val()) <= DOMINANT * least {
        return Ok(zeros(matrix.nrows())?);
    }
    let column = |j: usize| zip(matrix.row_idx_of_col(j), matrix.val_of_col(j)).map(|(i, a)| (i, a.abs()));
    let mut largest = zeros::<[Real; 2]>(matrix.nrows())?;
    for j in 0..matrix.ncols() {
        let top = max_abs(matrix.val_of_col(j));
        column(j).for_each(|(i, a)| largest[i] = [largest[i][0].max(a), largest[i][1].max(a / top)]);
    }
    let (mut votes, mut sizes) = (zeros::<isize>(matrix.nrows())?, Vec::new());
    for j in 0..matrix.ncols() {
        let top = max_abs(matrix.val_of_col(j));
        let counted = || column(j).filter(|&(i, a)| DOMINANT * a > largest[i][0] || DOMINANT * a > largest[i][1] * top);
        sizes.clear();
        sizes.try_reserve(matrix.val_of_col(j).len())?;
        sizes.extend(counted().map(|(_, a)| a));
        let Some(middle) = sizes.len().checked_sub(1).map(|last| last / 2) else { continue };
        let limit = DOMINANT * *sizes.select_nth_unstable_by(middle, Real::total_cmp).1;
        counted().for_each(|(i, a)| votes[i] += if a > limit { 3 } else { -2 });
    }
    let mut is_heavy = zeros(votes.len())?;
    zip(&mut is_heavy, votes).for_each(|(is_heavy, votes)| *is_heavy = votes > 0);
    Ok(is_heavy)
}
