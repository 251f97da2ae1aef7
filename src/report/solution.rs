//! The table of the final point.

use super::format::General;
use super::{Report, Sink};
use crate::active_set::{ActiveSet, State};
use crate::problem::Shape;
use crate::real::Real;

/// The default name of constraint `j`.
pub fn name(shape: Shape, j: usize) -> String {
    match j.checked_sub(shape.variables) {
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
fn key(solver: &ActiveSet, j: usize) -> char {
    let constraints = &solver.constraints;
    match solver.state(j) {
        State::Below | State::Above => 'I',
        State::Inactive if constraints.violation(j, solver.values()[j]) >= -constraints.tolerance[j] => 'D',
        state if state == State::Temporary || solver.has_small_multiplier(j) => 'A',
        _ => ' ',
    }
}

fn finite_or_none(value: Real, digits: usize) -> String {
    if value.is_finite() { General(value, digits).to_string() } else { "None    ".into() }
}

impl<S: Sink> Report<S> {
    pub(super) fn solution(&mut self, solver: &ActiveSet) {
        let shape = solver.shape;
        for (j, &value) in solver.values().iter().enumerate() {
            if j == 0 || j == shape.variables {
                let title = if j == 0 { "Variable" } else { "Linear constr" };
                say!(self.sink);
                say!(
                    self.sink,
                    " {title:<13} State       Value       Lower bound     Upper bound   Lagr multiplier    Residual"
                );
                say!(self.sink);
            }
            let (lower, upper) = (solver.constraints.given_lower[j], solver.constraints.given_upper[j]);
            say!(
                self.sink,
                " {:<13} {} {} {:>15} {:>15} {:>15} {:>16} {:>13}",
                name(shape, j),
                if self.contents.keys { key(solver, j) } else { ' ' },
                state_label(solver.state(j)),
                General(value, 7),
                finite_or_none(lower, 7),
                finite_or_none(upper, 7),
                General(solver.multiplier(j), 7),
                finite_or_none((value - lower).min(upper - value), 4),
            );
        }
    }
}
