//! Iterative refinement of a candidate through the method's own factors (Demmel and others, 2006).
//!
//! A small backward error is a small forward error only in a well-conditioned problem. So refinement aims lower than the
//! test asks, at a relative residual of `FORWARD_ERROR / (kappa ratio)`. Here `kappa` estimates the condition number of
//! `H`, and `ratio` is the most by which the scale of an equation exceeds a cost that it has to weigh, as beside a big-M
//! cost. Where the working precision cannot show so small a residual, `x`, `y` and all sums have twice the precision.

use super::Certificate;
use super::candidate::{Candidate, Claim, Descent, Finding, KktSystem, ProblemData};
use super::measure::{Precision, excused};
use super::tolerances::*;
use crate::answer::State;
use crate::linalg::tracked::{COMPENSATED, Number, Tracked};
use crate::linalg::vector::{heads, is_zero, largest_of, list, max_abs};
use crate::real::{EPSILON, Real};

impl Certificate<'_> {
    /// Refines `candidate` until it has converged or stagnates, and judges it.
    pub fn examine(&mut self, data: ProblemData, candidate: Candidate, system: &mut dyn KktSystem) -> Finding {
        let is_minimum = candidate.claim == Claim::Minimum;
        let kappa = if is_minimum { data.objective.condition.max(system.condition()).powi(2) } else { 1.0 };
        self.take(data, candidate);
        self.measure.precision =
            if ROUNDING * kappa <= FORWARD_ERROR { Precision::Working } else { Precision::Doubled };
        let (mut least, mut patience) = ([Real::INFINITY; 2], PATIENCE);
        let (mut has_good_point, mut has_fault) = (false, false);
        for round in 1..=MOST_ROUNDS {
            let residual = self.find_residuals(data, candidate, kappa);
            let (is_doubled, is_small) = (self.measure.precision == Precision::Doubled, residual <= 1.0);
            if !residual.is_finite() && !has_good_point {
                break;
            } else if patience == 0 || round == MOST_ROUNDS || !residual.is_finite() {
                if has_good_point && !is_small {
                    // Poor corrections have only done harm.
                    self.measure.restore();
                    self.find_residuals(data, candidate, kappa);
                }
                return self.judge(data, candidate);
            }
            // A small residual may hide a correction that matters: in a fit's small coefficients, or for a great kappa.
            let is_corrected = !is_small || is_doubled || (round == 1 && is_minimum && data.problem.shape.is_fit());
            let change = if is_corrected { self.find_step(data, candidate, system) } else { 0.0 };
            if is_small && is_doubled {
                self.measure.save();
                has_good_point = true;
            }
            if is_small && (change <= CONVERGED || has_fault) {
                // A fault that is not clear counts once it has outlasted a correction in twice the precision.
                match self.judge(data, candidate) {
                    finding @ Finding::Certified(None) => return finding,
                    finding @ Finding::Refuted(Descent::Release { is_clear: true, .. }) => return finding,
                    finding if has_fault => return finding,
                    _ => has_fault = is_doubled,
                }
                self.measure.precision = Precision::Doubled;
            } else if round == WORKING_ROUNDS {
                self.measure.precision = Precision::Doubled;
            }
            if is_doubled {
                patience = if residual < least[0] / 2.0 || change < least[1] / 2.0 { PATIENCE } else { patience - 1 };
                least = [least[0].min(residual), least[1].min(change)];
            }
            if is_corrected {
                self.apply_step(data, candidate.states);
            }
        }
        Finding::Unconverged
    }

    /// Starts from `candidate`, with each variable that should be so within its bounds or on one.
    pub(super) fn take(&mut self, data: ProblemData, candidate: Candidate) {
        let n = data.constraints.variables;
        let Tracked { head, tail, size } = &mut self.measure.x;
        vectorized!(|_v| {
            let (head, size, states) = (&mut head[..n], &mut size[..n], &candidate.states[..n]);
            let [x, lower, upper] = heads(n, [candidate.values, candidate.lower, candidate.upper]);
            for j in 0..n {
                let nearest = if candidate.claim.is_of_feasibility() { x[j].max(lower[j]).min(upper[j]) } else { x[j] };
                head[j] = states[j].bound(lower[j], upper[j]).unwrap_or(nearest);
                size[j] = head[j].abs();
            }
        });
        tail.fill(0.0);
        self.listed = list(self.listed_rows, candidate.states[n..].iter().map(|&state| state != State::Inactive));
        self.measure.y.clear();
        self.largest_step.fill(0.0);
        for &row in &self.listed_rows[..self.listed] {
            let state = candidate.states[n + row];
            let is_proposed = state.is_working() && candidate.claim != Claim::Feasible;
            let multiplier = if is_proposed { candidate.multipliers[n + row] } else { state.violation_sign() };
            self.measure.y.set(row, Number::given(multiplier));
        }
    }

    /// Measures the point, in twice the precision if the aim needs that, and sets the residuals of the KKT system.
    /// Returns the largest over its aim, not counting what may be the rounding of the largest equation.
    pub(super) fn find_residuals(&mut self, data: ProblemData, candidate: Candidate, kappa: Real) -> Real {
        self.measure.all(data, candidate.claim);
        let (mut largest, mut ratio) = self.scales(data, candidate);
        if self.measure.precision == Precision::Working && ROUNDING * kappa * ratio > FORWARD_ERROR {
            self.measure.precision = Precision::Doubled;
            self.measure.all(data, candidate.claim);
            (largest, ratio) = self.scales(data, candidate);
        }
        // An error of eta t in the gradient is magnified by kappa. Without a kappa, it is small beside the lightest
        // observation if the rows are weighted about alike, but it may hide any cost.
        let [lightest, heaviest] = self.measure.row_sizes;
        let growth = if data.objective.is_strictly_convex() { kappa } else { (heaviest / lightest).powi(2) };
        self.measure.is_even = ROUNDING * growth <= FORWARD_ERROR
            && (data.objective.is_strictly_convex() || is_zero(data.objective.linear));
        let (n, measure, units) = (data.constraints.variables, &self.measure, &*data.constraints.units);
        let of_costs = BACKWARD_ERROR.min(FORWARD_ERROR / ratio);
        let of_terms = FORWARD_ERROR / (kappa * ratio);
        // Along a direction without curvature, rounding the data leaves a slope that no correction can remove.
        let flat = if data.objective.is_strictly_convex() { 0.0 } else { ROUNDING };
        let ignored = data.options.optimality_tolerance.unwrap_or(0.0);
        let eta = measure.precision.rounding();
        let (is_even, aims, residuals) = (measure.is_even && eta == ROUNDING, &mut *self.aim, &mut *self.dual_residual);
        let mut worst = vectorized!(|_v| {
            let (states, aims, residuals) = (&candidate.states[..n], &mut aims[..n], &mut residuals[..n]);
            let [reduced, f, t, units] = heads(n, [measure.reduced, measure.scale, measure.terms, units]);
            largest_of(n, |j| {
                let aim = (of_costs * f[j]).min(of_terms * t[j] + flat * f[j]);
                aims[j] = aim + ignored * f[j] + excused(is_even, f[j], t[j]) + UNDERFLOW;
                let residual = reduced[j] - states[j].violation_sign() * units[j];
                residuals[j] = if states[j].is_working() { 0.0 } else { residual };
                residuals[j] / (aims[j] + eta * (largest + t[j])) + 0.0 * t[j]
            })
        });
        for &row in &self.listed_rows[..self.listed] {
            let Some(target) = candidate.target(n + row) else { continue };
            self.primal_residual[row] = measure.offset(row, target);
            let offset = self.primal_residual[row] / self.allowed_offset(data, row, BACKWARD_ERROR);
            worst = max_abs(&[worst, offset]);
        }
        if worst.is_nan() { Real::INFINITY } else { worst }
    }

    /// Compares the equations that decide something: those of the free variables, and of the bounds in doubt.
    /// Returns the largest `f`, and that over the least cost.
    fn scales(&self, data: ProblemData, candidate: Candidate) -> (Real, Real) {
        let (measure, is_definite) = (&self.measure, data.objective.is_strictly_convex());
        let (n, has_costs) = (data.constraints.variables, candidate.claim == Claim::Minimum);
        vectorized!(|_v| {
            let [reduced, f, t, c] = heads(n, [measure.reduced, measure.scale, measure.terms, data.objective.linear]);
            // Along a direction without curvature the cost alone decides, however large |H||x| is.
            let (states, costs) = (&candidate.states[..n], if is_definite { &measure.gradient.size[..n] } else { c });
            let counts = |j: usize| !states[j].is_working() | (reduced[j].abs() < SMALL_MULTIPLIER * t[j]);
            let largest = largest_of(n, |j| if counts(j) { f[j] } else { 0.0 });
            let inverse_cost =
                largest_of(n, |j| if counts(j) & has_costs & (c[j] != 0.0) { 1.0 / costs[j] } else { 0.0 });
            (largest, (largest * inverse_cost).max(1.0))
        })
    }

    /// Has the method find a correction. Returns the most that it changes a free variable, as a share of that.
    pub(super) fn find_step(&mut self, data: ProblemData, candidate: Candidate, system: &mut dyn KktSystem) -> Real {
        system.solve(self.dual_residual, self.primal_residual, self.step);
        let noise = EPSILON * max_abs(self.measure.x.size);
        let mut change: Real = 0.0;
        for j in (0..data.constraints.variables).filter(|&j| !candidate.states[j].is_working()) {
            change = change.max(self.step[j].abs() / (self.measure.x.size[j] + self.step[j].abs() + noise));
        }
        change
    }

    /// Corrects the free variables, and the multipliers of the working rows.
    pub(super) fn apply_step(&mut self, data: ProblemData, states: &[State]) {
        let n = data.constraints.variables;
        for (j, state) in states.iter().enumerate().filter(|&(j, state)| state.is_working() == (j >= n)) {
            let (unknowns, k) =
                if state.is_working() { (&mut self.measure.y, j - n) } else { (&mut self.measure.x, j) };
            self.largest_step[j] = self.largest_step[j].max(self.step[j].abs());
            let sum = unknowns.get(k).plus::<COMPENSATED>(Number::given(self.step[j])).normalized();
            // Should what one correction cancels not have been zero, the next brings it back.
            let is_zero = sum.head.abs() <= (FORWARD_ERROR * self.step[j].abs()).max(CANCELLED * self.largest_step[j]);
            unknowns.set(k, if is_zero { Number::default() } else { Number { size: sum.head.abs(), ..sum } });
        }
    }
}
