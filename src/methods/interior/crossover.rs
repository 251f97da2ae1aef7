//! From a guess at the active set to the solution itself, by block pivoting.
//!
//! Each step minimizes with the working variables on their bounds. Then it fixes all that are out of
//! bounds, and frees all whose multiplier has the wrong sign. No step is projected, so heavy rows stay satisfied.

use super::face::{Accuracy, Face};
use super::scaled::Scaled;
use super::system::System;
use super::watch::Watch;
use crate::answer::{SparseAnswer, SparseLine, State, Verdict};
use crate::certificate::{Certificate, Claim, Finding, Function, Lead, Proposal, Subject};
use crate::linalg::scratch::{Arena, regrow, zeros};
use crate::linalg::vector::{add_multiple, dot, max_abs, norm};
use crate::options::Settings;
use crate::problem::{Constraints, Invalid, ProblemType, Shape};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A wrong sign or a violation below this, relative to the gradient's terms, is left to the certificate.
const DOUBTFUL: Real = epsilon_to(6, 7);

/// The variables that move less than this share of the fastest are taken to be no part of a ray.
const RAY_DUST: Real = epsilon_to(1, 2);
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

/// How closely the minimum on a face is found.
#[derive(Clone, Copy)]
enum Effort {
    Rough,
    Full,
}

pub struct Crossover<'a> {
    certificate: Certificate<'a>,
    bounds: Constraints<'a>,
    options: &'a Settings,
    states: Vec<State>,
    x: Vec<Real>,
    gradient: Vec<Real>,
    term_sizes: Vec<Real>,
    /// Infinite for a variable that is held, and zero for a free one.
    held: Vec<Real>,
    direction: Vec<Real>,
    work: [Vec<Real>; 4],
    rows: Vec<Real>,
    misfit: Real,
    /// The lowest feasible point so far, and its objective.
    best: Vec<Real>,
    least: Real,
}

/// The storage of the certificate, and of the bounds as that reads them.
pub fn carve<'a>(arena: &mut Arena<'a>, problem: &Scaled) -> (Certificate<'a>, Constraints<'a>) {
    let shape = Shape::new(ProblemType::Ls1, problem.variables(), 0, problem.observations.len());
    (Certificate::carve_for_sparse_fit(arena, shape), Constraints::carve(arena, shape))
}

impl<'a> Crossover<'a> {
    pub fn new(arena: &mut Arena<'a>, problem: &Scaled, options: &'a Settings) -> Result<Self, Invalid> {
        let vector = || zeros(problem.variables());
        let ((certificate, mut bounds), mut states) = (carve(arena, problem), Vec::new());
        regrow(&mut states, problem.variables(), State::Inactive)?;
        bounds.forget_units();
        bounds.load_bounds([&problem.lower, &problem.upper], Real::INFINITY, options.feasibility_tolerance);
        Ok(Self {
            certificate,
            bounds,
            options,
            states,
            x: vector()?,
            gradient: vector()?,
            term_sizes: vector()?,
            held: vector()?,
            direction: vector()?,
            work: [vector()?, vector()?, vector()?, vector()?],
            rows: zeros(problem.observations.len())?,
            misfit: 0.0,
            best: vector()?,
            least: Real::NAN,
        })
    }

    /// Keeps the feasible point nearest to `x`, if it is the lowest so far.
    pub fn consider(&mut self, x: &[Real], problem: &Scaled) {
        let [nearest, gradient, ..] = &mut self.work;
        problem.project(x, nearest);
        let objective = problem.evaluate(nearest, gradient, &mut self.rows);
        if objective < self.least || self.least.is_nan() {
            self.least = objective;
            std::mem::swap(&mut self.best, nearest);
        }
    }

    /// Starts from `x`, with the variables `working` on their bounds. The verdict is `Stalled` if it gives up.
    pub fn run(
        &mut self,
        x: &[Real],
        working: impl Iterator<Item = (usize, State)>,
        persistence: Persistence,
        problem: &Scaled,
        system: &mut System,
        watch: &mut Watch,
    ) -> Verdict {
        self.x.copy_from_slice(x);
        self.states.fill(State::Inactive);
        working.for_each(|(j, state)| self.states[j] = state);
        let verdict = self.pivot(persistence, problem, system, watch).unwrap_or_else(|verdict| verdict);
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
        watch: &mut Watch,
    ) -> Result<Verdict, Verdict> {
        let (mut fewest, mut patience) = (Real::INFINITY, persistence.patience);
        loop {
            watch.tick()?;
            self.hold_working_variables(problem);
            system.factor(&self.held).then_some(()).ok_or(Verdict::Stalled)?;
            watch.check_time()?;
            self.evaluate(problem);
            problem.term_sizes(&self.x, EPSILON * EPSILON, &mut self.term_sizes, &mut self.rows);
            let (mut exchanges, mut dual_residual, mut objective) = (0, 0.0, 0.0);
            // The full accuracy is dear, and is wasted on a face that is plainly wrong.
            let efforts: &[Effort] =
                if persistence == Persistence::LAST_RESORT { &[Effort::Full] } else { &[Effort::Rough, Effort::Full] };
            for &effort in efforts {
                objective = self.minimize(effort, problem, system);
                (exchanges, dual_residual) = self.exchange(problem);
                if exchanges > 0 {
                    break;
                }
            }
            watch.report(
                SparseLine { is_crossover: true, step: 1.0, objective, dual_residual, ..SparseLine::default() },
                &self.x,
                problem,
            )?;
            if exchanges == 0 {
                // What is still wrong lies below the working precision, where no other method could see it.
                if persistence != Persistence::LAST_RESORT {
                    persistence = Persistence::LAST_RESORT;
                    fewest = Real::INFINITY;
                }
                let finding = self.propose(problem, system);
                exchanges = match finding {
                    // So far out that every term is rounding error, the conditions hold of anything.
                    Finding::Certified | Finding::Improvable(_) if self.is_above_the_best(problem) => 0,
                    Finding::Certified | Finding::Improvable(_) => return Ok(self.accept(problem, system)),
                    Finding::Violates(farthest) => self.hold_violated(farthest, problem),
                    Finding::Refuted(Lead::Release { .. }) => self.release_refuted(),
                    Finding::Refuted(Lead::Slope) | Finding::Unsettled => 0,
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

    fn hold_working_variables(&mut self, problem: &Scaled) {
        for (j, state) in self.states.iter_mut().enumerate() {
            (*state, self.x[j]) = match *state {
                _ if problem.is_fixed(j) => (State::Equal, problem.lower[j]),
                State::AtLower if problem.lower[j].is_finite() => (*state, problem.lower[j]),
                State::AtUpper if problem.upper[j].is_finite() => (*state, problem.upper[j]),
                _ => (State::Inactive, self.x[j]),
            };
            self.held[j] = if state.is_working() { Real::INFINITY } else { 0.0 };
        }
    }

    /// Moves to the minimum over the free variables, and returns the objective there.
    fn minimize(&mut self, effort: Effort, problem: &Scaled, system: &mut System) -> Real {
        let accuracy = match effort {
            Effort::Rough => Accuracy::Rough,
            Effort::Full => Accuracy::OfTerms(&self.term_sizes),
        };
        let mut face =
            Face { problem, system, held: &self.held, misfit: self.misfit, work: &mut self.work, rows: &mut self.rows };
        face.minimize(&self.gradient, accuracy, &mut self.direction);
        add_multiple(&mut self.x, 1.0, &self.direction);
        self.evaluate(problem)
    }

    fn evaluate(&mut self, problem: &Scaled) -> Real {
        let objective = problem.evaluate(&self.x, &mut self.gradient, &mut self.rows);
        self.misfit = norm(&self.rows);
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
    fn hold_violated(&mut self, farthest: usize, problem: &Scaled) -> usize {
        let (values, mut count) = (self.certificate.values(), 0);
        self.x.copy_from_slice(&values[..self.states.len()]);
        let outside = |j: usize| (problem.lower[j] - values[j]).max(values[j] - problem.upper[j]);
        for j in (0..self.x.len()).filter(|&j| outside(j) >= NEARLY_AS_FAR * outside(farthest) && outside(j) > 0.0) {
            self.states[j] = if values[j] < problem.lower[j] { State::AtLower } else { State::AtUpper };
            count += 1;
        }
        count
    }

    /// Takes that point, and frees the variables to which the certificate gives no multiplier. Returns how many.
    fn release_refuted(&mut self) -> usize {
        self.x.copy_from_slice(&self.certificate.values()[..self.states.len()]);
        let held = zip(&mut self.states, self.certificate.multipliers());
        let refuted =
            held.filter(|(state, multiplier)| matches!(state, State::AtLower | State::AtUpper) && **multiplier == 0.0);
        refuted.fold(0, |count, (state, _)| {
            *state = State::Inactive;
            count + 1
        })
    }

    /// The conditions are asked to hold more closely by the condition number. Where there are directions that the factor
    /// cannot tell from flat ones, that may be out of reach, and they count as flat.
    fn propose(&mut self, problem: &Scaled, system: &mut System) -> Finding {
        match self.examine(system.condition, problem, system) {
            Finding::Unsettled | Finding::Refuted(Lead::Slope) if !system.is_definite && system.condition > 1.0 => {
                self.examine(1.0, problem, system)
            }
            finding => finding,
        }
    }

    fn examine(&mut self, condition: Real, problem: &Scaled, system: &mut System) -> Finding {
        let fit = problem.as_fit(condition, system.is_definite);
        let subject = Subject { function: Function::Sparse(&fit), constraints: &self.bounds, options: self.options };
        let (lower, upper) = (&problem.lower, &problem.upper);
        let proposal =
            Proposal { claim: Claim::Minimum, values: &self.x, multipliers: &[], states: &self.states, lower, upper };
        let mut face =
            Face { problem, system, held: &self.held, misfit: self.misfit, work: &mut self.work, rows: &mut self.rows };
        self.certificate.examine(subject, proposal, &mut face)
    }

    /// Whether the certified objective exceeds that of a known point by more than rounding there explains.
    fn is_above_the_best(&mut self, problem: &Scaled) -> bool {
        let excess = self.certificate.objective() - self.least;
        excess > 0.0 && {
            problem.term_sizes(&self.best, 0.0, &mut self.direction, &mut self.rows);
            let terms = dot(&self.rows, &self.rows)
                + zip(&self.direction, &self.best).map(|(size, x)| size * x.abs()).sum::<Real>();
            excess > CLEARLY_ABOVE * terms
        }
    }

    /// The kind of the certified minimum.
    fn accept(&mut self, problem: &Scaled, system: &mut System) -> Verdict {
        let fit = problem.as_fit(system.condition, system.is_definite);
        let subject = Subject { function: Function::Sparse(&fit), constraints: &self.bounds, options: self.options };
        let mut face =
            Face { problem, system, held: &self.held, misfit: self.misfit, work: &mut self.work, rows: &mut self.rows };
        let has_flat_direction = || problem.has_arbitrary_variable() || !face.has_independent_columns();
        self.certificate.kind_of_minimum(subject, &self.states, has_flat_direction)
    }

    /// Whether the objective falls without end along a direction near `direction`. Each round holds the variables that
    /// would meet a bound, and takes the curvature out of what is left.
    pub fn finds_ray(&mut self, direction: &[Real], problem: &Scaled, system: &mut System) -> bool {
        let fit = problem.as_fit(1.0, system.is_definite);
        let subject = Subject { function: Function::Sparse(&fit), constraints: &self.bounds, options: self.options };
        self.direction.copy_from_slice(direction);
        for _ in 0..RAY_ROUNDS {
            let least = RAY_DUST * max_abs(&self.direction);
            for (j, (rate, held)) in zip(&mut self.direction, &mut self.held).enumerate() {
                let is_open = if *rate > 0.0 { problem.upper[j] } else { problem.lower[j] }.is_infinite();
                let may_move = is_open && rate.abs() > least;
                *rate = if may_move { *rate } else { 0.0 };
                *held = if may_move { 0.0 } else { Real::INFINITY };
            }
            if !(dot(&problem.linear, &self.direction) < 0.0 && system.factor(&self.held)) {
                break;
            }
            let mut face = Face {
                problem,
                system,
                held: &self.held,
                misfit: self.misfit,
                work: &mut self.work,
                rows: &mut self.rows,
            };
            face.flatten(&mut self.direction);
            face.flatten(&mut self.direction);
            if self.certificate.is_ray(subject, &self.best, &self.direction) {
                return true;
            }
        }
        false
    }

    /// The certified minimum, or else the best point, in the caller's terms.
    pub fn into_answer(mut self, verdict: Verdict, iterations: usize, problem: &Scaled) -> SparseAnswer {
        let (n, mut x) = (self.x.len(), self.best);
        let objective = if verdict.is_solved() {
            x.copy_from_slice(&self.certificate.values()[..n]);
            self.gradient.copy_from_slice(&self.certificate.multipliers()[..n]);
            self.certificate.objective()
        } else {
            problem.evaluate(&x, &mut self.gradient, &mut self.rows)
        };
        problem.unscale(&mut x, &mut self.gradient, &mut self.states);
        zip(&mut self.gradient, &self.states).filter(|(_, state)| !state.is_working()).for_each(|(g, _)| *g = 0.0);
        SparseAnswer {
            verdict: if verdict.is_solved() && !max_abs(&x).is_finite() { Verdict::Stalled } else { verdict },
            objective: problem.unscaled_objective(objective),
            iterations,
            x,
            multipliers: self.gradient,
            states: self.states,
        }
    }
}
