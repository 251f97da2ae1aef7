//! Solves with an upper-triangular matrix `U` whose row `i` is the line `line_of(i)`.
//!
//! Each cache line of the unknown is finished by scalar substitution; the rest is a product.
//! Only the upper triangle matters. Both solves zero the padding of `x` after `order`.

use super::lanes::{BLOCK, Lanes};
use super::lines::{Lines, padded, weighted};
use super::packing::faer_serves;
use super::vector::norm;
use crate::real::{Real, scattered};
use faer::Par;
use faer::linalg::triangular_inverse::invert_lower_triangular;
use pulp::Simd;

/// From this order on, faer inverts a triangle faster than a row at a time does.
const BLOCKED_INVERSE_FROM: usize = 128;

/// Overwrites `x` with the solution of `U y = x`.
pub fn solve(u: &Lines, line_of: impl Fn(usize) -> usize, order: usize, x: &mut [Real]) {
    vectorized!(|v| solve_in(v, u, line_of, order, x))
}

/// Overwrites `x` with the solution of `U'y = x`.
pub fn solve_transposed(u: &Lines, line_of: impl Fn(usize) -> usize, order: usize, x: &mut [Real]) {
    vectorized!(|v| solve_transposed_in(v, u, line_of, order, x))
}

/// The cache line of `x` that begins at `start`.
#[inline(always)]
fn block(x: &[Real], start: usize) -> &[Real; BLOCK] {
    x[start..].first_chunk().expect("vectors are padded")
}

#[inline(always)]
fn solve_in<S: Simd>(v: Lanes<S>, u: &Lines, line_of: impl Fn(usize) -> usize, order: usize, x: &mut [Real]) {
    for start in (0..order).step_by(BLOCK).rev() {
        let size = BLOCK.min(order - start);
        let mut known = [0.0; BLOCK];
        if start + BLOCK < order {
            u.dots_in(v, |k| line_of(start + k), start + BLOCK..order, x, &mut known);
        }
        let (given, mut y) = (block(x, start), [0.0; BLOCK]);
        for i in (0..BLOCK).rev() {
            if i < size {
                let row = block(&u[line_of(start + i)], start);
                let mut rest = given[i] - known[i];
                for k in (i + 1..BLOCK).rev() {
                    rest = v.fused(-row[k], y[k], rest);
                }
                // The division does not wait for the substitution.
                y[i] = rest * (1.0 / row[i]);
            }
        }
        x[start..start + BLOCK].copy_from_slice(&y);
    }
}

#[inline(always)]
fn solve_transposed_in<S: Simd>(
    v: Lanes<S>,
    u: &Lines,
    line_of: impl Fn(usize) -> usize,
    order: usize,
    x: &mut [Real],
) {
    for start in (0..order).step_by(BLOCK) {
        let size = BLOCK.min(order - start);
        let (mut rest, mut y) = (*block(x, start), [0.0; BLOCK]);
        for i in 0..BLOCK {
            if i < size {
                let row = block(&u[line_of(start + i)], start);
                y[i] = rest[i] * (1.0 / row[i]);
                for k in i + 1..BLOCK {
                    rest[k] = v.fused(-row[k], y[i], rest[k]);
                }
            }
        }
        x[start..start + BLOCK].copy_from_slice(&y);
        if start + BLOCK < order {
            let terms = (0..BLOCK).map(|k| (line_of(start + k), -y[k]));
            u.combine_in(v, terms, start + BLOCK..order, x);
        }
    }
}

/// Sets `inverse` to that of the leading triangle of `u`, by rows, with zeros below the diagonal.
pub fn invert(u: &Lines, order: usize, inverse: &mut Lines) {
    inverse.clear(0..order);
    if order >= BLOCKED_INVERSE_FROM && faer_serves(order) {
        return invert_lower_triangular(inverse.as_columns_mut(order, order), u.as_columns(order, order), Par::Seq);
    }
    // Row i is (e_i - sum of u_ik times row k) / u_ii. The newest row is taken last, so that
    // the rest of the sum need not wait for it.
    vectorized!(|v| for i in (0..order).rev() {
        let (row, below) = inverse.split_after(i);
        let pivot = 1.0 / u.entry(i, i);
        let terms = weighted(0, &u[i][i + 1..order]).rev().map(|(k, entry)| (k, -pivot * entry));
        below.set_combination_in(v, terms, i..order, row);
        row[i] = pivot;
    })
}

/// Estimates the smallest singular value of the leading triangle of `u`, with column `j` divided by
/// `size(j)`. The estimate is from above, by one step of inverse iteration. A tiny singular value
/// dominates it, which is all that callers rely on. A singular triangle gives zero.
pub fn smallest_singular_value(u: &Lines, order: usize, size: impl Fn(usize) -> Real, work: &mut [Real]) -> Real {
    let work = &mut work[..padded(order)];
    for (j, entry) in work[..order].iter_mut().enumerate() {
        *entry = (scattered(j) - 0.5) * size(j);
    }
    solve_transposed(u, |i| i, order, work);
    let before = norm(work);
    solve(u, |i| i, order, work);
    for (j, entry) in work[..order].iter_mut().enumerate() {
        *entry *= size(j);
    }
    let estimate = before / norm(work);
    if estimate.is_finite() { estimate } else { 0.0 }
}
