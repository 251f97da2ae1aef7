//! How closely the equations of the working set hold, and their correction.

use super::Certificate;
use super::proposal::{Claim, Equations, Proposal, Subject};
use super::standard::FINE;
use crate::answer::State;
use crate::linalg::tracked::{COMPENSATED, Number};
use crate::linalg::vector::list;
use crate::real::{Real, epsilon_to};

/// The margin over a single sample of noise.
const WOBBLE: Real = 4.0;

/// A number that a correction shrinks by this factor was zero.
const CANCELLED: Real = epsilon_to(1, 2);

impl Certificate<'_> {
    /// Starts from `proposal`, with each variable that should be so within its bounds or on one.
    pub(super) fn take(&mut self, subject: Subject, proposal: Proposal) {
        let n = subject.constraints.variables();
        for j in 0..n {
            let mut value = proposal.values[j];
            if proposal.claim.is_of_feasibility() {
                value = value.clamp(proposal.lower[j], proposal.upper[j]);
            }
            self.measure.x.set(j, Number::given(proposal.target(j).unwrap_or(value)));
        }
        self.listed = list(self.listed_rows, proposal.states[n..].iter().map(|&state| state != State::Inactive));
        self.measure.multipliers.clear();
        for &row in &self.listed_rows[..self.listed] {
            let state = proposal.states[n + row];
            let is_proposed = state.is_working() && proposal.claim != Claim::Feasible;
            let multiplier = if is_proposed { proposal.multipliers[n + row] } else { state.violation_sign() };
            self.measure.multipliers.set(row, Number::given(multiplier));
        }
    }

    /// Sets the slopes and the shortfalls. Returns the largest, over what is allowed it.
    pub(super) fn error_in_equations(&mut self, subject: Subject, proposal: Proposal) -> Real {
        let (n, units) = (subject.constraints.variables(), subject.constraints.units());
        // A maximum drops NaN, so a sum carries it.
        let (mut worst, mut poison): (Real, Real) = (0.0, 0.0);
        for j in 0..n {
            let (state, excess) = (proposal.states[j], self.measure.excess[j]);
            self.slopes[j] = if state.is_working() { 0.0 } else { excess - state.violation_sign() * units[j] };
            if self.slopes[j].abs() > worst * self.standard.fine[j] {
                worst = self.slopes[j].abs() / self.standard.fine[j];
            }
            poison += excess + self.standard.fine[j];
        }
        for &row in &self.listed_rows[..self.listed] {
            let Some(target) = proposal.target(n + row) else { continue };
            self.shortfalls[row] = (target - self.measure.rows.head[row]) - self.measure.rows.tail[row];
            worst = worst.max(self.shortfalls[row].abs() / self.allowed_offset(subject, row, FINE));
            poison += self.shortfalls[row];
        }
        if poison.is_finite() { worst } else { Real::INFINITY }
    }

    /// The equations held both before the last step and after it. So what that step changed of the
    /// multipliers is noise, and no sign within a few times that is known.
    pub(super) fn allow_for_last_step(&mut self, subject: Subject, proposal: Proposal) {
        let (n, columns) = (subject.constraints.variables(), subject.constraints.columns());
        for j in 0..n {
            let working_rows = (0..subject.constraints.rows()).filter(|row| proposal.states[n + row].is_working());
            let of_rows: Real = working_rows.map(|row| (columns.entry(j, row) * self.step[n + row]).abs()).sum();
            let of_bound =
                if proposal.states[j].is_working() { self.measure.excess[j] - self.last_excess[j] } else { 0.0 };
            self.standard.fine[j] += WOBBLE * (of_rows + of_bound.abs());
        }
    }

    /// Has the method find a correction. Returns the most that it changes a variable, as a share of that.
    pub(super) fn find_step(&mut self, variables: usize, proposal: Proposal, equations: &mut dyn Equations) -> Real {
        equations.solve(self.slopes, self.shortfalls, self.step);
        self.last_excess.copy_from_slice(self.measure.excess);
        let mut change: Real = 0.0;
        for j in (0..variables).filter(|&j| !proposal.states[j].is_working()) {
            change = change.max(self.step[j].abs() / (self.measure.x.size[j] + self.step[j].abs()));
        }
        change
    }

    pub(super) fn apply_step(&mut self, subject: Subject, proposal: Proposal) {
        let n = subject.constraints.variables();
        for (j, &state) in proposal.states.iter().enumerate() {
            match j.checked_sub(n) {
                None if !state.is_working() => self.measure.x.set(j, corrected(self.measure.x.get(j), self.step[j])),
                Some(row) if state.is_working() => {
                    self.measure.multipliers.set(row, corrected(self.measure.multipliers.get(row), self.step[j]));
                }
                _ => {}
            }
        }
    }
}

/// `number + change`. Should what is cancelled not have been zero, the next round brings it back.
fn corrected(number: Number, change: Real) -> Number {
    let sum = number.plus::<COMPENSATED>(Number::given(change)).normalized();
    if sum.head.abs() <= CANCELLED * change.abs() { Number::default() } else { Number { size: sum.head.abs(), ..sum } }
}
