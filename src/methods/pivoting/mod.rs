//! Block principal pivoting, for a nonsingular Hessian and bounds alone (Júdice and Pires).
//!
//! Each iteration minimizes over the free variables, then fixes all that are out of bounds and
//! frees all whose multiplier has the wrong sign. A handful of Cholesky factorizations thus replaces
//! hundreds of single exchanges. It may fail to converge, and then gives up.

use crate::answer::State;
use crate::certificate::Equations;
use crate::linalg::lines::{Lines, weighted};
use crate::linalg::scratch::Arena;
use crate::linalg::{cholesky, triangular};
use crate::methods::budget::Budget;
use crate::methods::draft::Draft;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, FINE};
use crate::real::Real;
use std::iter::zip;

/// Iterations in a row that may fail to lower the number of exchanges.
const PATIENCE: usize = 3;

/// Vectors are in the order of the objective's factor.
pub struct BlockPivoting<'a> {
    factor: Lines<'a>,
    free: &'a mut [usize],
    free_count: usize,
    x: &'a mut [Real],
    /// The gradient at the origin.
    linear: &'a mut [Real],
    gradient: &'a mut [Real],
    work: &'a mut [Real],
}

impl<'a> BlockPivoting<'a> {
    pub fn carve(arena: &mut Arena<'a>, n: usize) -> Self {
        let [x, linear, gradient, work] = arena.vectors(n);
        Self { factor: arena.lines(n, n), free: arena.indices.take(n), free_count: 0, x, linear, gradient, work }
    }

    /// Improves the working set of `draft`. True if that is then the minimizer.
    pub fn find(
        &mut self,
        objective: &FactoredObjective,
        constraints: &Constraints,
        draft: &mut Draft,
        budget: &mut Budget,
    ) -> bool {
        let (states, values) = (&mut *draft.states, &mut *draft.values);
        let order = objective.order();
        let Some(hessian) = objective.hessian() else { return false };
        objective.factor().transposed_product(objective.factor().rhs, self.linear);
        for (entry, &j) in zip(&mut *self.linear, order) {
            *entry = objective.linear()[j] - *entry;
        }
        let (mut fewest, mut patience) = (usize::MAX, PATIENCE);
        while self.minimize(hessian, order, constraints, states) {
            let mut exchanges = 0;
            for (&j, (&x, &g)) in zip(order, zip(&*self.x, &*self.gradient)) {
                values[j] = x;
                states[j] = match states[j] {
                    State::Inactive if constraints.is_equality(j) => State::Equal,
                    State::Inactive if x < constraints.lower()[j] - FINE * constraints.slack()[j] => State::AtLower,
                    State::Inactive if x > constraints.upper()[j] + FINE * constraints.slack()[j] => State::AtUpper,
                    State::AtLower if g < 0.0 => State::Inactive,
                    State::AtUpper if g > 0.0 => State::Inactive,
                    _ => continue,
                };
                exchanges += 1;
            }
            if exchanges == 0 {
                return true;
            }
            (fewest, patience) = if exchanges < fewest { (exchanges, PATIENCE) } else { (fewest, patience - 1) };
            if !budget.spend() || patience == 0 {
                break;
            }
        }
        false
    }

    /// The equations of the working set that was found. `order` is that of the objective's factor.
    pub fn equations<'e>(&'e mut self, order: &'e [usize]) -> impl Equations + use<'e, 'a> {
        FreeEquations { pivoting: self, order }
    }

    /// Sets `x` to the minimizer with the working variables on their bounds, and its gradient.
    fn minimize(&mut self, hessian: &Lines, order: &[usize], constraints: &Constraints, states: &[State]) -> bool {
        let (n, mut count) = (order.len(), 0);
        for (i, &j) in order.iter().enumerate() {
            self.x[i] = match states[j] {
                State::Inactive => 0.0,
                State::AtUpper => constraints.upper()[j],
                _ => constraints.lower()[j],
            };
            self.free[count] = i;
            count += usize::from(states[j] == State::Inactive);
        }
        self.gradient.copy_from_slice(self.linear);
        hessian.combine(weighted(0, &self.x[..n]).filter(|term| term.1 != 0.0), 0..n, self.gradient);

        self.free_count = count;
        let free = &self.free[..count];
        if !cholesky::factor_chosen(hessian, free, &mut self.factor) {
            return false;
        }
        zip(&mut *self.work, free).for_each(|(step, &i)| *step = -self.gradient[i]);
        triangular::solve_transposed(&self.factor, |i| i, count, self.work);
        triangular::solve(&self.factor, |i| i, count, self.work);
        zip(&*self.work, free).for_each(|(&step, &i)| self.x[i] = step);
        hessian.combine(zip(free.iter().copied(), self.work.iter().copied()), 0..n, self.gradient);
        true
    }
}

struct FreeEquations<'e, 'a> {
    pivoting: &'e mut BlockPivoting<'a>,
    order: &'e [usize],
}

impl Equations for FreeEquations<'_, '_> {
    fn solve(&mut self, slopes: &[Real], _shortfalls: &[Real], step: &mut [Real]) {
        let BlockPivoting { factor, free, free_count, work, .. } = self.pivoting;
        let variables = free[..*free_count].iter().map(|&i| self.order[i]);
        zip(&mut **work, variables.clone()).for_each(|(entry, j)| *entry = -slopes[j]);
        triangular::solve_transposed(factor, |i| i, *free_count, work);
        triangular::solve(factor, |i| i, *free_count, work);
        zip(&**work, variables).for_each(|(&entry, j)| step[j] = entry);
    }
}
