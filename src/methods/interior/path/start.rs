//! The first interior point.

use super::super::corrections::Equations;
use super::super::pairs::Pairs;
use super::super::program::{Goal, Program};
use super::{Path, Side};
use crate::answer::Verdict;
use crate::linalg::vector::{add_multiple, max_abs, norm};
use crate::methods::task::Task;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// The first gaps exceed the distances by a margin: this multiple of the worst violation, and at least that share of
/// the mean `x`. The first multipliers are at least the same share of the largest cost.
const FIRST_MARGIN: Real = 1.5;
const LEAST_FIRST_SHARE: Real = 1.0 / 8.0;

/// The least weight ("stiffness") of the penalty terms in [`Path::start`], relative to a curvature of 1.
const LEAST_STIFFNESS: Real = epsilon_to(3, 4);

/// A bound that is more than so many margins away begins with a smaller multiplier, so that it does not set `mu`.
const NEAR_MARGINS: Real = 16.0;

impl Path {
    /// Moves to the minimizer with each finite bound of an inequality replaced by a penalty `k (v - v0)^2 / 2`: a
    /// spring of weight `k` from the constraint's value `v` to `v0`, its feasible value nearest to zero. The first gaps
    /// are of the size of the violations there, and the multipliers of that of the springs' forces times `boost`. False
    /// if that fails.
    pub fn start(
        &mut self,
        boost: Real,
        program: &Program,
        equations: &mut Equations,
        task: &mut Task,
    ) -> Result<bool, Verdict> {
        task.tick()?;
        let (n, nearest) = (program.variables, |j: usize| Real::clamp(0.0, program.lower[j], program.upper[j]));
        (0..n).for_each(|j| self.point[j] = nearest(j));
        self.idle.iter().for_each(|&(j, value, _)| self.point[j] = value);
        self.measure(program);
        // A fit that is known to be definite may have directions of far less curvature than its columns.
        let stiffness =
            if task.problem.shape.is_fit() { task.objective.condition.powi(-2).max(LEAST_STIFFNESS) } else { 1.0 };
        for (pull, &Side { constraint, sign }) in zip(&mut self.pulls, &self.sides) {
            *pull = stiffness * sign * (nearest(constraint) - program.value(constraint, &self.point, &self.measured));
        }
        self.weights.fill(stiffness);
        equations.kkt.balance = 1.0;
        if !(self.factor(program, equations) && self.solve(program, equations, 2)) {
            return Ok(false);
        }
        add_multiple(&mut self.point, 1.0, &self.direction);
        self.measure(program);

        // With no gaps yet, the offsets are the distances.
        let (distances, count) = (&self.offsets, self.sides.len());
        let force = |side: &Side| {
            side.sign * if side.constraint < n { self.measured[side.constraint] } else { -self.point[side.constraint] }
        };
        let violation = distances.iter().fold(0.0, |most: Real, distance| most.max(-distance));
        let slope = self.sides.iter().fold(0.0, |steepest: Real, side| steepest.max(force(side).abs()));
        let margin = (FIRST_MARGIN * violation).max(norm(&self.point[..n]) / (n as Real).sqrt() * LEAST_FIRST_SHARE);
        // Without curvature the springs say nothing of the size of x, and the bounds must.
        let bounds = program.lower.iter().chain(&program.upper).map(|bound| bound.abs());
        let nearest_bound = bounds.filter(|&bound| bound > 0.0).fold(Real::INFINITY, Real::min);
        let is_scaled = task.objective.is_strictly_convex() || nearest_bound == Real::INFINITY;
        let margin = if is_scaled { margin } else { margin.max(nearest_bound) } * boost.sqrt();
        let [margin, slope] = [margin, slope.max(max_abs(&program.linear[..n]) * LEAST_FIRST_SHARE)]
            .map(|size| if size > 0.0 { size } else { 1.0 });
        let Pairs { gaps, duals, .. } = &mut self.pairs;
        for (k, side) in self.sides.iter().enumerate() {
            gaps[k] = distances[k].max(0.0) + margin;
            let share = (NEAR_MARGINS * margin / gaps[k]).min(1.0);
            duals[k] = (force(side).max(0.0) + boost * slope) * share;
            if program.goal == Goal::LeastViolation {
                duals[k] = program.prices[side.constraint] / 2.0 * share;
                gaps[count + k] = (-distances[k]).max(0.0) + margin;
                duals[count + k] = program.prices[side.constraint] - duals[k];
            }
        }
        let of_rows = || zip(&self.sides, &*duals).skip(self.of_variables);
        of_rows().for_each(|(side, _)| self.point[side.constraint] = 0.0);
        of_rows().for_each(|(side, z)| self.point[side.constraint] -= side.sign * z);
        self.first_complementarity = self.pairs.complementarity_after([0.0; 2]);
        self.measure_errors(1.0, program, equations, task)
    }
}
