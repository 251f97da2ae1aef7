//! How far an interior point is from a solution, and whether it is still gaining.

use super::super::corrections::Equations;
use super::super::observations::Misfit;
use super::super::program::Program;
use super::{PATIENCE, Path};
use crate::answer::{InteriorStep, Verdict};
use crate::linalg::vector::{dot, heads, norm, sum_of};
use crate::methods::task::Task;
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// The balance of `x` and the multipliers stays within this factor of 1.
const MOST_IMBALANCE: Real = 1.0 / epsilon_to(2, 5);

/// Residuals below this share of their terms are rounding error.
const ROUNDING: Real = 4.0 * EPSILON;

/// Where `x` or the multipliers tend to zero, their size counts as this share of the root of the first `mu`.
const LEAST_SIZE: Real = epsilon_to(1, 4);

/// While the duality gap is large, a direction may leave residuals of this share of it.
const GAP_SHARE: Real = epsilon_to(1, 6);

impl Path {
    /// Sets the residuals and the offsets. Returns what [`Program::measure`] does.
    pub(super) fn measure(&mut self, program: &Program) -> Misfit {
        let (n, count) = (program.variables, program.constraints);
        let of_squares = program.measure(&self.point, &mut self.measured);
        let [measured, rigid, lower] = heads(count, [&self.measured, &self.rigid, &program.lower]);
        let (residuals, of_kept) = self.residuals.split_at_mut(count);
        (0..n.min(count)).for_each(|j| residuals[j] = if rigid[j] == 0.0 { measured[j] } else { 0.0 });
        (n..count).for_each(|j| residuals[j] = if rigid[j] == 0.0 { 0.0 } else { measured[j] - lower[j] });
        of_kept.copy_from_slice(&self.measured[count..]);
        for (side, z) in zip(&self.sides[..self.of_variables], &self.pairs.duals) {
            residuals[side.constraint] -= side.sign * z;
        }
        for (range, values) in
            [(0..self.of_variables, &self.point), (self.of_variables..self.sides.len(), &self.measured)]
        {
            let sides = zip(&self.sides[range.clone()], &self.bounds[range.clone()]);
            zip(&mut self.offsets[range], sides)
                .for_each(|(offset, (side, bound))| *offset = side.sign * (values[side.constraint] - bound));
        }
        let (s, e) = self.pairs.gaps.split_at(self.sides.len());
        zip(&mut self.offsets, e).for_each(|(offset, e)| *offset += e);
        // The offset of a far bound is its rounding error.
        zip(&mut self.offsets, s)
            .for_each(|(offset, s)| *offset = if (*offset - s).abs() <= ROUNDING * s { 0.0 } else { *offset - s });
        of_squares
    }

    /// Measures the point and its errors, and reports them. False if the method has stalled.
    pub(super) fn measure_errors(
        &mut self,
        step: Real,
        program: &Program,
        equations: &mut Equations,
        task: &mut Task,
    ) -> Result<bool, Verdict> {
        let (n, count, of_squares) = (program.variables, program.constraints, self.measure(program).with_targets);
        let ((x, v), (of_x, of_v)) = (self.point.split_at(n), self.residuals.split_at(n));
        let (primal, dual) = ((dot(of_v, of_v) + dot(&self.offsets, &self.offsets)).sqrt(), norm(of_x));
        // With curvature, whose entries are about 1, the gradient has rounding errors in proportion to x.
        let noise = if program.has_curvature() { ROUNDING * norm(x) } else { 0.0 };
        let (mu, z) = (self.pairs.complementarity_after([0.0; 2]), &self.pairs.duals[..self.sides.len()]);
        let least = LEAST_SIZE * self.first_complementarity.sqrt() + Real::MIN_POSITIVE.sqrt();
        // A vector's typical entry is mean(sqrt |v_j|)^2, since a few entries may diverge along an unbounded face.
        let typical =
            |roots: Real, count: usize| (roots / count.max(1) as Real).powi(2) * (program.size() as Real).sqrt();
        let roots = |vector: &[Real]| vectorized!(|_v| sum_of([vector], |[entry]| entry.abs().sqrt()));
        let multipliers = typical(roots(v) + roots(z) + roots(&program.linear[..n]), v.len() + z.len());
        let sizes = [typical(roots(x) + roots(&program.linear[count..]), n), multipliers].map(|size| size.max(least));
        equations.kkt.balance = (sizes[0] / sizes[1]).clamp(1.0 / MOST_IMBALANCE, MOST_IMBALANCE);

        // x'Hx + r'r is x'(reduced gradient) less c'x, v'Cx and b'r.
        let linear = dot(x, &program.linear);
        let of_kept =
            dot(&self.point[count..], &self.measured[count..]) - dot(&self.point[count..], &program.linear[count..]);
        let of_rows = dot(&self.point[n..count], &self.measured[n..count]) + of_kept + of_squares;
        let curved = (dot(x, &self.measured) - linear - of_rows).max(0.0);
        let excesses = zip(&self.sides, &self.pairs.gaps[z.len()..]);
        let violations: Real = excesses.map(|(side, e)| program.prices[side.constraint] * e).sum();
        let gap = mu * self.pairs.count() as Real / (linear.abs() + curved + violations + least * least);
        self.error = (primal / sizes[0]).max((dual - noise) / sizes[1]).max(gap);
        self.residual = dual.max(primal / equations.kkt.balance).max(gap.min(1.0) * sizes[1] * GAP_SHARE);
        self.complementarity = mu;
        self.least_error = self.least_error.min(self.error);

        let merit = (primal + EPSILON * sizes[0]) * (dual + EPSILON * sizes[1]) * (mu + Real::MIN_POSITIVE);
        self.patience = if merit < self.least_merit / 2.0 { PATIENCE } else { self.patience - 1 };
        self.least_merit = if self.patience == PATIENCE { merit } else { self.least_merit };
        let line = InteriorStep { step, dual_residual: self.error, complementarity: mu, ..InteriorStep::default() };
        if self.error.is_finite() {
            task.report(line, x)?;
        }
        // Once the error is at rounding level and the gap far below it, there is nothing more to gain.
        Ok(self.patience > 0
            && !self.sides.is_empty()
            && self.error.is_finite()
            && gap.max(self.error * EPSILON.sqrt()) > EPSILON * EPSILON.sqrt())
    }
}
