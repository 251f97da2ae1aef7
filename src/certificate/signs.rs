//! Whether the multipliers have the right signs, and which constraint to release if not.

use super::Certificate;
use super::measure::Precision;
use super::proposal::{Claim, Finding, Lead, Proposal, Subject};
use super::standard::COARSE;
use crate::answer::State;
use crate::linalg::tracked::Number;
use crate::real::{Real, epsilon_to};

/// A wrong sign above this, relative to its terms, needs no closer look.
const CLEARLY_WRONG: Real = epsilon_to(1, 2);

/// How well the variables' equations hold, with multipliers that are all allowed.
#[derive(Clone, Copy, PartialEq)]
enum Fit {
    Fine,
    Coarse,
    Poor,
}

impl Certificate<'_> {
    /// Gives each row the nearest multiplier that is allowed, and sees if the variables' equations still hold.
    pub(super) fn judge_signs(&mut self, subject: Subject, proposal: Proposal, precision: Precision) -> Finding {
        let (n, m) = (subject.constraints.variables(), subject.constraints.rows());
        let mut has_wrong_row = false;
        self.multipliers[n..n + m].fill(0.0);
        for &row in &self.listed_rows[..self.listed] {
            let multiplier = self.measure.multipliers.head[row];
            self.multipliers[n + row] = proposal.allowed(n + row, multiplier, 1.0);
            has_wrong_row |= self.multipliers[n + row] != multiplier;
        }
        if !has_wrong_row && self.fit(subject, proposal) == Fit::Fine {
            return Finding::Certified;
        }

        let lead = self.find_lead(subject, proposal);
        let mut fit = self.refit(subject, proposal, precision);
        if fit == Fit::Poor {
            // An equation whose only terms are dust cannot hold until they are zero. Whether they
            // were dust shows in the other equations.
            let dust = COARSE * self.largest_free_terms(subject, proposal.states);
            for j in (n..n + m).filter(|&j| proposal.states[j].is_working()) {
                if self.multipliers[j].abs() * subject.constraints.norms()[j] <= dust {
                    self.multipliers[j] = 0.0;
                }
            }
            fit = self.refit(subject, proposal, precision);
        }
        match fit {
            Fit::Fine => Finding::Certified,
            Fit::Coarse => Finding::Improvable(lead),
            Fit::Poor => Finding::Refuted(lead),
        }
    }

    /// [`Self::fit`], after the rows' multipliers were changed.
    fn refit(&mut self, subject: Subject, proposal: Proposal, precision: Precision) -> Fit {
        let n = subject.constraints.variables();
        for (row, &multiplier) in self.multipliers[n..subject.constraints.count()].iter().enumerate() {
            if multiplier != self.measure.multipliers.head[row] {
                self.measure.multipliers.set(row, Number::given(multiplier));
            }
        }
        self.measure.measure_pull(subject, precision);
        self.fit(subject, proposal)
    }

    /// Sets the bounds' multipliers to the nearest allowed, and judges what they leave of each equation.
    fn fit(&mut self, subject: Subject, proposal: Proposal) -> Fit {
        let mut fit = Fit::Fine;
        for (j, &unit) in subject.constraints.units()[..subject.constraints.variables()].iter().enumerate() {
            self.multipliers[j] = proposal.allowed(j, self.measure.excess[j], unit);
            let error = (self.measure.excess[j] - self.multipliers[j]).abs();
            if error > self.standard.ignored(&self.measure, j) && fit != Fit::Poor {
                fit = if error > self.standard.coarse(&self.measure, j) { Fit::Poor } else { Fit::Coarse };
            }
        }
        fit
    }

    /// The steepest way down that shows in some equation. Its part of the gradient joins the slopes.
    fn find_lead(&mut self, subject: Subject, proposal: Proposal) -> Lead {
        let (constraints, measure) = (subject.constraints, &self.measure);
        let (n, columns) = (constraints.variables(), constraints.columns());
        if (0..n).any(|j| self.slopes[j].abs() > self.standard.coarse(measure, j)) {
            return Lead::Slope;
        }
        let entry = |j: usize, k: usize| if j < n { Real::from(j == k) } else { columns.entry(k, j - n) };
        let touched = |j: usize| if j < n { j..j + 1 } else { 0..n };
        let (mut best, mut steepest) = (None, 0.0);
        for j in (0..constraints.count()).filter(|&j| proposal.states[j].is_working()) {
            let multiplier = if j < n { measure.excess[j] } else { measure.multipliers.head[j - n] };
            let error = multiplier - proposal.allowed(j, multiplier, constraints.units()[j]);
            let shows = |k: usize| (error * entry(j, k)).abs() > self.standard.ignored(measure, k);
            if error.abs() * constraints.norms()[j] > steepest && touched(j).any(shows) {
                best = Some((j, multiplier, error));
                steepest = error.abs() * constraints.norms()[j];
            }
        }
        let Some((index, multiplier, error)) = best else { return Lead::Slope };

        let is_clear = steepest > CLEARLY_WRONG * self.largest_free_terms(subject, proposal.states)
            && (index >= n || steepest > CLEARLY_WRONG * (measure.gradient.size[index] + measure.pull[index]));
        touched(index).for_each(|k| self.slopes[k] += error * entry(index, k));
        let is_given_up = proposal.claim == Claim::LeastViolation && multiplier != error;
        let to = match is_given_up {
            true if multiplier > 0.0 => State::Below,
            true => State::Above,
            false => State::Inactive,
        };
        Lead::Release { index, to, is_clear }
    }

    /// The terms from which the multiplier of bound `j` comes, as far as refinement has resolved them.
    pub(super) fn resolved_terms(&self, subject: Subject, j: usize) -> Real {
        self.measure.firm[j] + self.measure.pull[j] + self.measure.gradient.size[j] / subject.condition()
    }

    pub(super) fn largest_free_terms(&self, subject: Subject, states: &[State]) -> Real {
        let free = (0..subject.constraints.variables()).filter(|&j| !states[j].is_working());
        free.fold(0.0, |largest, j| largest.max(self.resolved_terms(subject, j)))
    }
}
