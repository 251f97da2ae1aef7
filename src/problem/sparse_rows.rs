//! Sparse general constraints in the methods' units, and the choice of those.

use super::{Problem, SparseRef};
use crate::linalg::scratch::zeros;
use crate::real::{Real, reciprocal_power_of_two};
use std::collections::TryReserveError;
use std::iter::zip;

/// Passes of the equilibration. Each halves the logarithm of what is left.
const PASSES: usize = 8;

/// The nonzeros of each column of `C`, and of each row.
pub struct SparseRows {
    pub by_columns: Lists,
    pub by_rows: Lists,
}

pub struct Lists {
    starts: Vec<usize>,
    pub entries: Vec<(usize, Real)>,
}

impl Lists {
    #[inline]
    pub fn of(&self, k: usize) -> &[(usize, Real)] {
        &self.entries[self.starts[k]..self.starts[k + 1]]
    }

    /// Sorts `entries` into `count` lists by their first index.
    fn new(count: usize, entries: impl Iterator<Item = (usize, usize, Real)> + Clone) -> Result<Self, TryReserveError> {
        let mut starts = zeros::<usize>(count + 2)?;
        entries.clone().for_each(|(k, ..)| starts[k + 2] += 1);
        (2..starts.len()).for_each(|k| starts[k] += starts[k - 1]);
        let mut sorted = zeros(starts[count + 1])?;
        entries.for_each(|(k, other, entry)| {
            sorted[starts[k + 1]] = (other, entry);
            starts[k + 1] += 1;
        });
        Ok(Self { starts, entries: sorted })
    }
}

impl SparseRows {
    /// Sets `units` to powers of two that equilibrate the KKT matrix (Ruiz, 2001), and copies `general` in those. The
    /// objective counts by the norms of its factor's columns, beside their geometric mean.
    pub fn new(
        problem: &Problem,
        general: SparseRef,
        norms: &[Real],
        units: &mut [Real],
    ) -> Result<Self, TryReserveError> {
        let (n, m) = (problem.shape.variables, problem.shape.rows);
        let column = |j: usize| {
            zip(&general.row_idx()[general.col_range(j)], general.val_of_col(j)).filter(|(_, entry)| **entry != 0.0)
        };
        let (mut scales, mut largest) = (zeros::<Real>(m)?, zeros::<Real>(m)?);
        scales.fill(1.0);
        let curved =
            || norms[..n].iter().filter(|&&norm| norm > 0.0).map(|&norm| i64::from(crate::real::exponent(norm)));
        let mean = crate::real::power_of_two(
            (curved().sum::<i64>() / curved().count().max(1) as i64).max(Real::MIN_EXP.into()) as i32,
        );
        for pass in 0..PASSES {
            largest.fill(0.0);
            (0..n).for_each(|j| {
                column(j).for_each(|(&i, entry)| largest[i] = largest[i].max((entry * units[j]).abs() * scales[i]))
            });
            for (scale, &size) in zip(&mut scales, &largest).filter(|(_, size)| **size > 0.0) {
                // A row's own unit must not matter, so the first pass takes all of it out.
                *scale /= if pass == 0 { size } else { size.sqrt() };
            }
            for (j, unit) in units.iter_mut().enumerate() {
                let size =
                    *unit * column(j).fold(norms[j] / mean, |most, (&i, entry)| most.max(entry.abs() * scales[i]));
                *unit /= if size > 0.0 { size.sqrt() } else { 1.0 };
            }
        }
        units.iter_mut().for_each(|unit| *unit = reciprocal_power_of_two(1.0 / *unit));
        let units = &*units;
        let entries = (0..n).flat_map(|j| column(j).map(move |(&i, entry)| (j, i, entry * units[j])));
        let by_rows = Lists::new(m, entries.clone().map(|(j, i, entry)| (i, j, entry)))?;
        Ok(Self { by_columns: Lists::new(n, entries)?, by_rows })
    }
}
