//! What is left of the remedies that cost no iteration, and of the steps that are not owed.

use crate::options::IterationLimits;
use crate::problem::Shape;
use crate::real::Real;

/// Each tightening or relaxation halves something, so after this many nothing is left of it.
const MOST_HALVINGS: usize = Real::MANTISSA_DIGITS as usize;

pub struct Allowances {
    /// Changes of the limits or of the working set.
    pub repairs: Allowance,
    /// Steps from a point that is already a minimum for nearby data.
    pub improvements: Allowance,
    /// Findings that may still be acted on. So many mean that the steps are no better than noise.
    pub findings: Allowance,
}

impl Allowances {
    pub fn for_shape(shape: Shape) -> Self {
        Self {
            repairs: Allowance(MOST_HALVINGS + shape.variables),
            improvements: Allowance(2 * shape.variables + 8),
            findings: Allowance(IterationLimits::default_for(shape) / 2),
        }
    }
}

/// How often something may still be done.
pub struct Allowance(usize);

impl Allowance {
    /// Takes one; false if there is none.
    pub fn spend(&mut self) -> bool {
        let is_allowed = !self.is_spent();
        self.0 -= usize::from(is_allowed);
        is_allowed
    }

    pub fn halve(&mut self) {
        self.0 /= 2;
    }

    pub fn forfeit(&mut self) {
        self.0 = 0;
    }

    pub fn is_spent(&self) -> bool {
        self.0 == 0
    }
}
