//! Bounds as a caller gives them, where a whole side may be absent.

use super::error::{Error, check_length};
use crate::problem::{Invalid, check_bounds};
use crate::real::Real;

#[derive(Clone, Copy)]
pub struct Bounds<'a> {
    pub lower: Option<&'a [Real]>,
    pub upper: Option<&'a [Real]>,
}

impl<'a> Bounds<'a> {
    pub fn both(lower: &'a [Real], upper: &'a [Real]) -> Self {
        Self { lower: Some(lower), upper: Some(upper) }
    }

    /// Checks `length` pairs. A message counts from `base`.
    pub fn check(self, length: usize, infinite: Real, base: usize) -> Result<(), Error> {
        check_length("lower", self.lower.map_or(length, <[Real]>::len), length)?;
        check_length("upper", self.upper.map_or(length, <[Real]>::len), length)?;
        let outcome: Result<(), Invalid> = match (self.lower, self.upper) {
            (Some(lower), Some(upper)) => check_bounds(lower.iter().copied(), upper.iter().copied(), infinite),
            (Some(lower), None) => check_bounds(lower.iter().copied(), std::iter::repeat(Real::INFINITY), infinite),
            (None, Some(upper)) => check_bounds(std::iter::repeat(Real::NEG_INFINITY), upper.iter().copied(), infinite),
            (None, None) => Ok(()),
        };
        outcome.map_err(|invalid| Error::invalid(invalid, base))
    }

    pub fn copy_to(self, lower: &mut [Real], upper: &mut [Real]) {
        for (copy, given, absent) in [(lower, self.lower, Real::NEG_INFINITY), (upper, self.upper, Real::INFINITY)] {
            match given {
                Some(given) => copy.copy_from_slice(given),
                None => copy.fill(absent),
            }
        }
    }
}
