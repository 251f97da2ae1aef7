//! Whether a point is feasible: each variable exactly, and each row on its own terms.

use super::Certificate;
use super::measure::Precision;
use super::proposal::{Proposal, Subject};
use super::standard::COARSE;
use crate::linalg::tracked::Number;
use crate::problem::{ROUNDING_IN_VALUE, SHORTEST_SCALED_ROW};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A working row whose terms vanish may be off its bound by this share of the Feasibility Tolerance.
const DUST_SHARE: Real = 16.0 * epsilon_to(1, 2);

impl Certificate<'_> {
    pub(super) fn record_point(&mut self, subject: Subject) {
        let (n, m) = (subject.constraints.variables(), subject.constraints.rows());
        self.values[..n].copy_from_slice(&self.measure.x.head[..n]);
        let rows = zip(&*self.measure.rows.head, &*self.measure.rows.tail);
        zip(&mut self.values[n..n + m], rows).for_each(|(value, (head, tail))| *value = head + tail);
    }

    /// The Feasibility Tolerance of constraint `j`, or the rounding of its value if that is more.
    pub(super) fn tolerance(&self, subject: Subject, j: usize) -> Real {
        let terms = match j.checked_sub(subject.constraints.variables()) {
            Some(row) => self.measure.rows.size[row],
            None => self.measure.x.size[j],
        };
        subject.constraints.tolerance(j).max(ROUNDING_IN_VALUE * terms)
    }

    /// How far a working row may be from its bound: `share` of its terms, within the tolerance.
    #[inline]
    pub(super) fn allowed_offset(&self, subject: Subject, row: usize, share: Real) -> Real {
        let (constraints, j) = (subject.constraints, subject.constraints.variables() + row);
        let (norm, tolerance) = (constraints.norms()[j], self.tolerance(subject, j));
        let dust = (ROUNDING_IN_VALUE * norm * self.standard.peak_x).min(DUST_SHARE * tolerance);
        tolerance.min(share * self.measure.rows.size[row] + dust + self.standard.dust_in_row(norm) + Real::MIN_POSITIVE)
    }

    pub(super) fn rows_are_on_their_bounds(&self, subject: Subject, proposal: Proposal) -> bool {
        let n = subject.constraints.variables();
        self.listed_rows[..self.listed].iter().all(|&row| {
            let offset = |target: Real| (target - self.measure.rows.head[row]) - self.measure.rows.tail[row];
            proposal
                .target(n + row)
                .is_none_or(|target| offset(target).abs() <= self.allowed_offset(subject, row, COARSE))
        })
    }

    /// A constraint that is violated. A variable is not if it can be moved to its bound unnoticed, as it then is.
    pub(super) fn find_violation(&mut self, subject: Subject, proposal: Proposal) -> Option<usize> {
        let (constraints, n) = (subject.constraints, subject.constraints.variables());
        let values = &self.values[..constraints.count()];
        let is_within = |lower: &[Real], upper: &[Real]| {
            vectorized!(|_v| {
                let (lower, upper) = (&lower[..values.len()], &upper[..values.len()]);
                let mut all = true;
                for j in 0..values.len() {
                    all &= (lower[j] <= values[j]) & (values[j] <= upper[j]);
                }
                all
            })
        };
        if is_within(proposal.lower, proposal.upper) && is_within(constraints.lower(), constraints.upper()) {
            return None;
        }
        let (mut farthest, mut distance) = (None, 0.0);
        for j in 0..n {
            let outside = (proposal.lower[j] - self.values[j]).max(self.values[j] - proposal.upper[j]);
            if outside > distance {
                farthest = Some(j);
                distance = outside;
            }
        }
        if farthest.is_some() && !self.moves_unnoticed_into_bounds(subject, proposal) {
            return farthest;
        }
        self.violated_row(subject, proposal)
    }

    fn moves_unnoticed_into_bounds(&mut self, subject: Subject, proposal: Proposal) -> bool {
        let (n, units) = (subject.constraints.variables(), subject.constraints.units());
        for j in 0..n {
            self.measure.x.set(j, Number::given(self.values[j].clamp(proposal.lower[j], proposal.upper[j])));
        }
        self.measure.all(subject, proposal.claim, Precision::Working);
        let still_holds = |j: usize| {
            let error = self.measure.excess[j] - proposal.allowed(j, self.measure.excess[j], units[j]);
            error.abs() <= self.standard.coarse(&self.measure, j) + ROUNDING_IN_VALUE * self.measure.gradient.size[j]
        };
        let is_unnoticed = (0..n).all(still_holds) && self.rows_are_on_their_bounds(subject, proposal);
        if is_unnoticed {
            self.record_point(subject);
            // The multipliers follow the point, where that shows above the rounding of this measure.
            for (j, multiplier) in self.multipliers[..n].iter_mut().enumerate() {
                let terms = self.measure.gradient.size[j] + self.measure.pull[j];
                if (self.measure.excess[j] - *multiplier).abs() > ROUNDING_IN_VALUE * terms {
                    *multiplier = proposal.allowed(j, self.measure.excess[j], units[j]);
                }
            }
        }
        is_unnoticed
    }

    /// The farthest row that is beyond the tolerance. One whose terms are below 1 gets so much less,
    /// or the tolerance would swallow a problem in tiny units; but dust that stands for zero is no violation.
    fn violated_row(&self, subject: Subject, proposal: Proposal) -> Option<usize> {
        let (constraints, n) = (subject.constraints, subject.constraints.variables());
        let (mut farthest, mut distance) = (None, 0.0);
        for j in n..constraints.count() {
            let (value, norm) = (self.values[j], constraints.norms()[j]);
            if proposal.lower[j] <= value
                && value <= proposal.upper[j]
                && proposal.lower[j] == constraints.lower()[j]
                && proposal.upper[j] == constraints.upper()[j]
            {
                continue;
            }
            let outside = (proposal.lower[j] - value).max(value - proposal.upper[j]);
            let (tolerance, terms) = (self.tolerance(subject, j), self.measure.rows.size[j - n]);
            let is_violated = !value.is_finite()
                || constraints.violation(j, value) > tolerance
                || (outside > tolerance * terms.min(1.0) && outside > self.dust(subject, j));
            if is_violated && (farthest.is_none() || outside > distance * norm) {
                farthest = Some(j);
                distance = outside / norm;
            }
        }
        farthest
    }

    /// What dust among the entries of row `j`, or of `x`, could add to its value.
    fn dust(&self, subject: Subject, j: usize) -> Real {
        let constraints = subject.constraints;
        let callers_size = (0..constraints.variables())
            .fold(0.0, |most, k| Real::max(most, self.measure.x.size[k] * constraints.units()[k]));
        let of_entries = SHORTEST_SCALED_ROW * constraints.tolerance(j) * callers_size.min(1.0);
        of_entries.max(ROUNDING_IN_VALUE * constraints.norms()[j] * self.standard.peak_x)
    }
}
