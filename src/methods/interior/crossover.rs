//! From a point near the solution to the solution itself, by a projected Newton method.
//!
//! Each step holds some variables on their bounds, minimizes over the others, and searches along
//! the projection of that direction onto the bounds. The objective never rises.

use super::face::{Accuracy, Face};
use super::records::{Answer, Clock, Line, Problem, zeros};
use super::scaled::Scaled;
use super::system::System;
use crate::answer::{State, Verdict};
use crate::certificate::{Certificate, Claim, Finding, Function, Lead, Proposal, Subject};
use crate::linalg::scratch::{Arena, regrow};
use crate::linalg::vector::{dot, max_abs, norm, scale};
use crate::options::Settings;
use crate::problem::{Constraints, Invalid, ProblemType, Shape};
use crate::real::{EPSILON, Real, epsilon_to, scattered};
use std::iter::zip;

/// A point is proposed once the optimality conditions hold to this, relative to the gradient's terms or to the data.
const PROMISING: Real = epsilon_to(3, 4);

/// For this many steps variables are released even after a step that was cut by bounds, which
/// is quick but can zigzag. Later they wait for a minimum on the face.
const EAGER_STEPS: usize = 4;

/// The search shortens the step by this factor until it gains this share of what its slope promises.
const BACKTRACK: Real = 0.25;
const SUFFICIENT_DECREASE: Real = 1e-3;

/// A direction whose curvature is below this fraction of the factor's shift has none.
const FLAT: Real = 1.0 / 1024.0;

pub struct Crossover<'a> {
    certificate: Certificate<'a>,
    bounds: Constraints<'a>,
    options: &'a Settings,
    states: Vec<State>,
    x: Vec<Real>,
    objective: Real,
    gradient: Vec<Real>,
    term_sizes: Vec<Real>,
    /// Infinite for a variable that is held, and zero for a free one.
    held: Vec<Real>,
    direction: Vec<Real>,
    work: [Vec<Real>; 4],
    rows: Vec<Real>,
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
            objective: 0.0,
            gradient: vector()?,
            term_sizes: vector()?,
            held: vector()?,
            direction: vector()?,
            work: [vector()?, vector()?, vector()?, vector()?],
            rows: zeros(problem.observations.len())?,
        })
    }

    /// Starts from `x`, with the variables `active` moved to their bounds and held.
    pub fn start_at(&mut self, x: &[Real], active: impl Iterator<Item = (usize, State)>, problem: &Scaled) {
        for (j, (ours, x)) in zip(&mut self.x, x).enumerate() {
            *ours = x.clamp(problem.lower[j], problem.upper[j]);
        }
        active
            .for_each(|(j, side)| self.x[j] = if side == State::AtLower { problem.lower[j] } else { problem.upper[j] });
        self.evaluate(problem);
    }

    /// Takes up to `most_steps`. The verdict is `Stalled` if they do not suffice.
    pub fn finish(&mut self, most_steps: usize, problem: &Scaled, system: &mut System, clock: &mut Clock) -> Verdict {
        let (mut is_face_minimum, mut was_blocked) = (false, false);
        let mut has_lead = false;
        for count in 0..most_steps {
            let may_release = count > 0 && (is_face_minimum || count < EAGER_STEPS);
            for j in 0..self.x.len() {
                let is_held = if has_lead {
                    // The certificate gives no multiplier to a bound whose own had the wrong sign.
                    self.states[j] == State::Equal || self.certificate.multipliers()[j] != 0.0
                } else if was_blocked {
                    // Of the variables released at a face's minimum at least one moves inwards, so
                    // holding only those that turned back must end in a real step.
                    self.held[j] != 0.0 || self.turns_back(j, problem)
                } else {
                    self.state(j, problem).is_working() && !(may_release && self.error(j, problem) > PROMISING)
                };
                self.held[j] = if is_held { Real::INFINITY } else { 0.0 };
            }
            if let Err(verdict) = clock.tick() {
                return verdict;
            }
            if !system.factor(&self.held) {
                break;
            }
            let accuracy =
                if std::mem::take(&mut has_lead) { Accuracy::OfSlopes } else { Accuracy::OfTerms(&self.term_sizes) };
            let mut face = Face { problem, system, held: &self.held, work: &mut self.work, rows: &mut self.rows };
            face.minimize(&self.gradient, accuracy, &mut self.direction);
            let Some((step, is_cut)) = self.search(problem) else { break };
            (is_face_minimum, was_blocked) = (!is_cut, step == 0.0);
            let dual_residual = (0..self.x.len()).map(|j| self.error(j, problem)).fold(0.0, Real::max);
            let objective = problem.unscaled_objective(self.objective);
            (clock.log)(Line {
                iteration: clock.iterations,
                is_crossover: true,
                step,
                objective,
                dual_residual,
                complementarity: 0.0,
            });
            if !(0..self.x.len()).all(|j| self.error(j, problem) * self.term_sizes[j].min(1.0) <= PROMISING) {
                continue;
            }
            match self.propose(problem, system) {
                Finding::Certified | Finding::Improvable(_) => return self.accept(problem, system),
                Finding::Refuted(Lead::Release { .. }) => {
                    self.move_to_refined_point(problem);
                    self.gradient.copy_from_slice(&self.certificate.slopes()[..self.x.len()]);
                    has_lead = true;
                }
                // The step was cut short, so the face is still to change.
                Finding::Refuted(Lead::Slope) if is_cut => {}
                Finding::Violates(_) => self.move_to_refined_point(problem),
                Finding::Refuted(Lead::Slope) | Finding::Unsettled => break,
            }
        }
        Verdict::Stalled
    }

    /// Lays the present point before the certificate. A variable that is not held is free, even on its bound.
    fn propose(&mut self, problem: &Scaled, system: &mut System) -> Finding {
        for j in 0..self.x.len() {
            self.states[j] = if self.held[j] == 0.0 { State::Inactive } else { self.state(j, problem) };
        }
        let fit = problem.as_fit();
        let subject = Subject { function: Function::Sparse(&fit), constraints: &self.bounds, options: self.options };
        let (lower, upper) = (&problem.lower, &problem.upper);
        let proposal =
            Proposal { claim: Claim::Minimum, values: &self.x, multipliers: &[], states: &self.states, lower, upper };
        let mut face = Face { problem, system, held: &self.held, work: &mut self.work, rows: &mut self.rows };
        self.certificate.examine(subject, proposal, &mut face)
    }

    fn move_to_refined_point(&mut self, problem: &Scaled) {
        for (j, (x, refined)) in zip(&mut self.x, self.certificate.values()).enumerate() {
            *x = refined.clamp(problem.lower[j], problem.upper[j]);
        }
        self.evaluate(problem);
    }

    /// Takes the certified answer. With `sigma` the objective is strictly convex; otherwise the test is the guide's.
    fn accept(&mut self, problem: &Scaled, system: &mut System) -> Verdict {
        let (n, fit) = (self.x.len(), problem.as_fit());
        self.x.copy_from_slice(&self.certificate.values()[..n]);
        self.gradient.copy_from_slice(&self.certificate.multipliers()[..n]);
        self.objective = self.certificate.objective();
        let subject = Subject { function: Function::Sparse(&fit), constraints: &self.bounds, options: self.options };
        let is_unique = problem.sigmas.iter().all(|&sigma| sigma > 0.0)
            || (!self.certificate.has_small_multiplier(subject, &self.states)
                && self.has_independent_columns(problem, system));
        if is_unique { Verdict::Optimal } else { Verdict::WeakMinimum }
    }

    /// The point in the caller's terms.
    pub fn into_answer(mut self, verdict: Verdict, iterations: usize, scaled: &Scaled, problem: &Problem) -> Answer {
        let mut states: Vec<State> = (0..self.x.len()).map(|j| self.state(j, scaled)).collect();
        let mut is_any_arbitrary = false;
        for (j, (state, scale)) in zip(&mut states, &scaled.column_scales).enumerate() {
            self.x[j] = scaled.unscaled_variable(j, self.x[j], problem);
            if *state == State::Equal && problem.lower[j] != problem.upper[j] {
                // It does not enter the objective, and was fixed by us.
                (*state, is_any_arbitrary) = (State::Inactive, true);
            }
            self.gradient[j] = if state.is_working() { self.gradient[j] / scale / scaled.unit } else { 0.0 };
        }
        let verdict = match verdict {
            Verdict::Optimal | Verdict::WeakMinimum if !max_abs(&self.x).is_finite() => Verdict::Stalled,
            Verdict::Optimal if is_any_arbitrary => Verdict::WeakMinimum,
            _ => verdict,
        };
        Answer {
            verdict,
            objective: scaled.unscaled_objective(self.objective),
            iterations,
            x: self.x,
            multipliers: self.gradient,
            states,
        }
    }

    fn evaluate(&mut self, problem: &Scaled) {
        self.objective = problem.evaluate(&self.x, &mut self.gradient, &mut self.rows);
        problem.term_sizes(&self.x, EPSILON, &mut self.term_sizes, &mut self.rows);
    }

    fn state(&self, j: usize, problem: &Scaled) -> State {
        match (self.x[j] == problem.lower[j], self.x[j] == problem.upper[j]) {
            (true, true) => State::Equal,
            (true, false) => State::AtLower,
            (false, true) => State::AtUpper,
            (false, false) => State::Inactive,
        }
    }

    /// Whether the direction would take variable `j` out through the bound that it is on.
    fn turns_back(&self, j: usize, problem: &Scaled) -> bool {
        let (x, p) = (self.x[j], self.direction[j]);
        (p < 0.0 && x == problem.lower[j]) || (p > 0.0 && x == problem.upper[j])
    }

    /// By how much variable `j` fails the optimality conditions, relative to its terms.
    fn error(&self, j: usize, problem: &Scaled) -> Real {
        let g = self.gradient[j] / self.term_sizes[j];
        match self.state(j, problem) {
            State::AtLower => -g,
            State::AtUpper => g,
            State::Equal => 0.0,
            _ => g.abs(),
        }
    }

    /// Moves along the projected direction. Returns the step and whether bounds cut it, or None if
    /// there is no descent.
    fn search(&mut self, problem: &Scaled) -> Option<(Real, bool)> {
        let turns_back = (0..self.x.len()).any(|j| self.turns_back(j, problem));
        let [trial, change, product, _] = &mut self.work;
        let room =
            |j: usize, p: Real| if p < 0.0 { problem.lower[j] - self.x[j] } else { problem.upper[j] - self.x[j] };
        let reaches = self.direction.iter().enumerate().filter(|(_, p)| **p != 0.0).map(|(j, &p)| room(j, p) / p);
        let is_cut = reaches.clone().any(|reach| reach < 1.0);
        // Up to the first new bound the path is straight, so a shorter step is never needed.
        let straight = reaches.filter(|&reach| reach > 0.0).fold(1.0, Real::min);
        let mut step: Real = 1.0;
        loop {
            for (j, (&x, &p)) in zip(&self.x, &self.direction).enumerate() {
                let bound = if p < 0.0 { problem.lower[j] } else { problem.upper[j] };
                trial[j] = if p != 0.0 && room(j, p) / p <= step {
                    bound
                } else {
                    (x + step * p).clamp(problem.lower[j], problem.upper[j])
                };
                change[j] = trial[j] - x;
            }
            // The change in a quadratic, computed without cancellation.
            let slope = dot(&self.gradient, change);
            if !is_cut
                || slope + problem.curvature(change, product, &mut self.rows) / 2.0 <= SUFFICIENT_DECREASE * slope
            {
                break;
            }
            if step <= straight {
                // Only variables that were released and turned back can spoil the straight part.
                if turns_back {
                    return Some((0.0, true));
                }
                break;
            }
            step = straight.max(BACKTRACK * step);
        }
        std::mem::swap(&mut self.x, trial);
        self.evaluate(problem);
        self.objective.is_finite().then_some((step, is_cut))
    }

    /// Inverse iteration with the last factor finds a direction without curvature if there is one.
    fn has_independent_columns(&mut self, problem: &Scaled, system: &mut System) -> bool {
        let [probe, product, ..] = &mut self.work;
        for (j, (entry, &held)) in zip(&mut *probe, &self.held).enumerate() {
            *entry = if held == 0.0 { scattered(j) - 0.5 } else { 0.0 };
        }
        for _ in 0..2 {
            system.solve(probe);
            let length = norm(probe);
            if length == 0.0 {
                return true;
            }
            scale(probe, 1.0 / length);
        }
        problem.curvature(probe, product, &mut self.rows) > FLAT * system.shift
    }
}
