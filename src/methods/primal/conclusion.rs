//! What happens when the multipliers look optimal: the certificate decides, or shows the way on.
//!
//! The iteration takes for zero whatever is rounding error beside the largest of its terms. The
//! certificate sees further, and the steps that it asks for use its own accurate gradient.

use super::equations::WorkingEquations;
use super::flat::Flat;
use super::iteration::{Move, Run};
use super::point::Phase;
use super::ratio_test::LEAST_COSINE;
use crate::answer::{Deletion, State, Verdict};
use crate::certificate::{Claim, Conflict, Finding, Lead, Proposal, Subject};
use crate::linalg::vector::position_of_largest;
use crate::options::IterationLimits;
use crate::problem::{ProblemType, Shape};
use crate::real::{EPSILON, Real, epsilon_to};

/// A violated constraint is added where it stands if the sine of its angle with the working set is above this.
const SAFE_SINE: Real = epsilon_to(1, 3);

/// Violations within the tolerance are left out of the sum, so its minimum is sought with a tighter one.
const TIGHTER_WHEN_INFEASIBLE: Real = 8.0;

/// Each tightening or relaxation halves something, so after this many nothing is left of it.
const MOST_HALVINGS: usize = Real::MANTISSA_DIGITS as usize;

/// What the main loop does next.
#[derive(Clone, Copy)]
pub(super) enum Next {
    Moved(Move),
    LookAgain,
    End(Verdict),
}

/// What is left of the remedies that cost no iteration, and of the steps that are not owed.
pub(super) struct Remedies {
    repairs: usize,
    improvements: usize,
    /// Findings that may still be acted on. So many mean that the steps are no better than noise.
    findings: usize,
    is_infeasibility_proved: bool,
}

impl Remedies {
    pub fn for_shape(shape: Shape) -> Self {
        Self {
            repairs: MOST_HALVINGS + shape.variables,
            findings: IterationLimits::default_for(shape) / 2,
            improvements: 2 * shape.variables + 8,
            is_infeasibility_proved: false,
        }
    }
}

/// Takes one from a count; false if there is none.
fn spend(count: &mut usize) -> bool {
    count.checked_sub(1).map(|left| *count = left).is_some()
}

/// The problem, as the certificate wants it. It borrows only what it names.
macro_rules! subject {
    ($task:expr) => {
        Subject::dense($task.problem, $task.objective, $task.constraints, $task.options)
    };
}
pub(super) use subject;

impl Run<'_, '_> {
    pub(super) fn conclude(&mut self) -> Next {
        let phase = self.point.phase;
        if !self.is_settled {
            self.settle();
            if phase == Phase::Optimality && self.point.phase != phase {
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
        if !spend(&mut self.remedies.findings) {
            return if matches!(finding, Finding::Improvable(_)) { self.accept() } else { Next::End(Verdict::Stalled) };
        }
        if let Some(next) = self.move_to_refined_point(finding) {
            return next;
        }
        match finding {
            Finding::Improvable(Lead::Slope) if self.set.movable == self.set.factors.nullity() => self.accept(),
            Finding::Improvable(lead) if spend(&mut self.remedies.improvements) => {
                self.follow(lead, finding).unwrap_or_else(|| {
                    // That slope was rounding error, so the next finding of the kind stands.
                    self.remedies.improvements = 0;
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
        if self.point.phase != Phase::Optimality {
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
        let proposal = Proposal {
            claim,
            values: self.point.values,
            multipliers: self.multipliers.values,
            states: self.set.states,
            lower: self.limits.lower,
            upper: self.limits.upper,
        };
        let movable = if claim == Claim::Minimum { self.set.movable } else { 0 };
        let mut equations = WorkingEquations::new(&mut self.set.factors, movable, self.watch.work());
        self.task.certificate.examine(subject!(self.task), proposal, &mut equations)
    }

    fn adopt_refined_point(&mut self) {
        self.point.values.copy_from_slice(self.task.certificate.values());
    }

    /// Acts on a claim that holds.
    fn accept(&mut self) -> Next {
        self.adopt_refined_point();
        if self.point.phase == Phase::Optimality {
            return Next::End(self.kind_of_minimum());
        }
        if self.point.phase == Phase::LeastViolation && self.remedies.is_infeasibility_proved {
            return Next::End(Verdict::Infeasible);
        }
        let conflict = self.task.certificate.conflict(subject!(self.task));
        self.limits.relax(conflict);
        if conflict == Conflict::Proved {
            self.remedies.is_infeasibility_proved = true;
            self.point.phase = Phase::LeastViolation;
            self.limits.tighten(self.task.options.feasibility_tolerance.min(EPSILON.sqrt()) / TIGHTER_WHEN_INFEASIBLE);
        }
        // A relaxed equality is two inequalities, and the one that holds it back is working.
        let (constraints, multipliers) = (self.task.constraints, self.task.certificate.multipliers());
        for (j, state) in self.set.states.iter_mut().enumerate() {
            if matches!(state, State::AtLower | State::AtUpper | State::Equal) && constraints.is_equality(j) {
                let side = if multipliers[j] > 0.0 { State::AtLower } else { State::AtUpper };
                *state = if self.limits.is_equality(j, constraints) { State::Equal } else { side };
            }
        }
        self.repair()
    }

    /// A strictly convex objective has one minimizer. For any other, the guide's test: the minimum
    /// is weak if `Rz` is singular or a multiplier is small.
    fn kind_of_minimum(&mut self) -> Verdict {
        let is_weak = self.task.objective.is_singular()
            && self.task.problem.shape.kind != ProblemType::Fp
            && (self.set.states.contains(&State::Temporary)
                || self.set.has_flat_direction(self.task.objective)
                || self.task.certificate.has_small_multiplier(subject!(self.task), self.set.states));
        if is_weak { Verdict::WeakMinimum } else { Verdict::Optimal }
    }

    /// Refinement may have moved `x` far. If a constraint is in the way, that is an iteration.
    fn move_to_refined_point(&mut self, finding: Finding) -> Option<Next> {
        if finding == Finding::Unsettled {
            return None;
        }
        if self.set.movable > 0 {
            self.direction.aim_at(self.task.certificate.values(), self.point, self.set, self.task.constraints);
            if let Some(stop) = self.find_stop(self.anti_cycling.leeway()) {
                return Some(
                    self.spend_iteration().map_or_else(|| self.advance(None, stop.step, Some(stop)), Next::End),
                );
            }
        }
        self.adopt_refined_point();
        None
    }

    /// Takes the way down that the certificate found. None, and the working set is as it was, if it leads nowhere.
    fn follow(&mut self, lead: Lead, finding: Finding) -> Option<Next> {
        let (constraints, movable, nullity) = (self.task.constraints, self.set.movable, self.set.factors.nullity());
        if lead == Lead::Slope && movable == nullity {
            return None;
        }
        if let Some(verdict) = self.spend_iteration() {
            return Some(Next::End(verdict));
        }
        self.point.gradient.copy_from_slice(self.task.certificate.slopes());
        self.point.project(self.set);
        let deletion = match lead {
            Lead::Release { index, to, .. } => Deletion::Real { index, from: self.set.states[index], to },
            Lead::Slope => {
                let slopes = self.point.transformed[movable..nullity].iter().map(|slope| slope.abs());
                Deletion::Artificial(movable + position_of_largest(slopes))
            }
        };
        self.delete(deletion);
        let stop = self.find_direction();
        let step = stop.map_or(self.direction.natural_step, |stop| stop.step);
        let is_owed = matches!(finding, Finding::Refuted(_));
        match if self.direction.is_flat { self.judge_lead(stop, is_owed) } else { Flat::Descent } {
            Flat::Descent => Some(self.advance(Some(deletion), step, stop)),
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
    fn enforce(&mut self, index: usize) -> Next {
        let (constraints, value) = (self.task.constraints, self.task.certificate.values()[index]);
        let side = if value < self.limits.lower[index] { State::AtLower } else { State::AtUpper };
        let state = if self.limits.is_equality(index, constraints) { State::Equal } else { side };
        if !self.set.states[index].is_working() && self.set.factors.add(constraints, index, SAFE_SINE).is_some() {
            self.set.states[index] = state;
            self.forget_edges();
        } else {
            self.limits.tighten(self.limits.violation(index, value).abs() / constraints.norms()[index]);
        }
        self.repair()
    }

    /// The last remedy, for factors that have drifted.
    fn factor_afresh(&mut self) -> Next {
        if self.set.factors.updates() == 0 || self.remedies.repairs == 0 {
            return Next::End(Verdict::Stalled);
        }
        self.set.factorize(self.task.objective, self.task.constraints, LEAST_COSINE);
        self.forget_edges();
        // A remedy that costs so much is not tried for ever.
        self.remedies.repairs /= 2;
        self.repair()
    }

    /// Goes on after a change of the limits or of the working set.
    fn repair(&mut self) -> Next {
        self.settle();
        if spend(&mut self.remedies.repairs) { Next::LookAgain } else { Next::End(Verdict::Stalled) }
    }
}
