//! The answer, in the caller's terms and from the caller's data.

use super::parts::{Engine, Source, data};
use super::request::Request;
use crate::answer::{Answer, State, Verdict};
use crate::objective::Fidelity;
use crate::problem::Constraints;
use crate::real::Real;

impl Engine<'_> {
    /// Completes the answer, and returns the verdict that it bears out.
    pub(super) fn finish(&mut self, verdict: Verdict, request: &Request) -> Verdict {
        self.complete_answer(verdict, request);
        // A point that was right in our units may be beyond the range of reals in the caller's.
        let claims_a_point = verdict.is_solved() || matches!(verdict, Verdict::Unbounded | Verdict::Infeasible);
        if claims_a_point && !self.answer.x().iter().all(|x| x.is_finite()) { Verdict::Stalled } else { verdict }
    }

    fn complete_answer(&mut self, verdict: Verdict, request: &Request) {
        let (answer, constraints, certificate) = (&mut self.answer, &self.constraints, &mut self.certificate);
        let (n, units) = (constraints.variables, &*constraints.units);
        let is_certified = verdict.is_solved() || verdict == Verdict::Infeasible;
        if self.source == Source::FastMethod && verdict.is_solved() {
            answer.states.copy_from_slice(self.iterate.states);
            answer.violated = 0;
        }
        if is_certified {
            let count = answer.values.len();
            answer.values.copy_from_slice(&certificate.values[..count]);
            answer.multipliers.copy_from_slice(&certificate.multipliers[..count]);
            if constraints.is_rescaled {
                (0..n).for_each(|j| answer.values[j] *= units[j]);
                (0..n).for_each(|j| answer.multipliers[j] /= units[j]);
            }
            if verdict.is_solved() && self.objective.unit != 1.0 {
                answer.multipliers.iter_mut().for_each(|multiplier| *multiplier = self.objective.unscaled(*multiplier));
            }
        }
        if !verdict.is_solved() || self.objective.fidelity != Fidelity::Exact {
            (0..n).for_each(|j| self.iterate.values[j] = answer.values[j] / units[j]);
            certificate.evaluate(data!(self, request.problem, request.options), &self.iterate.values[..n]);
        }
        if answer.is_feasible() {
            answer.merit = self.objective.unscaled(certificate.objective());
        } else if verdict == Verdict::Infeasible {
            mark_violations(answer, constraints);
        }
        // A temporary bound has no multiplier to report, and counts as fixed only at a weak minimum.
        for j in (0..n).take_while(|_| self.shape.takes_simplex_steps()) {
            if answer.states[j] == State::Temporary {
                answer.multipliers[j] = 0.0;
                answer.states[j] = if verdict == Verdict::WeakMinimum { State::Temporary } else { State::Inactive };
            }
        }
    }
}

/// Sums the violations of an infeasible answer. A constraint that was given up but never left its
/// bound is active, with all the weight that a violation has; a violated one has no multiplier.
fn mark_violations(answer: &mut Answer, constraints: &Constraints) {
    answer.merit = 0.0;
    for (j, &unit) in constraints.units[..constraints.count()].iter().enumerate() {
        let (value, multiplier): (Real, _) = (answer.values[j] / unit, &mut answer.multipliers[j]);
        let violation = constraints.violation(j, value);
        answer.merit += unit * violation.max(0.0);
        if !answer.states[j].is_working() && *multiplier != 0.0 {
            answer.states[j] = match (violation > constraints.tolerance(j), *multiplier > 0.0) {
                (true, true) => State::Below,
                (true, false) => State::Above,
                (false, _) if constraints.is_equality(j) => State::Equal,
                (false, true) => State::AtLower,
                (false, false) => State::AtUpper,
            };
            *multiplier = if answer.states[j].is_working() { *multiplier } else { 0.0 };
        }
    }
}
