//! A primal-dual interior-point method with Mehrotra's second-order correction.
//!
//! Each finite bound of an inequality has a gap `s > 0` and a multiplier `z > 0`, and Newton's method is applied to
//! the KKT conditions with `s z = mu`. In a sum of violations each bound also has a violation `e > 0`, with the
//! multiplier `t = w - z`, where `w` is the cost of a unit of violation. The distance from the bound tends to `s - e`.

mod errors;
mod start;

use super::corrections::{Accuracy, Equations};
use super::pairs::{Indicator, Pairs, Steps};
use super::program::{Goal, Program};
use crate::answer::{State, Verdict};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, heads, max_abs};
use crate::methods::task::Task;
use crate::real::{EPSILON, Real};
use std::collections::TryReserveError;
use std::iter::zip;

/// A step goes this fraction of the way to the nearest zero of a gap or a multiplier.
const TO_THE_BOUNDARY: Real = 0.995;

/// The method has stalled after this many iterations that fail to halve the product of its two residuals and `mu`.
const PATIENCE: usize = 16;

/// The most corrections of a direction, which stop at this share of the residuals that the step is to remove.
const CORRECTIONS: usize = 12;
const INEXACTNESS: Real = 0.05;

/// Once a plain substitution leaves this share of that allowance, the shifts are tuned, and the predictor is corrected
/// too.
const NEARLY_INEXACT: Real = 0.1;

/// The second-order term of a predictor that reaches less far than this is scaled down, since it would mislead.
const TRUSTED_REACH: Real = 1.0 / 3.0;

/// Corrections also stop at this share of the right-hand side.
const SOLVED: Real = 64.0 * EPSILON;

/// One finite bound.
#[derive(Clone, Copy)]
struct Side {
    constraint: usize,
    /// 1 for a lower bound and -1 for an upper.
    sign: Real,
}

pub struct Path {
    pub point: Vec<Real>,
    measured: Vec<Real>,
    /// The residuals of the linear equations, but for those of the sides.
    residuals: Vec<Real>,
    right: Vec<Real>,
    direction: Vec<Real>,
    /// `|E|` before the sides add to it: infinite for an equation, and otherwise zero.
    rigid: Vec<Real>,
    /// The variables that have no part in any equation, with their values and states.
    idle: Vec<(usize, Real, State)>,
    /// Those of the variables come first.
    sides: Vec<Side>,
    of_variables: usize,
    /// For each side: its bound, and the distance from that less `s - e`.
    bounds: Vec<Real>,
    offsets: Vec<Real>,
    /// `dz = pull - weight * sign * dv`, for a change `dv` in the constraint's value. So a side's "pull" is the
    /// constant term of its `dz`. Its weight is `z / s`, or `1 / (s / z + e / t)` in a sum of violations.
    weights: Vec<Real>,
    pulls: Vec<Real>,
    /// `(s, z)` of each side, and then `(e, t)` of each in a sum of violations.
    pairs: Pairs,
    complementarity: Real,
    first_complementarity: Real,
    /// The norm of the linear equations' residuals.
    residual: Real,
    /// The largest of the relative residuals and the relative duality gap.
    pub error: Real,
    pub least_error: Real,
    least_merit: Real,
    patience: usize,
}

impl Path {
    pub fn new(program: &Program, task: &Task) -> Result<Self, TryReserveError> {
        let (mut sides, mut bounds, mut rigid) = (Vec::new(), Vec::new(), zeros(program.constraints)?);
        let most = program.lower.iter().chain(&program.upper).filter(|bound| bound.is_finite()).count();
        sides.try_reserve_exact(most)?;
        bounds.try_reserve_exact(most)?;
        let mut idle = Vec::new();
        for constraint in 0..program.constraints {
            if let Some((value, state)) = program.idle(constraint, task.objective.column_norms) {
                rigid[constraint] = Real::INFINITY;
                idle.try_reserve(1)?;
                idle.push((constraint, value, state));
                continue;
            }
            for (sign, bound) in [(1.0, program.lower[constraint]), (-1.0, program.upper[constraint])] {
                if program.is_equation(constraint) {
                    rigid[constraint] = Real::INFINITY;
                } else if bound.is_finite() {
                    sides.push(Side { constraint, sign });
                    bounds.push(bound);
                }
            }
        }
        let (over_all, over_sides) = (|| zeros(program.size()), || zeros(sides.len()));
        let pairs = Pairs::new(sides.len() * if program.goal == Goal::Minimum { 1 } else { 2 })?;
        Ok(Self {
            point: over_all()?,
            measured: over_all()?,
            residuals: over_all()?,
            right: over_all()?,
            direction: over_all()?,
            rigid,
            idle,
            of_variables: sides.partition_point(|side| side.constraint < program.variables),
            bounds,
            offsets: over_sides()?,
            weights: over_sides()?,
            pulls: over_sides()?,
            pairs,
            sides,
            complementarity: 0.0,
            first_complementarity: 0.0,
            residual: 0.0,
            error: Real::INFINITY,
            least_error: Real::INFINITY,
            least_merit: Real::INFINITY,
            patience: PATIENCE,
        })
    }

    /// Does an iteration. False if the method has stalled.
    pub fn advance(&mut self, program: &Program, equations: &mut Equations, task: &mut Task) -> Result<bool, Verdict> {
        task.tick()?;
        let (count, weights) = (self.sides.len(), &mut self.weights);
        let ((s, e), (z, t)) = (self.pairs.gaps.split_at(count), self.pairs.duals.split_at(count));
        vectorized!(|_v| {
            zip(&mut *weights, zip(s, z)).for_each(|(weight, (s, z))| *weight = z / s);
            zip(weights, zip(e, t)).for_each(|(weight, (e, t))| *weight = 1.0 / (1.0 / *weight + e / t));
        });
        let is_factored = self.factor(program, equations);
        task.check_time()?;
        let Some([primal, dual]) = is_factored.then(|| self.find_step(program, equations)).flatten() else {
            return Ok(false);
        };
        let (x, v) = self.point.split_at_mut(program.variables);
        add_multiple(x, primal, &self.direction);
        add_multiple(v, dual, &self.direction[program.variables..]);
        self.pairs.step([primal, dual]);
        self.measure_errors(primal.min(dual), program, equations, task)
    }

    /// Sets the direction, and returns the steps to take. None if the equations could not be solved.
    fn find_step(&mut self, program: &Program, equations: &mut Equations) -> Option<Steps> {
        // The predictor aims at 0 and reaches mu_aff. The corrector aims at mu min(mu_aff / mu, 1)^3.
        self.pairs.goals.fill(0.0);
        let reach = self.find_direction(program, equations, usize::from(equations.first_error > NEARLY_INEXACT))?;
        let reach = reach.map(|step| step.min(1.0));
        let share = (self.pairs.complementarity_after(reach) / self.complementarity).min(1.0);
        self.pairs.aim_at(self.complementarity * share.powi(3), (reach[0].min(reach[1]) / TRUSTED_REACH).min(1.0));
        let reach = self.find_direction(program, equations, CORRECTIONS)?;
        if equations.first_error > NEARLY_INEXACT {
            equations.kkt.even_out_shifts(equations.first_ratio);
        }
        Some(reach.map(|step| (TO_THE_BOUNDARY * step).min(1.0)))
    }

    /// If so, the start has solved the problem.
    pub fn has_no_gaps(&self) -> bool {
        self.sides.is_empty()
    }

    /// Whether the last predictor found the same gaps vanishing as the one before.
    pub fn is_settled(&self) -> bool {
        self.pairs.is_settled
    }

    /// Sets `states` to those that the point is heading for.
    pub fn write_states(&self, program: &Program, indicator: Indicator, states: &mut [State]) {
        let is_equal = |j: usize| program.lower[j] == program.upper[j];
        (0..states.len()).for_each(|j| states[j] = if is_equal(j) { State::Equal } else { State::Inactive });
        self.idle.iter().for_each(|&(j, _, state)| states[j] = state);
        for (k, side) in self.sides.iter().enumerate() {
            let [on, beyond] =
                if side.sign > 0.0 { [State::AtLower, State::Below] } else { [State::AtUpper, State::Above] };
            if program.goal == Goal::LeastViolation && !self.pairs.is_vanishing(self.sides.len() + k, indicator) {
                states[side.constraint] = beyond;
            } else if self.pairs.is_vanishing(k, indicator) && states[side.constraint] == State::Inactive {
                states[side.constraint] = on;
            }
        }
    }

    /// Factors for the sides' weights.
    fn factor(&mut self, program: &Program, equations: &mut Equations) -> bool {
        let diagonal = &mut equations.kkt.diagonal[..program.constraints];
        diagonal.copy_from_slice(&self.rigid);
        zip(&self.sides, &self.weights).for_each(|(side, weight)| diagonal[side.constraint] += weight);
        vectorized!(|_v| diagonal[program.variables..].iter_mut().for_each(|entry| *entry = 1.0 / *entry));
        equations.kkt.factor(program)
    }

    /// Solves the Newton equations with `dz` eliminated, and sets the direction. False if it is not finite.
    fn solve(&mut self, program: &Program, equations: &mut Equations, corrections: usize) -> bool {
        zip(&mut self.right, &self.residuals).for_each(|(right, residual)| *right = -residual);
        let ((sides, row_sides), (pulls, row_pulls)) =
            (self.sides.split_at(self.of_variables), self.pulls.split_at(self.of_variables));
        zip(sides, pulls).for_each(|(side, pull)| self.right[side.constraint] += side.sign * pull);
        for (&Side { constraint, sign }, pull) in zip(row_sides, row_pulls) {
            self.right[constraint] += sign * pull * equations.kkt.diagonal[constraint];
        }
        equations.solve(
            program,
            &self.right,
            &mut self.direction,
            Accuracy { corrections, share: SOLVED, enough: INEXACTNESS * self.residual },
        );
        max_abs(&self.direction).is_finite()
    }

    /// Solves for the pairs' goals. Returns the steps at which a gap, and a multiplier, vanish.
    fn find_direction(&mut self, program: &Program, equations: &mut Equations, corrections: usize) -> Option<Steps> {
        let (count, split, pairs, pulls) = (self.sides.len(), self.of_variables, &self.pairs, &mut self.pulls);
        let [weights, offsets, s, z, goals] =
            heads(count, [&self.weights, &self.offsets, &pairs.gaps, &pairs.duals, &pairs.goals]);
        vectorized!(|_v| {
            let pulls = &mut pulls[..count];
            (0..count).for_each(|k| pulls[k] = weights[k] * (goals[k] / z[k] - s[k] - offsets[k]));
            for k in count..pairs.count() {
                pulls[k - count] -= weights[k - count] * (pairs.goals[k] / pairs.duals[k] - pairs.gaps[k]);
            }
        });
        self.solve(program, equations, corrections).then_some(())?;
        let (changes, of_prices) = self.pairs.dual_rates.split_at_mut(count);
        let (right, direction) = (&self.right[..], &self.direction[..]);
        let [weights, pulls] = heads(count, [&self.weights, &self.pulls]);
        for (k, &Side { constraint: j, sign }) in self.sides[..count].iter().enumerate() {
            let change = if k < split { direction[j] } else { right[j] + direction[j] * equations.kkt.diagonal[j] };
            changes[k] = pulls[k] - weights[k] * sign * change;
        }
        zip(of_prices, changes).for_each(|(dt, dz)| *dt = -*dz);
        let [primal, dual] = self.pairs.find_rates();
        // With curvature, unequal steps would spoil the dual equations.
        (primal > 0.0 && dual > 0.0)
            .then(|| if program.has_curvature() { [primal.min(dual); 2] } else { [primal, dual] })
    }
}
