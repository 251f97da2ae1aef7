//! The choice of a unit for each variable.
//!
//! The units are those that bring the entries of `C`, and the norms of the objective's columns,
//! nearest to the level of their row, in the least squares of their logarithms (Curtis and Reid,
//! 1972). Restating a problem shifts the logarithms, and the fit with them. Bounds and costs have
//! no say: 1E18 for "no bound", or a price of 1E12, tells nothing of a variable's size.

use crate::linalg::lanes::Lanes;
use crate::linalg::lines::Lines;
use crate::linalg::scratch::Arena;
use crate::real::{Real, exponent, power_of_two};
use pulp::Simd;
use std::iter::zip;

/// Units within this factor of one another are left alone: together they cost a quarter of the digits.
const EVEN_BITS: i32 = Real::MANTISSA_DIGITS as i32 / 4;
const EVEN: Real = power_of_two(EVEN_BITS);

/// An entry so many bits below the largest of its column, row by row, is at rounding level, and stands for zero.
const DROP_BITS: Real = Real::MANTISSA_DIGITS as Real * 0.8;

/// Two sweeps fit a dense matrix. More even out the neighbourhoods of a sparse one, and that is enough.
const MOST_SWEEPS: usize = 8;

/// The largest columns shrink by no more than the first of these, so that products of a few are in range.
/// The least grow by no more than the second.
const MOST_BITS: [i32; 2] = [Real::MAX_EXP / 8, Real::MAX_EXP * 3 / 4];

/// The level of each row, as a logarithm, and the sums from which the next is averaged.
pub struct UnitFit<'a> {
    rows: usize,
    levels: &'a mut [Real],
    sums: &'a mut [Real],
    counts: &'a mut [Real],
    /// How far each entry of a column is above the level of its row.
    heights: &'a mut [Real],
}

impl<'a> UnitFit<'a> {
    /// The objective is one more row.
    pub fn carve(arena: &mut Arena<'a>, rows: usize) -> Self {
        let [levels, sums, counts, heights] = arena.vectors(rows + 1);
        Self { rows, levels, sums, counts, heights }
    }

    /// Sets `units`, which are 1 on entry. False if they stay so.
    pub fn choose(
        &mut self,
        columns: &Lines,
        row_norms: &[Real],
        objective_norms: &[Real],
        units: &mut [Real],
    ) -> bool {
        let (mut least, mut largest): (Real, Real) = (Real::INFINITY, 0.0);
        for &norm in objective_norms {
            least = if norm > 0.0 && norm < least { norm } else { least };
            largest = if norm > largest { norm } else { largest };
        }
        if largest <= EVEN * least && !has_small_column(columns, units.len(), row_norms) {
            return false;
        }
        for (level, &size) in zip(&mut *self.levels, row_norms[..self.rows].iter().chain([&largest])) {
            *level = exponent(size) as Real;
        }
        let logarithms = &mut *units;
        for _ in 0..MOST_SWEEPS {
            if self.sweep(columns, objective_norms, logarithms) < 1.0 {
                break;
            }
        }

        // A variable that occurs nowhere has no logarithm, and gets the middle unit.
        let lowest = logarithms.iter().copied().fold(Real::INFINITY, Real::min);
        let highest = logarithms.iter().copied().fold(Real::NEG_INFINITY, Real::max);
        let is_uneven = highest - lowest > EVEN_BITS as Real;
        let middle = ((lowest + highest) / 2.0).min(lowest + MOST_BITS[0] as Real);
        for unit in units {
            let bits = if is_uneven && !unit.is_nan() { (*unit - middle) as i32 } else { 0 };
            *unit = power_of_two(bits.min(MOST_BITS[1]));
        }
        is_uneven
    }

    /// Fits each unit to the rows' levels, and then those to the units. Returns the largest change of a unit.
    fn sweep(&mut self, columns: &Lines, objective_norms: &[Real], logarithms: &mut [Real]) -> Real {
        self.sums.fill(0.0);
        self.counts.fill(0.0);
        let (rows, mut change): (_, Real) = (self.rows, 0.0);
        for (j, logarithm) in logarithms.iter_mut().enumerate() {
            let (this, column) = (&mut *self, &columns[j][..rows]);
            let fitted = vectorized!(|v| this.fit_column(v, column, objective_norms[j]));
            change = change.max((fitted - *logarithm).abs());
            *logarithm = fitted;
        }
        for i in (0..=self.rows).filter(|&i| self.counts[i] > 0.0) {
            self.levels[i] = self.sums[i] / self.counts[i];
        }
        change
    }

    /// The logarithm of the unit that levels a column. Its entries, in that unit, join the rows' sums.
    #[inline(always)]
    fn fit_column<S: Simd>(&mut self, v: Lanes<S>, column: &[Real], objective_norm: Real) -> Real {
        let bits = |entry: Real| if entry == 0.0 { Real::NEG_INFINITY } else { exponent(entry) as Real };
        for i in 0..column.len() {
            self.heights[i] = bits(column[i]) - self.levels[i];
        }
        self.heights[self.rows] = bits(objective_norm) - self.levels[self.rows];
        self.heights[self.rows + 1..].fill(Real::NEG_INFINITY);

        let (heights, zero, one) = (v.packs(self.heights), v.splat(0.0), v.splat(1.0));
        let (mut top, mut sum, mut count) = (v.splat(Real::NEG_INFINITY), zero, zero);
        for &height in heights {
            top = v.max(top, height);
        }
        let cutoff = v.splat(v.largest(top) - DROP_BITS);
        for &height in heights {
            sum = v.add(sum, v.if_greater(height, cutoff, height, zero));
            count = v.add(count, v.if_greater(height, cutoff, one, zero));
        }
        let logarithm = -v.sum(sum) / v.sum(count);
        let (levels, sums, counts) = (v.packs(self.levels), v.packs_mut(self.sums), v.packs_mut(self.counts));
        for (k, &height) in heights.iter().enumerate() {
            let entry = v.add(v.add(height, levels[k]), v.splat(logarithm));
            sums[k] = v.add(sums[k], v.if_greater(height, cutoff, entry, zero));
            counts[k] = v.add(counts[k], v.if_greater(height, cutoff, one, zero));
        }
        logarithm
    }
}

/// Whether a quarter of some column's nonzeros are small beside their rows. Chance alone makes a few so.
fn has_small_column(columns: &Lines, count: usize, row_norms: &[Real]) -> bool {
    !row_norms.is_empty()
        && vectorized!(|v| {
            let (zero, mut most_votes): (_, Real) = (v.splat(0.0), 0.0);
            for j in 0..count {
                let mut votes = zero;
                for (&entry, &norm) in zip(v.packs(&columns[j]), v.packs(row_norms)) {
                    let vote = v.if_greater(v.mul(v.abs(entry), v.splat(EVEN)), norm, v.splat(-1.0), v.splat(3.5));
                    votes = v.add(votes, v.if_greater(v.abs(entry), zero, vote, zero));
                }
                most_votes = most_votes.max(v.sum(votes));
            }
            most_votes > 0.0
        })
}
