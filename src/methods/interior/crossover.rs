//! From a guess at the active set to the solution itself, by block pivoting.
//!
//! Each step minimizes with the working variables on their bounds. Then it fixes all that are out of
//! bounds, and frees all whose multiplier has the wrong sign. No step is projected, so heavy rows stay satisfied.

use super::face::{Accuracy, FaceStorage};
use super::scaled::Scaled;
use super::system::System;
use crate::answer::{InteriorStep, State, Verdict};
use crate::certificate::{Candidate, Claim, Descent, Finding, Ray};
use crate::linalg::scratch::{regrow, zeros};
use crate::linalg::vector::{add_multiple, dot, max_abs, norm};
use crate::methods::task::Task;
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A wrong sign or a violation below this, relative to the gradient's terms, is left to the certificate.
const DOUBTFUL: Real = epsilon_to(6, 7);

/// The variables that move less than this share of the fastest are taken to be no part of a ray.
const RAY_DROP: Real = epsilon_to(1, 2);
const RAY_ROUNDS: usize = 6;

/// Of violations that only the certificate sees, many are rounding error. Those below this share of the worst wait.
const NEARLY_AS_FAR: Real = 0.25;

/// An objective that is higher by this share of its terms is no minimum.
const CLEARLY_ABOVE: Real = epsilon_to(1, 2);

/// How long the exchanges may go on.
#[derive(Clone, Copy, PartialEq)]
pub struct Persistence {
    /// A step is progress if it has fewer exchanges than this share of the fewest so far.
    share: Real,
    /// The steps in a row that may make none.
    patience: usize,
}

impl Persistence {
    /// While the interior point can still improve the guess, exchanges that do not fall fast began too early.
    pub const TRIAL: Self = Self { share: 0.5, patience: 1 };
    pub const FROM_A_START: Self = Self { share: 0.75, patience: 2 };
    pub const LAST_RESORT: Self = Self { share: 1.0, patience: 12 };
}

pub struct Crossover {
    states: Vec<State>,
    x: Vec<Real>,
    gradient: Vec<Real>,
    term_sizes: Vec<Real>,
    direction: Vec<Real>,
    pub face: FaceStorage,
    /// The lowest feasible point so far, and its objective.
    pub best: Vec<Real>,
    least: Real,
    /// The largest variable of the first feasible point.
    start_size: Real,
}

impl Crossover {
    pub fn new(problem: &Scaled) -> Result<Self, Invalid> {
        let (vector, mut states) = (|| zeros(problem.variables()), Vec::new());
        regrow(&mut states, problem.variables(), State::Inactive)?;
        let (work, rows) = ([vector()?, vector()?, vector()?, vector()?], zeros(problem.observations.len())?);
        Ok(Self {
            states,
            x: vector()?,
            gradient: vector()?,
            term_sizes: vector()?,
            direction: vector()?,
            face: FaceStorage { held: vector()?, residual_norm: 0.0, work, rows },
            best: vector()?,
            least: Real::NAN,
            start_size: 0.0,
        })
    }

    /// Keeps the feasible point nearest to `x`, if it is the lowest so far.
    pub fn consider(&mut self, x: &[Real], problem: &Scaled) {
        let [nearest, gradient, ..] = &mut self.face.work;
        problem.project(x, nearest);
        let objective = problem.evaluate(nearest, gradient, &mut self.face.rows);
        self.start_size = if self.least.is_nan() { max_abs(nearest) } else { self.start_size };
        if objective < self.least || self.least.is_nan() {
            self.least = objective;
            std::mem::swap(&mut self.best, nearest);
        }
    }

    /// Starts from `x`, with the variables `working` on their bounds.
    pub fn take(&mut self, x: &[Real], working: impl Iterator<Item = (usize, State)>) {
        self.x.copy_from_slice(x);
        self.states.fill(State::Inactive);
        working.for_each(|(j, state)| self.states[j] = state);
    }

    /// The verdict is `Stalled` if it gives up.
    pub fn run(&mut self, persistence: Persistence, problem: &Scaled, system: &mut System, task: &mut Task) -> Verdict {
        let verdict = self.pivot(persistence, problem, system, task).unwrap_or_else(|verdict| verdict);
        if !verdict.is_solved() {
            let last = std::mem::take(&mut self.x);
            self.consider(&last, problem);
            self.x = last;
        }
        verdict
    }

    fn pivot(
        &mut self,
        mut persistence: Persistence,
        problem: &Scaled,
        system: &mut System,
        task: &mut Task,
    ) -> Result<Verdict, Verdict> {
        let (mut fewest, mut patience) = (Real::INFINITY, persistence.patience);
        loop {
            task.tick()?;
            self.factor(problem, system).then_some(()).ok_or(Verdict::Stalled)?;
            task.check_time()?;
            if problem.is_heavy.contains(&true) {
                system.step_for_heavy_rows(problem, &self.face.rows, &mut self.x, &mut self.direction);
                self.evaluate(problem);
            }
            problem.term_sizes(&self.x, EPSILON * EPSILON, &mut self.term_sizes, &mut self.face.rows);
            let (mut exchanges, mut dual_residual, mut objective) = (0, 0.0, 0.0);
            // The full accuracy is dear, and is wasted on a face that is plainly wrong.
            for is_rough in [true, false].into_iter().skip(usize::from(persistence == Persistence::LAST_RESORT)) {
                let accuracy = if is_rough { Accuracy::Rough } else { Accuracy::OfTerms(&self.term_sizes) };
                self.face.of(problem, system).minimize(&self.gradient, accuracy, &mut self.direction);
                add_multiple(&mut self.x, 1.0, &self.direction);
                objective = self.evaluate(problem);
                (exchanges, dual_residual) = self.exchange(problem);
                if exchanges > 0 {
                    break;
                }
            }
            task.report(
                InteriorStep { is_crossover: true, step: 1.0, objective, dual_residual, ..InteriorStep::default() },
                &self.x,
                problem,
            )?;
            if exchanges == 0 {
                // What is still wrong lies below the working precision, where no other method could see it.
                if persistence != Persistence::LAST_RESORT {
                    persistence = Persistence::LAST_RESORT;
                    fewest = Real::INFINITY;
                }
                let (certificate, data) = task.judge();
                let (face, lower, upper) =
                    (&mut self.face.of(problem, system), &*data.constraints.lower, &*data.constraints.upper);
                let candidate = Candidate {
                    claim: Claim::Minimum,
                    values: &self.x,
                    multipliers: &[],
                    states: &self.states,
                    lower,
                    upper,
                };
                exchanges = match certificate.examine(data, candidate, face) {
                    Finding::Certified(_) => {
                        let verdict = certificate.kind_of_minimum(data, &self.states, face);
                        task.iterate.states.copy_from_slice(&self.states);
                        return if verdict == Verdict::WeakMinimum && self.is_needlessly_far(problem, task) {
                            Err(Verdict::Stalled)
                        } else {
                            Ok(verdict)
                        };
                    }
                    Finding::Violates(farthest) => self.hold_violated(farthest, certificate.values, problem),
                    Finding::Refuted(Descent::Release { .. }) => {
                        self.release_refuted(certificate.values, certificate.multipliers)
                    }
                    Finding::Refuted(Descent::Free) | Finding::Unconverged => 0,
                };
            }
            if (exchanges as Real) < persistence.share * fewest {
                fewest = exchanges as Real;
                patience = persistence.patience;
            } else {
                patience -= 1;
            }
            if exchanges == 0 || patience == 0 || !objective.is_finite() {
                return Err(Verdict::Stalled);
            }
        }
    }

    /// Puts the working variables on their bounds, and factors their face.
    pub fn factor(&mut self, problem: &Scaled, system: &mut System) -> bool {
        for (j, state) in self.states.iter_mut().enumerate() {
            (*state, self.x[j]) = match *state {
                _ if problem.is_fixed(j) => (problem.state(j, problem.lower[j]), problem.lower[j]),
                State::AtLower if problem.lower[j].is_finite() => (*state, problem.lower[j]),
                State::AtUpper if problem.upper[j].is_finite() => (*state, problem.upper[j]),
                _ => (State::Inactive, self.x[j]),
            };
            self.face.held[j] = if state.is_working() || problem.is_fixed(j) { Real::INFINITY } else { 0.0 };
        }
        self.evaluate(problem);
        system.factor(&self.face.held)
    }

    fn evaluate(&mut self, problem: &Scaled) -> Real {
        let objective = problem.evaluate(&self.x, &mut self.gradient, &mut self.face.rows);
        self.face.residual_norm = norm(&self.face.rows);
        objective
    }

    /// Changes the states that are clearly wrong. Returns how many, and the largest wrong slope beside its terms.
    fn exchange(&mut self, problem: &Scaled) -> (usize, Real) {
        let (mut exchanges, mut worst, largest): (_, Real, _) = (0, 0.0, max_abs(&self.x));
        for (j, state) in self.states.iter_mut().enumerate() {
            let (slope, margin) = (self.gradient[j] / self.term_sizes[j], DOUBTFUL * self.term_sizes[j].min(largest));
            let error = match state {
                State::AtLower => -slope,
                State::AtUpper => slope,
                State::Equal => 0.0,
                _ => slope.abs(),
            };
            worst = worst.max(error);
            *state = match state {
                State::Inactive if self.x[j] < problem.lower[j] - margin => State::AtLower,
                State::Inactive if self.x[j] > problem.upper[j] + margin => State::AtUpper,
                State::AtLower | State::AtUpper if error > DOUBTFUL => State::Inactive,
                _ => continue,
            };
            exchanges += 1;
        }
        (exchanges, worst)
    }

    /// Takes the certificate's refined point, and fixes the variables that are nearly as far out as the `farthest`.
    /// Returns how many.
    fn hold_violated(&mut self, farthest: usize, values: &[Real], problem: &Scaled) -> usize {
        let mut count = 0;
        self.x.copy_from_slice(&values[..self.states.len()]);
        let outside = |j: usize| (problem.lower[j] - values[j]).max(values[j] - problem.upper[j]);
        for j in (0..self.x.len()).filter(|&j| outside(j) >= NEARLY_AS_FAR * outside(farthest) && outside(j) > 0.0) {
            self.states[j] = if values[j] < problem.lower[j] { State::AtLower } else { State::AtUpper };
            count += 1;
        }
        count
    }

    /// Takes that point, and frees the variables to which the certificate gives no multiplier. Returns how many.
    fn release_refuted(&mut self, values: &[Real], multipliers: &[Real]) -> usize {
        self.x.copy_from_slice(&values[..self.states.len()]);
        let held = zip(&mut self.states, multipliers);
        let refuted =
            held.filter(|(state, multiplier)| matches!(state, State::AtLower | State::AtUpper) && **multiplier == 0.0);
        refuted.fold(0, |count, (state, _)| {
            *state = State::Inactive;
            count + 1
        })
    }

    /// Whether a minimum that may not be unique has drifted so far that it has lost half its digits. Costs may pull `x` far,
    /// so with them it must be beyond the Infinite Step Size, or have an objective that rounding has raised above a known one.
    fn is_needlessly_far(&mut self, problem: &Scaled, task: &Task) -> bool {
        let step = |j: usize| (self.x[j] - self.best[j]).abs() * task.constraints.units[j];
        let is_beyond = (0..self.x.len()).any(|j| problem.linear[j] != 0.0 && step(j) >= task.options.infinite_step());
        let x = &task.certificate.values[..self.x.len()];
        if max_abs(&problem.linear) == 0.0 {
            return CLEARLY_ABOVE * max_abs(x) > problem.size_of_x(&mut self.face.rows).max(self.start_size);
        }
        let excess = problem.evaluate(x, &mut self.direction, &mut self.face.rows) - self.least;
        is_beyond
            || excess > 0.0 && {
                problem.term_sizes(&self.best, 0.0, &mut self.direction, &mut self.face.rows);
                let terms = dot(&self.face.rows, &self.face.rows)
                    + zip(&self.direction, &self.best).map(|(size, x)| size * x.abs()).sum::<Real>();
                excess > CLEARLY_ABOVE * terms
            }
    }

    /// Whether the certificate finds a ray near `direction`, from the feasible point nearest to the origin. Each round
    /// holds the variables that would meet a bound, and takes the curvature out of what is left.
    pub fn finds_ray(&mut self, direction: &[Real], problem: &Scaled, system: &mut System, task: &mut Task) -> bool {
        let (certificate, data) = task.judge();
        let (constraints, longest) = (data.constraints, data.options.infinite_step());
        self.direction.copy_from_slice(direction);
        for _ in 0..RAY_ROUNDS {
            let least = RAY_DROP * max_abs(&self.direction);
            for (j, rate) in self.direction.iter_mut().enumerate() {
                let (lower, upper) = (constraints.lower[j], constraints.upper[j]);
                self.x[j] = Real::clamp(0.0, lower, upper);
                let room = (if *rate > 0.0 { upper } else { lower } - self.x[j]).abs() * constraints.units[j];
                let may_move = room >= longest && rate.abs() > least;
                (*rate, self.face.held[j], self.states[j]) =
                    if may_move { (*rate, 0.0, State::Inactive) } else { (0.0, Real::INFINITY, State::Temporary) };
            }
            if !(dot(&problem.linear, &self.direction) < 0.0 && system.factor(&self.face.held)) {
                break;
            }
            let face = &mut self.face.of(problem, system);
            face.flatten(&mut self.direction);
            face.flatten(&mut self.direction);
            if certificate.examine_ray(data, &self.x, &self.direction, &self.states, face) == Ray::Certified {
                return true;
            }
        }
        false
    }
}
