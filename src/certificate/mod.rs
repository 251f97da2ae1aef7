//! The one test of an answer, from the caller's own data.
//!
//! A method proposes `x`, multipliers and a working set. They pass if each variable's equation,
//! `gradient = sum of multiplier * normal`, and each row's bound hold to a small multiple of
//! *their own* terms. Then they solve a problem whose every datum differs from the caller's by
//! about that much, whatever the units.
//!
//! That is not enough where the objective is ill-conditioned, or where a great weight or price
//! makes the terms far larger than what is at stake. The conditions are then asked to hold more
//! closely by as much. To get there the proposal is refined, through the method's own factors,
//! with sums of twice the precision.

mod conflict;
mod equations;
mod gradient;
mod measure;
mod proposal;
mod ray;
mod residuals;
mod signs;
mod standard;
#[cfg(test)]
mod tests;
mod uniqueness;
mod violations;

pub use conflict::Conflict;
pub use proposal::{Claim, Equations, Finding, Function, Lead, Proposal, Subject};
pub use residuals::Residuals;

use crate::linalg::lanes::BLOCK;
use crate::linalg::scratch::Arena;
use crate::problem::Shape;
use crate::real::{Real, epsilon_to};
use measure::{Measure, Precision};
use standard::Standard;

/// Refinement gains several digits a round, or none.
const QUICK_ROUNDS: usize = 3;
const MOST_ROUNDS: usize = 12;

/// Rounds of twice the precision that may halve neither the error nor the correction.
const PATIENCE: usize = 2;

/// A correction that changes a variable by more than this share is made even though the equations
/// hold, where they may hide it: in a fit's small coefficients, and in an ill-conditioned problem.
const WORTHWHILE_CHANGE: Real = epsilon_to(4, 5);

pub struct Certificate<'a> {
    measure: Measure<'a>,
    standard: Standard<'a>,
    /// Over all constraints: the refined point, its multipliers, and a correction of both.
    values: &'a mut [Real],
    multipliers: &'a mut [Real],
    step: &'a mut [Real],
    /// The gradient, less all that the working set may hold of it.
    slopes: &'a mut [Real],
    /// How far each working row is below its bound.
    shortfalls: &'a mut [Real],
    /// The rows that are working or violated, which are often few, and how many.
    listed_rows: &'a mut [usize],
    listed: usize,
    /// The bounds' multipliers before the last correction.
    last_excess: &'a mut [Real],
}

impl<'a> Certificate<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self::with_measure(Measure::carve(arena, shape), arena, shape)
    }

    pub fn carve_for_sparse_fit(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self::with_measure(Measure::carve_for_sparse_fit(arena, shape), arena, shape)
    }

    #[inline]
    fn with_measure(measure: Measure<'a>, arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [values, multipliers, step] = arena.vectors(shape.constraints() + BLOCK);
        Self {
            measure,
            standard: Standard::carve(arena, shape.variables),
            values,
            multipliers,
            step,
            listed_rows: arena.indices.take(shape.rows),
            listed: 0,
            last_excess: arena.vector(shape.variables),
            slopes: arena.vector(shape.variables),
            shortfalls: arena.vector(shape.rows),
        }
    }

    /// Refines `proposal` for as long as its claim is in doubt, and judges it.
    pub fn examine(&mut self, subject: Subject, proposal: Proposal, equations: &mut dyn Equations) -> Finding {
        self.take(subject, proposal);
        self.standard.begin(subject, proposal.claim);
        let quick = self.examine_quickly(subject, proposal, equations);
        quick.unwrap_or_else(|| self.examine_closely(subject, proposal, equations))
    }

    /// In the working precision. None if that leaves a doubt.
    fn examine_quickly(
        &mut self,
        subject: Subject,
        proposal: Proposal,
        equations: &mut dyn Equations,
    ) -> Option<Finding> {
        let is_fit = proposal.claim == Claim::Minimum && subject.is_fit();
        // Noise in the gradient would make a fit's correction small or large by chance.
        if is_fit && subject.may_be_singular() && !Standard::fixes_x(equations.reduced_condition()) {
            return None;
        }
        for round in 0..QUICK_ROUNDS {
            self.standard.can_be_seen().then_some(())?;
            let error = self.measure_error(subject, proposal, Precision::Working);
            (error.is_finite() && self.standard.can_be_seen()).then_some(())?;
            let mut is_at_rest = error <= 1.0;
            if !is_at_rest || (is_fit && round == 0) {
                is_at_rest &= self.find_step(subject.constraints.variables(), proposal, equations) <= WORTHWHILE_CHANGE;
            }
            if is_at_rest {
                let finding = self.judge(subject, proposal, Precision::Working);
                let is_clear =
                    matches!(finding, Finding::Certified | Finding::Refuted(Lead::Release { is_clear: true, .. }));
                return is_clear.then_some(finding);
            }
            self.apply_step(subject, proposal);
        }
        None
    }

    /// In twice the precision, until `x` has all its digits. A fault counts once it has outlasted a further correction.
    fn examine_closely(&mut self, subject: Subject, proposal: Proposal, equations: &mut dyn Equations) -> Finding {
        let (mut least_error, mut least_change, mut patience) = (Real::INFINITY, Real::INFINITY, PATIENCE);
        let (mut held_in, mut has_fault) = (None, false);
        for round in 1..=MOST_ROUNDS {
            let error = self.measure_error(subject, proposal, Precision::Doubled);
            if !error.is_finite() {
                break;
            }
            let holds = error <= 1.0;
            if (has_fault && holds) || patience == 0 || round == MOST_ROUNDS {
                if holds && held_in == Some(round - 1) {
                    self.allow_for_last_step(subject, proposal);
                } else if !holds && held_in.is_some() {
                    // Poor corrections have only done harm.
                    self.measure.restore();
                    self.measure_error(subject, proposal, Precision::Doubled);
                }
                return self.judge(subject, proposal, Precision::Doubled);
            }
            let change = self.find_step(subject.constraints.variables(), proposal, equations);
            if holds {
                self.measure.save();
                held_in = Some(round);
            }
            if holds && change <= WORTHWHILE_CHANGE {
                if self.judge(subject, proposal, Precision::Doubled) == Finding::Certified {
                    return Finding::Certified;
                }
                // Judging has moved the point into its bounds, and given the multipliers their signs.
                self.measure.restore();
                has_fault = true;
            }
            patience = if error < least_error / 2.0 || change < least_change / 2.0 { PATIENCE } else { patience - 1 };
            least_error = least_error.min(error);
            least_change = least_change.min(change);
            self.apply_step(subject, proposal);
        }
        Finding::Unsettled
    }

    /// The largest error in the equations of the working set, over what is allowed it.
    fn measure_error(&mut self, subject: Subject, proposal: Proposal, precision: Precision) -> Real {
        self.measure.all(subject, proposal.claim, precision);
        self.standard.set(subject, proposal, &self.measure);
        self.error_in_equations(subject, proposal)
    }

    /// Judges a proposal whose refinement has come to rest.
    fn judge(&mut self, subject: Subject, proposal: Proposal, precision: Precision) -> Finding {
        self.record_point(subject);
        if !self.rows_are_on_their_bounds(subject, proposal) {
            return Finding::Unsettled;
        }
        match self.judge_signs(subject, proposal, precision) {
            finding @ (Finding::Certified | Finding::Improvable(_)) if proposal.claim.is_of_feasibility() => {
                self.find_violation(subject, proposal).map_or(finding, Finding::Violates)
            }
            finding => finding,
        }
    }

    /// `x` and `Cx` of the last proposal, as refined. If it passed, `x` is within its bounds.
    pub fn values(&self) -> &[Real] {
        self.values
    }

    /// Its multipliers, which have the right signs.
    pub fn multipliers(&self) -> &[Real] {
        self.multipliers
    }

    /// An accurate gradient to go on with, once the constraint of its [`Lead`] is released.
    pub fn slopes(&self) -> &[Real] {
        self.slopes
    }

    /// The objective at the point last certified as a minimum, or evaluated.
    pub fn objective(&self) -> Real {
        self.measure.objective()
    }

    /// `|b - Ax|^2` there.
    pub fn squared_misfit(&self) -> Real {
        self.measure.squared_misfit()
    }

    /// Computes those two at `x` from the caller's data, whatever was dropped from the factor.
    pub fn evaluate(&mut self, subject: Subject, x: &[Real]) {
        self.measure.set_x(x);
        self.measure.callers_objective(subject);
    }
}
