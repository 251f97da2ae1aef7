//! What is left of the remedies that cost no iteration, and of the steps that are not owed.

use crate::options::IterationLimits;
use crate::problem::Shape;
use crate::real::Real;

/// Each tightening or relaxation halves something, so after this many nothing is left of it.
const MOST_HALVINGS: usize = Real::MANTISSA_DIGITS as usize;

pub struct Allowances {
    /// Changes of the limits or of the working set.
    pub repairs: usize,
    /// Steps from a point that is already a minimum for nearby data.
    pub improvements: usize,
    /// Findings that may still be acted on. So many mean that the steps are no better than noise.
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
