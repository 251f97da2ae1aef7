//! Ways to choose the first working set.

use super::{crash, vertex};
use crate::answer::State;
use crate::methods::primal::ActiveSet;
use crate::options::Settings;
use crate::real::{Real, epsilon_to};

/// A cold start leaves out a row whose angle with the other normals has a smaller sine.
/// That costs little: the iteration adds it if it is needed.
const LEAST_COLD_SINE: Real = epsilon_to(1, 3);

/// The same for a warm start, whose caller may know that a poor angle belongs to the solution.
const LEAST_WARM_SINE: Real = epsilon_to(1, 2);

/// What the caller knows of the solution.
#[derive(Clone, Copy)]
pub struct Guess<'a> {
    pub x: &'a [Real],
    /// For a warm start, the state wanted for each constraint. It need not be possible.
    pub states: Option<&'a dyn Fn(usize) -> State>,
}

/// The guide's start: sets `x` and the states from `guess`, and computes the factors.
pub fn classic(solver: &mut ActiveSet, guess: Guess, options: &Settings) {
    let (constraints, states) = (&solver.constraints, &mut *solver.set.states);
    let values = &mut *solver.point.values;
    values[..guess.x.len()].copy_from_slice(guess.x);
    let least_sine = match guess.states {
        Some(wanted) => {
            crash::repair(constraints, wanted, states);
            LEAST_WARM_SINE
        }
        None => {
            crash::choose(constraints, options.crash_tolerance, values, states);
            LEAST_COLD_SINE
        }
    };
    if solver.set.stays_at_vertices {
        vertex::complete(solver, least_sine);
    } else {
        solver.set.factorize(&solver.objective, &solver.constraints, least_sine);
    }
}

/// Starts from `x` and from the working set whose factors the last solve left.
pub fn resume(solver: &mut ActiveSet, x: &[Real], wanted: &mut [State]) {
    solver.point.values[..x.len()].copy_from_slice(x);
    let states = &*solver.set.states;
    crash::repair(&solver.constraints, &|j| states[j], wanted);
    for (wanted, &state) in wanted.iter_mut().zip(states).filter(|(_, state)| **state == State::Temporary) {
        *wanted = state;
    }
    hand_over(solver, wanted, true);
}

/// Makes `wanted` the working set: by updates if the solver `has_factors` and that is cheaper.
pub fn hand_over(solver: &mut ActiveSet, wanted: &[State], has_factors: bool) {
    let ActiveSet { objective, constraints, set, .. } = solver;
    if !(has_factors && set.update_to(wanted, constraints, LEAST_WARM_SINE)) {
        set.states.copy_from_slice(wanted);
        set.factorize(objective, constraints, LEAST_WARM_SINE);
    }
}
