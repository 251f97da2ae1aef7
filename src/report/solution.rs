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

impl<S: Sink> Report<S> {
    /// Prints the `members` of an irreducible infeasible subset.
    pub fn conflict(&mut self, problem: &Problem, members: &[State]) {
        say!(self.sink);
        say!(self.sink, " These constraints cannot all hold, but they can if any one is left out:");
        for (j, &side) in members.iter().enumerate().filter(|(_, side)| side.is_on_bound()) {
            let (sign, bound) =
                if side == State::AtLower { (">=", problem.lower[j]) } else { ("<=", problem.upper[j]) };
            say!(self.sink, "    {:<13} {sign} {:>15}", name(problem.shape.variables, j), General(bound, 7));
        }
    }

    /// Prints the variables, then the general constraints.
    pub(super) fn solution(&mut self, problem: &Problem, options: &Settings, answer: &Answer, doubtful: &[usize]) {
        for (j, &value) in answer.values.iter().enumerate() {
            if j == 0 || j == answer.variables {
                let title = if j == 0 { "Variable" } else { "Linear constr" };
                say!(self.sink);
                say!(
                    self.sink,
                    " {title:<13} State       Value       Lower bound     Upper bound   Lagr multiplier    Residual"
                );
                say!(self.sink);
            }
            let lower = if problem.lower[j] <= -options.infinite_bound { Real::NEG_INFINITY } else { problem.lower[j] };
            let upper = if problem.upper[j] >= options.infinite_bound { Real::INFINITY } else { problem.upper[j] };
            let (state, distance) = (answer.states[j], (value - lower).min(upper - value));
            let key = key(state, distance <= options.feasibility_tolerance, doubtful.binary_search(&j).is_ok());
            say!(
                self.sink,
                " {:<13} {} {} {:>15} {:>15} {:>15} {:>16} {:>13}",
                name(answer.variables, j),
                if self.contents.keys { key } else { ' ' },
                state_label(state),
                General(value, 7),
                finite_or_none(lower, 7),
                finite_or_none(upper, 7),
                General(answer.multipliers[j], 7),
                finite_or_none(distance, 4),
            );
        }
    }
}
