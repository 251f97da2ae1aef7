//! Any sparse problem: an LP, a QP or a fit, with general constraints.
//!
//! An interior-point method comes near the solution and shows which constraints are active. The minimum on that face is
//! then the candidate. If none is certified, the same method minimizes the sum of violations, which gives a conflict or a
//! feasible point, and from that point the direction in which `x` ran off is tried as a ray. All factor one pattern.

mod face;
mod finish;
mod kkt;
mod path;
mod program;

use crate::answer::{State, Statistics, Verdict};
use crate::methods::crash;
use crate::methods::task::Task;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use finish::Finish;
use kkt::{Analysis, Kkt};
use path::{Indicator, Path};
use program::{Goal, Program};
use std::time::Instant;

/// A face is first tried at this relative error of the interior point, and again after each further fall by the second.
const FIRST_FACE: Real = epsilon_to(1, 2);
const NEXT_FACE: Real = epsilon_to(1, 8);

/// It is also tried after so many iterations at that accuracy, and only so often in all.
const MOST_BETWEEN_FACES: usize = 4;
const MOST_FACES: usize = 8;

/// Multipliers that begin far too small can only creep up. So the last attempt begins with them larger by this factor.
const BOOST: Real = 1.0 / epsilon_to(1, 2);

/// The exchanges in a row that may bring no progress: from a start, while the interior point can go on, and after that.
const PATIENCE_FROM_A_START: usize = 2;
const PATIENCE_ON_THE_WAY: usize = 2;
const LAST_PATIENCE: usize = 8;

/// What the method keeps from one solve to the next.
#[derive(Default)]
pub struct General {
    analysis: Option<Box<Analysis>>,
}

impl General {
    /// A certified verdict leaves its working set in the iterate. Every verdict but a minimum also leaves an answer.
    pub fn solve(&mut self, task: &mut Task, statistics: &mut Statistics) -> Result<Verdict, Invalid> {
        let (program, began) = (&mut Program::new(task.judge().1)?, Instant::now());
        *statistics = Statistics::default();
        let analysis = match self.analysis.take().filter(|kept| kept.suits(program)) {
            Some(kept) => self.analysis.insert(kept),
            None => {
                let new = self.analysis.insert(Box::new(Analysis::new(program)?));
                statistics.analysis = began.elapsed();
                new
            }
        };
        let (kkt, finish) = (&mut Kkt::new(analysis, program)?, &mut Finish::new(program)?);
        let verdict = match find_verdict(finish, program, kkt, task) {
            Ok(verdict) | Err(End::Limit(verdict)) => verdict,
            Err(End::Invalid(invalid)) => return Err(invalid),
        };
        statistics.factor_entries = analysis.entries();
        statistics.factoring = kkt.elapsed;
        let n = program.variables;
        if matches!(verdict, Verdict::Unbounded | Verdict::Infeasible) {
            task.iterate.values[..n].copy_from_slice(&task.certificate.values[..n]);
        } else if !verdict.is_solved() {
            task.iterate.states.fill(State::Inactive);
            crash::project(task.constraints, task.iterate.states, &mut task.iterate.values[..n]);
        }
        if !verdict.is_solved() {
            task.iterate.write_answer(task.constraints, task.answer);
        }
        Ok(verdict)
    }
}

/// Why a solve ends before it has a verdict on the problem.
enum End {
    Limit(Verdict),
    Invalid(Invalid),
}

impl From<Verdict> for End {
    fn from(verdict: Verdict) -> Self {
        Self::Limit(verdict)
    }
}

impl From<std::collections::TryReserveError> for End {
    fn from(error: std::collections::TryReserveError) -> Self {
        Self::Invalid(error.into())
    }
}

fn find_verdict(finish: &mut Finish, program: &mut Program, kkt: &mut Kkt, task: &mut Task) -> Result<Verdict, End> {
    if let Some(wanted) = task.guess.states {
        crash::repair(task.constraints, wanted, &mut finish.states);
        finish.point[..program.variables].copy_from_slice(&task.iterate.values[..program.variables]);
        if let Some(verdict) = finish.run(PATIENCE_FROM_A_START, program, kkt, task)? {
            return Ok(verdict);
        }
    }
    let mut path = Path::new(program)?;
    if let Some(verdict) = follow(&mut path, 1.0, finish, program, kkt, task)? {
        return Ok(verdict);
    }
    program.aim_at(Goal::LeastViolation);
    let feasibility = follow(&mut Path::new(program)?, 1.0, finish, program, kkt, task)?;
    program.aim_at(Goal::Minimum);
    if feasibility == Some(Verdict::Infeasible) {
        return Ok(Verdict::Infeasible);
    } else if feasibility.is_some() && finish.finds_ray(&path.point[..program.variables], program, kkt, task)? {
        return Ok(Verdict::Unbounded);
    }
    finish.takes_any_minimum = true;
    Ok(follow(&mut Path::new(program)?, BOOST, finish, program, kkt, task)?.unwrap_or(Verdict::Stalled))
}

/// Follows the interior point, and tries its face from time to time.
fn follow(
    path: &mut Path,
    boost: Real,
    finish: &mut Finish,
    program: &Program,
    kkt: &mut Kkt,
    task: &mut Task,
) -> Result<Option<Verdict>, Verdict> {
    kkt.reset_shift();
    let (mut goal, mut may_go_on, mut waited) = (FIRST_FACE, path.start(boost, program, kkt, task)?, 0);
    for tries in 0.. {
        while may_go_on && path.error > goal && waited < MOST_BETWEEN_FACES {
            may_go_on = path.advance(program, kkt, task)?;
            waited += usize::from(path.least_error <= FIRST_FACE);
        }
        // From a point that is nowhere near a solution, no face is worth a factorization.
        let indicators = [Indicator::Rates, Indicator::Sizes(kkt.balance)].into_iter();
        for indicator in indicators
            .take(if tries == 0 && may_go_on { 1 } else { 2 })
            .filter(|_| path.least_error <= FIRST_FACE.sqrt())
        {
            finish.take(path, indicator, program);
            let patience = if may_go_on { PATIENCE_ON_THE_WAY } else { LAST_PATIENCE };
            if let Some(verdict) = finish.run(patience, program, kkt, task)? {
                return Ok(Some(verdict));
            }
        }
        if !may_go_on || path.error == 0.0 || tries == MOST_FACES {
            break;
        }
        goal = NEXT_FACE * path.error;
        waited = 0;
    }
    Ok(None)
}
