//! The choice of a unit for each variable.
//!
//! The units are those that bring the entries of `C`, and the norms of the objective's columns,
//! nearest to the level of their row, in the least squares of their logarithms (Curtis and Reid,
//! 1972). Restating a problem shifts the logarithms, and the fit with them. Bounds and costs have
//! no say: 1E18 for "no bound", or a price of 1E12, tells nothing of a variable's size.

use crate::linalg::lines::Lines;
use crate::linalg::scratch::Arena;
use crate::real::{Real, exponent, power_of_two};
use std::iter::zip;

/// Units within this factor of one another are left alone: together they cost a quarter of the digits.
const EVEN_BITS: i32 = Real::MANTISSA_DIGITS as i32 / 4;
const EVEN: Real = power_of_two(EVEN_BITS);

/// An entry so many bits below the largest of its column, row by row, is dust that stands for zero.
const DUST_BITS: Real = Real::MANTISSA_DIGITS as Real - 5.0;

/// Two sweeps fit a dense matrix. More even out the neighbourhoods of a sparse one, and that is enough.
const MOST_SWEEPS: usize = 8;

/// Units stay so near to 1 that products of a few are in range.
const MOST_BITS: i32 = Real::MAX_EXP / 4;

/// The level of each row, as a logarithm, and the sums from which the next is averaged.
pub struct UnitFit<'a> {
    rows: usize,
    levels: &'a mut [Real],
    sums: &'a mut [Real],
    counts: &'a mut [Real],
}

impl<'a> UnitFit<'a> {
    /// The objective is one more row.
    pub fn carve(arena: &mut Arena<'a>, rows: usize) -> Self {
        let [levels, sums, counts] = arena.vectors(rows + 1);
        Self { rows, levels, sums, counts }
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
        for unit in units {
            let bits = if is_uneven && !unit.is_nan() { (*unit - (lowest + highest) / 2.0) as i32 } else { 0 };
            *unit = power_of_two(bits.clamp(-MOST_BITS, MOST_BITS));
        }
        is_uneven
    }

    /// Fits each unit to the rows' levels, and then those to the units. Returns the largest change of a unit.
    fn sweep(&mut self, columns: &Lines, objective_norms: &[Real], logarithms: &mut [Real]) -> Real {
        self.sums.fill(0.0);
        self.counts.fill(0.0);
        let mut change: Real = 0.0;
        for (j, logarithm) in logarithms.iter_mut().enumerate() {
            let column = columns[j][..self.rows].iter().chain([&objective_norms[j]]);
            let entries =
                column.enumerate().filter(|(_, entry)| **entry != 0.0).map(|(i, &entry)| (i, exponent(entry) as Real));
            let levels = &*self.levels;
            let top = entries.clone().fold(Real::NEG_INFINITY, |top, (i, bits)| top.max(bits - levels[i]));
            let entries = entries.filter(|&(i, bits)| bits - levels[i] > top - DUST_BITS);
            let (sum, count) =
                entries.clone().fold((0.0, 0.0), |(sum, count), (i, bits)| (sum + levels[i] - bits, count + 1.0));
            change = change.max((sum / count - *logarithm).abs());
            *logarithm = sum / count;
            entries.for_each(|(i, bits)| {
                self.sums[i] += bits + *logarithm;
                self.counts[i] += 1.0;
            });
        }
        for i in (0..=self.rows).filter(|&i| self.counts[i] > 0.0) {
            self.levels[i] = self.sums[i] / self.counts[i];
        }
        change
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
