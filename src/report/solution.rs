//! The table of the final point.

use super::format::General;
use super::{Report, Sink};
use crate::answer::Answer;
use crate::answer::State;
use crate::options::Settings;
use crate::problem::Problem;
use crate::real::Real;

/// The default name of constraint `j`.
pub fn name(variables: usize, j: usize) -> String {
    match j.checked_sub(variables) {
        None => format!("VARBL {:3}", j + 1),
        Some(row) => format!("LNCON {:3}", row + 1),
    }
}

pub fn state_label(state: State) -> &'static str {
    match state {
        State::Inactive => "FR",
        State::Below => "--",
        State::Above => "++",
        State::AtLower => "LL",
        State::AtUpper => "UL",
        State::Equal => "EQ",
        State::Temporary => "TF",
    }
}

/// A: its multiplier is all but zero, so an alternative optimum is possible. D: degenerate, on a
/// bound without being in the working set. I: infeasible.
fn key(state: State, is_on_bound: bool, is_doubtful: bool) -> char {
    match state {
        State::Below | State::Above => 'I',
        State::Inactive if is_on_bound => 'D',
        _ if state == State::Temporary || is_doubtful => 'A',
        _ => ' ',
    }
}

fn finite_or_none(value: Real, digits: usize) -> String {
    if value.is_finite() { General(value, digits).to_string() } else { "None    ".into() }
}

/// A line of the table.
pub struct Row {
    pub key: char,
    pub state: State,
    pub value: Real,
    pub lower: Real,
    pub upper: Real,
    pub multiplier: Real,
}

impl<S: Sink> Report<S> {
    pub(super) fn solution(&mut self, problem: &Problem, options: &Settings, answer: &Answer, doubtful: &[usize]) {
        let (has_keys, infinite) = (self.contents.keys, options.infinite_bound);
        let row = |j: usize| {
            let (state, value, multiplier) = (answer.states[j], answer.values[j], answer.multipliers[j]);
            let lower = if problem.lower[j] <= -infinite { Real::NEG_INFINITY } else { problem.lower[j] };
            let upper = if problem.upper[j] >= infinite { Real::INFINITY } else { problem.upper[j] };
            let is_on_bound = (value - lower).min(upper - value) <= options.feasibility_tolerance;
            let key = if has_keys { key(state, is_on_bound, doubtful.binary_search(&j).is_ok()) } else { ' ' };
            Row { key, state, value, lower, upper, multiplier }
        };
        self.table(answer.variables, (0..answer.values.len()).map(row));
    }

    /// Prints the rows of the `variables`, then those of the general constraints.
    pub(super) fn table(&mut self, variables: usize, rows: impl Iterator<Item = Row>) {
        for (j, Row { key, state, value, lower, upper, multiplier }) in rows.enumerate() {
            if j == 0 || j == variables {
                let title = if j == 0 { "Variable" } else { "Linear constr" };
                say!(self.sink);
                say!(
                    self.sink,
                    " {title:<13} State       Value       Lower bound     Upper bound   Lagr multiplier    Residual"
                );
                say!(self.sink);
            }
            say!(
                self.sink,
                " {:<13} {key} {} {:>15} {:>15} {:>15} {:>16} {:>13}",
                name(variables, j),
                state_label(state),
                General(value, 7),
                finite_or_none(lower, 7),
                finite_or_none(upper, 7),
                General(multiplier, 7),
                finite_or_none((value - lower).min(upper - value), 4),
            );
        }
    }
}
