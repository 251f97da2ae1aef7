//! From a point near the solution to the solution itself, by a projected Newton method.
//!
//! Each step holds some variables on their bounds, minimizes over the others, and searches along
//! the projection of that direction onto the bounds. The objective never rises.

use super::scaled::Scaled;
use super::system::System;
use super::{Answer, Clock, Line, Problem, zeros};
use crate::answer::{State, Verdict};
use crate::linalg::vector::{add_multiple, dot, max_abs, norm, scale};
use crate::problem::Invalid;
use crate::real::{EPSILON, Real, epsilon_to, scattered};
use std::iter::zip;

/// The default for how far the optimality conditions may fail, relative to the gradient's terms.
const TOLERANCE: Real = epsilon_to(3, 4);

/// A multiplier below this, relative to its terms, may be zero.
const SMALL_MULTIPLIER: Real = epsilon_to(3, 5);

/// Conjugate gradients remove the effect of the factor's shift, down to this relative residual.
const ROUNDING: Real = 4.0 * EPSILON;
const MOST_GRADIENT_STEPS: usize = 50;

/// For this many steps variables are released even after a step that was cut by bounds, which
/// is quick but can zigzag. Later they wait for a minimum on the face.
const EAGER_STEPS: usize = 4;

/// The search shortens the step by this factor until it gains this share of what its slope promises.
const BACKTRACK: Real = 0.25;
const SUFFICIENT_DECREASE: Real = 1e-3;

/// A direction whose curvature is below this fraction of the factor's shift has none.
const FLAT: Real = 1.0 / 1024.0;

/// Each entry of the gradient is judged against its own terms, so that large data in one place hide
/// no error in another. But terms that vanish at the solution allow no relative accuracy. So they
/// count as at least epsilon times the data, and that grows by this factor with each step whose
/// only errors are small beside the data.
const GIVING_GROUND: Real = 1.0 / epsilon_to(1, 4);

pub struct Crossover {
    tolerance: Real,
    x: Vec<Real>,
    objective: Real,
    gradient: Vec<Real>,
    term_sizes: Vec<Real>,
    least_terms: Real,
    /// Infinite for a variable that is held, and zero for a free one.
    held: Vec<Real>,
    direction: Vec<Real>,
    work: [Vec<Real>; 4],
    rows: Vec<Real>,
}

impl Crossover {
    pub fn new(problem: &Scaled, tolerance: Option<Real>) -> Result<Self, Invalid> {
        let vector = || zeros(problem.variables());
        Ok(Self {
            tolerance: tolerance.unwrap_or(TOLERANCE),
            x: vector()?,
            objective: 0.0,
            gradient: vector()?,
            term_sizes: vector()?,
            least_terms: EPSILON,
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
        for count in 0..most_steps {
            let may_release = count > 0 && (is_face_minimum || count < EAGER_STEPS);
            for j in 0..self.x.len() {
                let is_held = if was_blocked {
                    // Of the variables released at a face's minimum at least one moves inwards, so
                    // holding only those that turned back must end in a real step.
                    self.held[j] != 0.0 || self.turns_back(j, problem)
                } else {
                    self.state(j, problem).is_working() && !(may_release && self.error(j, problem) > self.tolerance)
                };
                self.held[j] = if is_held { Real::INFINITY } else { 0.0 };
            }
            if let Err(verdict) = clock.tick() {
                return verdict;
            }
            if !system.factor(&self.held) {
                break;
            }
            self.find_direction(problem, system);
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
            if dual_residual <= self.tolerance {
                return if self.is_unique(problem, system) { Verdict::Optimal } else { Verdict::WeakMinimum };
            }
            let is_small = |j: usize| self.error(j, problem) * self.term_sizes[j].min(1.0) <= self.tolerance;
            if (0..self.x.len()).all(is_small) {
                self.least_terms = (self.least_terms * GIVING_GROUND).min(1.0);
            }
        }
        Verdict::Stalled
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
        problem.term_sizes(&self.x, self.least_terms, &mut self.term_sizes, &mut self.rows);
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

    /// The step to the minimum over the free variables, by conjugate gradients with the factor as
    /// preconditioner. Where that minimum is not unique, the step is about the shortest.
    fn find_direction(&mut self, problem: &Scaled, system: &mut System) {
        let [residual, preconditioned, conjugate, product] = &mut self.work;
        let keep_free = |vector: &mut [Real]| {
            zip(vector, &self.held).filter(|(_, held)| **held != 0.0).for_each(|(entry, _)| *entry = 0.0)
        };
        zip(&mut *residual, &self.gradient).for_each(|(r, g)| *r = -g);
        keep_free(residual);
        self.direction.fill(0.0);
        conjugate.fill(0.0);
        let mut previous = Real::INFINITY;
        for _ in 0..MOST_GRADIENT_STEPS {
            if zip(&*residual, &self.term_sizes).all(|(r, size)| r.abs() <= ROUNDING * size) {
                break;
            }
            preconditioned.copy_from_slice(residual);
            system.solve(preconditioned);
            let energy = dot(residual, preconditioned);
            zip(&mut *conjugate, &*preconditioned).for_each(|(p, z)| *p = z + energy / previous * *p);
            let curvature = problem.curvature(conjugate, product, &mut self.rows);
            // Along a direction without curvature the residual is only rounding error.
            if !(energy > 0.0 && curvature > EPSILON * dot(conjugate, conjugate)) {
                break;
            }
            keep_free(product);
            add_multiple(&mut self.direction, energy / curvature, conjugate);
            add_multiple(residual, -energy / curvature, product);
            previous = energy;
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

    /// As for dense problems: no multiplier is small, and the free columns are independent.
    /// Inverse iteration with the last factor finds a direction without curvature if there is one.
    fn is_unique(&mut self, problem: &Scaled, system: &mut System) -> bool {
        let is_weak = |j: usize| {
            matches!(self.state(j, problem), State::AtLower | State::AtUpper)
                && self.error(j, problem) >= -SMALL_MULTIPLIER
        };
        if (0..self.x.len()).any(is_weak) {
            return false;
        }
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
