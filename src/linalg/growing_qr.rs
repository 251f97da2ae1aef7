//! The triangular factor of a tall `[A b]`, whose rows come a block at a time and are not kept.

use super::householder::Householder;
use super::scratch::{Arena, Scratch};
use super::trapezoid::Trapezoid;
use super::vector::{hypot, max_abs};
use crate::real::Real;
use faer::MatRef;
use std::collections::TryReserveError;
use std::iter::zip;

/// Why rows were not taken.
pub enum Refusal {
    OutOfMemory(TryReserveError),
    /// This entry of `A`, with its weight.
    NotFinite {
        row: usize,
        column: usize,
        value: Real,
    },
    Overflow,
}

fn carve<'a>(arena: &mut Arena<'a>, n: usize, batch: usize) -> (Trapezoid<'a>, Householder<'a>) {
    (Trapezoid::carve(arena, n + batch, n), Householder::carve(arena, n + batch, n))
}

/// Reflects the rows `[a b]`, each times the root of its weight, into `factor`: an upper triangle
/// stored as a square, by columns. A refusal changes nothing.
pub fn add_rows(factor: &mut [Real], a: MatRef<Real>, b: &[Real], weights: Option<&[Real]>) -> Result<(), Refusal> {
    let (n, side) = (a.ncols(), a.ncols() + 1);
    let batch = Trapezoid::batch_for(n).min(b.len());
    let mut scratch = Scratch::sized_for(|arena| _ = carve(arena, n, batch)).map_err(Refusal::OutOfMemory)?;
    let mut arena = scratch.arena(&mut [], &mut []);
    let (mut r, mut householder) = carve(&mut arena, n, batch);

    // The last column is the right-hand side, and below it the norm of what cannot be fitted.
    r.rows.clear(0..n + batch);
    (0..n).for_each(|j| r.rows.set_across(0, j, &factor[j * side..][..=j]));
    r.rhs[..n].copy_from_slice(&factor[n * side..][..n]);
    let mut unexplained = factor[side * side - 1];

    for first in (0..b.len()).step_by(batch.max(1)) {
        let count = batch.min(b.len() - first);
        for (i, place) in zip(first..first + count, n..) {
            let (root, row) = (weights.map_or(1.0, |weights| weights[i].sqrt()), &mut r.rows[place]);
            row.fill(0.0);
            zip(&mut *row, a.row(i).iter()).for_each(|(entry, a)| *entry = root * a);
            if !max_abs(row).is_finite() {
                let column = row.iter().take_while(|entry| entry.is_finite()).count();
                return Err(Refusal::NotFinite { row: i, column, value: row[column] });
            }
            r.rhs[place] = root * b[i];
        }
        r.use_rows(n + count);
        unexplained = hypot(unexplained, householder.triangularize(&mut r, n));
    }

    let is_finite = |entries: &[Real]| max_abs(entries).is_finite();
    if !(unexplained.is_finite() && is_finite(&r.rhs[..n]) && (0..n).all(|i| is_finite(&r.rows[i][i..]))) {
        return Err(Refusal::Overflow);
    }
    (0..n).for_each(|j| r.rows.get_across(j, &mut factor[j * side..][..=j]));
    factor[n * side..][..n].copy_from_slice(&r.rhs[..n]);
    factor[side * side - 1] = unexplained;
    Ok(())
}
