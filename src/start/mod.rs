//! Ways to choose the first working set.

mod basis;
mod batch;
mod crash;
mod dual;
pub mod fast;
mod pivoting;
mod tableau;
mod vertex;

use fast::Budget;

use crate::active_set::{ActiveSet, State};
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
