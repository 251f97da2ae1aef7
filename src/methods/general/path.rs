//! A primal-dual interior-point method with Mehrotra's second-order correction.
//!
//! Each finite bound of an inequality has a gap `s > 0` and a multiplier `z > 0`, and Newton's method is applied to the
//! KKT conditions with `s z = mu`. In a sum of violations each bound also has a violation `e > 0`, whose multiplier `t`
//! is its price less `z`. The distance from the bound is to become `s - e`.

use super::kkt::Kkt;
use super::program::{Goal, Program};
use crate::answer::{InteriorStep, State, Verdict};
use crate::linalg::scratch::zeros;
use crate::linalg::vector::{add_multiple, dot, max_abs, norm};
use crate::methods::task::Task;
use crate::real::{EPSILON, Real, epsilon_to};
use std::collections::TryReserveError;
use std::iter::zip;

/// A step goes this fraction of the way to the nearest zero of a gap or a multiplier.
const TO_THE_BOUNDARY: Real = 0.995;

/// The method has stalled after this many iterations that fail to halve the product of its two residuals and `mu`.
const PATIENCE: usize = 16;

/// The most corrections of a direction, which stop at this share of the residuals that the step is to remove.
const CORRECTIONS: usize = 12;
const INEXACTNESS: Real = 0.05;

/// They also stop at this share of the right-hand side.
const SOLVED: Real = 64.0 * EPSILON;

/// The balance of `x` and the multipliers stays within this factor of 1.
const MOST_IMBALANCE: Real = 1.0 / epsilon_to(2, 5);

/// The first gaps exceed the distances by a margin: this multiple of the worst violation, and at least that share of the
/// mean `x`. The first multipliers are at least the same share of the largest cost.
const FIRST_MARGIN: Real = 1.5;
const LEAST_FIRST_SHARE: Real = 1.0 / 8.0;

/// A bound that is more than so many margins away begins with a smaller multiplier, so that it does not set `mu`.
const NEAR_MARGINS: Real = 16.0;

/// Residuals below this share of their terms are rounding error.
const ROUNDING: Real = 4.0 * EPSILON;

/// Where `x` or the multipliers tend to zero, their size counts as this share of the root of the first `mu`.
const LEAST_SIZE: Real = epsilon_to(1, 4);

/// While the duality gap is large, a direction may leave residuals of this share of it.
const GAP_SHARE: Real = epsilon_to(1, 6);

/// A gap and its multiplier, with the goal for their product and the relative changes in both along the direction.
#[derive(Clone, Copy, Default)]
struct Pair {
    gap: Real,
    dual: Real,
    goal: Real,
    gap_rate: Real,
    dual_rate: Real,
    /// Whether the predictor takes more of the gap than of the multiplier (Tapia's indicator).
    is_vanishing: bool,
}

/// One finite bound.
#[derive(Clone, Copy)]
struct Side {
    constraint: usize,
    /// 1 for a lower bound and -1 for an upper.
    sign: Real,
    /// The distance from the bound, less `s - e`.
    offset: Real,
    /// `dz = weight (shift - sign * the change of the constraint's value)`.
    weight: Real,
    shift: Real,
}

/// How a gap is seen to be vanishing.
#[derive(Clone, Copy)]
pub enum Indicator {
    /// It falls faster than its multiplier. That needs no scale, but an accurate direction.
    Rates,
    /// It is smaller than its multiplier times this balance.
    Sizes(Real),
}

pub struct Path {
    pub point: Vec<Real>,
    measured: Vec<Real>,
    direction: Vec<Real>,
    /// For each constraint, `sum of sign * weight * shift` over its bounds.
    forces: Vec<Real>,
    sides: Vec<Side>,
    /// `(s, z)` of each side, and then its `(e, t)` if it has one.
    pairs: Vec<Pair>,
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
    pub fn new(program: &Program) -> Result<Self, TryReserveError> {
        let mut sides = Vec::new();
        for constraint in (0..program.constraints).filter(|&j| !program.is_equation(j)) {
            sides.try_reserve(2)?;
            let finite = [(1.0, program.lower[constraint]), (-1.0, program.upper[constraint])]
                .into_iter()
                .filter(|side| side.1.is_finite());
            sides.extend(finite.map(|(sign, _)| Side { constraint, sign, offset: 0.0, weight: 1.0, shift: 0.0 }));
        }
        Ok(Self {
            point: zeros(program.size())?,
            measured: zeros(program.size())?,
            direction: zeros(program.size())?,
            forces: zeros(program.constraints)?,
            pairs: zeros(sides.len() * if program.goal == Goal::Minimum { 1 } else { 2 })?,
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

    /// Moves to the minimizer of a problem in which each inequality is a spring to its feasible value nearest to zero.
    /// The gaps are then as large as its violations, and the multipliers as the springs' forces, times `boost`.
    /// False if that fails.
    pub fn start(&mut self, boost: Real, program: &Program, kkt: &mut Kkt, task: &mut Task) -> Result<bool, Verdict> {
        task.tick()?;
        let (n, nearest) = (program.variables, |j: usize| Real::clamp(0.0, program.lower[j], program.upper[j]));
        (0..n).for_each(|j| self.point[j] = nearest(j));
        program.measure(&self.point, &mut self.measured);
        for side in &mut self.sides {
            side.shift =
                side.sign * (nearest(side.constraint) - program.value(side.constraint, &self.point, &self.measured));
        }
        kkt.balance = 1.0;
        if !(self.factor(program, kkt) && self.solve(program, kkt, 2)) {
            return Ok(false);
        }
        add_multiple(&mut self.point, 1.0, &self.direction);
        program.measure(&self.point, &mut self.measured);

        let distance = |side: &Side| side.distance(program, &self.point, &self.measured);
        let force = |side: &Side| {
            side.sign * if side.constraint < n { self.measured[side.constraint] } else { -self.point[side.constraint] }
        };
        let (violation, slope) = self.sides.iter().fold((0.0, 0.0), |(most, steepest): (Real, Real), side| {
            (most.max(-distance(side)), steepest.max(force(side).abs()))
        });
        let margin = (FIRST_MARGIN * violation).max(norm(&self.point[..n]) / (n as Real).sqrt() * LEAST_FIRST_SHARE);
        let [margin, slope] = [margin, slope.max(max_abs(&program.linear[..n]) * LEAST_FIRST_SHARE)]
            .map(|size| if size > 0.0 { size } else { 1.0 });
        let (inside, outside) = self.pairs.split_at_mut(self.sides.len());
        for (k, (side, pair)) in zip(&self.sides, inside).enumerate() {
            pair.gap = distance(side).max(0.0) + margin;
            let share = (NEAR_MARGINS * margin / pair.gap).min(1.0);
            pair.dual = (force(side).max(0.0) + boost * slope) * share;
            if let Some(violation) = outside.get_mut(k) {
                pair.dual = program.prices[side.constraint] / 2.0 * share;
                violation.gap = (-distance(side)).max(0.0) + margin;
                violation.dual = program.prices[side.constraint] - pair.dual;
            }
        }
        self.sides.iter().filter(|side| side.constraint >= n).for_each(|side| self.point[side.constraint] = 0.0);
        for (side, pair) in zip(&self.sides, &self.pairs).filter(|(side, _)| side.constraint >= n) {
            self.point[side.constraint] -= side.sign * pair.dual;
        }
        self.first_complementarity = self.complementarity_after([0.0; 2]);
        self.measure_errors(1.0, program, kkt, task)
    }

    /// Does an iteration. False if the method has stalled.
    pub fn advance(&mut self, program: &Program, kkt: &mut Kkt, task: &mut Task) -> Result<bool, Verdict> {
        task.tick()?;
        let (inside, outside) = self.pairs.split_at(self.sides.len());
        for (k, (side, pair)) in zip(&mut self.sides, inside).enumerate() {
            side.weight = 1.0 / (pair.gap / pair.dual + outside.get(k).map_or(0.0, |pair| pair.gap / pair.dual));
        }
        let is_factored = self.factor(program, kkt);
        task.check_time()?;
        // The predictor aims at mu = 0. How far it gets sets the corrector's aim, which also makes up for the product
        // of the predictor's changes.
        self.pairs.iter_mut().for_each(|pair| pair.goal = 0.0);
        let predictor = is_factored.then(|| self.find_direction(program, kkt, 1));
        let Some(reach) = predictor.flatten() else { return Ok(false) };
        let reach = reach.map(|step| step.min(1.0));
        let mu = self.complementarity * (self.complementarity_after(reach) / self.complementarity).min(1.0).powi(3);
        for pair in &mut self.pairs {
            pair.goal = mu - reach[0].min(reach[1]) * pair.gap * pair.gap_rate * pair.dual * pair.dual_rate;
            pair.is_vanishing = pair.gap_rate < pair.dual_rate;
        }
        let Some(reach) = self.find_direction(program, kkt, CORRECTIONS) else { return Ok(false) };
        let [primal, dual] = reach.map(|step| (TO_THE_BOUNDARY * step).min(1.0));

        let (x, v) = self.point.split_at_mut(program.variables);
        add_multiple(x, primal, &self.direction);
        add_multiple(v, dual, &self.direction[program.variables..]);
        for pair in &mut self.pairs {
            pair.gap *= 1.0 + primal * pair.gap_rate;
            pair.dual *= 1.0 + dual * pair.dual_rate;
        }
        self.measure_errors(primal.min(dual), program, kkt, task)
    }

    /// Sets `states` to those that the point is heading for.
    pub fn write_states(&self, program: &Program, indicator: Indicator, states: &mut [State]) {
        let is_vanishing = |pair: &Pair| match indicator {
            Indicator::Rates => pair.is_vanishing,
            Indicator::Sizes(balance) => pair.gap < balance * pair.dual,
        };
        let is_equal = |j: usize| program.lower[j] == program.upper[j];
        (0..states.len()).for_each(|j| states[j] = if is_equal(j) { State::Equal } else { State::Inactive });
        let (inside, outside) = self.pairs.split_at(self.sides.len());
        for (k, (side, pair)) in zip(&self.sides, inside).enumerate() {
            let [on, beyond] =
                if side.sign > 0.0 { [State::AtLower, State::Below] } else { [State::AtUpper, State::Above] };
            if outside.get(k).is_some_and(|violation| !is_vanishing(violation)) {
                states[side.constraint] = beyond;
            } else if is_vanishing(pair) && states[side.constraint] == State::Inactive {
                states[side.constraint] = on;
            }
        }
    }

    /// Measures the point and its errors, and reports them. False if the method has stalled.
    fn measure_errors(
        &mut self,
        step: Real,
        program: &Program,
        kkt: &mut Kkt,
        task: &mut Task,
    ) -> Result<bool, Verdict> {
        let (n, count) = (program.variables, program.constraints);
        program.measure(&self.point, &mut self.measured);
        let (inside, outside) = self.pairs.split_at(self.sides.len());
        let (residuals, mut offsets, mut duals) = (&mut self.direction, 0.0, 0.0);
        for (j, (residual, measured)) in zip(&mut *residuals, &self.measured).enumerate() {
            let is_equation = j < count && program.is_equation(j);
            *residual = if j >= count || (j < n && !is_equation) {
                *measured
            } else if j >= n && is_equation {
                measured - program.lower[j]
            } else {
                0.0
            };
        }
        for (k, (side, pair)) in zip(&mut self.sides, inside).enumerate() {
            let distance = side.distance(program, &self.point, &self.measured);
            side.offset = distance - pair.gap + outside.get(k).map_or(0.0, |violation| violation.gap);
            // The offset of a far bound is its rounding error.
            side.offset = if side.offset.abs() <= ROUNDING * pair.gap { 0.0 } else { side.offset };
            offsets += side.offset * side.offset;
            duals += pair.dual.sqrt();
            if side.constraint < n {
                residuals[side.constraint] -= side.sign * pair.dual;
            }
        }
        let (x, v) = self.point.split_at(n);
        let (primal, dual) = ((dot(&residuals[n..], &residuals[n..]) + offsets).sqrt(), norm(&residuals[..n]));
        let mu = self.complementarity_after([0.0; 2]);
        let least = LEAST_SIZE * self.first_complementarity.sqrt() + Real::MIN_POSITIVE.sqrt();
        // A few unknowns may run off along an unbounded face, so the sizes are from the means of the roots.
        let typical =
            |roots: Real, count: usize| (roots / count.max(1) as Real).powi(2) * (program.size() as Real).sqrt();
        let roots = |vector: &[Real]| vector.iter().map(|entry| entry.abs().sqrt()).sum::<Real>();
        let multipliers = typical(roots(v) + duals + roots(&program.linear[..n]), v.len() + inside.len());
        let sizes = [typical(roots(x) + roots(&program.linear[count..]), n), multipliers].map(|size| size.max(least));
        kkt.balance = (sizes[0] / sizes[1]).clamp(1.0 / MOST_IMBALANCE, MOST_IMBALANCE);

        // x'Hx is x'(reduced gradient) less c'x and v'Rx.
        let (linear, fit) = (dot(x, &program.linear), dot(&self.point[count..], &self.point[count..]));
        let of_rows = dot(&self.point[n..count], &self.measured[n..count])
            + dot(&self.point[count..], &self.measured[count..])
            + fit
            - dot(&self.point[count..], &program.linear[count..]);
        let curved = (dot(x, &self.measured) - linear - of_rows).max(0.0) + fit;
        let violations: Real =
            zip(&self.sides, outside).map(|(side, pair)| program.prices[side.constraint] * pair.gap).sum();
        let gap = mu * self.pairs.len() as Real / (linear.abs() + curved + violations + least * least);
        self.error = (primal / sizes[0]).max(dual / sizes[1]).max(gap);
        self.residual = dual.max(primal / kkt.balance).max(gap.min(1.0) * sizes[1] * GAP_SHARE);
        self.complementarity = mu;
        self.least_error = self.least_error.min(self.error);

        let merit = (primal + EPSILON * sizes[0]) * (dual + EPSILON * sizes[1]) * (mu + Real::MIN_POSITIVE);
        self.patience = if merit < self.least_merit / 2.0 { PATIENCE } else { self.patience - 1 };
        self.least_merit = if self.patience == PATIENCE { merit } else { self.least_merit };
        let objective = (linear + curved / 2.0 + violations) / program.weight;
        let line =
            InteriorStep { step, objective, dual_residual: self.error, complementarity: mu, ..InteriorStep::default() };
        if self.error.is_finite() {
            task.show_point(line, x)?;
        }
        // Once the error is at rounding level and the gap far below it, there is nothing more to gain.
        Ok(self.patience > 0
            && self.error.is_finite()
            && gap.max(self.error * EPSILON.sqrt()) > EPSILON * EPSILON.sqrt())
    }

    /// Factors for the sides' weights.
    fn factor(&mut self, program: &Program, kkt: &mut Kkt) -> bool {
        kkt.diagonal.fill(0.0);
        self.sides.iter().for_each(|side| kkt.diagonal[side.constraint] += side.weight);
        for (j, entry) in kkt.diagonal[..program.constraints].iter_mut().enumerate() {
            let weight = if program.is_equation(j) { Real::INFINITY } else { *entry };
            *entry = if j < program.variables { weight } else { 1.0 / weight };
        }
        kkt.factor(program)
    }

    /// Sets the direction, for the sides' shifts. False if it is not finite.
    fn solve(&mut self, program: &Program, kkt: &mut Kkt, corrections: usize) -> bool {
        let n = program.variables;
        self.forces.fill(0.0);
        zip(&mut self.direction, &self.measured).for_each(|(r, measured)| *r = -measured);
        for (side, pair) in zip(&self.sides, &self.pairs) {
            self.forces[side.constraint] += side.sign * side.weight * side.shift;
            if side.constraint < n {
                self.direction[side.constraint] += side.sign * (pair.dual + side.weight * side.shift);
            }
        }
        for j in n..program.constraints {
            self.direction[j] = if program.is_equation(j) {
                program.lower[j] - self.measured[j]
            } else {
                self.forces[j] * kkt.diagonal[j]
            };
        }
        kkt.solve(program, &mut self.direction, corrections, SOLVED, INEXACTNESS * self.residual);
        max_abs(&self.direction).is_finite()
    }

    /// Solves for the pairs' goals. Returns the steps at which a gap, and a multiplier, vanish.
    fn find_direction(&mut self, program: &Program, kkt: &mut Kkt, corrections: usize) -> Option<[Real; 2]> {
        let gap_to_goal = |pair: &Pair| pair.goal / pair.dual - pair.gap;
        let (inside, outside) = self.pairs.split_at(self.sides.len());
        for (k, (side, pair)) in zip(&mut self.sides, inside).enumerate() {
            side.shift = gap_to_goal(pair) - outside.get(k).map_or(0.0, gap_to_goal) - side.offset;
        }
        self.solve(program, kkt, corrections).then_some(())?;
        let (inside, outside) = self.pairs.split_at_mut(self.sides.len());
        let mut fastest: [Real; 2] = [0.0; 2];
        for (k, (side, pair)) in zip(&self.sides, inside).enumerate() {
            let j = side.constraint;
            let change = if j < program.variables {
                self.direction[j]
            } else {
                (self.forces[j] + self.direction[j]) * kkt.diagonal[j]
            };
            let dual_change = side.weight * (side.shift - side.sign * change);
            for (pair, dual_change) in
                zip([Some(pair), outside.get_mut(k)].into_iter().flatten(), [dual_change, -dual_change])
            {
                pair.dual_rate = dual_change / pair.dual;
                pair.gap_rate = pair.goal / (pair.gap * pair.dual) - 1.0 - pair.dual_rate;
                fastest = [fastest[0].max(-pair.gap_rate), fastest[1].max(-pair.dual_rate)];
            }
        }
        // With curvature, unequal steps would spoil the dual equations.
        let fastest = if program.has_curvature() { [fastest[0].max(fastest[1]); 2] } else { fastest };
        (fastest[0] + fastest[1]).is_finite().then(|| fastest.map(|rate| 1.0 / rate))
    }

    /// The mean of the pairs' products after these steps along the direction.
    fn complementarity_after(&self, [primal, dual]: [Real; 2]) -> Real {
        let product =
            |pair: &Pair| pair.gap * (1.0 + primal * pair.gap_rate) * pair.dual * (1.0 + dual * pair.dual_rate);
        self.pairs.iter().map(product).sum::<Real>() / self.pairs.len().max(1) as Real
    }
}

impl Side {
    #[inline]
    fn distance(&self, program: &Program, point: &[Real], measured: &[Real]) -> Real {
        let bounds = if self.sign > 0.0 { &program.lower } else { &program.upper };
        self.sign * (program.value(self.constraint, point, measured) - bounds[self.constraint])
    }
}
