//! Sparse least squares with bounds: minimize `(|Ax - b|_W^2 + sigma |x|^2) / 2` for
//! `lower <= x <= upper`.
//!
//! An interior-point method comes near the solution, and a crossover then puts the active
//! variables exactly on their bounds. Both factor one sparsity pattern, analysed once.

mod crossover;
mod interior;
mod scaled;
mod system;

use crate::answer::{State, Verdict};
use crate::linalg::blocked::reserve_packing_buffer;
use crate::options::Settings;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use crossover::Crossover;
use faer::sparse::SparseColMatRef;
use interior::Interior;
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

pub struct Problem<'a> {
    pub matrix: SparseColMatRef<'a, usize, Real>,
    pub observations: &'a [Real],
    /// The square roots of the weights, if there are any.
    pub roots: Option<&'a [Real]>,
    pub sigma: Real,
    pub lower: &'a [Real],
    pub upper: &'a [Real],
}

pub struct Answer {
    pub verdict: Verdict,
    pub objective: Real,
    pub iterations: usize,
    pub x: Vec<Real>,
    pub multipliers: Vec<Real>,
    pub states: Vec<State>,
}

/// One line of the log.
pub struct Line {
    pub iteration: usize,
    pub is_crossover: bool,
    pub step: Real,
    pub objective: Real,
    /// The largest error in the gradient's equation, and the mean complementarity; both scaled.
    pub dual_residual: Real,
    pub complementarity: Real,
}

/// Counts iterations against the limits, and passes on their lines.
struct Clock<'l> {
    iterations: usize,
    limit: usize,
    deadline: Option<Instant>,
    log: &'l mut dyn FnMut(Line),
}

impl Clock<'_> {
    /// Begins an iteration, unless a limit forbids it.
    fn tick(&mut self) -> Result<(), Verdict> {
        if self.iterations >= self.limit {
            return Err(Verdict::IterationLimit);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Verdict::TimeLimit);
        }
        self.iterations += 1;
        Ok(())
    }
}

/// A vector of zeros, or an error where allocating it would abort.
fn zeros<T: Clone + Default>(length: usize) -> Result<Vec<T>, Invalid> {
    let mut vector = Vec::new();
    crate::linalg::scratch::regrow(&mut vector, length, T::default())?;
    Ok(vector)
}

/// Every point that is returned is feasible, whatever the verdict.
pub fn solve(problem: &Problem, options: &Settings, log: &mut dyn FnMut(Line)) -> Result<Answer, Invalid> {
    let deadline = options.time_limit.and_then(|limit| Instant::now().checked_add(limit));
    let mut clock =
        Clock { iterations: 0, limit: options.optimality_iterations.unwrap_or(ITERATION_LIMIT), deadline, log };
    reserve_packing_buffer()?;
    let scaled = Scaled::new(problem, options.infinite_bound)?;
    let mut system = System::analyse(&scaled)?;
    let (mut interior, mut crossover) =
        (Interior::new(&scaled)?, Crossover::new(&scaled, options.optimality_tolerance)?);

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
