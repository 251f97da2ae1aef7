//! The optimality conditions as plain figures, for a caller who asks. No verdict rests on them:
//! they are absolute, and so depend on the units.

use super::solution::Solution;
use crate::linalg::vector::max_abs;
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

impl Solution<'_> {
    /// The residuals of the optimality conditions.
    pub fn residuals(&self) -> Residuals {
        let (problem, x, infinite) = (self.problem(), self.x(), self.solver.options.settings.infinite_bound);
        let (mut rows, mut multipliers) = (vec![0.0; problem.shape.rows], self.multipliers().to_vec());
        x.iter().enumerate().for_each(|(j, &x)| problem.general.add_column(j, x, &mut rows));
        let (mut primal, mut complementarity): (Real, Real) = (0.0, 0.0);
        for (j, value) in x.iter().chain(&rows).enumerate() {
            let lower = if problem.lower[j] > -infinite { problem.lower[j] } else { Real::NEG_INFINITY };
            let upper = if problem.upper[j] < infinite { problem.upper[j] } else { Real::INFINITY };
            primal = primal.max(lower - value).max(value - upper);
            let bound = if multipliers[j] > 0.0 { lower } else { upper };
            if bound.is_finite() {
                complementarity = complementarity.max((multipliers[j] * (value - bound)).abs());
            } else {
                multipliers[j] = 0.0;
            }
        }
        let mut reduced = problem.gradient(x);
        for (j, entry) in reduced.iter_mut().enumerate() {
            *entry -= multipliers[j] + problem.general.column_dot(j, &multipliers[x.len()..]);
        }
        Residuals { primal, dual: max_abs(&reduced), complementarity }
    }
}
