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
use super::batch::{Batch, Metric};
use crate::active_set::{Constraints, FINE, State};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{add_multiple, max_abs};
use crate::linalg::{blocked, cholesky};
use crate::objective::FactoredObjective;
use crate::problem::Shape;
use crate::real::Real;
use std::iter::zip;

/// The proximal term's curvature, relative to the Hessian's largest diagonal. Less makes the
/// first round wander far from the solution; more takes more rounds.
const PROXIMAL_WEIGHT: Real = 1.0 / 64.0;

/// The most times that the proximal term is centred. The primal iteration does what is left.
const MOST_ROUNDS: usize = 8;

/// Violations within the slack are removed this many times. More of them are rounding error at a
/// degenerate vertex.
const MOST_FINE_ADDITIONS: usize = 4;

pub struct Dual<'a> {
    /// The factor of the Hessian plus the proximal term, if there is one.
    regularized: Trapezoid<'a>,
    projection: Projection<'a>,
}

/// The least-distance problem: the feasible `point` nearest to `centre`.
struct Projection<'a> {
    centre: &'a mut [Real],
    point: &'a mut [Real],
    work: &'a mut [Real],
    basis: Basis<'a>,
    batch: Batch<'a>,
}

impl<'a> Dual<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape, may_be_singular: bool) -> Self {
        let n = shape.variables;
        let [centre, point, work] = arena.vectors(n);
        Self {
            projection: Projection {
                centre,
                point,
                work,
                basis: Basis::carve(arena, n),
                batch: Batch::carve(arena, shape),
            },
            regularized: Trapezoid::carve(arena, if may_be_singular { n } else { 0 }, n),
        }
    }

    /// Finds the active set, starting from the working constraints of `states`, and sets `values`
    /// to the minimizer. False if the problem seems infeasible or the budget runs out.
    pub fn find(
        &mut self,
        objective: &FactoredObjective,
        constraints: &Constraints,
        states: &mut [State],
        values: &mut [Real],
        budget: &mut Budget,
    ) -> bool {
        let (n, projection) = (constraints.variables, &mut self.projection);
        if !objective.is_singular() {
            // v0 = d - inv(R') c.
            let metric = Metric { factor: &objective.factor, order: objective.order };
            zip(&mut *projection.centre, metric.order).for_each(|(v, &j)| *v = -objective.linear[j]);
            metric.factor.solve_transposed(n, projection.centre);
            add_multiple(&mut projection.centre[..n], 1.0, objective.factor.rhs);
            projection.take_in(&metric, constraints, states);
            return projection.solve(&metric, constraints, states, values, budget);
        }

        let weight = PROXIMAL_WEIGHT * max_abs(objective.column_norms).powi(2);
        if !regularize(&objective.factor, weight, &mut self.regularized) {
            return false;
        }
        let metric = Metric { factor: &self.regularized, order: objective.order };
        projection.take_in(&metric, constraints, states);
        for _ in 0..MOST_ROUNDS {
            // v0 = inv(R') (R0'd - c + weight x).
            objective.factor.transposed_product(objective.factor.rhs, projection.centre);
            zip(&mut *projection.centre, metric.order)
                .for_each(|(v, &j)| *v += weight * values[j] - objective.linear[j]);
            metric.factor.solve_transposed(n, projection.centre);
            let before = budget.spent;
            if !projection.solve(&metric, constraints, states, values, budget) {
                return false;
            }
            if budget.spent == before {
                break;
            }
        }
        true
    }
}

impl Projection<'_> {
    /// Makes the working constraints of `states` the active set, less any that are dependent.
    fn take_in(&mut self, metric: &Metric, constraints: &Constraints, states: &mut [State]) {
        self.basis.clear();
        if states.iter().fold(true, |none, &state| none & (state == State::Inactive)) {
            return;
        }
        let states = std::cell::Cell::from_mut(states).as_slice_of_cells();
        for equalities in [true, false] {
            let is_due = |state: State| state.is_working() && (state == State::Equal) == equalities;
            let mut due = (0..states.len()).filter(|&j| is_due(states[j].get()));
            while self.batch.fill(&mut due, metric, constraints) {
                for (k, &j) in self.batch.indices().iter().enumerate() {
                    if !self.basis.append(self.batch.entrant(k, states[j].get() == State::AtUpper)) {
                        states[j].set(State::Inactive);
                    }
                }
            }
        }
    }

    fn solve(
        &mut self,
        metric: &Metric,
        constraints: &Constraints,
        states: &mut [State],
        values: &mut [Real],
        budget: &mut Budget,
    ) -> bool {
        self.basis.aim(self.centre, self.point, constraints, states, budget);
        self.batch.share = FINE;
        let mut fine_additions = 0;
        loop {
            self.batch.write_x(metric, self.point, self.work, values);
            constraints.complete(values);
            if !self.batch.fill_with_violated(values, states, metric, constraints) {
                return true;
            }
            let before = budget.spent;
            for _ in 0..self.batch.indices().len() {
                let Some((entrant, distance)) = self.batch.most_violated(self.point, states, constraints) else {
                    break;
                };
                let is_fine = distance <= entrant.factor.abs() * constraints.slack[entrant.index];
                fine_additions += usize::from(is_fine);
                if !self.basis.enforce(entrant, distance, self.point, states, budget) {
                    if !is_fine {
                        return false;
                    }
                    fine_additions = MOST_FINE_ADDITIONS;
                    self.basis.aim(self.centre, self.point, constraints, states, budget);
                    break;
                }
                states[entrant.index] = match (constraints.is_equality(entrant.index), entrant.factor > 0.0) {
                    (true, _) => State::Equal,
                    (false, true) => State::AtLower,
                    (false, false) => State::AtUpper,
                };
            }
            if fine_additions >= MOST_FINE_ADDITIONS {
                self.batch.share = 1.0;
            }
            // Violations that show in x but not in v are rounding error.
            if budget.spent == before {
                return true;
            }
        }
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
