//! Sparse least squares with bounds: minimize `(|Ax - b|_W^2 + sigma |x|^2) / 2` for
//! `lower <= x <= upper`.
//!
//! An interior-point method comes near the solution, and a crossover then puts the active
//! variables exactly on their bounds. Both factor one sparsity pattern, analysed once.

mod barrier;
mod crossover;
mod face;
mod records;
mod scaled;
mod system;

pub use records::{Answer, Line, Problem};

use crate::answer::Verdict;
use crate::linalg::scratch::Scratch;
use crate::options::Settings;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use barrier::Interior;
use crossover::Crossover;
use records::Clock;
use scaled::Scaled;
use std::time::Instant;
use system::System;

/// The default limit on all iterations together. Twenty or so are usual at any size.
pub const ITERATION_LIMIT: usize = 200;

/// The crossover is first tried when the interior point's error has fallen by this factor, and
/// again after each further fall by the second.
const FIRST_CROSSOVER: Real = epsilon_to(1, 3);
const NEXT_CROSSOVER: Real = epsilon_to(1, 6);

/// Beyond this fall the interior point has nothing more to give, and the crossover must finish alone.
const LAST_CROSSOVER: Real = epsilon_to(1, 1);

/// Until then, a crossover that needs more steps than this began too early.
const TRIAL_STEPS: usize = 5;

/// Every point that is returned is feasible, whatever the verdict.
pub fn solve(problem: &Problem, options: &Settings, log: &mut dyn FnMut(Line)) -> Result<Answer, Invalid> {
    let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let mut clock =
        Clock { iterations: 0, limit: options.optimality_iterations.unwrap_or(ITERATION_LIMIT), deadline, log };
    let scaled = Scaled::new(problem, options.infinite_bound)?;
    let mut system = System::analyse(&scaled)?;
    let mut interior = Interior::new(&scaled)?;
    let mut scratch = Scratch::sized_for(|arena| _ = crossover::carve(arena, &scaled))?;
    let mut crossover = Crossover::new(&mut scratch.arena(&mut [], &mut []), &scaled, options)?;

    let mut goal = FIRST_CROSSOVER;
    let verdict = loop {
        let is_last = match interior.approach(goal, &scaled, &mut system, &mut clock) {
            Ok(has_arrived) => !has_arrived || goal <= LAST_CROSSOVER,
            Err(verdict) => {
                crossover.start_at(&interior.x, std::iter::empty(), &scaled);
                break verdict;
            }
        };
        crossover.start_at(&interior.x, interior.likely_bounds(), &scaled);
        match crossover.finish(if is_last { usize::MAX } else { TRIAL_STEPS }, &scaled, &mut system, &mut clock) {
            Verdict::Stalled if !is_last => goal *= NEXT_CROSSOVER,
            verdict => break verdict,
        }
    };
    Ok(crossover.into_answer(verdict, clock.iterations, &scaled, problem))
}
