//! The free variables of a fit, and the Cholesky factor of their columns' Gram matrix.
//!
//! A row `a'` of very large weight would swamp the others there. So `G` is the Gram matrix of the others, and the
//! heavy row's residual `y` is an unknown of its own. With `s` the gradient over the free variables (`slopes` in the
//! code), and `e = a'x - b - y` the error in that row's equation, Newton's step solves
//!
//! ```text
//! G p + a dy = -s,    a'p - dy = -e.
//! ```

use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::blocked;
use crate::linalg::lines::Lines;
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::triangular::smallest_singular_value;
use crate::linalg::vector::{add_multiple, dot};
use crate::problem::{Constraints, Problem};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// Through the Gram matrix, each refinement gains a third of the digits or more up to this condition number.
const WORST_CONDITION: Real = 1.0 / epsilon_to(1, 3);

/// The heavy row of `A`, with `y` and `e`.
#[derive(Clone, Copy)]
pub struct HeavyRow {
    pub index: usize,
    pub residual: Real,
    pub error: Real,
}

pub struct FreeColumns<'a> {
    pub heavy: Option<HeavyRow>,
    /// For each free column: its entry of `a`, of `G^-1 a`, and its length without the heavy row.
    heavy_entries: &'a mut [Real],
    response: &'a mut [Real],
    lengths: &'a mut [Real],
    variables: &'a mut [usize],
    factor: Trapezoid<'a>,
    /// The entrants' products with the free columns and with one another, and the line of each free column there.
    products: Lines<'a>,
    lines: &'a mut [usize],
    slopes: &'a mut [Real],
    step: &'a mut [Real],
    condition: Real,
}

impl<'a> FreeColumns<'a> {
    pub fn carve(arena: &mut Arena<'a>, capacity: usize) -> Self {
        let [slopes, step, heavy_entries, response, lengths] = arena.vectors(capacity);
        Self {
            heavy: None,
            heavy_entries,
            response,
            lengths,
            variables: arena.indices.take(capacity),
            lines: arena.indices.take(capacity),
            factor: Trapezoid::carve(arena, capacity, capacity),
            products: arena.lines(capacity, capacity),
            slopes,
            step,
            condition: 1.0,
        }
    }

    pub fn capacity(&self) -> usize {
        self.variables.len()
    }

    pub fn count(&self) -> usize {
        self.factor.height()
    }

    pub fn clear(&mut self) {
        self.factor.use_block(0, 0);
    }

    /// Estimates the condition number, with columns of equal length. False if the factor is too poor to trust.
    pub fn is_well_conditioned(&mut self, norms: &[Real]) -> bool {
        let (count, size) = (self.count(), |k: usize| self.lengths[k]);
        let least = if count == 0 { 1.0 } else { smallest_singular_value(&self.factor.rows, count, size, self.step) };
        let weight = (0..count).fold(1.0, |most: Real, k| most.max(norms[self.variables[k]] / self.lengths[k]));
        self.condition = (weight / least).max(1.0);
        least * WORST_CONDITION > 1.0
    }

    /// Frees the `entrants` in turn, but for those whose column nearly depends on the others. False if none is left.
    pub fn admit(&mut self, problem: &Problem, entrants: &[usize], states: &mut [State]) -> bool {
        let (old, all) = (self.count(), self.count() + entrants.len());
        self.variables[old..all].copy_from_slice(entrants);
        self.lines.iter_mut().enumerate().for_each(|(k, line)| *line = k);
        self.products.clear(0..all);
        let (m, heavy) = (problem.shape.matrix_rows, self.heavy.map(|heavy| heavy.index));
        for rows in [0..heavy.unwrap_or(m), heavy.map_or(m, |i| i + 1)..m].into_iter().filter(|rows| !rows.is_empty()) {
            blocked::add_dots(
                |k| &problem.matrix_column(self.variables[k])[rows.clone()],
                old..all,
                &mut self.products,
            );
        }
        for (line, &j) in zip(old..all, entrants) {
            let (count, column) = (self.count(), &mut *self.step);
            zip(&mut *column, &self.lines[..count])
                .for_each(|(entry, &other)| *entry = self.products.entry(other, line));
            self.factor.solve_transposed(count, column);
            let square = self.products.entry(line, line);
            let pivot = square - dot(&column[..count], column);
            if pivot * WORST_CONDITION * WORST_CONDITION > square {
                column[count] = pivot.sqrt();
                self.factor.rows.clear(count..count + 1);
                self.factor.rows.set_across(0, count, &column[..=count]);
                self.variables[count] = j;
                self.lines[count] = line;
                self.lengths[count] = square.sqrt();
                self.heavy_entries[count] = heavy.map_or(0.0, |i| problem.matrix_column(j)[i]);
                states[j] = State::Inactive;
                self.factor.use_block(count + 1, count + 1);
            }
        }
        self.count() > old
    }

    /// Moves `x`, where `gradient` is, towards the minimizer over the free variables. Each that meets a bound is fixed
    /// there.
    pub fn minimize(&mut self, gradient: &[Real], constraints: &Constraints, x: &mut [Real], states: &mut [State]) {
        zip(&mut *self.slopes, &self.variables[..self.factor.height()]).for_each(|(slope, &j)| *slope = gradient[j]);
        loop {
            let change = self.find_step(self.heavy.map_or(0.0, |heavy| heavy.error));
            let (variables, mut length, mut stop) = (&self.variables[..self.count()], 1.0, None);
            for (k, (&j, &step)) in zip(variables, &*self.step).enumerate() {
                let (state, bound) = match step < 0.0 {
                    true => (State::AtLower, constraints.lower[j]),
                    false => (State::AtUpper, constraints.upper[j]),
                };
                // Of several that cannot move at all, the least steep entrant goes.
                if step != 0.0 && (bound - x[j]) / step <= length {
                    length = ((bound - x[j]) / step).max(0.0);
                    stop = Some((k, state, bound));
                }
            }
            for (k, &j) in variables.iter().enumerate() {
                x[j] += length * self.step[k];
                self.slopes[k] *= 1.0 - length;
            }
            if let Some(heavy) = &mut self.heavy {
                heavy.residual += length * change;
                heavy.error *= 1.0 - length;
            }
            let Some((k, state, bound)) = stop else { return };
            x[variables[k]] = bound;
            states[variables[k]] = state;
            self.remove(k);
        }
    }

    /// Sets `step` to the `p` of the module's equations, for `e = error`, and returns `dy`.
    fn find_step(&mut self, error: Real) -> Real {
        let count = self.count();
        zip(&mut *self.step, &self.slopes[..count]).for_each(|(step, slope)| *step = -slope);
        self.factor.solve_transposed(count, self.step);
        self.factor.solve(count, self.step);
        if self.heavy.is_none() {
            return 0.0;
        }
        let (a, mut change) = (&self.heavy_entries[..count], 0.0);
        self.response[..count].copy_from_slice(a);
        self.factor.solve_transposed(count, self.response);
        self.factor.solve(count, self.response);
        // The first pass may cancel most of p, and the heavy row magnifies the error that this leaves.
        for _ in 0..2 {
            let correction = (error + dot(a, self.step) - change) / (1.0 + dot(a, self.response));
            add_multiple(&mut self.step[..count], -correction, self.response);
            change += correction;
        }
        change
    }

    fn remove(&mut self, k: usize) {
        let last = self.count() - 1;
        self.variables.copy_within(k + 1..=last, k);
        for vector in [&mut self.slopes, &mut self.lengths, &mut self.heavy_entries] {
            vector.copy_within(k + 1..=last, k);
        }
        self.factor.shift_column(k, last);
        (0..last).for_each(|i| self.factor.rows[i][last] = 0.0);
        self.factor.use_block(last, last);
    }
}

impl KktSystem for FreeColumns<'_> {
    /// A column that depends on the others is not admitted.
    fn is_singular(&mut self) -> bool {
        false
    }

    fn condition(&self) -> Real {
        self.condition
    }

    fn solve(&mut self, dual: &[Real], _primal: &[Real], step: &mut [Real]) {
        zip(&mut *self.slopes, &self.variables[..self.factor.height()]).for_each(|(slope, &j)| *slope = dual[j]);
        self.find_step(0.0);
        zip(&*self.step, &self.variables[..self.count()]).for_each(|(&entry, &j)| step[j] = entry);
    }
}
