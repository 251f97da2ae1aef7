//! Every constant of the certificate. Each is in the tables of docs/certificate.md, under the same name.

use super::candidate::ProblemData;
use crate::real::{EPSILON, Real, epsilon_to};

// The test.

/// `tau`, the greatest backward error: a wide margin over the rounding of a stable method.
pub const BACKWARD_ERROR: Real = epsilon_to(3, 4);

/// `eta`, the rounding error of a sum relative to the magnitudes of its terms, in the working precision and in twice that.
pub const ROUNDING: Real = crate::problem::ROUNDING_IN_VALUE;
pub const DOUBLED_ROUNDING: Real = 64.0 * EPSILON * EPSILON;

/// In twice the precision, rounding excuses no more than this share of an equation's scale.
pub const WORST_ROUNDING: Real = epsilon_to(1, 5);

/// A residual below this may be underflow.
pub const UNDERFLOW: Real = Real::MIN_POSITIVE / EPSILON;

/// A row's scale is `|C||x| + LEAST_ROW_SCALE min(1, max |x|)`, so that a row whose terms all vanish has one.
/// It only decides how much of the caller's Feasibility Tolerance is withheld.
pub const LEAST_ROW_SCALE: Real = crate::problem::SHORTEST_SCALED_ROW;

/// A multiplier below this, relative to the terms that it comes from, may be zero.
pub const SMALL_MULTIPLIER: Real = epsilon_to(3, 5);

// Refinement. These decide what is done to a candidate before the test, and cannot make it pass.

/// The forward error that refinement aims at, at the very worst.
pub const FORWARD_ERROR: Real = epsilon_to(1, 2);

/// Refinement has converged when no correction changes a variable by more than this share.
pub const CONVERGED: Real = epsilon_to(4, 5);

/// An unknown that is at most this many roundings of the corrections that formed it has no digit, and becomes zero.
pub const CANCELLED: Real = 1024.0 * EPSILON;

/// The most corrections, of which the first few may be in the working precision.
pub const MOST_ROUNDS: usize = 12;
pub const WORKING_ROUNDS: usize = 3;

/// Rounds in a row that may halve neither the residual nor the correction.
pub const PATIENCE: usize = 2;

impl ProblemData<'_> {
    /// `tau`, with what the caller's own input adds: the Optimality Tolerance, and the error of a Hessian that was
    /// given to a few digits. The linear term is taken to be no more exact than that.
    pub fn greatest_backward_error(self) -> Real {
        BACKWARD_ERROR + self.options.optimality_tolerance.unwrap_or(0.0) + self.objective.coarseness()
    }
}
