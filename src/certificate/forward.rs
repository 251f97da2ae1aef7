//! Part 2 of the theorem: whether the minimizer is unique, and how far `x` is from it.
//!
//! Let `z = (x, y)` be within `e` of the solution of a nonsingular KKT system. If every distance to a bound outside the
//! working set, and every multiplier of an inequality in it, exceeds what `e` can change it by, then that solution is the
//! only minimizer. `e` is an estimate, as in LAPACK's xGERFSX: the last correction over `1 - rho`, for a ratio `rho` of
//! successive corrections that is at most 1/2.

use super::Certificate;
use super::candidate::{Candidate, KktSystem, ProblemData};
use super::measure::Precision;
use super::tolerances::{DOUBLED_ROUNDING, MOST_ROUNDS, SMALL_MULTIPLIER};
use crate::answer::{State, Verdict};
use crate::linalg::tracked::Number;
use crate::linalg::vector::max_abs;
use crate::objective::Fidelity;
use crate::problem::ProblemType;
use crate::real::{EPSILON, Real};

impl Certificate<'_> {
    /// The verdict on the minimum that was last certified. A strictly convex objective has one minimizer, and any feasible
    /// point solves FP. Otherwise the guide's test decides: the minimum is weak if a working inequality could leave its
    /// bound at no cost, or if the KKT system is singular.
    pub fn kind_of_minimum(&self, data: ProblemData, states: &[State], system: &mut dyn KktSystem) -> Verdict {
        let is_unique = data.objective.is_strictly_convex()
            || data.problem.shape.kind == ProblemType::Fp
            || !(self.small_multipliers(data, states).next().is_some()
                || states.contains(&State::Temporary)
                || system.is_singular());
        if is_unique { Verdict::Optimal } else { Verdict::WeakMinimum }
    }

    /// The working inequalities of a certified minimum that may have no multiplier. Any free variable may be the source
    /// of a row's, so this errs towards calling a minimum weak.
    pub fn small_multipliers(&self, data: ProblemData, states: &[State]) -> impl Iterator<Item = usize> {
        let (constraints, n) = (data.constraints, data.constraints.variables);
        // Refinement has resolved a fit's terms `t` as far as the condition number calls for.
        let terms = move |j: usize| self.measure.scale[j] + self.measure.terms[j] / data.objective.condition;
        let has_rows = states[n..].iter().any(|state| state.is_working());
        let free = (0..n).take_while(|_| has_rows).filter(|&j| !states[j].is_working());
        let from_rows = free.fold(0.0, |largest, j| terms(j).max(largest));
        let share = SMALL_MULTIPLIER.max(data.greatest_backward_error());
        (0..states.len()).filter(move |&j| {
            matches!(states[j], State::AtLower | State::AtUpper) && !constraints.is_equality(j) && {
                let terms = from_rows + if j < n { terms(j) } else { 0.0 };
                self.multipliers[j].abs() * constraints.norms[j] <= share * terms
            }
        })
    }

    /// Sets `errors` to the distance of each variable of `candidate`, a certified minimum, from the exact minimizer.
    /// They are infinite unless part 2 holds.
    pub fn estimate_errors(
        &mut self,
        data: ProblemData,
        candidate: Candidate,
        system: &mut dyn KktSystem,
        errors: &mut [Real],
    ) {
        errors.fill(Real::INFINITY);
        let kappa = data.objective.condition.max(system.condition()).powi(2);
        let is_solvable = data.objective.fidelity == Fidelity::Exact && DOUBLED_ROUNDING * kappa < 1.0;
        let is_singular = candidate.states.contains(&State::Temporary) || system.is_singular();
        if !(is_solvable && !is_singular && self.refine_fully(data, candidate, system, kappa)) {
            return;
        }
        // q is how far each constraint is from changing its state, less the rounding error of that.
        let (constraints, n, measure) = (data.constraints, errors.len(), &mut self.measure);
        let (q, states) = (&mut *self.values, candidate.states);
        for (j, &state) in states.iter().enumerate() {
            let value = measure.value(data, j);
            let (multiplier, rounding) = if j < n {
                (measure.reduced[j], DOUBLED_ROUNDING * measure.terms[j])
            } else {
                (measure.y.head[j - n], 0.0)
            };
            let inside = |bound: Real| (value.head - bound) + value.tail;
            q[j] = match state {
                State::AtLower => multiplier - rounding,
                State::AtUpper => -multiplier - rounding,
                State::Equal => Real::INFINITY,
                _ => inside(constraints.lower[j]).min(-inside(constraints.upper[j])) - DOUBLED_ROUNDING * value.size,
            };
        }
        // The magnitudes of the products with e are |G|e.
        let e = |step: Real, size: Real| Number::given(2.0 * step.abs() + DOUBLED_ROUNDING * size);
        let largest = max_abs(measure.x.size);
        for (j, state) in states.iter().enumerate() {
            match (j.checked_sub(n), state.is_working()) {
                (None, is_held) => {
                    // No correction sees past the rounding of the residuals, which kappa magnifies.
                    let (x, norm) = (measure.x.get(j), data.objective.column_norms[j]);
                    let size = kappa * (largest + if norm > 0.0 { measure.terms[j] / norm / norm } else { 0.0 });
                    measure.x.set(j, if is_held { Number::default() } else { e(self.step[j], size) });
                    self.multipliers[j] = 2.0 * ((x.head - candidate.values[j]) + x.tail).abs() + measure.x.head[j];
                }
                (Some(row), true) => measure.y.set(row, e(self.step[j], measure.y.size[row])),
                (Some(_), false) => {}
            }
        }
        measure.along_direction(data);
        let change = |j: usize| match (j.checked_sub(n), states[j].is_working()) {
            (_, false) => measure.value(data, j).size,
            (None, true) => measure.terms[j],
            (Some(row), true) => measure.y.size[row],
        };
        if (0..states.len()).all(|j| q[j] > change(j)) {
            errors.copy_from_slice(&self.multipliers[..n]);
        }
    }

    /// Refines in twice the precision. True once a correction is below the rounding of `x`, and at most half the last.
    fn refine_fully(
        &mut self,
        data: ProblemData,
        candidate: Candidate,
        system: &mut dyn KktSystem,
        kappa: Real,
    ) -> bool {
        self.take(data, candidate);
        self.measure.precision = Precision::Doubled;
        let mut last = 0.0;
        for _ in 0..MOST_ROUNDS {
            let residual = self.find_residuals(data, candidate, kappa);
            let change = self.find_step(data, candidate, system);
            if residual <= 1.0 && change <= EPSILON && change <= (last / 2.0 as Real).max(DOUBLED_ROUNDING) {
                return true;
            }
            last = change;
            self.apply_step(data, candidate.states);
        }
        false
    }
}
