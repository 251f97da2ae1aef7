//! Counters that bound the remedies and the optional steps of one solve, so that it ends.

use crate::options::IterationLimits;
use crate::problem::Shape;
use crate::real::Real;

/// Each tightening or relaxation halves something, so after this many nothing is left of it.
const MOST_HALVINGS: usize = Real::MANTISSA_DIGITS as usize;

pub struct Allowances {
    /// Changes of the bounds in force, of their tolerances or of the working set, which cost no iteration.
    pub repairs: usize,
    /// Steps from a point that is already a minimum for nearby data.
    pub improvements: usize,
    /// Results of the KKT test ("findings") that may still be acted on. A solve that uses them up is following noise.
    pub findings: usize,
}

impl Allowances {
    pub fn for_shape(shape: Shape) -> Self {
        Self {
            repairs: MOST_HALVINGS + shape.variables,
            improvements: 2 * shape.variables + 8,
            findings: IterationLimits::default_for(shape) / 2,
        }
    }
}

/// Takes one from `allowance`; false if there is none.
pub fn spend(allowance: &mut usize) -> bool {
    std::mem::replace(allowance, allowance.saturating_sub(1)) > 0
}
