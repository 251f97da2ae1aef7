//! The dual active-set method of Goldfarb and Idnani, in least-distance form.
//!
//! With `v = R x`, the objective is the squared distance from a point `v0`, and the normal `c` of
//! a constraint becomes `m = inv(R') c`. The method starts at `v0` and adds violated constraints,
//! dropping any whose multiplier would turn negative. It needs no feasible point, and takes about
//! as many iterations as there are active constraints.
//!
//! A singular Hessian gets a proximal term, which is centred again until the active set rests.

use super::Budget;
use super::basis::Basis;
use crate::active_set::{Constraints, State};
use crate::linalg::lines::{Lines, padded};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{add_multiple, dot, max_abs, norm, scale};
use crate::linalg::{blocked, cholesky};
use crate::objective::Objective;
use crate::problem::Shape;
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// The proximal term's curvature, relative to the Hessian's largest diagonal. Less would spoil the
/// least-distance problem's condition; more would take more rounds.
const PROXIMAL_WEIGHT: Real = epsilon_to(1, 3);

/// The most times that the proximal term is centred. The primal iteration does what is left.
const MOST_ROUNDS: usize = 8;

/// One look at all the constraints costs about as much as adding two, so on larger problems it
/// yields a batch of the most violated: one for every so many variables, up to a limit.
const VARIABLES_PER_CANDIDATE: usize = 12;
const LARGEST_BATCH: usize = 32;

/// From this many normals on, faer's blocked solve beats one solve for each.
const BLOCKED_SOLVE_FROM: usize = 8;

pub struct Dual<'a> {
    basis: Basis<'a>,
    /// The factor of the Hessian plus the proximal term, if there is one.
    regularized: Trapezoid<'a>,
    /// `v0` and `v`.
    centre: &'a mut [Real],
    point: &'a mut [Real],
    /// The batch: each constraint's number, its violation, its unit `m` and the length of its `m`.
    candidates: &'a mut [usize],
    violations: &'a mut [Real],
    normals: Lines<'a>,
    lengths: &'a mut [Real],
    work: &'a mut [Real],
}

/// What the method works on.
struct Setting<'s, 'a> {
    factor: &'s Trapezoid<'a>,
    /// The variable of each column of the factor.
    order: &'s [usize],
    constraints: &'s Constraints<'a>,
}

impl<'a> Dual<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, may_be_singular: bool) -> Self {
        let n = shape.variables;
        let batch = (n / VARIABLES_PER_CANDIDATE).clamp(1, LARGEST_BATCH);
        Self {
            centre: arena.vector(n),
            point: arena.vector(n),
            candidates: arena.indices.take(batch),
            violations: arena.vector(batch),
            lengths: arena.vector(batch),
            work: arena.vector(n),
            normals: arena.lines(batch, n),
            basis: Basis::carve(arena, n),
            regularized: Trapezoid::carve(arena, if may_be_singular { n } else { 0 }, n),
        }
    }

    /// Finds the active set, starting from the working constraints of `states`, and sets `values`
    /// to the minimizer. False if the problem seems infeasible or the budget runs out.
    pub fn find(
        &mut self,
        objective: &Objective,
        constraints: &Constraints,
        states: &mut [State],
        values: &mut [Real],
        budget: &mut Budget,
    ) -> bool {
        let n = constraints.variables;
        let mut regularized = std::mem::take(&mut self.regularized);
        let weight =
            if objective.is_singular() { PROXIMAL_WEIGHT * max_abs(objective.column_norms).powi(2) } else { 0.0 };
        if objective.is_singular() && !regularize(&objective.factor, weight, &mut regularized) {
            return false;
        }
        let factor = if objective.is_singular() { &regularized } else { &objective.factor };
        let setting = Setting { factor, order: objective.order, constraints };
        self.take_in(&setting, states);
        for _ in 0..MOST_ROUNDS {
            // v0 = inv(R') (R0'd - c + weight x), which is d - inv(R') c without a proximal term.
            if objective.is_singular() {
                objective.factor.transposed_product(objective.factor.rhs, self.centre);
            } else {
                self.centre.fill(0.0);
            }
            for (v, &j) in zip(&mut *self.centre, &*objective.order) {
                *v += weight * values[j] - objective.linear[j];
            }
            factor.solve_transposed(n, self.centre);
            if !objective.is_singular() {
                add_multiple(&mut self.centre[..n], 1.0, factor.rhs);
            }
            let before = budget.spent;
            if !self.project(&setting, states, values, budget) {
                return false;
            }
            if !objective.is_singular() || budget.spent == before {
                break;
            }
        }
        true
    }

    /// Makes the working constraints of `states` the active set, less any that are dependent.
    fn take_in(&mut self, setting: &Setting, states: &mut [State]) {
        self.basis.clear();
        for equalities in [true, false] {
            let mut next = 0;
            while next < states.len() {
                let mut count = 0;
                while next < states.len() && count < self.candidates.len() {
                    self.candidates[count] = next;
                    count += usize::from(states[next].is_working() && (states[next] == State::Equal) == equalities);
                    next += 1;
                }
                self.transform_candidates(setting, count);
                for k in 0..count {
                    let j = self.candidates[k];
                    let sign = if states[j] == State::AtUpper { -1.0 } else { 1.0 };
                    if !self.basis.append(&self.normals[k], j, sign / self.lengths[k]) {
                        states[j] = State::Inactive;
                    }
                }
            }
        }
    }

    /// Finds the feasible point nearest to the centre.
    fn project(&mut self, setting: &Setting, states: &mut [State], values: &mut [Real], budget: &mut Budget) -> bool {
        let constraints = setting.constraints;
        self.basis.aim(self.centre, self.point, constraints, states, budget);
        loop {
            self.work.copy_from_slice(self.point);
            setting.factor.solve(constraints.variables, self.work);
            for (&j, &x) in zip(setting.order, &*self.work) {
                values[j] = x;
            }
            constraints.complete(values);
            let count = self.choose_candidates(constraints, states, values);
            if count == 0 {
                return true;
            }
            self.transform_candidates(setting, count);
            if !self.add_candidates(count, constraints, states, budget) {
                return false;
            }
        }
    }

    /// Fills the batch with the constraints that are violated by the greatest distance.
    fn choose_candidates(&mut self, constraints: &Constraints, states: &[State], values: &[Real]) -> usize {
        let (capacity, mut count, mut least) = (self.candidates.len(), 0, 0.0);
        for (j, (&state, &value)) in zip(states, values).enumerate() {
            let violation = constraints.violation(j, value);
            if violation > constraints.slack[j].max(least * constraints.norms[j]) && state == State::Inactive {
                let distance = violation / constraints.norms[j];
                let mut place = count.min(capacity - 1);
                while place > 0 && self.violations[place - 1] < distance {
                    (self.candidates[place], self.violations[place]) =
                        (self.candidates[place - 1], self.violations[place - 1]);
                    place -= 1;
                }
                (self.candidates[place], self.violations[place]) = (j, distance);
                count = capacity.min(count + 1);
                least = if count == capacity { self.violations[capacity - 1] } else { 0.0 };
            }
        }
        count
    }

    /// Computes the unit vectors `m` of the first `count` candidates.
    fn transform_candidates(&mut self, setting: &Setting, count: usize) {
        let (n, constraints) = (setting.constraints.variables, setting.constraints);
        self.normals.clear(0..count);
        for (k, &j) in self.candidates[..count].iter().enumerate() {
            for (entry, &variable) in zip(&mut self.normals[k], setting.order) {
                *entry = if j < n { Real::from(u8::from(variable == j)) } else { constraints.columns[variable][j - n] };
            }
        }
        if count >= BLOCKED_SOLVE_FROM {
            blocked::solve_transposed(&setting.factor.rows, n, &mut self.normals, count);
        }
        for k in 0..count {
            let normal = &mut self.normals[k][..padded(n)];
            if count < BLOCKED_SOLVE_FROM {
                setting.factor.solve_transposed(n, normal);
            }
            self.lengths[k] = norm(normal).max(Real::MIN_POSITIVE);
            scale(normal, 1.0 / self.lengths[k]);
        }
    }

    /// Adds the most violated of the batch, until none is violated.
    fn add_candidates(
        &mut self,
        count: usize,
        constraints: &Constraints,
        states: &mut [State],
        budget: &mut Budget,
    ) -> bool {
        let length = padded(constraints.variables);
        for turn in 0..count {
            let (mut best, mut farthest) = (None, 0.0);
            for (k, &j) in self.candidates[..count].iter().enumerate().filter(|(_, j)| states[**j] == State::Inactive) {
                let value = self.lengths[k] * dot(&self.normals[k][..length], self.point);
                let violation = constraints.violation(j, value);
                if violation > constraints.slack[j].max(farthest * self.lengths[k]) {
                    (best, farthest) = (Some((k, value < constraints.lower[j])), violation / self.lengths[k]);
                }
            }
            // If even the first turn finds none, the two ways of computing a value disagree.
            let Some((k, is_below)) = best else { return turn > 0 };
            let (j, sign) = (self.candidates[k], if is_below { 1.0 } else { -1.0 });
            if !self.basis.enforce(&self.normals[k], j, sign / self.lengths[k], farthest, self.point, states, budget) {
                return false;
            }
            states[j] = match (constraints.is_equality(j), is_below) {
                (true, _) => State::Equal,
                (false, true) => State::AtLower,
                (false, false) => State::AtUpper,
            };
        }
        true
    }
}

/// Sets `sum` to the triangular factor of `R'R + weight I`.
fn regularize(factor: &Trapezoid, weight: Real, sum: &mut Trapezoid) -> bool {
    let n = factor.width;
    blocked::gram(factor.as_matrix(), &mut sum.rows);
    for i in 0..n {
        sum.rows[i][i] += weight;
    }
    sum.height = n;
    cholesky::factor(&mut sum.rows, n)
}
