//! A primal-dual interior-point method with Mehrotra's second-order correction.
//!
//! Each finite bound has a gap `s > 0` from `x` and a dual variable `z > 0`. Newton's method is
//! applied to `gradient = z_lower - z_upper` and `s z = mu`, while `mu` is driven to zero.

use super::records::{Clock, Line, zeros};
use super::scaled::Scaled;
use super::system::System;
use crate::answer::{State, Verdict};
use crate::linalg::vector::{add_multiple, max_abs};
use crate::problem::Invalid;
use crate::real::Real;
use std::iter::zip;

/// A step goes this fraction of the way to the nearest zero of a gap or a dual variable.
const TO_THE_BOUNDARY: Real = 0.995;

/// The method has stalled after this many iterations that fail to halve its error.
const PATIENCE: usize = 10;

/// One finite bound.
#[derive(Clone, Default)]
struct Bound {
    variable: usize,
    /// 1 for a lower bound and -1 for an upper: the gap's rate of change with `x`.
    sign: Real,
    /// Kept apart from `x`, where it would be lost to cancellation.
    gap: Real,
    dual: Real,
    /// What `gap * dual` is to become, and the change in `dual` that goes with the direction.
    goal: Real,
    dual_change: Real,
}

pub struct Interior {
    pub x: Vec<Real>,
    /// In the order of their variables.
    bounds: Vec<Bound>,
    gradient: Vec<Real>,
    direction: Vec<Real>,
    diagonal: Vec<Real>,
    rows: Vec<Real>,
    first_complementarity: Real,
    /// The gradient's equation is linear, so its error shrinks by `1 - step` each iteration.
    residual_share: Real,
}

impl Interior {
    /// Starts near the origin, well inside the bounds and with all products `s z` equal.
    pub fn new(problem: &Scaled) -> Result<Self, Invalid> {
        let n = problem.variables();
        let (mut x, mut bounds) = (zeros::<Real>(n)?, Vec::new());
        for (variable, x) in x.iter_mut().enumerate() {
            let (lower, upper) = (problem.lower[variable], problem.upper[variable]);
            let margin = ((upper - lower) / 2.0).min(1.0);
            *x = (lower + margin).max(0.0).min(upper - margin);
            bounds.try_reserve(2)?;
            for (sign, bound) in
                [(1.0, lower), (-1.0, upper)].into_iter().filter(|(_, bound)| bound.is_finite() && margin > 0.0)
            {
                bounds.push(Bound { variable, sign, gap: (sign * (*x - bound)).max(margin), ..Bound::default() });
            }
        }
        let (mut gradient, mut rows) = (zeros(n)?, zeros(problem.observations.len())?);
        problem.evaluate(&x, &mut gradient, &mut rows);
        let pull: Real = bounds.iter().map(|bound| (1.0 + gradient[bound.variable].abs()) * bound.gap.min(1.0)).sum();
        let first_complementarity = pull / bounds.len().max(1) as Real;
        bounds.iter_mut().for_each(|bound| bound.dual = first_complementarity / bound.gap);
        Ok(Self {
            x,
            bounds,
            gradient,
            direction: zeros(n)?,
            diagonal: zeros(n)?,
            rows,
            first_complementarity,
            residual_share: 1.0,
        })
    }

    /// Iterates until the error has fallen to `goal` times what it was at the start.
    /// False if it cannot get there, or if there are no bounds to come near.
    pub fn approach(
        &mut self,
        goal: Real,
        problem: &Scaled,
        system: &mut System,
        clock: &mut Clock,
    ) -> Result<bool, Verdict> {
        let (mut best, mut patience) = (Real::INFINITY, PATIENCE);
        while !self.bounds.is_empty() && patience > 0 {
            let error = (self.complementarity(0.0) / self.first_complementarity).max(self.residual_share);
            if error <= goal {
                return Ok(true);
            }
            (best, patience) = if error < best / 2.0 { (error, PATIENCE) } else { (best, patience - 1) };
            clock.tick()?;
            let Some(step) = self.step(problem, system) else { break };
            let objective = problem.unscaled_objective(problem.evaluate(&self.x, &mut self.gradient, &mut self.rows));
            self.write_right_side(problem, |bound| bound.dual);
            let (dual_residual, complementarity) = (max_abs(&self.direction), self.complementarity(0.0));
            (clock.log)(Line {
                iteration: clock.iterations,
                is_crossover: false,
                step,
                objective,
                dual_residual,
                complementarity,
            });
        }
        Ok(false)
    }

    /// The bounds that `x` is heading for: those whose dual variable has outgrown their gap.
    pub fn likely_bounds(&self) -> impl Iterator<Item = (usize, State)> {
        let side = |bound: &Bound| if bound.sign > 0.0 { State::AtLower } else { State::AtUpper };
        let is_pushed = |bound: &&Bound| bound.dual > bound.gap && bound.sign * self.gradient[bound.variable] > 0.0;
        self.bounds.iter().filter(is_pushed).map(move |bound| (bound.variable, side(bound)))
    }

    /// One iteration; None if the equations could not be solved.
    fn step(&mut self, problem: &Scaled, system: &mut System) -> Option<Real> {
        for (j, d) in self.diagonal.iter_mut().enumerate() {
            *d = if problem.is_fixed(j) { Real::INFINITY } else { 0.0 };
        }
        for bound in &mut self.bounds {
            self.diagonal[bound.variable] += bound.dual / bound.gap;
            bound.goal = 0.0;
        }
        system.factor(&self.diagonal).then_some(())?;

        // The predictor aims at mu = 0. How far it gets sets the corrector's aim, which also
        // makes up for the product of the predictor's changes.
        let (now, reach) = (self.complementarity(0.0), self.find_direction(problem, system)?);
        let mu = now * (self.complementarity(reach.min(1.0)) / now).powi(3);
        for bound in &mut self.bounds {
            bound.goal = mu - reach.min(1.0) * bound.sign * self.direction[bound.variable] * bound.dual_change;
        }
        let step = (TO_THE_BOUNDARY * self.find_direction(problem, system)?).min(1.0);

        add_multiple(&mut self.x, step, &self.direction);
        for bound in &mut self.bounds {
            bound.gap += step * bound.sign * self.direction[bound.variable];
            bound.dual += step * bound.dual_change;
        }
        self.residual_share *= 1.0 - step;
        Some(step)
    }

    /// Sets the direction to the sum of `sign * term` over each variable's bounds, less the gradient.
    fn write_right_side(&mut self, problem: &Scaled, term: impl Fn(&Bound) -> Real) {
        for (j, (r, g)) in zip(&mut self.direction, &self.gradient).enumerate() {
            *r = if problem.is_fixed(j) { 0.0 } else { -g };
        }
        self.bounds.iter().for_each(|bound| self.direction[bound.variable] += bound.sign * term(bound));
    }

    /// Solves for the bounds' goals, and returns the step at which a gap or a dual variable vanishes.
    fn find_direction(&mut self, problem: &Scaled, system: &mut System) -> Option<Real> {
        self.write_right_side(problem, |bound| bound.goal / bound.gap);
        system.solve(&mut self.direction);
        let mut fastest: Real = 0.0;
        for bound in &mut self.bounds {
            let relative = bound.sign * self.direction[bound.variable] / bound.gap;
            bound.dual_change = bound.goal / bound.gap - bound.dual * (1.0 + relative);
            fastest = fastest.max(-relative).max(-bound.dual_change / bound.dual);
        }
        (max_abs(&self.direction).is_finite() && fastest.is_finite()).then_some(1.0 / fastest)
    }

    /// The mean of `s z` after a step along the direction.
    fn complementarity(&self, step: Real) -> Real {
        let product = |bound: &Bound| match step {
            0.0 => bound.gap * bound.dual,
            _ => {
                (bound.gap + step * bound.sign * self.direction[bound.variable])
                    * (bound.dual + step * bound.dual_change)
            }
        };
        self.bounds.iter().map(product).sum::<Real>() / self.bounds.len() as Real
    }
}
