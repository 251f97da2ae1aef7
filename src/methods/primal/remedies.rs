//! The ways on from a point that the certificate does not take for the answer.
//!
//! The steps that it asks for use its own accurate gradient.

use super::allowances::spend;
use super::flat::Flat;
use super::point::Phase;
use super::ratio_test::{LEAST_COSINE, Leeway};
use super::run::{Next, Run};
use crate::answer::{Deletion, State, Verdict};
use crate::certificate::{Conflict, Descent, Finding};
use crate::linalg::vector::position_of_largest;
use crate::real::{EPSILON, Real, epsilon_to};

/// A violated constraint is added where it stands if the sine of its angle with the working set is above this.
const SAFE_SINE: Real = epsilon_to(1, 3);

/// Violations within the tolerance are left out of the sum, so its minimum is sought with a tighter one.
const TIGHTER_WHEN_INFEASIBLE: Real = 8.0;

impl Run<'_, '_> {
    /// Refinement may have moved `x` far. If a constraint is in the way, that is an iteration.
    pub(super) fn move_to_refined_point(&mut self, finding: Finding) -> Option<Next> {
        if finding == Finding::Unconverged {
            return None;
        }
        if self.set.nz1 > 0 {
            self.direction.aim_at(self.task.certificate.values, self.point, self.set, self.task.constraints);
            if let Some(stop) = self.find_blocking(self.anti_cycling.leeway()) {
                return Some(
                    self.spend_iteration().map_or_else(|| self.advance(None, stop.step, Some(stop)), Next::End),
                );
            }
        }
        self.adopt_refined_point();
        None
    }

    /// Steps along the descent direction that the certificate found. None, and the working set is as it was, if the
    /// descent proves to be rounding error. It `is_real` if the point failed the KKT test.
    pub(super) fn follow(&mut self, descent: Descent, is_real: bool) -> Option<Next> {
        let (constraints, nz1, nullity) = (self.task.constraints, self.set.nz1, self.set.factors.nullity());
        if descent == Descent::Free && nz1 == nullity {
            return None;
        }
        if let Some(verdict) = self.spend_iteration() {
            return Some(Next::End(verdict));
        }
        self.point.gradient.copy_from_slice(self.task.certificate.reduced_gradient());
        self.point.project(self.set);
        let deletion = match descent {
            Descent::Release { index, to, .. } => Deletion::Real { index, from: self.set.states[index], to },
            Descent::Free => {
                let slopes = self.point.transformed[nz1..nullity].iter().map(|slope| slope.abs());
                Deletion::Artificial(nz1 + position_of_largest(slopes))
            }
        };
        self.delete(deletion);
        let mut stop = self.find_direction();
        if stop.is_none() && is_real && self.point.phase != Phase::Optimality {
            // The sum of violations cannot fall for ever, so a rate that looked like rounding error is real.
            stop = self.find_blocking(Leeway { least_cosine: 0.0, ..self.anti_cycling.leeway() });
        }
        match if self.direction.is_flat { self.judge_descent(stop, is_real) } else { Flat::Descent(stop) } {
            Flat::Descent(stop) => {
                Some(self.advance(Some(deletion), stop.map_or(self.direction.natural_step, |stop| stop.step), stop))
            }
            Flat::Ray => Some(self.conclude_unbounded()),
            Flat::Illusion(_) => {
                match deletion {
                    Deletion::Real { index, from, .. } => _ = self.set.add(constraints, index, from),
                    Deletion::Artificial(_) => self.set.hold_last_direction(),
                }
                None
            }
        }
    }

    /// Deals with a constraint that is violated by more than the certificate allows, though within our tolerance.
    pub(super) fn enforce(&mut self, index: usize) -> Next {
        let (constraints, value) = (self.task.constraints, self.task.certificate.values[index]);
        let side = if value - self.limits.lower[index] < self.limits.upper[index] - value {
            State::AtLower
        } else {
            State::AtUpper
        };
        let state = if self.limits.is_equality(index, constraints) { State::Equal } else { side };
        if self.set.try_add(constraints, index, state, SAFE_SINE) {
            self.edges.forget();
        } else {
            self.limits.tighten(self.limits.violation(index, value).abs() / constraints.norms[index]);
        }
        self.repair()
    }

    /// Relaxes the bounds if a certified conflict is within the tolerance, and otherwise seeks the least violation.
    pub(super) fn answer_conflict(&mut self) -> Next {
        let (certificate, data) = self.task.judge();
        let conflict = certificate.conflict(data);
        if conflict == Conflict::Proved && !self.task.options.least_violation {
            return Next::End(Verdict::Infeasible);
        }
        self.limits.relax(conflict);
        if conflict == Conflict::Proved {
            self.is_infeasibility_proved = true;
            self.point.phase = Phase::LeastViolation;
            self.limits.tighten(self.task.options.feasibility_tolerance.min(EPSILON.sqrt()) / TIGHTER_WHEN_INFEASIBLE);
        }
        // A relaxed equality is two inequalities, and the one that holds it back is working.
        let (constraints, multipliers) = (self.task.constraints, &*self.task.certificate.multipliers);
        for j in (0..constraints.count()).filter(|&j| constraints.is_equality(j)) {
            if matches!(self.set.states[j], State::AtLower | State::AtUpper | State::Equal) {
                let side = if multipliers[j] > 0.0 { State::AtLower } else { State::AtUpper };
                self.set.states[j] = if self.limits.is_equality(j, constraints) { State::Equal } else { side };
            }
        }
        self.repair()
    }

    /// The last remedy, for factors that have drifted.
    pub(super) fn factor_afresh(&mut self) -> Next {
        if self.set.factors.updates == 0 || self.allowances.repairs == 0 {
            return Next::End(Verdict::Stalled);
        }
        self.set.factorize(self.task.objective, self.task.constraints, LEAST_COSINE);
        self.edges.forget();
        // A remedy that costs so much is not tried for ever.
        self.allowances.repairs /= 2;
        self.repair()
    }

    /// Goes on after a change of the bounds in force, of their tolerances or of the working set.
    pub(super) fn repair(&mut self) -> Next {
        self.reset_x();
        if spend(&mut self.allowances.repairs) { Next::LookAgain } else { Next::End(Verdict::Stalled) }
    }
}
