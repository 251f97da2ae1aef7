//! What happens when the multipliers look optimal: the checks that stand before a verdict.

use super::ActiveSet;
use super::anti_cycling::MOST_NOISE;
use super::point::Phase;
use super::ratio_test::LEAST_COSINE;
use crate::answer::State;
use crate::answer::Verdict;
use crate::linalg::triangular::smallest_singular_value;
use crate::problem::{Problem, ProblemType};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// A multiplier below this, relative to its terms, may be zero: the minimum is then called weak.
const SMALL_MULTIPLIER: Real = epsilon_to(3, 5);

/// The optimality conditions must hold to this many times the noise in the multipliers.
const RESIDUAL_MARGIN: Real = 16.0;

/// A Newton step that changes the residual by less than this, relative to its terms, is rounding error.
const ROUNDING_IN_RESIDUAL: Real = 32.0 * EPSILON;

/// Refinement gains many digits a round unless `R1` is all but singular.
const MOST_REFINEMENTS: usize = 6;

/// How often the bounds may be relaxed, and the most of the remaining tolerance spent each time.
const MOST_RELAXATIONS: usize = 3;
const MOST_RELAXED: Real = 0.875;

/// The checks made since `x` last moved, and the remedies used up.
#[derive(Default)]
pub struct Checks {
    is_settled: bool,
    is_refined: bool,
    relaxations: usize,
}

impl Checks {
    pub fn point_has_moved(&mut self) {
        (self.is_settled, self.is_refined) = (false, false);
    }
}

impl ActiveSet<'_> {
    /// The verdict at a point whose multipliers look optimal. None if a check changed something,
    /// so that they must be looked at again.
    pub(super) fn conclude(&mut self, problem: &Problem) -> Option<Verdict> {
        if !self.checks.is_settled {
            self.settle();
            self.refine(problem);
            return None;
        }
        let phase = self.point.phase;
        match phase {
            Phase::Optimality if !self.checks.is_refined => self.refine(problem),
            Phase::Feasibility | Phase::LeastViolation if self.relax_if_nearly_feasible() => self.settle(),
            Phase::Feasibility => self.point.phase = Phase::LeastViolation,
            _ if self.satisfies_optimality_conditions() => return Some(self.kind_of_minimum()),
            _ if self.set.factors.updates == 0 => return Some(Verdict::Stalled),
            _ => {
                self.set.factorize(&self.objective, &self.constraints, LEAST_COSINE);
                self.settle();
            }
        }
        None
    }

    /// Undoes the drift of the iteration: restores the bounds, puts `x` back on the working set,
    /// and judges feasibility from values computed afresh.
    pub(super) fn settle(&mut self) {
        let was_feasible = self.point.phase == Phase::Optimality;
        let n = self.shape.variables;
        self.constraints.reset_around(&self.point.values[..n]);
        self.point.move_onto(&mut self.set, &self.constraints);
        self.constraints.reset_around(&self.point.values[..n]);
        if was_feasible {
            self.point.phase = Phase::Feasibility;
        }
        self.set.movable = 0;
        self.assess();
        self.anti_cycling.note_restoration(was_feasible && self.point.phase != Phase::Optimality);
        (self.checks.is_settled, self.checks.is_refined) = (true, false);
    }

    /// Takes Newton steps on the working set until they are rounding error. A small gradient does
    /// not show that `x` is accurate where the curvature is small too.
    pub(super) fn refine(&mut self, problem: &Problem) {
        if self.point.phase != Phase::Optimality {
            return;
        }
        self.checks.is_refined = true;
        let x = &self.point.values[..self.shape.variables];
        if self.objective.needs_centring(problem, x) {
            self.objective.centre_on(problem, x);
            self.point.evaluate(&mut self.objective, &self.constraints, &mut self.set);
        }
        let mut previous = Real::INFINITY;
        for round in 0..MOST_REFINEMENTS {
            let change = self.direction.begin_newton(&self.point, &self.set);
            // The threshold bounds the rounding error; a fit's small coefficients gain from one step below it.
            let is_owed = round == 0 && self.shape.kind.has_observations();
            let least = if is_owed { 0.0 } else { ROUNDING_IN_RESIDUAL * self.point.residual_size };
            if !(change > least && change < previous / 2.0) {
                break;
            }
            self.direction.end_newton(&self.set);
            self.direction.expand(&mut self.set, &self.constraints);
            if self.find_stop(self.anti_cycling.leeway()).is_some() {
                self.is_stationary = false;
                return;
            }
            self.point.advance(1.0, self.direction.rates);
            self.point.evaluate(&mut self.objective, &self.constraints, &mut self.set);
            previous = change;
        }
        self.is_stationary = true;
    }

    /// Moving every bound outwards lowers the least violation at a rate that the multipliers give.
    /// If the tolerance could absorb it all, they prove nothing: spends enough of it, and says so.
    fn relax_if_nearly_feasible(&mut self) -> bool {
        let weights = zip(&*self.set.states, &*self.multipliers.values).map(|(state, multiplier)| {
            if matches!(state, State::Below | State::Above) { 1.0 } else { multiplier.abs() }
        });
        let absorbed: Real =
            zip(weights, &*self.constraints.tolerance).map(|(weight, tolerance)| weight * tolerance).sum();
        if self.point.merit >= absorbed || self.checks.relaxations == MOST_RELAXATIONS {
            return false;
        }
        let spent = &mut self.constraints.relaxation;
        *spent += (1.0 - *spent) * MOST_RELAXED.min(2.0 * self.point.merit / absorbed);
        self.checks.relaxations += 1;
        for (state, &multiplier) in zip(&mut *self.set.states, &*self.multipliers.values) {
            if *state == State::Equal {
                *state = if multiplier > 0.0 { State::AtLower } else { State::AtUpper };
            }
        }
        true
    }

    /// Checks, without the updated factors, that the working rows are on their bounds and that
    /// the gradient is their combination. False if anything is not a number.
    fn satisfies_optimality_conditions(&mut self) -> bool {
        let (n, factors, constraints) = (self.shape.variables, &self.set.factors, &self.constraints);
        let on_bound = |&row: &usize| {
            let target = self.set.target(constraints, n + row).unwrap_or_default();
            (self.point.values[n + row] - target).abs() <= constraints.tolerance[n + row]
        };
        let free = &factors.order[..factors.free];
        let from_rows = &mut self.direction.rates[..free.len()];
        let rows = if factors.rows().is_empty() { 0 } else { constraints.rows };
        constraints.columns.dots(|k| free[k], 0..rows, &self.multipliers.values[n..], from_rows);
        let limit = RESIDUAL_MARGIN * self.anti_cycling.noise.max(MOST_NOISE) * self.multipliers.scale;
        factors.rows().iter().all(on_bound)
            && zip(free, from_rows).all(|(&j, from_rows)| (self.point.gradient[j] - *from_rows).abs() <= limit)
            && self.point.merit.is_finite()
    }

    /// The guide's test: the minimum is weak if `Rz` is singular or a multiplier is small.
    fn kind_of_minimum(&mut self) -> Verdict {
        if self.point.phase != Phase::Optimality {
            return Verdict::Infeasible;
        }
        if self.shape.kind == ProblemType::Fp {
            return Verdict::Optimal;
        }
        let (r, nullity) = (&self.set.factors.r, self.set.factors.nullity());
        let is_singular = self.set.movable < nullity
            || (self.objective.is_singular()
                && nullity > 0
                && smallest_singular_value(&r.rows, nullity, self.direction.rates) <= self.objective.flatness);
        let has_alternative = |j: usize| self.set.states[j] == State::Temporary || self.has_small_multiplier(j);
        if is_singular || (0..self.shape.constraints()).any(has_alternative) {
            Verdict::WeakMinimum
        } else {
            Verdict::Optimal
        }
    }

    /// Whether `j` is a working inequality that could leave its bound at no cost.
    pub fn has_small_multiplier(&self, j: usize) -> bool {
        let constraints = &self.constraints;
        matches!(self.set.states[j], State::AtLower | State::AtUpper)
            && constraints.given_lower[j] != constraints.given_upper[j]
            && self.multipliers.values[j].abs() * constraints.norms[j]
                <= SMALL_MULTIPLIER.max(self.anti_cycling.noise)
                    * self.multipliers.scale_of(&self.point, constraints, j)
    }
}
