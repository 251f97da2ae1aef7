//! The optimality conditions as plain figures, for a caller who asks. No verdict rests on them:
//! they are absolute, and so depend on the units.

use crate::real::Real;

/// How far an answer is from the optimality conditions, computed from the problem's own data.
/// Each is the largest over its vector, and absolute.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Residuals {
    /// The violation of a constraint.
    pub primal: Real,
    /// The gradient less the multipliers' combination of the normals. A multiplier whose sign
    /// points at an absent bound counts as zero.
    pub dual: Real,
    /// A multiplier times the distance to the bound that its sign points at.
    pub complementarity: Real,
}

impl Residuals {
    /// From the `values` of all constraints and their `bounds`, which are infinite where absent.
    /// `excess` gives the largest error in the gradient for the multipliers that count.
    pub(crate) fn of(
        values: impl Iterator<Item = Real>,
        bounds: impl Fn(usize) -> (Real, Real),
        multipliers: &mut [Real],
        excess: impl FnOnce(&[Real]) -> Real,
    ) -> Self {
        let (mut primal, mut complementarity): (Real, Real) = (0.0, 0.0);
        for (j, value) in values.enumerate() {
            let (lower, upper) = bounds(j);
            primal = primal.max(lower - value).max(value - upper);
            let bound = if multipliers[j] > 0.0 { lower } else { upper };
            if bound.is_finite() {
                complementarity = complementarity.max((multipliers[j] * (value - bound)).abs());
            } else {
                multipliers[j] = 0.0;
            }
        }
        Self { primal, dual: excess(multipliers), complementarity }
    }
}
