//! Exact zeros in place of noise. The point that results is tested like any other, so no verdict rests on this.

use super::Certificate;
use super::backward::allowed_residual;
use super::candidate::{Candidate, Claim, ProblemData};
use super::measure::Precision;
use super::measure::SmallResiduals::{Dropped, Kept};
use super::tolerances::FORWARD_ERROR;
use crate::linalg::tracked::Number;
use std::mem::replace;

impl Certificate<'_> {
    /// Sets to zero what may be noise in a point that has failed the test, and measures again. False if nothing may be.
    ///
    /// An equation whose terms should all vanish, and are rounding errors, has a relative residual of 1. So each failing one
    /// without a cost loses its `y`. If it has terms of the objective, the first of these goes that is left: the variables
    /// that their corrections have all but cancelled, the small residuals of a fit, and its own variable.
    pub(super) fn drop_noise(&mut self, data: ProblemData, candidate: Candidate) -> bool {
        let (tau, constraints, n) = (data.greatest_backward_error(), data.constraints, data.constraints.variables);
        let fails = |this: &Self, j: usize| {
            let reduced = this.measure.reduced[j];
            (reduced - candidate.claim.allowed(candidate.states[j], reduced, constraints.units[j])).abs()
                > allowed_residual(tau, this.measure.is_even, this.measure.scale[j], this.measure.terms[j])
        };
        let (mut has_new_y, mut has_objective) = (false, false);
        for j in 0..n {
            if fails(self, j) && candidate.claim == Claim::Minimum && data.objective.linear[j] != 0.0 {
                return false;
            } else if fails(self, j) {
                has_objective |= self.measure.own_scale[j] > 0.0 && self.measure.precision == Precision::Doubled;
                constraints.for_column(j, |row, _| {
                    if candidate.states[n + row].is_working() && self.measure.y.head[row] != 0.0 {
                        self.measure.y.set(row, Number::default());
                        has_new_y = true;
                    }
                });
            }
        }
        let drop_variables = |this: &mut Self, is_noise: &dyn Fn(&Self, usize) -> bool| {
            (0..n).fold(false, |has_dropped, j| {
                let is_free =
                    !candidate.states[j].is_working() && candidate.lower[j] <= 0.0 && 0.0 <= candidate.upper[j];
                let is_dropped = is_free && this.measure.x.head[j] != 0.0 && is_noise(this, j);
                if is_dropped {
                    this.measure.x.set(j, Number::default());
                }
                has_dropped || is_dropped
            })
        };
        let has_new_gradient = has_objective
            && (drop_variables(self, &|this, j| this.measure.x.size[j] <= FORWARD_ERROR * this.largest_step[j])
                || (data.problem.shape.is_fit() && replace(&mut self.measure.small, Dropped) == Kept)
                || drop_variables(self, &|this, j| fails(this, j) && this.measure.own_scale[j] > 0.0));
        match (has_new_gradient, has_new_y) {
            (true, _) => self.measure.all(data, candidate.claim),
            (false, true) => self.measure.reduce_gradient(data),
            (false, false) => return false,
        }
        true
    }
}
