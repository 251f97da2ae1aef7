//! A dense problem without its needless rows: one with a single entry becomes a bound, and multiples become one row.
//!
//! Its [idle variables](super::idle) go too. What goes does not depend on the bounds, so new ones keep the simplified
//! matrices and their factors.

use super::idle::Variables;
use super::{Problem, Shape, Stored};
use crate::linalg::lines::padded;
use crate::linalg::scratch::{refill, reserve};
use crate::linalg::tracked::for_registers;
use crate::real::{EPSILON, Real, epsilon_to, scattered, widen};
use faer::MatRef;
use std::collections::TryReserveError;
use std::iter::zip;

/// Up to so many variables a pass over `C` is a fair part of a solve. Multiples are then sought only where a quarter of the
/// rows are bounds, which shows a problem that was written as `Gx <= h`.
const MOST_SMALL: usize = 64;
const ROWS_PER_BOUND: usize = 4;

/// The copy of `C` pays if one row in so many goes.
const ROWS_PER_REMOVAL: usize = 8;

/// The columns that are read between two looks at the counts.
const COLUMNS_A_LOOK: usize = 4;

/// A row is compared with at most so many whose keys are alike.
const MOST_COMPARISONS: usize = 8;

/// The entries of a multiple may differ from the exact ones by this share, which is their rounding.
const ROUNDING: Real = 2.0 * EPSILON;

/// A row whose one entry is below this stays a row. It may be the rounding error of a zero, which the Feasibility Tolerance
/// excuses in a row and would not in a bound.
const LEAST_ENTRY: Real = epsilon_to(1, 2);

/// A stated constraint is `ratio` times constraint `index` of the simplified problem. The idle variables have the
/// indices after all of its constraints.
#[derive(Clone, Copy, Default)]
pub struct Image {
    pub index: usize,
    pub ratio: Real,
}

#[derive(Default)]
pub struct Simplified {
    pub variables: Variables,
    images: Vec<Image>,
    /// The stated row of each that is kept. It is the longest of its multiples, so its tolerance covers theirs.
    kept: Vec<usize>,
    general: Vec<Real>,
    lower: Vec<Real>,
    upper: Vec<Real>,
    /// For each constraint, the stated ones that give its lower and its upper bound.
    sources: Vec<[usize; 2]>,
    /// For each row: its count of nonzeros, the sum of their columns, and two sums whose ratio all its multiples share.
    sums: [Vec<Real>; 4],
    /// A hash table of the kept rows, counted from 1.
    table: Vec<usize>,
}

impl Simplified {
    /// Takes all the room that a problem of this shape could need, so that no later step of a loop allocates.
    pub fn reserve(&mut self, shape: Shape) -> Result<(), TryReserveError> {
        let (m, count) = (shape.rows, shape.constraints());
        self.sums.iter_mut().try_for_each(|sums| reserve(sums, padded(m)))?;
        [&mut self.lower, &mut self.upper].into_iter().try_for_each(|bounds| reserve(bounds, count))?;
        self.variables.reserve(shape)?;
        reserve(&mut self.images, count)?;
        reserve(&mut self.kept, m)?;
        reserve(&mut self.sources, count)?;
        reserve(&mut self.table, 4 * m)?;
        reserve(&mut self.general, m * shape.variables)
    }

    /// Finds what can go, and copies the rest. False if too little can.
    pub fn find(&mut self, problem: &Problem) -> Result<bool, TryReserveError> {
        let (n, m) = (problem.shape.variables, problem.shape.rows);
        let (has_idle, has_fewer_rows) = (self.variables.find(problem)?, m > 0 && self.find_rows(problem)?);
        if !(has_idle || has_fewer_rows) {
            return Ok(false);
        } else if !has_fewer_rows {
            refill(&mut self.images, n + m, Image::default())?;
            refill(&mut self.kept, m, 0)?;
            (0..m).for_each(|i| (self.kept[i], self.images[n + i]) = (i, Image { index: n + i, ratio: 1.0 }));
        }
        let (idle, (variables, rows)) = (self.variables.idle().len(), self.images.split_at_mut(n));
        for k in 0..n {
            let index = if k < n - idle { k } else { k + self.kept.len() };
            variables[self.variables.stated(k)] = Image { index, ratio: 1.0 };
        }
        for image in rows {
            image.index = variables.get(image.index).map_or_else(|| image.index - idle, |variable| variable.index);
        }
        self.general.clear();
        self.general.try_reserve(n * self.kept.len())?;
        for column in (0..n - idle).map(|k| problem.general_column(self.variables.stated(k))) {
            self.general.extend(self.kept.iter().map(|&i| column[i]));
        }
        Ok(true)
    }

    /// Sets the images of the rows, as if all variables were kept. False if too few rows can go.
    fn find_rows(&mut self, problem: &Problem) -> Result<bool, TryReserveError> {
        let (n, m) = (problem.shape.variables, problem.shape.rows);
        if !self.read_columns(problem, if n <= MOST_SMALL { m.div_ceil(ROWS_PER_BOUND) } else { 1 })? {
            return Ok(false);
        }
        refill(&mut self.images, n + m, Image::default())?;
        refill(&mut self.table, (2 * m).next_power_of_two(), 0)?;
        refill(&mut self.kept, m, 0)?;
        self.kept.clear();
        (0..m).for_each(|i| self.images[n + i] = self.image_of(i, problem));
        if ROWS_PER_REMOVAL * (m - self.kept.len()) < m {
            return Ok(false);
        }
        // Each kept row gives way to its longest multiple.
        let longest = &mut self.sums[0][..self.kept.len()];
        longest.fill(1.0);
        for (i, image) in self.images[n..].iter().enumerate().filter(|(_, image)| image.index >= n) {
            if image.ratio.abs() > longest[image.index - n].abs() {
                (longest[image.index - n], self.kept[image.index - n]) = (image.ratio, i);
            }
        }
        self.images
            .iter_mut()
            .filter(|image| image.index >= n)
            .for_each(|image| image.ratio /= longest[image.index - n]);
        Ok(true)
    }

    /// Forms the sums, over as many columns as it takes to see that fewer than `least` rows are bounds. False if nothing
    /// more is to be sought.
    fn read_columns(&mut self, problem: &Problem, least: usize) -> Result<bool, TryReserveError> {
        let (n, m) = (problem.shape.variables, problem.shape.rows);
        self.sums.iter_mut().try_for_each(|sums| refill(sums, padded(m), 0.0))?;
        let [counts, places, signed, sizes] = &mut self.sums;
        let has_bounds = vectorized!(|v| {
            let (places, signed, sizes, zero) =
                (v.packs_mut(places), v.packs_mut(signed), v.packs_mut(sizes), v.splat(0.0));
            for first in (0..n).step_by(COLUMNS_A_LOOK) {
                let (mut columns, mut factors) = ([&[][..]; COLUMNS_A_LOOK], [[0.0; 3]; COLUMNS_A_LOOK]);
                for k in 0..COLUMNS_A_LOOK {
                    // Past the end the last column is read again, and counts for nothing.
                    columns[k] = problem.general_column((first + k).min(n - 1));
                    if first + k < n {
                        factors[k] = [1.0, (first + k) as Real, 1.0 + scattered(first + k)];
                    }
                }
                let packed = v.packs_mut(counts);
                for_registers(
                    v,
                    columns,
                    #[inline(always)]
                    |i, entries| {
                        let mut sums = [packed[i], places[i], signed[i], sizes[i]];
                        for k in 0..COLUMNS_A_LOOK {
                            let [one, place, weight] = factors[k];
                            let is_entry = v.if_greater(v.abs(entries[k]), zero, v.splat(one), zero);
                            sums[0] = v.add(sums[0], is_entry);
                            sums[1] = v.mul_add(is_entry, v.splat(place), sums[1]);
                            sums[2] = v.mul_add(entries[k], v.splat(weight * weight), sums[2]);
                            sums[3] = v.mul_add(v.abs(entries[k]), v.splat(weight), sums[3]);
                        }
                        [packed[i], places[i], signed[i], sizes[i]] = sums;
                    },
                );
                if counts[..m].iter().map(|&count| usize::from(count < 2.0)).sum::<usize>() < least {
                    return false;
                }
            }
            true
        });
        Ok(has_bounds || n > MOST_SMALL)
    }

    fn image_of(&mut self, i: usize, problem: &Problem) -> Image {
        let (n, c, [counts, places, signed, sizes]) = (problem.shape.variables, problem.general.dense(), &self.sums);
        if counts[i] == 1.0 && sizes[i].is_finite() && c[(i, places[i] as usize)].abs() >= LEAST_ENTRY {
            return Image { index: places[i] as usize, ratio: c[(i, places[i] as usize)] };
        }
        // The key leaves out the last half of the digits, which rounding may change.
        let key = |i: usize| {
            widen(signed[i] / sizes[i]).abs().to_bits() >> (f64::MANTISSA_DIGITS - Real::MANTISSA_DIGITS / 2)
        };
        let first = ((key(i) ^ places[i] as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as usize;
        for probe in first..first + if sizes[i] > 0.0 { MOST_COMPARISONS } else { 0 } {
            let slot = probe & (self.table.len() - 1);
            let Some(place) = self.table[slot].checked_sub(1) else {
                self.table[slot] = self.kept.len() + 1;
                break;
            };
            let other = self.kept[place];
            if key(other) == key(i)
                && places[other] == places[i]
                && let Some(ratio) = ratio_of_rows(c, i, other)
            {
                return Image { index: n + place, ratio };
            }
        }
        self.kept.push(i);
        Image { index: n + self.kept.len() - 1, ratio: 1.0 }
    }

    /// What stated constraint `j` has become.
    #[inline]
    pub fn image(&self, j: usize) -> Image {
        self.images[j]
    }

    /// Gives each constraint the tightest of the stated bounds. False if they cross, or if one would count as `infinite`.
    pub fn merge_bounds(&mut self, problem: &Problem, infinite: Real) -> Result<bool, TryReserveError> {
        let (n, mut is_valid) = (problem.shape.variables, true);
        refill(&mut self.lower, n + self.kept.len(), Real::NEG_INFINITY)?;
        refill(&mut self.upper, n + self.kept.len(), Real::INFINITY)?;
        refill(&mut self.sources, n + self.kept.len(), [0; 2])?;
        for (j, (&lower, &upper)) in zip(problem.lower, problem.upper).enumerate() {
            let Image { index, ratio } = self.image(j);
            is_valid &= lower <= upper;
            for (bound, is_upper) in [(lower, ratio < 0.0), (upper, ratio > 0.0)] {
                if bound.abs() < infinite {
                    let (bound, merged) =
                        (bound / ratio, if is_upper { &mut self.upper[index] } else { &mut self.lower[index] });
                    is_valid &= bound.abs() < infinite;
                    if if is_upper { bound < *merged } else { bound > *merged } {
                        (*merged, self.sources[index][usize::from(is_upper)]) = (bound, j);
                    }
                }
            }
            is_valid &= lower < infinite && upper > -infinite;
        }
        Ok(is_valid && zip(&self.lower, &self.upper).all(|(lower, upper)| lower <= upper))
    }

    /// The stated constraint that gives constraint `index` its upper bound, or its lower one.
    pub fn source(&self, index: usize, is_upper: bool) -> usize {
        self.sources[index][usize::from(is_upper)]
    }

    /// The `stated` problem, simplified.
    pub fn problem<'p>(&'p self, stated: &Problem<'p>) -> Problem<'p> {
        let problem = self.variables.objective(stated);
        let shape = Shape { rows: self.kept.len(), ..problem.shape };
        let general = Stored::Dense(MatRef::from_column_major_slice(&self.general, shape.rows, shape.variables));
        let (lower, upper) = (&self.lower[..shape.constraints()], &self.upper[..shape.constraints()]);
        Problem { shape, general, lower, upper, ..problem }
    }
}

/// Row `i` over row `other`, if it is a multiple of that.
fn ratio_of_rows(c: MatRef<Real>, i: usize, other: usize) -> Option<Real> {
    let pairs = || zip(c.row(i).iter(), c.row(other).iter());
    let ratio = pairs().find(|(_, b)| **b != 0.0).map(|(a, b)| a / b).filter(|ratio| ratio.is_normal())?;
    pairs().all(|(a, b)| (a - ratio * b).abs() <= ROUNDING * a.abs() && a.is_finite()).then_some(ratio)
}
