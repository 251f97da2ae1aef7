//! Sparse general constraints in the methods' units, and the choice of those.

use super::{Problem, SparseRef};
use crate::linalg::lists::{Entry, Lists};
use crate::linalg::scratch::zeros;
use crate::real::{Real, reciprocal_power_of_two};
use std::collections::TryReserveError;
use std::iter::zip;

/// Passes of the equilibration. Each halves the logarithm of what is left.
const PASSES: usize = 8;

/// They end once every column is within this factor of 1, since units are powers of two.
const EVEN: Real = 1.5;

/// The nonzeros of each column of `C`, and of each row.
pub struct SparseRows {
    pub by_columns: Lists<Entry>,
    pub by_rows: Lists<Entry>,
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
        let mut by_columns = Lists::with_room(n, general.val().len())?;
        for j in 0..n {
            let column = zip(general.row_idx_of_col(j), general.val_of_col(j)).filter(|(_, entry)| **entry != 0.0);
            by_columns.items.extend(column.map(|(i, &entry)| Entry::new(i, entry)));
            by_columns.end_list();
        }
        let (mut scales, mut largest) = (zeros::<Real>(m)?, zeros::<Real>(m)?);
        scales.fill(1.0);
        let curved =
            || norms[..n].iter().filter(|&&norm| norm > 0.0).map(|&norm| i64::from(crate::real::exponent(norm)));
        let mean = crate::real::power_of_two(
            (curved().sum::<i64>() / curved().count().max(1) as i64).max(Real::MIN_EXP.into()) as i32,
        );
        let larger = |a: Real, b: Real| if a > b { a } else { b };
        by_columns
            .items
            .iter()
            .for_each(|entry| largest[entry.index()] = larger(entry.value.abs(), largest[entry.index()]));
        for pass in 0..PASSES {
            for (scale, size) in zip(&mut scales, &mut largest).filter(|(_, size)| **size > 0.0) {
                // A row's own unit must not matter, so the first pass takes all of it out.
                *scale /= if pass == 0 { *size } else { (*size * *scale).sqrt() };
                *size = 0.0;
            }
            let mut is_even = pass > 0;
            for ((unit, column), norm) in zip(zip(&mut *units, by_columns.iter()), norms) {
                let size =
                    *unit * column.iter().fold(norm / mean, |most, a| larger(a.value.abs() * scales[a.index()], most));
                *unit /= if size > 0.0 { size.sqrt() } else { 1.0 };
                is_even &= size == 0.0 || (1.0 / EVEN..EVEN).contains(&size);
                column.iter().for_each(|a| largest[a.index()] = larger(a.value.abs() * *unit, largest[a.index()]));
            }
            if is_even {
                break;
            }
        }
        for (j, unit) in units.iter_mut().enumerate() {
            *unit = reciprocal_power_of_two(1.0 / *unit);
            let range = by_columns.range(j);
            by_columns.items[range].iter_mut().for_each(|entry| entry.value *= *unit);
        }
        Ok(Self { by_rows: by_columns.transposed(m)?, by_columns })
    }
}
