//! What happens when the multipliers look optimal: the certificate decides, or shows the way on.
//!
//! The iteration takes for zero whatever is rounding error beside the largest of its terms. The
//! certificate sees further.

use super::equations::WorkingEquations;
use super::point::Phase;
use super::run::{Next, Run, subject};
use crate::answer::{State, Verdict};
use crate::certificate::{Claim, Finding, Lead, Proposal};
use crate::problem::ProblemType;

impl Run<'_, '_> {
    pub(super) fn conclude(&mut self) -> Next {
        let phase = self.point.phase();
        if !self.is_settled {
            self.settle();
            if phase == Phase::Optimality && self.point.phase() != phase {
                // The working set was feasible only by the tolerance. Held more tightly, it is mended or shown to conflict.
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
        let finding = self.examine(claim);
        if finding == Finding::Certified {
            return self.accept();
        }
        if !self.allowances.findings.spend() {
            return if matches!(finding, Finding::Improvable(_)) { self.accept() } else { Next::End(Verdict::Stalled) };
        }
        if let Some(next) = self.move_to_refined_point(finding) {
            return next;
        }
        match finding {
            Finding::Improvable(Lead::Slope) if self.set.movable() == self.set.factors.nullity() => self.accept(),
            Finding::Improvable(lead) if self.allowances.improvements.spend() => {
                self.follow(lead, finding).unwrap_or_else(|| {
                    // That slope was rounding error, so the next finding of the kind stands.
                    self.allowances.improvements.forfeit();
                    self.repair()
                })
            }
            Finding::Certified | Finding::Improvable(_) => self.accept(),
            Finding::Refuted(lead) => self.follow(lead, finding).unwrap_or_else(|| self.factor_afresh()),
            Finding::Violates(index) => self.enforce(index),
            Finding::Unsettled => self.factor_afresh(),
        }
    }

    /// The direction is a ray. It remains to certify the point that it starts from.
    pub(super) fn conclude_unbounded(&mut self) -> Next {
        self.set.hold_last_direction();
        self.settle();
        if self.point.phase() != Phase::Optimality {
            self.limits.tighten(self.task.options.feasibility_tolerance);
            return self.repair();
        }
        match self.examine(Claim::Feasible) {
            Finding::Certified => {
                self.adopt_refined_point();
                Next::End(Verdict::Unbounded)
            }
            Finding::Violates(index) => self.enforce(index),
            _ => self.factor_afresh(),
        }
    }

    fn examine(&mut self, claim: Claim) -> Finding {
        let movable = if claim == Claim::Minimum { self.set.movable() } else { 0 };
        let (states, factors) = self.set.states_and_factors();
        let proposal = Proposal {
            claim,
            values: self.point.values,
            multipliers: self.multipliers.values,
            states,
            lower: self.limits.lower,
            upper: self.limits.upper,
        };
        let mut equations = WorkingEquations::new(factors, movable, self.work.vectors());
        self.task.certificate.examine(subject!(self.task), proposal, &mut equations)
    }

    pub(super) fn adopt_refined_point(&mut self) {
        self.point.values.copy_from_slice(self.task.certificate.values());
    }

    /// Acts on a claim that holds.
    fn accept(&mut self) -> Next {
        self.adopt_refined_point();
        if self.point.phase() == Phase::Optimality {
            return Next::End(self.kind_of_minimum());
        }
        if self.point.phase() == Phase::LeastViolation && self.is_infeasibility_proved {
            return Next::End(Verdict::Infeasible);
        }
        self.answer_conflict()
    }

    /// Any feasible point solves FP. A temporary bound, like a singular `Rz`, leaves a flat direction.
    fn kind_of_minimum(&mut self) -> Verdict {
        if self.task.problem.shape.kind == ProblemType::Fp {
            return Verdict::Optimal;
        }
        let is_flat = self.set.states().contains(&State::Temporary) || self.set.has_flat_direction(self.task.objective);
        self.task.certificate.kind_of_minimum(subject!(self.task), self.set.states(), || is_flat)
    }
}
