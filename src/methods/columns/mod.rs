//! The active-set method of Lawson and Hanson (1974), for a fit with bounds alone and few free variables.
//!
//! ```text
//! minimize c'x + |Ax - b|^2 / 2   subject to   l <= x <= u
//! ```
//!
//! A round reads `A` once for the gradient `g = c + A'(Ax - b)`. Of the variables whose multiplier `g_j` has the wrong
//! sign, it frees a batch with the largest `|g_j| / |a_j|`, where `a_j` is column `j` of `A`. For the free set `F`,
//!
//! ```text
//! A_F'A_F p = -g_F
//! ```
//!
//! gives the step. A variable that meets a bound along `p` is fixed there, and `p` is computed again. Only the free
//! columns `A_F` are ever factored. The method gives up when they exceed `min(m, n / 3)`, for an `m` by `n` matrix.
//! It leaves out any general constraints, and so gives up too if its minimizer violates one.

mod free;

use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{list, position_of_largest};
use crate::methods::budget::Budget;
use crate::methods::crash;
use crate::methods::iterate::Iterate;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, MatrixForm, Problem, Shape};
use crate::real::Real;
use free::{FreeColumns, HeavyRow};
use std::iter::zip;

/// Factoring all of `A` costs about `min(m, n) / RANK_PER_ROUND` rounds. With `min(m, n)` below `LEAST_RANK`, that is
/// no more than the method would take.
const LEAST_RANK: usize = 64;
const RANK_PER_ROUND: usize = 3;

/// The first batch. Later ones double the free variables.
const LEAST_BATCH: usize = 8;

/// Beyond one free variable in so many, their own factors cost a fair part of the whole.
const VARIABLES_PER_FREE: usize = 3;

/// A row is heavy if it has this share of the length of the longest column.
const HEAVY: Real = 0.999;

pub struct EnteringColumns<'a> {
    free: FreeColumns<'a>,
    gradient: &'a mut [Real],
    entrants: &'a mut [usize],
}

impl<'a> EnteringColumns<'a> {
    pub fn suits(shape: Shape) -> bool {
        shape.kind.matrix_form() == MatrixForm::Rectangular && shape.greatest_rank() >= LEAST_RANK
    }

    pub fn round_limit(shape: Shape) -> usize {
        shape.greatest_rank() / RANK_PER_ROUND
    }

    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let n = shape.variables;
        Self {
            free: FreeColumns::carve(arena, shape.matrix_rows.min(n / VARIABLES_PER_FREE)),
            gradient: arena.vector(n),
            entrants: arena.indices.take(n),
        }
    }

    /// Whether few variables are free, and no row is working.
    pub fn can_start_from(&self, states: &[State]) -> bool {
        let (bounds, rows) = states.split_at(self.entrants.len());
        bounds.iter().filter(|state| !state.is_working()).count() <= self.free.capacity()
            && !rows.iter().any(|state| state.is_working())
    }

    /// Makes `iterate` the minimizer, starting from its `x` and its working set. False if the method gives up.
    pub fn find(
        &mut self,
        problem: &Problem,
        objective: &mut FactoredObjective,
        constraints: &Constraints,
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> bool {
        let (n, capacity) = (constraints.variables, self.free.capacity());
        let (x, states) = (&mut iterate.values[..n], &mut iterate.states[..n]);
        crash::project(constraints, states, x);
        let mut count = list(self.entrants, states.iter().map(|state| !state.is_working()));
        self.free.clear();
        self.free.heavy = heavy_row(problem, &objective.column_norms[..n]);
        let (mut is_start, mut has_lost_any) = (count > 0, false);
        loop {
            if let Some(HeavyRow { index, residual, error }) = &mut self.free.heavy {
                let terms = (0..n).filter(|&j| x[j] != 0.0).map(|j| problem.matrix_column(j)[*index] * x[j]);
                *error = terms.sum::<Real>() - problem.observations[*index] - *residual;
            }
            let known = self.free.heavy.map(|heavy| (heavy.index, heavy.residual));
            objective.write_gradient_from_data(problem, x, known, self.gradient);
            if !std::mem::take(&mut is_start) {
                count = self.list_descents(states);
                if count == 0 {
                    constraints.complete(iterate.values);
                    let holds = |j: usize| constraints.violation(j, iterate.values[j]) <= 0.0;
                    return (n..constraints.count()).all(holds)
                        && self.free.is_well_conditioned(objective.column_norms);
                }
                // While no variable goes back to a bound, about half of those that could leave one will.
                let held = self.free.count();
                let seems_dense = held > LEAST_BATCH && !has_lost_any && held + count / 2 > capacity;
                if held == capacity || seems_dense || !budget.spend() {
                    break;
                }
                count = self.keep_steepest(count, held.max(LEAST_BATCH).min(capacity - held), objective.column_norms);
            }
            let offered = self.free.count() + count;
            let is_any_taken = self.free.admit(problem, &self.entrants[..count], states);
            // A variable that is on no bound must be among the free ones.
            if !is_any_taken || states.iter().filter(|state| !state.is_working()).count() != self.free.count() {
                break;
            }
            self.free.minimize(self.gradient, constraints, x, states);
            has_lost_any |= self.free.count() < offered;
        }
        false
    }

    /// The KKT system of the working set that was found.
    pub fn kkt_system(&mut self) -> &mut dyn KktSystem {
        &mut self.free
    }

    /// Lists the variables whose multiplier has the wrong sign, and counts them.
    fn list_descents(&mut self, states: &[State]) -> usize {
        let descends = |(&state, &g): (&State, &Real)| {
            (state == State::AtLower && g < 0.0) || (state == State::AtUpper && g > 0.0)
        };
        list(self.entrants, zip(states, &*self.gradient).map(descends))
    }

    /// Cuts the list of `count` to `most`, the steepest first. Returns its length.
    fn keep_steepest(&mut self, count: usize, most: usize, norms: &[Real]) -> usize {
        let slope = |j: usize| self.gradient[j].abs() / norms[j];
        let steeper = |i: &usize, j: &usize| slope(*j).total_cmp(&slope(*i));
        let kept = count.min(most);
        self.entrants[..count].select_nth_unstable_by(kept - 1, steeper);
        self.entrants[..kept].sort_unstable_by(steeper);
        kept
    }
}

fn heavy_row(problem: &Problem, norms: &[Real]) -> Option<HeavyRow> {
    let j = position_of_largest(norms.iter().copied());
    let index = problem.matrix_column(j).iter().position(|entry| entry.abs() > HEAVY * norms[j])?;
    Some(HeavyRow { index, residual: 0.0, error: 0.0 })
}
