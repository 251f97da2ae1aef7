//! A primal-dual interior-point method (Mehrotra, 1992) with a crossover, for any sparse LP, QP or fit.
//!
//! ```text
//! minimize F(x)   subject to   l <= (x; Cx) <= u
//! ```
//!
//! `F` is convex, with gradient `g` and Hessian `H`, which is `A'A` for a fit. Write each finite bound of an
//! inequality as `a_k'x - s_k = b_k`, with a gap `s_k > 0` and a multiplier `z_k > 0`, and the equalities as
//! `B x = f`, with multipliers `y`. Each iteration is a predictor-corrector step on the perturbed KKT conditions
//!
//! ```text
//! g(x) = B'y + sum z_k a_k,    B x = f,    a_k'x - s_k = b_k,    s_k z_k = mu,
//! ```
//!
//! while `mu` falls to zero. The gaps that vanish show which constraints are active, and the minimum on that face is
//! the candidate (Mehrotra and Ye, 1993). If none is certified, the same method minimizes the sum of violations. That
//! gives a conflict or a feasible point, from which the direction in which `x` diverged is tried as a ray. Every
//! stage factors a matrix of the same pattern.
//!
//! | file | job |
//! |---|---|
//! | `program.rs`, `observations.rs` | The problem as one symmetric matrix |
//! | `analysis.rs`, `kkt.rs`, `corrections.rs` | Its order, its shifted factor, and solutions without the shift |
//! | `path/`, `pairs.rs` | The interior-point method |
//! | `crossover.rs`, `face.rs`, `long_step.rs`, `vertex.rs`, `ray.rs` | From there to a candidate for the certificate |
//! | `watch.rs` | The iteration limit, and observers |

mod analysis;
mod corrections;
mod crossover;
mod face;
mod kkt;
mod long_step;
mod observations;
mod pairs;
mod path;
mod program;
mod ray;
mod vertex;
mod watch;

use crate::answer::{Statistics, Verdict};
use crate::certificate::{Candidate, KktSystem, ProblemData};
use crate::linalg::scratch::copied;
use crate::methods::crash;
use crate::methods::task::Task;
use crate::problem::{Invalid, heavy_rows};
use crate::real::{Real, epsilon_to};
use analysis::{Analysis, Assembled};
use corrections::Equations;
use crossover::Crossover;
use face::Face;
use pairs::Indicator;
use path::Path;
use program::{Goal, Program};
use std::time::Instant;

/// The crossover is first tried at the relative error `FIRST_FACE`, and again after each fall by `NEXT_FACE`.
const FIRST_FACE: Real = epsilon_to(1, 2);
const NEXT_FACE: Real = epsilon_to(1, 8);

/// Below this error, the first try comes as soon as the guess at the active set no longer changes. With general
/// constraints, there is no crossover unless the error has been this small.
const NEAR: Real = epsilon_to(1, 4);

/// It is also tried after so many iterations at that accuracy, and only so often in all.
const MOST_BETWEEN_FACES: usize = 4;
const MOST_FACES: usize = 8;

/// Multipliers that begin far too small can only creep up. So the last attempt begins with them larger by this factor,
/// and the gaps by its root.
const BOOST: Real = 1.0 / epsilon_to(1, 2);

/// The exchanges in a row that may bring no progress: from a start, while the interior point can go on, and after that.
const PATIENCE_FROM_A_START: usize = 2;
const PATIENCE_ON_THE_WAY: usize = 2;
const LAST_PATIENCE: usize = 8;

/// What a dense problem asks of the method, beyond a certified answer.
#[derive(Clone, Copy)]
pub struct Wishes {
    /// It gives up at once if a factorization would take more.
    pub most_multiplications: f64,
    /// Whether the working set must be linearly independent, and whether an LP's must also leave no direction.
    pub independent_rows: bool,
    pub vertex: bool,
}

impl Default for Wishes {
    fn default() -> Self {
        Self { most_multiplications: f64::INFINITY, independent_rows: false, vertex: false }
    }
}

/// What the method keeps from one solve to the next.
#[derive(Default)]
pub struct Interior {
    analysis: Option<Box<Analysis>>,
    pub wishes: Wishes,
    pub statistics: Statistics,
}

impl Interior {
    /// Starts from the iterate. A certified verdict leaves its working set there. Every verdict but a minimum also
    /// leaves an answer: short of a certified one, the better of the start and the last point.
    pub fn solve(&mut self, task: &mut Task, is_heavy: &[bool]) -> Result<Verdict, Invalid> {
        let n = task.constraints.variables;
        let mut start = copied(&task.iterate.values[..n])?;
        self.statistics = Statistics::default();
        let verdict = match self.analyse_and_run(task, is_heavy) {
            Ok(verdict) | Err(End::Limit(verdict)) => verdict,
            Err(End::Invalid(invalid)) => return Err(invalid),
        };
        if matches!(verdict, Verdict::Unbounded | Verdict::Infeasible) {
            task.iterate.values[..n].copy_from_slice(&task.certificate.values[..n]);
        }
        match verdict {
            Verdict::Infeasible => task.iterate.write_answer(task.constraints, task.answer),
            Verdict::Unbounded => _ = task.answer_with_iterate(),
            _ if verdict.is_solved() => {}
            _ => task.answer_with_the_better(&mut start),
        }
        Ok(verdict)
    }

    fn analyse_and_run(&mut self, task: &mut Task, is_heavy: &[bool]) -> Result<Verdict, End> {
        if task.observer.follows_iterations() {
            let slope = task.answer_with_iterate();
            task.show_answer(0.0, slope)?;
        }
        task.check_time()?;
        let (program, began) = (&mut Program::new(task.judge().1, is_heavy)?, Instant::now());
        let matrix = Assembled::new(program)?;
        let analysis = match self.analysis.take().filter(|kept| kept.suits(&matrix, program)) {
            Some(kept) => self.analysis.insert(kept),
            None => {
                let new = self.analysis.insert(Box::new(Analysis::new(&matrix, program)?));
                self.statistics.analysis = began.elapsed();
                new
            }
        };
        if analysis.multiplications > self.wishes.most_multiplications {
            return Ok(Verdict::Stalled);
        }
        let (equations, crossover) =
            (&mut Equations::new(analysis, matrix)?, &mut Crossover::new(program, self.wishes)?);
        let outcome = find_verdict(crossover, program, equations, task);
        self.statistics.factor_entries = analysis.symbolic.entries();
        self.statistics.factoring = equations.kkt.elapsed;
        outcome
    }

    /// Lends `task` the KKT system of the minimum that was last found, newly factored.
    pub fn with_kkt_system(
        &self,
        data: ProblemData,
        minimum: Candidate,
        task: impl FnOnce(&mut dyn KktSystem),
    ) -> Result<(), Invalid> {
        let program = &Program::new(data, &heavy_rows(data.problem)?)?;
        let matrix = Assembled::new(program)?;
        let Some(analysis) = self.analysis.as_ref().filter(|kept| kept.suits(&matrix, program)) else { return Ok(()) };
        let (equations, work) = (&mut Equations::new(analysis, matrix)?, &mut Face::work_space(program)?);
        let face = &mut Face::new(program, equations, work);
        if face.factor(minimum.states) {
            face.estimate_condition();
            task(face);
        }
        Ok(())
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

impl From<Invalid> for End {
    fn from(invalid: Invalid) -> Self {
        Self::Invalid(invalid)
    }
}

impl From<std::collections::TryReserveError> for End {
    fn from(error: std::collections::TryReserveError) -> Self {
        Self::Invalid(error.into())
    }
}

fn find_verdict(
    crossover: &mut Crossover,
    program: &mut Program,
    equations: &mut Equations,
    task: &mut Task,
) -> Result<Verdict, End> {
    if let Some(wanted) = task.guess.states {
        crash::repair(task.constraints, wanted, &mut crossover.states);
        crossover.point[..program.variables].copy_from_slice(&task.iterate.values[..program.variables]);
        if let Some(verdict) = crossover.run(PATIENCE_FROM_A_START, program, equations, task)? {
            return Ok(verdict);
        }
    }
    let mut path = Path::new(program, task)?;
    if let Some(verdict) = follow(&mut path, 1.0, crossover, program, equations, task)? {
        return Ok(verdict);
    }
    let feasibility = if program.has_rows() {
        program.aim_at(Goal::LeastViolation)?;
        let feasibility = follow(&mut Path::new(program, task)?, 1.0, crossover, program, equations, task)?;
        program.aim_at(Goal::Minimum)?;
        feasibility
    } else {
        (0..program.variables)
            .for_each(|j| task.certificate.values[j] = Real::clamp(0.0, program.lower[j], program.upper[j]));
        Some(Verdict::WeakMinimum)
    };
    if feasibility == Some(Verdict::Infeasible) {
        return Ok(Verdict::Infeasible);
    } else if feasibility.is_some()
        && crossover.finds_ray(&path.point[..program.variables], program, equations, task)?
    {
        return Ok(Verdict::Unbounded);
    }
    crossover.takes_any_minimum = true;
    Ok(follow(&mut Path::new(program, task)?, BOOST, crossover, program, equations, task)?.unwrap_or(Verdict::Stalled))
}

/// Follows the interior point, and tries its face from time to time.
fn follow(
    path: &mut Path,
    boost: Real,
    crossover: &mut Crossover,
    program: &Program,
    equations: &mut Equations,
    task: &mut Task,
) -> Result<Option<Verdict>, Verdict> {
    equations.kkt.reset_shift();
    let (mut goal, mut may_go_on, mut waited) = (FIRST_FACE, path.start(boost, program, equations, task)?, 0);
    for tries in 0.. {
        while may_go_on
            && path.error > goal
            && !(tries == 0 && path.error <= NEAR && path.is_settled())
            && waited < MOST_BETWEEN_FACES
        {
            may_go_on = path.advance(program, equations, task)?;
            waited += usize::from(path.least_error <= FIRST_FACE);
        }
        // From a point that is nowhere near a solution, no face is worth a factorization.
        let is_near = path.least_error <= NEAR || !program.has_rows();
        let count = if path.has_no_gaps() {
            1
        } else if !is_near {
            0
        } else if tries == 0 && may_go_on {
            1
        } else {
            2
        };
        for indicator in [Indicator::Rates, Indicator::Sizes(equations.kkt.balance)].into_iter().take(count) {
            crossover.take(path, indicator, program);
            let patience = if may_go_on { PATIENCE_ON_THE_WAY } else { LAST_PATIENCE };
            if let Some(verdict) = crossover.run(patience, program, equations, task)? {
                return Ok(Some(verdict));
            }
        }
        if !may_go_on || path.error == 0.0 || tries == MOST_FACES {
            break;
        }
        goal = FIRST_FACE.min(NEXT_FACE * path.error);
        waited = 0;
    }
    Ok(None)
}
