//! Part 4 of the theorem: the objective falls without end along `p`, from a feasible point, if
//!
//! ```text
//! c'p < -tau |c|'|p|,     |Hp| <= tau |H||p|  or, in a fit,  |Ap| <= tau |A||p|,
//! ```
//!
//! and each constraint either moves towards its bound at a rate of at most `tau |N||p|`, or does not reach it within the
//! Infinite Step Size. Curvature is likewise excused if the minimum along `p` is beyond that size.

use super::Certificate;
use super::candidate::{KktSystem, ProblemData};
use super::measure::Precision;
use super::tolerances::{BACKWARD_ERROR, CANCELLED, FORWARD_ERROR, UNDERFLOW, WORKING_ROUNDS};
use crate::answer::State;
use crate::linalg::tracked::Number;
use crate::linalg::vector::{careful_norm, max_abs, norm};
use crate::objective::Fidelity;
use crate::problem::MatrixForm;
use crate::real::{Real, reciprocal_power_of_two};
use std::iter::zip;

/// What the certificate makes of a direction.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Ray {
    Certified,
    /// It falls and has no curvature, but constraint `index` reaches the bound of `state` at this step.
    /// The certificate's values are then the refined rates.
    Blocked {
        index: usize,
        state: State,
        step: Real,
    },
    /// It does not fall, or has curvature.
    Refuted,
}

impl Certificate<'_> {
    /// Refines `direction` towards `Hp = 0` within the working set `states`, and judges it as a ray from the point
    /// whose `values` are given. `system` must hold fixed what gives the direction its length.
    pub fn examine_ray(
        &mut self,
        data: ProblemData,
        values: &[Real],
        direction: &[Real],
        states: &[State],
        system: &mut dyn KktSystem,
    ) -> Ray {
        self.measure.precision = Precision::Doubled;
        // The length of p is free. Near 1, it keeps underflow from passing for a lack of curvature.
        let unit = reciprocal_power_of_two(max_abs(direction));
        direction.iter().enumerate().for_each(|(j, p)| self.measure.x.set(j, Number::given(p * unit)));
        self.largest_step.fill(0.0);
        let mut ray = self.test_ray(data, values);
        for _ in 0..WORKING_ROUNDS {
            if ray == Ray::Certified {
                return ray;
            }
            zip(&mut *self.dual_residual, 0..)
                .for_each(|(residual, j)| *residual = self.measure.gradient.get(j).value());
            zip(&mut *self.primal_residual, 0..).for_each(|(residual, row)| *residual = self.measure.offset(row, 0.0));
            system.solve(self.dual_residual, self.primal_residual, self.step);
            self.apply_step(data, states);
            ray = self.test_ray(data, values);
        }
        self.record_point(data);
        self.values.iter_mut().for_each(|rate| *rate /= unit);
        // The rounding of the data leaves noise where p should have zeros, so it is tried without its least entries.
        for least in [CANCELLED, FORWARD_ERROR].map(|share| share * max_abs(self.measure.x.size)) {
            for j in (0..direction.len()).take_while(|_| ray != Ray::Certified) {
                if self.measure.x.size[j] <= least {
                    self.measure.x.set(j, Number::default());
                }
            }
            ray = match (ray, self.test_ray(data, values)) {
                (_, Ray::Certified) => return Ray::Certified,
                (Ray::Refuted, other) | (other, _) => other,
            };
        }
        match ray {
            Ray::Blocked { index, state, step } => Ray::Blocked { index, state, step: step * unit },
            other => other,
        }
    }

    fn test_ray(&mut self, data: ProblemData, values: &[Real]) -> Ray {
        self.measure.along_direction(data);
        let (constraints, n, measure) = (data.constraints, data.constraints.variables, &self.measure);
        let costs = zip(&*data.objective.linear, &*measure.x.head).map(|(c, p)| c * p);
        let slope: Real = costs.clone().sum();
        let falls = slope < -data.greatest_backward_error() * costs.map(Real::abs).sum::<Real>();
        let is_zero = |sum: Number| sum.value().abs() <= BACKWARD_ERROR * sum.size + UNDERFLOW;
        let is_flat = match data.problem.shape.kind.matrix_form() {
            // Where curvature was dropped, the test of rank that dropped it says what is flat.
            _ if data.objective.fidelity != Fidelity::Exact => {
                measure.square.sqrt() <= data.objective.flatness * norm(measure.x.head)
            }
            MatrixForm::Hessian => (0..n).all(|j| is_zero(measure.gradient.get(j))),
            _ => measure.largest_residual <= BACKWARD_ERROR,
        };
        let longest = data.options.infinite_step()
            / careful_norm(zip(&*measure.x.head, &*constraints.units).map(|(p, unit)| p * unit));
        // The minimum along p is at the step -c'p / p'Hp.
        if !(falls && max_abs(measure.x.size) > CANCELLED && (is_flat || -slope >= longest * measure.square)) {
            return Ray::Refuted;
        }
        let (mut ray, mut nearest, mut is_blocked) = (Ray::Certified, longest, false);
        for index in 0..constraints.count() {
            let rate = measure.value(data, index);
            let (state, bound) = match rate.value() > 0.0 {
                true => (State::AtUpper, constraints.upper[index]),
                false => (State::AtLower, constraints.lower[index]),
            };
            // As in Harris's ratio test, a bound that is crossed very slowly is not met until its tolerance is used up.
            let step = ((bound - values[index]) / rate.value()).max(0.0);
            let relaxed = step + constraints.harris[index] / rate.value().abs();
            is_blocked |= relaxed < longest && !is_zero(rate);
            if relaxed < nearest {
                ray = Ray::Blocked { index, state, step };
                nearest = relaxed;
            }
        }
        if is_blocked { ray } else { Ray::Certified }
    }
}
