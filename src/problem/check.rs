//! What makes a problem invalid.

use super::{ColumnOrder, Problem};
use crate::linalg::ldl::NoRoom;
use crate::linalg::vector::{is_zero, max_abs, max_abs_of};
use crate::real::{Integer, Real};
use std::collections::TryReserveError;
use std::iter::zip;

/// An array of a problem.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Array {
    Matrix,
    Observations,
    Linear,
    General,
    Lower,
    Upper,
    Start,
}

/// Why a problem is refused. Indices count from zero.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Invalid {
    NotFinite {
        array: Array,
        row: usize,
        column: Option<usize>,
        value: Real,
    },
    CrossedBounds {
        index: usize,
        lower: Real,
        upper: Real,
    },
    EqualityAtInfinity {
        index: usize,
        value: Real,
    },
    /// A lower bound counts as plus infinity, or an upper one as minus infinity.
    BoundAtInfinity {
        array: Array,
        index: usize,
        value: Real,
    },
    /// An entry of the column order is out of range, or repeats an earlier one.
    NotAPermutation {
        index: usize,
        value: Integer,
    },
    /// The Hessian curves downwards along a direction that moves `variable`.
    Indefinite {
        variable: usize,
    },
    OutOfMemory,
    /// There is no memory for a sparse factor of about so many entries.
    FactorTooLarge {
        entries: usize,
    },
}

impl From<TryReserveError> for Invalid {
    fn from(_: TryReserveError) -> Self {
        Self::OutOfMemory
    }
}

impl From<NoRoom> for Invalid {
    fn from(lack: NoRoom) -> Self {
        match lack {
            NoRoom::ForWork => Self::OutOfMemory,
            NoRoom::ForFactor { entries } => Self::FactorTooLarge { entries },
        }
    }
}

impl Array {
    /// The largest magnitude in `values`, which must be finite.
    pub fn largest(self, values: &[Real]) -> Result<Real, Invalid> {
        let largest = max_abs(values);
        if !largest.is_finite() {
            self.all_finite(values, None)?;
        }
        Ok(largest)
    }

    /// As [`Self::largest`], for a matrix given by its columns.
    pub fn largest_in_columns<'a>(self, columns: impl Iterator<Item = &'a [Real]> + Clone) -> Result<Real, Invalid> {
        let all = columns.clone();
        let largest = vectorized!(|v| max_abs_of(v, all));
        if !largest.is_finite() {
            columns.enumerate().try_for_each(|(j, column)| self.all_finite(column, Some(j)))?;
        }
        Ok(largest)
    }

    fn all_finite(self, values: &[Real], column: Option<usize>) -> Result<(), Invalid> {
        match values.iter().position(|value| !value.is_finite()) {
            Some(row) => Err(Invalid::NotFinite { array: self, row, column, value: values[row] }),
            None => Ok(()),
        }
    }
}

/// Checks pairs of bounds, of which those at or beyond `infinite` are absent.
pub fn check_bounds(
    lower: impl Iterator<Item = Real> + Clone,
    upper: impl Iterator<Item = Real> + Clone,
    infinite: Real,
) -> Result<(), Invalid> {
    let is_valid = move |(lower, upper): (Real, Real)| (lower < upper) | ((lower == upper) & (lower.abs() < infinite));
    let pairs = zip(lower, upper);
    // The pass without an early exit is the one that vectorizes.
    let all = pairs.clone();
    if vectorized!(|_v| all.fold(true, |all, pair| all & is_valid(pair))) {
        return Ok(());
    }
    let Some((index, (lower, upper))) = pairs.enumerate().find(|&(_, pair)| !is_valid(pair)) else { return Ok(()) };
    let not_a_number = |array| Invalid::NotFinite { array, row: index, column: None, value: Real::NAN };
    Err(if lower.is_nan() {
        not_a_number(Array::Lower)
    } else if upper.is_nan() {
        not_a_number(Array::Upper)
    } else if lower > upper {
        Invalid::CrossedBounds { index, lower, upper }
    } else {
        Invalid::EqualityAtInfinity { index, value: lower }
    })
}

/// Fails at a bound that is infinite on the wrong side.
pub fn check_reachable(lower: &[Real], upper: &[Real], infinite: Real) -> Result<(), Invalid> {
    zip(lower, upper).enumerate().try_for_each(|(index, (&lower, &upper))| match () {
        () if lower >= infinite => Err(Invalid::BoundAtInfinity { array: Array::Lower, index, value: lower }),
        () if upper <= -infinite => Err(Invalid::BoundAtInfinity { array: Array::Upper, index, value: upper }),
        () => Ok(()),
    })
}

/// Whether each column `j` is zero outside its entry `j`.
pub fn is_diagonal<'a>(columns: impl Iterator<Item = &'a [Real]>) -> bool {
    vectorized!(|_v| {
        for (j, column) in columns.enumerate() {
            let (above, rest) = column.split_at(j.min(column.len()));
            if !(is_zero(above) && is_zero(rest.get(1..).unwrap_or_default())) {
                return false;
            }
        }
        true
    })
}

impl Problem<'_> {
    /// The largest magnitude in `A`, which must be finite where it is referenced.
    pub fn largest_in_matrix(&self) -> Result<Real, Invalid> {
        Array::Matrix.largest_in_columns((0..self.shape.variables).map(|j| self.matrix_column(j)))
    }
}

impl ColumnOrder<'_> {
    /// Copies the order, counted from zero, if it is a permutation.
    pub fn read(self, order: &mut [usize]) -> Result<(), Invalid> {
        let (given, base) = (self.variables, self.base);
        let variable = |value: Integer| usize::try_from(value.checked_sub(base)?).ok();
        // `order` first counts the times each variable is named.
        order.fill(0);
        for (index, &value) in given.iter().enumerate() {
            match variable(value).and_then(|j| order.get_mut(j)) {
                Some(times @ 0) => *times = 1,
                _ => return Err(Invalid::NotAPermutation { index, value }),
            }
        }
        for (entry, &value) in zip(order, given) {
            *entry = (value - base) as usize;
        }
        Ok(())
    }
}
