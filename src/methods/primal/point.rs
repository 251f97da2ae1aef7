//! The current `x`, and the function being minimized there.

use super::limits::Limits;
use super::working_set::WorkingSet;
use crate::answer::State;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{LEAST_SAFE_SQUARE, max_abs};
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::{EPSILON, Real};
use std::iter::zip;

/// What is being minimized.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    /// The sum of infeasibilities, with every satisfied constraint kept so.
    Feasibility,
    /// The same sum once no feasible point is in sight: a working constraint may now be given
    /// up and violated, if that gains more elsewhere.
    LeastViolation,
    /// The objective.
    Optimality,
}

pub struct Point<'a> {
    /// `x`, then `Cx`.
    pub values: &'a mut [Real],
    /// After a change, the merit and the gradient are those of the old phase until the next [`Self::evaluate`].
    pub phase: Phase,
    /// The number of violated constraints.
    pub violated: usize,
    /// The value of the function being minimized.
    pub merit: Real,
    /// Its gradient `g`.
    pub gradient: &'a mut [Real],
    /// `diag(Q, I)' g`.
    pub transformed: &'a mut [Real],
    /// The scale of the rounding error in each `g_j`. In the optimality phase it is `|c_j| + |R e_j| residual_size`.
    pub term_sizes: &'a mut [Real],
    /// The largest of those among the free variables.
    pub free_term_size: Real,
    /// The scale of the rounding error in `d - R P'x`: see [`FactoredObjective::residual_size`].
    residual_size: Real,
    peak_residual_size: Real,
    work: &'a mut [Real],
}

impl<'a> Point<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self {
            values: Constraints::carve_vector(arena, shape),
            phase: Phase::Feasibility,
            violated: 0,
            merit: 0.0,
            gradient: arena.vector(shape.variables),
            transformed: arena.vector(shape.variables),
            term_sizes: arena.vector(shape.variables),
            free_term_size: 0.0,
            residual_size: 0.0,
            peak_residual_size: 0.0,
            work: arena.vector(shape.rows),
        }
    }

    pub fn begin(&mut self) {
        self.phase = Phase::Feasibility;
        self.peak_residual_size = 0.0;
    }

    /// Moves `x` by the least amount that puts it on the working constraints, and recomputes `Cx`.
    pub fn move_onto(&mut self, set: &mut WorkingSet, constraints: &Constraints, limits: &Limits) {
        let n = constraints.variables;
        for &j in &set.factors.order[set.factors.free..] {
            self.values[j] = limits
                .target(j, set.states[j])
                .unwrap_or_else(|| self.values[j].max(limits.lower[j]).min(limits.upper[j]));
        }
        constraints.complete(self.values);
        // A long move leaves rounding error in proportion, which a second one removes.
        for _ in 0..3 {
            let mut is_close = true;
            for (residual, &row) in zip(&mut *self.work, set.factors.rows()) {
                *residual = limits.target(n + row, set.states[n + row]).unwrap_or_default() - self.values[n + row];
                is_close &= residual.abs() <= limits.harris[n + row];
            }
            let count = set.factors.rows().len();
            if max_abs(&self.work[..count]) == 0.0 {
                return;
            }
            set.factors.solve_t(self.work);
            let (variables, change) = set.factors.expand(set.factors.nullity(), &self.work[..count]);
            for (&j, change) in zip(variables, change) {
                self.values[j] += change;
            }
            constraints.complete(self.values);
            if is_close {
                return;
            }
        }
    }

    /// Marks the violated constraints, counts them, and makes their sum the merit.
    pub fn classify(&mut self, set: &mut WorkingSet, constraints: &Constraints, limits: &Limits) {
        self.violated = 0;
        self.merit = 0.0;
        let count = set.states.len();
        let (values, lower, upper) = (&self.values[..count], &limits.lower[..count], &limits.upper[..count]);
        for j in 0..count {
            let (state, value) = (set.states[j], values[j]);
            let is_within = (lower[j] <= value) & (value <= upper[j]);
            if (is_within & (state == State::Inactive)) || state.is_working() {
                continue;
            }
            let violation = limits.violation(j, value);
            let side = if value - lower[j] < upper[j] - value { State::Below } else { State::Above };
            if violation > limits.tolerance[j] {
                set.states[j] = side;
                self.violated += 1;
                self.merit += violation * constraints.units[j];
            } else if state != State::Inactive {
                // A constraint that was given up stays so while it sits on its bound.
                let depth = if state == State::Below { value - lower[j] } else { upper[j] - value };
                if self.phase != Phase::LeastViolation || depth > limits.harris[j] {
                    set.states[j] = State::Inactive;
                }
            }
        }
    }

    /// Computes the gradient of the function of this phase, and in the optimality phase its value.
    pub fn evaluate(&mut self, objective: &mut FactoredObjective, constraints: &Constraints, set: &mut WorkingSet) {
        let n = constraints.variables;
        if self.phase == Phase::Optimality {
            self.merit = objective.evaluate(self.values, self.gradient);
            // A solution at the origin has no relative accuracy, so an `x` that has shrunk to the
            // rounding error of an earlier one is small enough.
            let size = objective.residual_size(self.values);
            self.peak_residual_size = size.max(self.peak_residual_size);
            self.residual_size = size.max(EPSILON * self.peak_residual_size);
            let sizes = &mut *self.term_sizes;
            let (c, norms) = (&objective.linear[..sizes.len()], &objective.column_norms[..sizes.len()]);
            for j in 0..sizes.len() {
                sizes[j] = c[j].abs() + norms[j] * self.residual_size + LEAST_SAFE_SQUARE;
            }
        } else {
            let states = &*set.states;
            let weight = |j: usize| -states[j].violation_sign() * constraints.units[j];
            for row in 0..constraints.rows {
                self.work[row] = weight(n + row);
            }
            constraints.columns.dots(|j| j, 0..constraints.rows, self.work, &mut self.gradient[..n]);
            (0..n).for_each(|j| self.gradient[j] += weight(j));
            let norms = (0..constraints.count()).map(|j| weight(j).abs() * constraints.norms[j]);
            self.term_sizes.fill(norms.fold(0.0, Real::max));
        }
        self.project(set);
    }

    /// Expresses the gradient in the present `Q`.
    pub fn project(&mut self, set: &mut WorkingSet) {
        set.factors.transform(self.gradient, self.transformed);
        let free = &set.factors.order[..set.factors.free];
        self.free_term_size = free.iter().fold(0.0, |most, &j| self.term_sizes[j].max(most));
    }
}
