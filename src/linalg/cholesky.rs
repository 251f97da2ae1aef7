//! Cholesky factorization: plain, and with diagonal pivoting for a matrix that may be singular.

use super::blocked;
use super::lanes::Lanes;
use super::lines::{Lines, padded, tile, tile_mut, widened};
use super::packing::faer_serves;
use super::rank::{FEW_ROUNDINGS, RankTest, SUSPECT_SHARE, squared_terms};
use super::trapezoid::Trapezoid;
use super::vector::max_abs;
use crate::real::{EPSILON, Real};
use pulp::Simd;
use std::iter::zip;
use std::ops::Range;

/// No diagonal of a semi-definite matrix turns negative. What remains counts as indefinite if pivot `j` leaves a
/// diagonal `k` with `remaining[k] / sizes[k] < -INDEFINITE_GROWTH pivot / sizes[j]`.
const INDEFINITE_GROWTH: Real = 4.0;

/// Rows that are brought up to date together: with three registers of each, the sums fill AVX2.
const GROUP: usize = 4;

/// Rows factored before faer's product updates the rest of the matrix.
const PANEL: usize = 96;

/// The same with pivoting, where a panel is factored one row at a time.
const PIVOTED_PANEL: usize = 32;

/// Replaces the upper triangle of `order` rows by its Cholesky factor; false unless it is positive
/// definite. There must be zeros below the diagonal and in the padding.
pub fn factor(rows: &mut Lines, order: usize) -> bool {
    let has_panels = order >= 2 * PANEL && faer_serves(order);
    let mut first = 0;
    while first < order {
        let end = if !has_panels || order - first < 2 * PANEL { order } else { first + PANEL };
        let panel = &mut *rows;
        if !vectorized!(|v| factor_panel(v, panel, first..end, order)) {
            return false;
        }
        if end < order {
            blocked::subtract_gram(rows, first..end, end..order);
        }
        first = end;
    }
    true
}

/// Sets `rows` to the factor of the rows and columns `chosen` of a whole symmetric `matrix`.
pub fn factor_chosen(matrix: &Lines, chosen: &[usize], rows: &mut Lines) -> bool {
    for (k, &i) in chosen.iter().enumerate() {
        let (row, source) = (&mut rows[k][..padded(chosen.len())], &matrix[i]);
        row.fill(0.0);
        zip(&mut row[k..], &chosen[k..]).for_each(|(entry, &j)| *entry = source[j]);
    }
    factor(rows, chosen.len())
}

#[inline(always)]
fn factor_panel<S: Simd>(v: Lanes<S>, rows: &mut Lines, panel: Range<usize>, order: usize) -> bool {
    let mut j = panel.start;
    let mut is_definite = true;
    while j + GROUP <= panel.end && is_definite {
        is_definite = factor_group::<S, GROUP>(v, rows, panel.start..j, order);
        j += GROUP;
    }
    while j < panel.end && is_definite {
        is_definite = factor_group::<S, 1>(v, rows, panel.start..j, order);
        j += 1;
    }
    is_definite
}

/// Finishes the `G` rows that follow the rows `done`.
#[inline(always)]
fn factor_group<S: Simd, const G: usize>(v: Lanes<S>, rows: &mut Lines, done: Range<usize>, order: usize) -> bool {
    let (j, span, width) = (done.end, widened(done.end..order), Lanes::<S>::WIDTH);
    let mut start = span.start;
    while start < span.end {
        match (span.end - start) / width {
            1 => subtract_products::<S, G, 1>(v, rows, done.clone(), start),
            2 => subtract_products::<S, G, 2>(v, rows, done.clone(), start),
            _ => subtract_products::<S, G, 3>(v, rows, done.clone(), start),
        }
        start += 3 * width;
    }

    // The diagonal block as L D L', so that only a division lies between one pivot and the next.
    let (mut block, mut lower, mut scales) = ([[0.0; G]; G], [[0.0; G]; G], [0.0; G]);
    for i in 0..G {
        block[i].copy_from_slice(&rows[j + i][j..j + G]);
    }
    let mut is_definite = true;
    for i in 0..G {
        let inverse = 1.0 / block[i][i];
        is_definite &= inverse > 0.0 && inverse < Real::INFINITY;
        scales[i] = inverse.sqrt();
        for k in i + 1..G {
            lower[k][i] = -block[i][k] * inverse;
            block[k] = std::array::from_fn(|column| block[k][column] + lower[k][i] * block[i][column]);
        }
    }
    for start in span.clone().step_by(width) {
        let mut packs = [v.splat(0.0); G];
        for i in 0..G {
            let [pack] = tile_mut::<S, 1>(v, rows.data, (j + i) * rows.stride + start);
            packs[i] = *pack;
            for k in 0..i {
                packs[i] = v.mul_add(v.splat(lower[i][k]), packs[k], packs[i]);
            }
            *pack = v.mul(packs[i], v.splat(scales[i]));
            if start < j + G {
                *pack = v.keep_from((j + i).saturating_sub(start), *pack);
            }
        }
    }
    is_definite
}

/// Subtracts from `N` registers of each of the `G` rows after `done` what those rows contribute.
#[inline(always)]
fn subtract_products<S: Simd, const G: usize, const N: usize>(
    v: Lanes<S>,
    rows: &mut Lines,
    done: Range<usize>,
    start: usize,
) {
    let j = done.end;
    let mut sums = [[v.splat(0.0); N]; G];
    for row in rows.data[done.start * rows.stride..j * rows.stride].chunks_exact(rows.stride) {
        let (x, weights) = (tile::<S, N>(v, row, start), &row[j..j + G]);
        for i in 0..G {
            for k in 0..N {
                sums[i][k] = v.mul_add(v.splat(weights[i]), x[k], sums[i][k]);
            }
        }
    }
    for (i, sums) in sums.into_iter().enumerate() {
        for (entry, sum) in zip(tile_mut::<S, N>(v, &mut rows[j + i], start), sums) {
            *entry = v.sub(*entry, sum);
        }
    }
}

/// Pivots up to this, relative to their own diagonal, are rounding error: that of the
/// factorization, which grows with `size`, and a few units from forming the matrix.
pub fn pivot_noise(size: usize) -> Real {
    (size + 16) as Real * EPSILON
}

/// What [`factor_pivoted`] keeps for each column, in the order of the pivots.
pub struct Pivots<'p> {
    pub order: &'p mut [usize],
    /// On entry, the size beside which each diagonal is judged.
    pub sizes: &'p mut [Real],
    /// Work space: the diagonal of the Schur complement, and a vector.
    pub remaining: &'p mut [Real],
    pub work: &'p mut [Real],
}

/// Factors the symmetric matrix whose upper triangle is in the first `size` rows of `r`, until `test` leaves no pivot or
/// the remainder shows itself indefinite. The rows past the rank then hold the upper triangle of the Schur complement.
pub fn factor_pivoted(r: &mut Trapezoid, size: usize, test: RankTest, pivots: Pivots) {
    let Pivots { order, sizes, remaining, work } = pivots;
    zip(&mut *remaining, r.rows.diagonal(size)).for_each(|(remaining, diagonal)| *remaining = diagonal);
    let least = test.tolerance().powi(2) * max_abs(&remaining[..size]);
    // The rows from `first` to `j` have not yet been subtracted from the later ones.
    let (mut first, mut j) = (0, 0);
    while let Some(offset) = test.choose(&remaining[j..size], &sizes[j..size], pivot_noise(size)) {
        let (chosen, pivot) = (j + offset, remaining[j + offset]);
        if pivot <= least {
            break;
        }
        if pivot < SUSPECT_SHARE * sizes[chosen]
            && pivot <= FEW_ROUNDINGS * squared_terms(&r.rows, j, chosen, sizes, work)
        {
            remaining[chosen] = 0.0;
            continue;
        }
        order.swap(j, chosen);
        sizes.swap(j, chosen);
        remaining.swap(j, chosen);
        exchange(&mut r.rows, j, chosen, size);

        let span = widened(j..size);
        work[span.clone()].copy_from_slice(&r.rows[j][span]);
        r.rows.combine((first..j).map(|i| (i, -r.rows.entry(i, j))), j..size, work);
        let (inverse, allowed) = (1.0 / pivot.sqrt(), INDEFINITE_GROWTH * pivot / sizes[j]);
        let (row, remaining, sizes) = (&mut work[j + 1..size], &mut remaining[j + 1..size], &sizes[j + 1..size]);
        let mut is_indefinite = false;
        for k in 0..row.len() {
            row[k] *= inverse;
            remaining[k] -= row[k] * row[k];
            is_indefinite |= remaining[k] < -allowed * sizes[k];
        }
        if is_indefinite {
            break;
        }
        r.rows[j][..j].fill(0.0);
        r.rows[j][j] = pivot.sqrt();
        r.rows[j][j + 1..size].copy_from_slice(row);
        j += 1;
        if j - first == PIVOTED_PANEL && faer_serves(size - j) {
            blocked::subtract_gram(&mut r.rows, first..j, j..size);
            first = j;
        }
    }
    if first < j && faer_serves(size - j) {
        blocked::subtract_gram(&mut r.rows, first..j, j..size);
    } else {
        for i in j..size {
            let (above, row) = r.rows.split_before(i);
            above.combine((first..j).map(|k| (k, -above.entry(k, i))), i..size, row);
        }
    }
    r.use_rows(j);
}

/// Exchanges row and column `early` with the `late` ones, in the upper triangle of `size` rows.
fn exchange(rows: &mut Lines, early: usize, late: usize, size: usize) {
    if early == late {
        return;
    }
    rows.swap_entries(early, early, late);
    let (row, mut later) = rows.split_after(early);
    (early + 1..late).for_each(|k| std::mem::swap(&mut row[k], &mut later[k - early - 1][late]));
    let other = &mut later[late - early - 1];
    std::mem::swap(&mut row[early], &mut other[late]);
    row[late + 1..size].swap_with_slice(&mut other[late + 1..size]);
}
