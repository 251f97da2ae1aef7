//! What happens when the multipliers look optimal: the certificate decides, or shows the way on.
//!
//! The iteration takes for zero whatever is rounding error beside the largest of its terms. The
//! certificate sees further.

use super::allowances::spend;
use super::point::Phase;
use super::run::{Next, Run};
use crate::answer::Verdict;
use crate::certificate::{Candidate, Claim, Descent, Finding};

impl Run<'_, '_> {
    pub(super) fn conclude(&mut self) -> Next {
        let phase = self.point.phase;
        if !self.is_reset {
            self.reset_x();
            if phase == Phase::Optimality && self.point.phase != phase {
                // The working set was feasible only within the tolerance. A tighter one mends it or shows a conflict.
                self.limits.tighten(self.task.options.feasibility_tolerance);
                return self.repair();
            }
            if phase != Phase::Optimality {
                return Next::LookAgain;
            }
            self.multipliers.update(self.point, &self.set.factors, self.task.constraints);
        }
        let claim = match phase {
            Phase::Optimality => Claim::Minimum,
            Phase::Feasibility => Claim::Conflict,
            Phase::LeastViolation => Claim::LeastViolation,
        };
        let (finding, verdict) = self.examine(claim);
        // A certified point is an answer. If the certificate sees a way down from it, that is tried while it may be.
        let is_worth_trying = match finding {
            Finding::Certified(None) => false,
            Finding::Certified(Some(Descent::Free)) if self.set.nz1 == self.set.factors.nullity() => false,
            Finding::Certified(Some(_)) => spend(&mut self.allowances.improvements),
            _ => true,
        };
        if !(is_worth_trying && spend(&mut self.allowances.findings)) {
            return self.accept(verdict);
        } else if let Some(next) = self.move_to_refined_point(finding) {
            return next;
        }
        match finding {
            Finding::Certified(descent) => {
                descent.and_then(|descent| self.follow(descent, false)).unwrap_or_else(|| {
                    // That slope was rounding error, so the next certified point stands.
                    self.allowances.improvements = 0;
                    self.repair()
                })
            }
            Finding::Refuted(descent) => self.follow(descent, true).unwrap_or_else(|| self.factor_afresh()),
            Finding::Violates(index) => self.enforce(index),
            Finding::Unconverged => self.factor_afresh(),
        }
    }

    /// The direction is a ray. It remains to certify the point that it starts from.
    pub(super) fn conclude_unbounded(&mut self) -> Next {
        self.set.hold_last_direction();
        self.reset_x();
        if self.point.phase != Phase::Optimality {
            self.limits.tighten(self.task.options.feasibility_tolerance);
            return self.repair();
        }
        match self.examine(Claim::Feasible).0 {
            Finding::Certified(_) => {
                self.adopt_refined_point();
                Next::End(Verdict::Unbounded)
            }
            Finding::Violates(index) => self.enforce(index),
            _ => self.factor_afresh(),
        }
    }

    /// What the certificate makes of the present point, and the verdict that `claim` stands for if it passes.
    fn examine(&mut self, claim: Claim) -> (Finding, Option<Verdict>) {
        let (certificate, data) = self.task.judge();
        let (states, mut system) = self.set.kkt_system(data.objective, self.work);
        system.nz1 *= usize::from(claim == Claim::Minimum);
        let (values, multipliers) = (&*self.point.values, &*self.multipliers.values);
        let candidate =
            Candidate { claim, values, multipliers, states, lower: self.limits.lower, upper: self.limits.upper };
        let finding = certificate.examine(data, candidate, &mut system);
        let verdict = matches!(finding, Finding::Certified(_)).then(|| match claim {
            Claim::Minimum => certificate.kind_of_minimum(data, states, &mut system),
            Claim::Feasible => Verdict::Unbounded,
            Claim::Conflict | Claim::LeastViolation => Verdict::Infeasible,
        });
        (finding, verdict)
    }

    pub(super) fn adopt_refined_point(&mut self) {
        self.point.values.copy_from_slice(self.task.certificate.values);
    }

    /// Ends with the verdict on a certified point, unless that is a conflict which is not yet proved and least.
    fn accept(&mut self, verdict: Option<Verdict>) -> Next {
        let Some(verdict) = verdict else { return Next::End(Verdict::Stalled) };
        self.adopt_refined_point();
        let is_least = self.point.phase == Phase::LeastViolation && self.is_infeasibility_proved;
        if verdict.is_solved() || is_least { Next::End(verdict) } else { self.answer_conflict() }
    }
}
