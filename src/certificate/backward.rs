//! Part 1 of the theorem: the test of the componentwise backward error (Oettli and Prager, 1964).
//!
//! With `x` within its bounds and all multipliers of the right signs, a candidate passes if
//!
//! ```text
//! |g - C'y - z| <= tau f + e                  for each variable, whose bound has the multiplier z
//! |Cx - bound|  <= min(tau s, delta)          for each working row
//! violation     <= tolerance                  for each other row
//! ```
//!
//! Here `f = |c| + |H||x| + |C'||y|`, with `|A'||r|` for `|H||x|` in a fit, and `e` is the
//! rounding error of a fit's `A'r`. `s` is the row's scale and `delta = min(1, s) tolerance`. No row is asked to hold more
//! closely than the rounding of its value.

use super::Certificate;
use super::candidate::{Candidate, Claim, Descent, Finding, ProblemData};
use super::measure::excused;
use super::tolerances::{BACKWARD_ERROR, MOST_ROUNDS, ROUNDING, UNDERFLOW};
use crate::answer::State;
use crate::linalg::tracked::Number;
use crate::linalg::vector::{heads, largest_of};
use crate::real::{EPSILON, Real};
use std::iter::zip;

/// How the variables' equations hold.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Stationarity {
    Fails,
    Passes,
    /// They pass, and are as refinement aimed to have them.
    MeetsAim,
}

/// `tau f + e`: the residual that the test allows an equation with the scales `f` and `t`.
#[inline(always)]
pub(super) fn allowed_residual(tau: Real, is_even: bool, f: Real, t: Real) -> Real {
    tau * f + excused(is_even, f, t) + UNDERFLOW
}

impl Certificate<'_> {
    /// Judges the point that was last measured. It is left as it was, for refinement to go on from.
    pub(super) fn judge(&mut self, data: ProblemData, candidate: Candidate) -> Finding {
        self.record_point(data);
        let has_right_signs = self.record_row_multipliers(data, candidate);
        let meets_aim = has_right_signs && self.test_variables(data, candidate) == Stationarity::MeetsAim;
        if meets_aim && candidate.claim.is_of_feasibility() && self.is_inside(data, candidate) {
            return if self.test_working_rows(data, candidate) {
                Finding::Certified(None)
            } else {
                Finding::Unconverged
            };
        }
        let outside = self.variable_outside(data, candidate);
        if meets_aim && outside.is_none() {
            return self.test_rows(data, candidate).unwrap_or(Finding::Certified(None));
        }
        let descent = (!meets_aim).then(|| self.find_descent(data, candidate));
        self.measure.save();
        let finding = self.judge_nearest(data, candidate, descent, outside);
        self.measure.restore();
        finding
    }

    /// Judges the nearest point whose multipliers have the right signs, and then the nearest within the bounds.
    fn judge_nearest(
        &mut self,
        data: ProblemData,
        candidate: Candidate,
        mut descent: Option<Descent>,
        outside: Option<usize>,
    ) -> Finding {
        let n = data.constraints.variables;
        if let Some(way_down) = descent {
            for &row in &self.listed_rows[..self.listed] {
                if self.multipliers[n + row] != self.measure.y.head[row] {
                    self.measure.y.set(row, Number::given(self.multipliers[n + row]));
                }
            }
            self.measure.reduce_gradient(data);
            let is_clear = matches!(way_down, Descent::Release { is_clear: true, .. });
            match if is_clear { self.test_variables(data, candidate) } else { self.test_without_noise(data, candidate) }
            {
                Stationarity::Fails => return Finding::Refuted(way_down),
                Stationarity::Passes => {}
                Stationarity::MeetsAim => descent = None,
            }
        }
        if let Some(farthest) = outside {
            for j in 0..n {
                let (x, lower, upper) = (self.measure.x.head[j], candidate.lower[j], candidate.upper[j]);
                if (x - x.clamp(lower, upper)).abs() > ROUNDING * x.abs() {
                    self.measure.x.set(j, Number::given(x.clamp(lower, upper)));
                }
            }
            self.measure.all(data, candidate.claim);
            if self.test_without_noise(data, candidate) == Stationarity::Fails
                || !self.test_working_rows(data, candidate)
            {
                return Finding::Violates(farthest);
            }
        }
        self.record_point(data);
        self.variable_outside(data, candidate);
        self.record_row_multipliers(data, candidate);
        self.test_rows(data, candidate).unwrap_or(Finding::Certified(descent))
    }

    /// Gives each bound the nearest multiplier `z` that it may have, and tests what that leaves of its equation.
    fn test_variables(&mut self, data: ProblemData, candidate: Candidate) -> Stationarity {
        let (tau, n, measure) = (data.greatest_backward_error(), data.constraints.variables, &self.measure);
        let (z, aim, is_even) = (&mut *self.multipliers, &*self.aim, measure.is_even);
        let (worst, meets_aim) = vectorized!(|_v| {
            let [reduced, f, t, aim, units] =
                heads(n, [measure.reduced, measure.scale, measure.terms, aim, data.constraints.units]);
            let (states, z, mut meets_aim) = (&candidate.states[..n], &mut z[..n], true);
            let worst = largest_of(n, |j| {
                z[j] = candidate.claim.allowed(states[j], reduced[j], units[j]);
                meets_aim &= (reduced[j] - z[j]).abs() <= aim[j];
                // An infinite scale allows nothing: the last term is then NaN.
                (reduced[j] - z[j]) / allowed_residual(tau, is_even, f[j], t[j]) + 0.0 * t[j]
            });
            (worst, meets_aim)
        });
        if worst > 1.0 || worst.is_nan() {
            return Stationarity::Fails;
        }
        self.backward_error = (tau * worst).max(self.measure.largest_residual).max(EPSILON);
        if meets_aim { Stationarity::MeetsAim } else { Stationarity::Passes }
    }

    /// [`Self::test_variables`], on the point or on one with exact zeros for its noise.
    fn test_without_noise(&mut self, data: ProblemData, candidate: Candidate) -> Stationarity {
        for _ in 0..MOST_ROUNDS {
            match self.test_variables(data, candidate) {
                Stationarity::Fails if self.drop_noise(data, candidate) => {}
                outcome => return outcome,
            }
        }
        Stationarity::Fails
    }

    /// The Feasibility Tolerance of constraint `j`, or the rounding of its value if that is more.
    pub(super) fn tolerance(&self, data: ProblemData, j: usize) -> Real {
        data.constraints.tolerance(j).max(ROUNDING * self.measure.value(data, j).size)
    }

    /// `min(share s, delta)` for a row, or the rounding of its value if that is more.
    #[inline]
    pub(super) fn allowed_offset(&self, data: ProblemData, row: usize, share: Real) -> Real {
        let (scale, tolerance) = (self.measure.row_scale(row), data.options.feasibility_tolerance);
        (share * scale).min(tolerance * scale.min(1.0)).max(ROUNDING * self.measure.rows.size[row]) + UNDERFLOW
    }

    fn test_working_rows(&mut self, data: ProblemData, candidate: Candidate) -> bool {
        let n = data.constraints.variables;
        for &row in &self.listed_rows[..self.listed] {
            let Some(target) = candidate.target(n + row) else { continue };
            let offset = self.measure.offset(row, target).abs();
            if offset.is_nan() || offset > self.allowed_offset(data, row, BACKWARD_ERROR) {
                return false;
            } else if offset > self.backward_error * self.measure.row_scale(row) + UNDERFLOW {
                self.backward_error = offset / self.measure.row_scale(row);
            }
        }
        true
    }

    /// None if every constraint is where its state says.
    fn test_rows(&mut self, data: ProblemData, candidate: Candidate) -> Option<Finding> {
        if !self.test_working_rows(data, candidate) {
            return Some(Finding::Unconverged);
        } else if candidate.claim == Claim::Conflict {
            return None;
        }
        let (constraints, n) = (data.constraints, data.constraints.variables);
        let (mut farthest, mut distance) = (None, 0.0);
        for (j, &value) in self.values[..constraints.count()].iter().enumerate() {
            // How far it is on the wrong side of the caller's bounds, and of those that the method aimed at.
            let outside = (candidate.lower[j] - value).max(value - candidate.upper[j]);
            let (error, is_off_aim) = match candidate.states[j] {
                State::Below => (value - constraints.lower[j], false),
                State::Above => (constraints.upper[j] - value, false),
                _ if j < n || !candidate.claim.is_of_feasibility() => (constraints.violation(j, value), false),
                _ => (constraints.violation(j, value), outside > self.allowed_offset(data, j - n, Real::MAX)),
            };
            let is_wrong = !value.is_finite() || error > self.tolerance(data, j) || is_off_aim;
            if is_wrong && (farthest.is_none() || error > distance * constraints.norms[j]) {
                farthest = Some(Finding::Violates(j));
                distance = error / constraints.norms[j];
            }
        }
        farthest
    }

    /// The usual case, seen quickly: the method aimed at the caller's bounds, and only working rows are outside them.
    fn is_inside(&self, data: ProblemData, candidate: Candidate) -> bool {
        let (constraints, states, values) = (data.constraints, candidate.states, &*self.values);
        vectorized!(|_v| {
            let [values, lower, upper, aimed_lower, aimed_upper] =
                heads(states.len(), [values, constraints.lower, constraints.upper, candidate.lower, candidate.upper]);
            (0..states.len()).fold(true, |all, j| {
                let is_within = (lower[j] <= values[j]) & (values[j] <= upper[j]) & values[j].is_finite();
                let is_working_row = (j >= constraints.variables) & states[j].is_on_bound();
                all & (is_within | is_working_row) & (lower[j] == aimed_lower[j]) & (upper[j] == aimed_upper[j])
            })
        })
    }

    /// The variable that is farthest outside bounds that it is claimed to be within. One that is outside by no more than
    /// its own rounding is recorded on its bound, as any is rounded.
    fn variable_outside(&mut self, data: ProblemData, candidate: Candidate) -> Option<usize> {
        let (mut farthest, mut distance) = (None, 0.0);
        for j in (0..data.constraints.variables).take_while(|_| candidate.claim.is_of_feasibility()) {
            let (x, nearest) = (self.values[j], self.values[j].clamp(candidate.lower[j], candidate.upper[j]));
            if (x - nearest).abs() <= ROUNDING * x.abs() {
                self.values[j] = nearest;
            } else if (x - nearest).abs() > distance {
                farthest = Some(j);
                distance = (x - nearest).abs();
            }
        }
        farthest
    }

    pub(super) fn record_point(&mut self, data: ProblemData) {
        let (n, m) = (data.constraints.variables, data.constraints.rows);
        self.values[..n].copy_from_slice(&self.measure.x.head[..n]);
        let rows = zip(&*self.measure.rows.head, &*self.measure.rows.tail);
        zip(&mut self.values[n..n + m], rows).for_each(|(value, (head, tail))| *value = head + tail);
    }

    /// Gives each row the nearest multiplier to `y` that it may have. True if that is `y` itself.
    fn record_row_multipliers(&mut self, data: ProblemData, candidate: Candidate) -> bool {
        let (n, mut is_same) = (data.constraints.variables, true);
        self.multipliers[n..].fill(0.0);
        for &row in &self.listed_rows[..self.listed] {
            self.multipliers[n + row] =
                candidate.claim.allowed(candidate.states[n + row], self.measure.y.head[row], 1.0);
            is_same &= self.multipliers[n + row] == self.measure.y.head[row];
        }
        is_same
    }
}
