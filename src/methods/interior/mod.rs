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
mod reduction;
mod scaled;
mod sweeps;
mod system;
mod watch;

use crate::answer::{Statistics, Verdict};
use crate::certificate::{Candidate, KktSystem, ProblemData};
use crate::linalg::scratch::{copied, zeros};
use crate::linalg::vector::max_abs;
use crate::methods::task::Task;
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to};
use analysis::Analysis;
use barrier::Barrier;
use crossover::{Crossover, Persistence};
use scaled::Scaled;
use std::time::Instant;
use system::System;

/// The crossover is first tried when the interior point's error has fallen by this factor, and
/// again after each further fall by the second.
const FIRST_CROSSOVER: Real = epsilon_to(2, 5);
const NEXT_CROSSOVER: Real = epsilon_to(1, 4);

/// Beyond this fall the interior point has nothing more to give, and the crossover must finish alone.
const LAST_CROSSOVER: Real = EPSILON * EPSILON;

/// What the method keeps from one solve to the next.
#[derive(Default)]
pub struct Interior {
    analysis: Option<Box<Analysis>>,
    pub statistics: Statistics,
}

impl Interior {
    /// Starts from the iterate if the caller has given any start. A certified minimum leaves its working set
    /// there. After any other verdict the answer is the lowest feasible point that was seen.
    pub fn solve(&mut self, task: &mut Task, is_heavy: Vec<bool>) -> Result<Verdict, Invalid> {
        let problem = &Scaled::new(task.problem, task.judge().1, is_heavy)?;
        let (mut crossover, mut x) = (Crossover::new(problem)?, copied(&task.iterate.values[..problem.variables()])?);
        crossover.consider(&x, problem);
        self.statistics = Statistics::default();
        let mut verdict =
            task.show(0.0, &x, problem).and_then(|()| task.check_time()).err().unwrap_or(Verdict::Stalled);
        if verdict == Verdict::Stalled {
            let analysis = match self.analysis.take().filter(|kept| kept.suits(problem)) {
                Some(kept) => self.analysis.insert(kept),
                None => {
                    let began = Instant::now();
                    let new = self.analysis.insert(Box::new(Analysis::new(problem)?));
                    self.statistics.analysis = began.elapsed();
                    new
                }
            };
            let system = &mut System::new(analysis, problem)?;
            verdict = run(&mut x, &mut crossover, problem, system, task)?;
            self.statistics.factor_entries = analysis.symbolic.len_val();
            self.statistics.factoring = system.elapsed;
        }
        if !verdict.is_solved() {
            task.write_answer(&crossover.best, problem);
        }
        Ok(verdict)
    }

    /// Lends `task` the KKT system of the minimum that was last found, newly factored.
    pub fn with_kkt_system(
        &self,
        data: ProblemData,
        minimum: Candidate,
        task: impl FnOnce(&mut dyn KktSystem),
    ) -> Result<(), Invalid> {
        let Some(analysis) = &self.analysis else { return Ok(()) };
        let problem = &Scaled::new(data.problem, data, copied(&analysis.is_heavy)?)?;
        let (mut crossover, system) = (Crossover::new(problem)?, &mut System::new(analysis, problem)?);
        system.factor_without_bounds(problem, &mut zeros(problem.variables())?);
        crossover.take(&minimum.values[..problem.variables()], minimum.states.iter().copied().enumerate());
        if crossover.factor(problem, system) {
            task(&mut crossover.face.of(problem, system));
        }
        Ok(())
    }
}

/// Tries the crossover from the start `x`, if one was given, and then from the interior point.
fn run(
    x: &mut [Real],
    crossover: &mut Crossover,
    problem: &Scaled,
    system: &mut System,
    task: &mut Task,
) -> Result<Verdict, Invalid> {
    if crossover.finds_ray(&problem.linear_descent()?, problem, system, task) {
        return Ok(Verdict::Unbounded);
    }
    if task.guess.states.is_some() || max_abs(x) > 0.0 {
        let states = sweeps::improve(x, task.guess, problem)?;
        if !system.is_definite && task.check_time().is_ok() {
            system.factor_without_bounds(problem, &mut zeros(x.len())?);
        }
        crossover.take(x, states.into_iter().enumerate());
        match crossover.run(Persistence::FROM_A_START, problem, system, task) {
            Verdict::Stalled => {}
            verdict => return Ok(verdict),
        }
    }
    let mut barrier = Barrier::new(problem)?;
    let verdict = approach(&mut barrier, crossover, problem, system, task).unwrap_or_else(|verdict| verdict);
    if !verdict.is_solved() {
        crossover.consider(&barrier.x, problem);
    }
    Ok(verdict)
}

/// Follows the interior point, and tries the crossover from time to time.
fn approach(
    barrier: &mut Barrier,
    crossover: &mut Crossover,
    problem: &Scaled,
    system: &mut System,
    task: &mut Task,
) -> Result<Verdict, Verdict> {
    let mut goal = if barrier.start(problem, system, task)? { FIRST_CROSSOVER } else { 1.0 };
    let may_be_unbounded = !system.is_definite && max_abs(&problem.linear) > 0.0;
    let mut may_go_on = barrier.has_bounds();
    loop {
        while may_go_on && barrier.error() > goal {
            may_go_on = barrier.advance(problem, system, task)? && barrier.error() > LAST_CROSSOVER;
        }
        let persistence = if may_go_on { Persistence::TRIAL } else { Persistence::LAST_RESORT };
        crossover.take(&barrier.x, barrier.likely_bounds());
        match crossover.run(persistence, problem, system, task) {
            // Along a ray, x runs off as far as the shift lets it.
            Verdict::Stalled if may_be_unbounded && crossover.finds_ray(&barrier.x, problem, system, task) => {
                return Ok(Verdict::Unbounded);
            }
            Verdict::Stalled if may_go_on => goal = NEXT_CROSSOVER * barrier.error(),
            verdict => return Ok(verdict),
        }
    }
}
