//! The dual active-set method of Goldfarb and Idnani (1983), in least-distance form.
//!
//! The objective is `c'x + |d - R x|^2 / 2`, with `R` triangular and nonsingular. Constraint `j`, a bound or a row of
//! `C`, has the normal `a_j` and the bounds `l_j` and `u_j`. With `v = R x`, the problem is
//!
//! ```text
//! minimize |v - v0|^2 / 2   subject to   l_j <= m_j'v <= u_j,   where v0 = d - inv(R') c,   m_j = inv(R') a_j.
//! ```
//!
//! The method starts at `v0` and adds violated constraints, dropping any whose multiplier would turn negative. It
//! needs no feasible point, and takes about as many iterations as there are active constraints.
//!
//! A singular Hessian gets the proximal term `w |x - x_k|^2 / 2`, and `R` is then the factor of the sum. Each solution
//! becomes the next centre `x_k`, until the active set no longer changes or `MOST_ROUNDS` is reached.

mod basis;
mod batch;

use crate::answer::State;
use crate::certificate::{Claim, KktSystem};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::{add_multiple, max_abs};
use crate::linalg::{blocked, cholesky};
use crate::methods::budget::Budget;
use crate::methods::crash::Turn;
use crate::methods::iterate::Iterate;
use crate::objective::FactoredObjective;
use crate::problem::Shape;
use crate::problem::{Constraints, FINE};
use crate::real::Real;
use basis::{Basis, Failure};
use batch::{Batch, Metric};
use std::iter::zip;

/// The proximal term's curvature, relative to the Hessian's largest diagonal. Less makes the
/// first round wander far from the solution; more takes more rounds.
const PROXIMAL_WEIGHT: Real = 1.0 / 64.0;

/// The most times that the proximal term is centred. The primal iteration does what is left.
const MOST_ROUNDS: usize = 8;

/// Violations within the Harris tolerance are removed this many times. More of them are rounding error at a
/// degenerate vertex.
const MOST_FINE_ADDITIONS: usize = 4;

pub struct Dual<'a> {
    /// Whether the spare factor is that of the Hessian plus the proximal term.
    is_regularized: bool,
    projection: Projection<'a>,
    /// Whether the last call left its active set, for the next to go on from.
    has_active_set: bool,
    cold_iterations: usize,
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
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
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
            has_active_set: false,
            cold_iterations: 0,
            is_regularized: false,
        }
    }

    /// If the next call goes on from the last, the iterations after which starting afresh is the better bet:
    /// as many as that took last time, or as filling an empty active set would.
    pub fn hot_limit(&self) -> Option<usize> {
        self.has_active_set.then(|| self.cold_iterations.max(self.projection.basis.capacity()))
    }

    /// Drops what depends on the objective's factor, or on the spare one, which has changed.
    pub fn change_metric(&mut self) {
        self.has_active_set = false;
        self.is_regularized = false;
        self.projection.batch.forget_metric();
    }

    /// Finds the active set, starting from the last call's or else from the working constraints of
    /// `iterate`, and makes that the minimizer, or a conflict. False if the
    /// budget runs out. A singular objective needs `spare`, which must then stay as it is until it is forgotten.
    pub fn find(
        &mut self,
        objective: &FactoredObjective,
        spare: &mut Trapezoid,
        constraints: &Constraints,
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> bool {
        let (n, projection, is_singular) = (constraints.variables, &mut self.projection, objective.is_singular());
        let weight = match objective.rank() {
            0 => 1.0,
            _ if is_singular => PROXIMAL_WEIGHT * max_abs(objective.column_norms).powi(2),
            _ => 0.0,
        };
        if is_singular && !self.is_regularized {
            self.is_regularized = regularize(&objective.factor, weight, spare);
            if !self.is_regularized {
                return false;
            }
        }
        let metric = Metric { factor: if is_singular { spare } else { &objective.factor }, order: objective.order };
        let is_hot = std::mem::take(&mut self.has_active_set);
        if is_hot {
            projection.basis.follow_bounds(constraints, iterate.states);
        }
        if !is_hot || projection.basis.is_worn() {
            projection.take_in(&metric, constraints, iterate.states);
        }
        for _ in 0..MOST_ROUNDS {
            // v0 = inv(R') (R0'd - c + weight x), which is d - inv(R') c without a proximal term.
            let (d, centre) = (&*objective.factor.rhs, &mut *projection.centre);
            if is_singular {
                objective.factor.transposed_product(d, centre);
                zip(&mut *centre, metric.order)
                    .for_each(|(v, &j)| *v += weight * iterate.values[j] - objective.linear[j]);
                metric.factor.solve_transposed(n, centre);
            } else {
                projection.batch.write_descent(&metric, objective.linear, projection.work, centre);
                add_multiple(&mut centre[..n], 1.0, d);
            }
            let before = budget.spent;
            if let Err(failure) = projection.solve(&metric, constraints, iterate, budget) {
                return failure == Failure::Conflict;
            }
            if !is_singular || budget.spent == before || iterate.claim == Claim::Feasible {
                break;
            }
        }
        projection.basis.write_multipliers(iterate.multipliers);
        self.has_active_set = true;
        if !is_hot {
            self.cold_iterations = budget.spent;
        }
        true
    }

    /// The KKT system of the active set that was found. That of a singular objective has the proximal term.
    pub fn kkt_system<'e>(
        &'e mut self,
        objective: &'e FactoredObjective<'e>,
        spare: &'e Trapezoid<'e>,
    ) -> impl KktSystem + use<'e, 'a> {
        let factor = if objective.is_singular() { spare } else { &objective.factor };
        ActiveSystem { projection: &mut self.projection, metric: Metric { factor, order: objective.order } }
    }
}

struct ActiveSystem<'e, 'a> {
    projection: &'e mut Projection<'a>,
    metric: Metric<'e, 'e>,
}

impl KktSystem for ActiveSystem<'_, '_> {
    /// The objective is strictly convex.
    fn is_singular(&mut self) -> bool {
        false
    }

    /// The same projection, from `v = -inv(R') dual`: the step for the dual residual if no constraint were active.
    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let (Projection { point, work, basis, batch, .. }, n) = (&mut *self.projection, self.metric.order.len());
        batch.write_descent(&self.metric, dual, work, point);
        basis.correct(point, |j| j.checked_sub(n).map_or(0.0, |row| primal[row]), step);
        batch.write_x(&self.metric, point, work, step);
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
        for turn in Turn::IN_ORDER {
            let mut due = (0..states.len()).filter(|&j| turn.takes(states[j].get()));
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
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> Result<(), Failure> {
        let Iterate { claim, values, multipliers, states } = iterate;
        self.basis.aim(self.centre, self.point, constraints, states, budget);
        let mut fine_additions = 0;
        loop {
            self.batch.write_x(metric, self.point, self.work, values);
            constraints.complete(values);
            let share = if fine_additions < MOST_FINE_ADDITIONS { FINE } else { 1.0 };
            if !self.batch.fill_with_violated(share, values, states, metric, constraints) {
                return Ok(());
            }
            let before = budget.spent;
            for _ in 0..self.batch.indices().len() {
                let Some((entrant, distance)) = self.batch.most_violated(share, self.point, states, constraints) else {
                    break;
                };
                let is_fine = distance <= entrant.factor.abs() * constraints.harris[entrant.index];
                fine_additions += usize::from(is_fine);
                if let Err(failure) = self.basis.enforce(entrant, distance, self.point, states, budget) {
                    if !is_fine && failure == Failure::Conflict {
                        *claim = Claim::Conflict;
                        states[entrant.index] = if entrant.factor > 0.0 { State::Below } else { State::Above };
                        self.basis.write_conflict(entrant, constraints.units[entrant.index], multipliers);
                        self.batch.write_x(metric, self.point, self.work, values);
                    }
                    if !is_fine {
                        return Err(failure);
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
            // Violations that show in x but not in v are rounding error.
            if budget.spent == before {
                return Ok(());
            }
        }
    }
}

/// Sets `sum` to the triangular factor of `R'R + weight I`.
fn regularize(factor: &Trapezoid, weight: Real, sum: &mut Trapezoid) -> bool {
    let n = factor.width();
    if factor.is_diagonal() || factor.height() == 0 {
        sum.set_diagonal((0..n).map(|j| (factor.diagonal(j).powi(2) + weight).sqrt()));
        return true;
    }
    blocked::gram(factor, &mut sum.rows);
    for i in 0..n {
        sum.rows[i][i] += weight;
    }
    sum.use_rows(n);
    cholesky::factor(&mut sum.rows, n)
}
