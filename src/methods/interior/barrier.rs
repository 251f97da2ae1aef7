//! A primal-dual interior-point method with Mehrotra's second-order correction.
//!
//! Each finite bound has a gap `s > 0` and a dual variable `z > 0`. Newton's method is applied to
//! `gradient = z_lower - z_upper`, `s = the distance of x from the bound` and `s z = mu`, while `mu` is
//! driven to zero. So `x` need not be within its bounds until the end, and no heavy row is upset to put it there.

use super::scaled::Scaled;
use super::system::System;
use crate::answer::{InteriorStep, State, Verdict};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, max_abs};
use crate::methods::task::Task;
use crate::problem::Invalid;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A step goes this fraction of the way to the nearest zero of a gap or a dual variable.
const TO_THE_BOUNDARY: Real = 0.995;

/// The method has stalled after this many iterations that fail to halve its error.
const PATIENCE: usize = 10;

/// The first gaps are at least this share of `x`, which is more than the shift can distort.
const LEAST_MARGIN: Real = epsilon_to(1, 3);

/// So many steps this short, before the linear equations have begun to hold, call for a new start.
const SHORT_STEP: Real = 0.1;
const MOST_SHORT_STEPS: usize = 2;

/// Near the solution the predictor takes all of an active bound's gap, half of a degenerate one's, and none of the
/// others' (Tapia's indicator). A bound that loses more than this share is taken for active.
const VANISHING: Real = 0.3;

/// One finite bound.
#[derive(Clone, Default)]
struct Bound {
    variable: usize,
    /// 1 for a lower bound and -1 for an upper: the gap's rate of change with `x`.
    sign: Real,
    /// Kept apart from `x`, where it would be lost to cancellation.
    gap: Real,
    /// The distance of `x` from the bound, less the gap.
    offset: Real,
    dual: Real,
    /// What `gap * dual` is to become, and the relative changes in both that go with the direction.
    goal: Real,
    gap_rate: Real,
    dual_rate: Real,
    /// Whether the gap seems to be vanishing.
    is_likely: bool,
}

pub struct Barrier {
    pub x: Vec<Real>,
    direction: Vec<Real>,
    /// In the order of their variables.
    bounds: Vec<Bound>,
    gradient: Vec<Real>,
    diagonal: Vec<Real>,
    rows: Vec<Real>,
    complementarity: Real,
    first_complementarity: Real,
    /// The other two equations are linear, so their errors shrink by `1 - step` each iteration.
    residual_share: Real,
    least_error: Real,
    patience: usize,
    short_steps: usize,
}

impl Barrier {
    /// At the feasible point nearest to the origin.
    pub fn new(problem: &Scaled) -> Result<Self, Invalid> {
        let (n, mut bounds) = (problem.variables(), Vec::new());
        for variable in (0..n).filter(|&j| !problem.is_fixed(j)) {
            bounds.try_reserve(2)?;
            let sides = [(1.0, problem.lower[variable]), (-1.0, problem.upper[variable])];
            let finite = sides.into_iter().filter(|(_, bound)| bound.is_finite());
            bounds.extend(finite.map(|(sign, _)| Bound { variable, sign, ..Bound::default() }));
        }
        let (mut x, direction) = (zeros(n)?, zeros(n)?);
        problem.project(&direction, &mut x);
        Ok(Self {
            x,
            direction,
            bounds,
            gradient: zeros(n)?,
            diagonal: zeros(n)?,
            rows: zeros(problem.observations.len())?,
            complementarity: 0.0,
            first_complementarity: 0.0,
            residual_share: 1.0,
            least_error: Real::INFINITY,
            patience: PATIENCE,
            short_steps: 0,
        })
    }

    /// Moves to the minimizer without bounds. The gaps are then as large as its violations, and the dual
    /// variables as the slopes that it has removed. False if it violates nothing.
    pub fn start(&mut self, problem: &Scaled, system: &mut System, task: &mut Task) -> Result<bool, Verdict> {
        task.tick()?;
        problem.evaluate(&self.x, &mut self.gradient, &mut self.rows);
        let slope = problem.typical_slope(&self.x, &self.rows);
        system.factor_without_bounds(problem, &mut self.diagonal).then_some(()).ok_or(Verdict::Stalled)?;
        if problem.is_heavy.contains(&true) {
            system.step_for_heavy_rows(problem, &self.rows, &mut self.x, &mut self.direction);
            problem.evaluate(&self.x, &mut self.gradient, &mut self.rows);
        }
        self.write_right_side(problem, |_| 0.0);
        system.solve(&mut self.direction);
        max_abs(&self.direction).is_finite().then_some(()).ok_or(Verdict::Stalled)?;
        add_multiple(&mut self.x, 1.0, &self.direction);

        let is_outside = self.centre(problem, slope);
        self.report(1.0, problem, task)?;
        Ok(is_outside)
    }

    /// Gives each bound a gap of its distance plus the mean violation, and all the same product with a dual variable
    /// of `slope` at the most. False if there is no violation.
    fn centre(&mut self, problem: &Scaled, slope: Real) -> bool {
        let (mut violation, mut violated) = (0.0, 0.0);
        for bound in &mut self.bounds {
            let limits = if bound.sign > 0.0 { &problem.lower } else { &problem.upper };
            bound.offset = bound.sign * (self.x[bound.variable] - limits[bound.variable]);
            if bound.offset < 0.0 {
                violation -= bound.offset;
                violated += 1.0;
            }
        }
        let margin = (violation / Real::max(violated, 1.0)).max(LEAST_MARGIN * max_abs(&self.x).max(LEAST_MARGIN));
        self.complementarity = margin * slope;
        self.first_complementarity = margin * slope;
        self.residual_share = 1.0;
        self.least_error = Real::INFINITY;
        self.patience = PATIENCE;
        for bound in &mut self.bounds {
            bound.gap = bound.offset.max(0.0) + margin;
            bound.offset -= bound.gap;
            bound.dual = self.complementarity / bound.gap;
        }
        violated > 0.0
    }

    /// Short first steps show that the dual variables began far too small, as where heavy rows conflict with the bounds.
    /// This begins again, with the slopes at the nearest feasible point.
    fn centre_again(&mut self, problem: &Scaled) {
        problem.project(&self.x, &mut self.direction);
        problem.evaluate(&self.direction, &mut self.diagonal, &mut self.rows);
        self.centre(problem, max_abs(&self.diagonal));
    }

    /// How far the errors have fallen since the start.
    pub fn error(&self) -> Real {
        (self.complementarity / self.first_complementarity).max(self.residual_share)
    }

    pub fn has_bounds(&self) -> bool {
        !self.bounds.is_empty()
    }

    /// Does an iteration. False if the method has stalled.
    pub fn advance(&mut self, problem: &Scaled, system: &mut System, task: &mut Task) -> Result<bool, Verdict> {
        task.tick()?;
        problem.write_free_diagonal(0.0, &mut self.diagonal);
        for bound in &mut self.bounds {
            self.diagonal[bound.variable] += bound.dual / bound.gap;
            bound.goal = 0.0;
        }
        let is_factored = system.factor(&self.diagonal);
        task.check_time()?;
        let Some(step) = is_factored.then(|| self.step(problem, system)).flatten() else { return Ok(false) };
        self.report(step, problem, task)?;
        self.patience -= 1;
        self.short_steps += usize::from(step < SHORT_STEP && self.residual_share > SHORT_STEP);
        if self.short_steps == MOST_SHORT_STEPS {
            self.short_steps += 1;
            self.centre_again(problem);
        }
        if self.error() < self.least_error / 2.0 {
            self.least_error = self.error();
            self.patience = PATIENCE;
        }
        Ok(self.patience > 0)
    }

    /// The bounds that `x` is heading for.
    pub fn likely_bounds(&self) -> impl Iterator<Item = (usize, State)> {
        let side = |bound: &Bound| if bound.sign > 0.0 { State::AtLower } else { State::AtUpper };
        self.bounds.iter().filter(|bound| bound.is_likely).map(move |bound| (bound.variable, side(bound)))
    }

    fn report(&mut self, step: Real, problem: &Scaled, task: &mut Task) -> Result<(), Verdict> {
        let objective = problem.evaluate(&self.x, &mut self.gradient, &mut self.rows);
        self.diagonal.copy_from_slice(&self.gradient);
        self.bounds.iter().for_each(|bound| self.diagonal[bound.variable] -= bound.sign * bound.dual);
        let errors = self.diagonal.iter().enumerate().filter(|&(j, _)| !problem.is_fixed(j));
        let dual_residual = errors.fold(0.0, |most, (_, error)| error.abs().max(most));
        let line = InteriorStep {
            step,
            objective,
            dual_residual,
            complementarity: self.complementarity,
            ..InteriorStep::default()
        };
        task.report(line, &self.x, problem)
    }

    /// None if the equations could not be solved.
    fn step(&mut self, problem: &Scaled, system: &mut System) -> Option<Real> {
        // The predictor aims at mu = 0. How far it gets sets the corrector's aim, which also
        // makes up for the product of the predictor's changes.
        let reach = self.find_direction(problem, |r| system.solve_with(r, [], 0))?.min(1.0);
        let mu = self.complementarity * (self.complementarity_after(reach) / self.complementarity).powi(3);
        for bound in &mut self.bounds {
            bound.goal = mu - reach * bound.gap * bound.gap_rate * bound.dual * bound.dual_rate;
            bound.is_likely = bound.gap_rate < -VANISHING;
        }
        let step = (TO_THE_BOUNDARY * self.find_direction(problem, |r| system.solve(r))?).min(1.0);

        add_multiple(&mut self.x, step, &self.direction);
        self.complementarity = self.complementarity_after(step);
        for bound in &mut self.bounds {
            bound.gap *= 1.0 + step * bound.gap_rate;
            bound.dual *= 1.0 + step * bound.dual_rate;
            bound.offset *= 1.0 - step;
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
    fn find_direction(&mut self, problem: &Scaled, solve: impl FnOnce(&mut [Real])) -> Option<Real> {
        self.write_right_side(problem, |bound| (bound.goal - bound.dual * bound.offset) / bound.gap);
        solve(&mut self.direction);
        let mut fastest: Real = 0.0;
        for bound in &mut self.bounds {
            bound.gap_rate = (bound.sign * self.direction[bound.variable] + bound.offset) / bound.gap;
            bound.dual_rate = bound.goal / (bound.gap * bound.dual) - 1.0 - bound.gap_rate;
            fastest = fastest.max(-bound.gap_rate).max(-bound.dual_rate);
        }
        (max_abs(&self.direction).is_finite() && fastest.is_finite()).then_some(1.0 / fastest)
    }

    /// The mean of `s z` after a step along the direction.
    fn complementarity_after(&self, step: Real) -> Real {
        let product =
            |bound: &Bound| bound.gap * (1.0 + step * bound.gap_rate) * bound.dual * (1.0 + step * bound.dual_rate);
        self.bounds.iter().map(product).sum::<Real>() / self.bounds.len() as Real
    }
}
