//! The states that a cold or a warm start asks for.

use crate::answer::State;
use crate::problem::Constraints;
use crate::real::Real;

/// The turns in which a method takes in its first working set. Equalities go first, so that
/// none is left out for depending on an inequality.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Turn {
    Equalities,
    Inequalities,
}

impl Turn {
    pub const IN_ORDER: [Self; 2] = [Self::Equalities, Self::Inequalities];

    #[inline]
    pub fn takes(self, state: State) -> bool {
        state.is_working() && (state == State::Equal) == (self == Self::Equalities)
    }
}

/// A cold start: the equalities, the violated bounds on variables, and whatever is within
/// `tolerance (1 + |bound|)` of a bound at `x`, which is the first part of `values`.
pub fn choose(constraints: &Constraints, tolerance: Real, values: &mut [Real], states: &mut [State]) {
    constraints.complete(values);
    for (j, state) in states.iter_mut().enumerate() {
        let (lower, upper, value) = (constraints.lower[j], constraints.upper[j], values[j]);
        let (nearer, bound) =
            if value - lower <= upper - value { (State::AtLower, lower) } else { (State::AtUpper, upper) };
        let is_near =
            bound.is_finite() && (value - bound).abs() <= tolerance * (1.0 / constraints.units[j] + bound.abs());
        let is_violated_bound = j < constraints.variables && !(lower..=upper).contains(&value);
        *state = if lower == upper {
            State::Equal
        } else if is_near || is_violated_bound {
            nearer
        } else {
            State::Inactive
        };
    }
}

/// A warm start: the `wanted` states, less those that name a bound which does not exist.
pub fn repair(constraints: &Constraints, wanted: &dyn Fn(usize) -> State, states: &mut [State]) {
    for (j, state) in states.iter_mut().enumerate() {
        let (lower, upper) = (constraints.lower[j], constraints.upper[j]);
        *state = match wanted(j) {
            State::AtLower | State::AtUpper | State::Equal if lower == upper => State::Equal,
            State::AtLower if lower.is_finite() => State::AtLower,
            State::AtUpper if upper.is_finite() => State::AtUpper,
            _ => State::Inactive,
        };
    }
}

/// Puts `x` within its bounds, and on those that `states` holds.
pub fn project(constraints: &Constraints, states: &[State], x: &mut [Real]) {
    for (j, x) in x.iter_mut().enumerate() {
        let (lower, upper) = (constraints.lower[j], constraints.upper[j]);
        *x = states[j].bound(lower, upper).unwrap_or_else(|| x.clamp(lower, upper));
    }
}

/// The equalities alone.
pub fn equalities(constraints: &Constraints, states: &mut [State]) {
    let (lower, upper) = (&constraints.lower[..states.len()], &constraints.upper[..states.len()]);
    for j in 0..states.len() {
        states[j] = if lower[j] == upper[j] { State::Equal } else { State::Inactive };
    }
}
