//! Sparse least squares with bounds: minimize `c'x + (|Ax - b|_W^2 + sigma |x|^2) / 2` for
//! `lower <= x <= upper`.
//!
//! An interior-point method comes near the solution, and a crossover then puts the active
//! variables exactly on their bounds. From a good start the crossover alone is enough. Both
//! factor one sparsity pattern, whose analysis is kept from solve to solve.

mod analysis;
mod barrier;
mod crossover;
mod face;
mod heavy;
mod reduction;
mod scaled;
mod sweeps;
mod system;
mod watch;

pub use analysis::Analysis;

use crate::answer::{Observer, SparseAnswer, SparseLine, SparseStart, Statistics, Verdict};
use crate::linalg::scratch::{Scratch, zeros};
use crate::linalg::vector::max_abs;
use crate::methods::deadline::Deadline;
use crate::options::Settings;
use crate::problem::{Invalid, SparseProblem, check_bounds, check_reachable};
use crate::real::{EPSILON, Real, epsilon_to};
use barrier::Interior;
use crossover::{Crossover, Persistence};
use scaled::Scaled;
use std::time::Instant;
use system::System;
use watch::Watch;

/// The crossover is first tried when the interior point's error has fallen by this factor, and
/// again after each further fall by the second.
const FIRST_CROSSOVER: Real = epsilon_to(2, 5);
const NEXT_CROSSOVER: Real = epsilon_to(1, 4);

/// Beyond this fall the interior point has nothing more to give, and the crossover must finish alone.
const LAST_CROSSOVER: Real = EPSILON * EPSILON;

/// Every point that is returned is feasible, whatever the verdict.
/// `analysis` is that of the last solve with the same pattern, if there was one; and then that of this one.
pub fn solve(
    problem: &SparseProblem,
    start: Option<SparseStart>,
    options: &Settings,
    analysis: &mut Option<Analysis>,
    log: &mut dyn FnMut(SparseLine),
    observer: &mut dyn Observer,
) -> Result<(SparseAnswer, Statistics), Invalid> {
    let deadline = Deadline::after(options.time_limit);
    check_bounds(problem.lower.iter().copied(), problem.upper.iter().copied(), options.infinite_bound)?;
    check_reachable(problem.lower, problem.upper, options.infinite_bound)?;
    let mut watch = Watch::new(problem.matrix.shape(), options.sparse_iteration_limit(), deadline, log, observer)?;
    let scaled = Scaled::new(problem, options.infinite_bound)?;
    let mut scratch = Scratch::sized_for(|arena| _ = crossover::carve(arena, &scaled))?;
    let mut crossover = Crossover::new(&mut scratch.arena(&mut [], &mut []), &scaled, options)?;
    let (mut x, mut statistics) = (zeros(scaled.variables())?, Statistics::default());
    for (j, (x, &given)) in x.iter_mut().zip(start.map_or(&[][..], |start| start.x)).enumerate() {
        *x = if given.abs() < options.infinite_bound { scaled.scaled_variable(j, given) } else { 0.0 };
    }
    crossover.consider(&x, &scaled);

    let verdict = match watch.show(0.0, &x, &scaled).and_then(|()| watch.check_time()) {
        Err(verdict) => verdict,
        Ok(()) if scaled.has_runaway_variable() => Verdict::Unbounded,
        Ok(()) => {
            let analysis = match analysis.take().filter(|kept| kept.suits(&scaled)) {
                Some(kept) => analysis.insert(kept),
                None => {
                    let began = Instant::now();
                    let new = analysis.insert(Analysis::new(&scaled)?);
                    statistics.analysis = began.elapsed();
                    new
                }
            };
            let mut run = SparseRun {
                system: System::new(analysis, &scaled)?,
                problem: &scaled,
                crossover: &mut crossover,
                watch: &mut watch,
            };
            let verdict = match start.map(|start| run.go_on(&mut x, start)).transpose()? {
                None | Some(Verdict::Stalled) => run.start_cold()?,
                Some(verdict) => verdict,
            };
            statistics.factor_entries = analysis.symbolic.len_val();
            statistics.factoring = run.system.elapsed;
            verdict
        }
    };
    Ok((crossover.into_answer(verdict, watch.iterations, &scaled), statistics))
}

/// What the methods work with, once there is a system.
struct SparseRun<'r, 'c, 'w> {
    problem: &'r Scaled<'r>,
    system: System<'r>,
    crossover: &'r mut Crossover<'c>,
    watch: &'r mut Watch<'w>,
}

impl SparseRun<'_, '_, '_> {
    /// Goes from the caller's start, which `x` is in our units.
    fn go_on(&mut self, x: &mut [Real], start: SparseStart) -> Result<Verdict, Invalid> {
        let problem = self.problem;
        let states = sweeps::improve(x, start.states, problem)?;
        if let Err(verdict) = self.watch.check_time() {
            return Ok(verdict);
        }
        if !self.system.is_definite {
            self.system.factor_without_bounds(problem, &mut zeros(x.len())?);
        }
        Ok(self.crossover.run(
            x,
            states.into_iter().enumerate(),
            Persistence::FROM_A_START,
            problem,
            &mut self.system,
            self.watch,
        ))
    }

    fn start_cold(&mut self) -> Result<Verdict, Invalid> {
        let mut interior = Interior::new(self.problem)?;
        let verdict = self.approach(&mut interior).unwrap_or_else(|verdict| verdict);
        if !verdict.is_solved() {
            self.crossover.consider(&interior.x, self.problem);
        }
        Ok(verdict)
    }

    /// Follows the interior point, and tries the crossover from time to time.
    fn approach(&mut self, interior: &mut Interior) -> Result<Verdict, Verdict> {
        let Self { problem, system, crossover, watch } = self;
        let mut goal = if interior.start(problem, system, watch)? { FIRST_CROSSOVER } else { 1.0 };
        let may_be_unbounded = !system.is_definite && max_abs(&problem.linear) > 0.0;
        let mut may_go_on = interior.has_bounds();
        loop {
            while may_go_on && interior.error() > goal {
                may_go_on = interior.advance(problem, system, watch)? && interior.error() > LAST_CROSSOVER;
            }
            let persistence = if may_go_on { Persistence::TRIAL } else { Persistence::LAST_RESORT };
            match crossover.run(&interior.x, interior.likely_bounds(), persistence, problem, system, watch) {
                // Along a ray, x runs off as far as the shift lets it.
                Verdict::Stalled if may_be_unbounded && crossover.finds_ray(&interior.x, problem, system) => {
                    return Ok(Verdict::Unbounded);
                }
                Verdict::Stalled if may_go_on => goal = NEXT_CROSSOVER * interior.error(),
                verdict => return Ok(verdict),
            }
        }
    }
}
