//! Cholesky factorization with diagonal pivoting, of a matrix that should be semi-definite.

use super::lines::padded;
use super::trapezoid::Trapezoid;
use super::vector::{max_abs, position_of_largest};
use crate::real::Real;
use std::iter::zip;

/// In a semi-definite matrix no entry of the pivot's row exceeds the pivot. One that does so by
/// this factor shows that what remains is indefinite at the pivot's own size.
const INDEFINITE_GROWTH: Real = 2.0;

/// Factors the symmetric matrix `entry(i, j)` of `size`, in the order left in `order`, until no
/// remaining diagonal is above `noise` or the remainder shows itself indefinite.
/// `remaining` is work space for the diagonal of the Schur complement.
pub fn factor_pivoted(
    entry: impl Fn(usize, usize) -> Real,
    size: usize,
    noise: Real,
    r: &mut Trapezoid,
    order: &mut [usize],
    remaining: &mut [Real],
) {
    for (diagonal, &i) in zip(&mut remaining[..size], &*order) {
        *diagonal = entry(i, i);
    }
    r.height = 0;
    for j in 0..size {
        let largest = j + position_of_largest(remaining[j..size].iter().copied());
        let pivot = remaining[largest];
        if pivot <= noise || max_abs(&remaining[j..size]) > pivot {
            return;
        }
        order.swap(j, largest);
        remaining.swap(j, largest);
        r.rows.swap_entries(j, j, largest);

        let (above, row) = r.rows.split_before(j);
        row.fill(0.0);
        for k in j + 1..size {
            row[k] = entry(order[j], order[k]);
        }
        above.combine((0..j).map(|i| (i, -above[i][j])), j..size, row);
        row[padded(j + 1) - padded(1)..=j].fill(0.0);
        if max_abs(&row[j..size]) > INDEFINITE_GROWTH * pivot {
            return;
        }
        row[j] = pivot.sqrt();
        let inverse = 1.0 / row[j];
        for (entry, diagonal) in zip(&mut row[j + 1..size], &mut remaining[j + 1..size]) {
            *entry *= inverse;
            *diagonal -= *entry * *entry;
        }
        r.height = j + 1;
    }
}

/// Sets `row[r.height..size]` to row `i` of the Schur complement that [`factor_pivoted`] left.
pub fn remainder_row(
    entry: impl Fn(usize, usize) -> Real,
    size: usize,
    r: &Trapezoid,
    order: &[usize],
    i: usize,
    row: &mut [Real],
) {
    row[..padded(size)].fill(0.0);
    for k in r.height..size {
        row[k] = entry(order[i], order[k]);
    }
    r.rows.combine((0..r.height).map(|k| (k, -r.rows[k][i])), r.height..size, row);
}
