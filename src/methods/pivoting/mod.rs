//! Block principal pivoting (Júdice and Pires, 1994), for bounds and few general inequalities.
//!
//! The objective has the Hessian `H`, and the gradient `g0` at the origin. The working constraints have the normals
//! `W`, the bounds `b` and the multipliers `y`. Each iteration solves
//!
//! ```text
//! minimize g0'x + x'Hx / 2   subject to   W x = b,    that is    H x - W'y = -g0,   W x = b.
//! ```
//!
//! It then adds every constraint that `x` violates, and drops every one whose multiplier has the wrong sign. A handful
//! of factorizations thus replaces hundreds of single exchanges. Block exchanges may cycle, so the method gives up
//! after `PATIENCE` iterations in a row without a new least number of exchanges. With many rows and a full Hessian, it
//! goes on only while few rows and many bounds are working.

mod face;

use crate::answer::State;
use crate::certificate::KktSystem;
use crate::linalg::lines::weighted;
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::dot;
use crate::methods::budget::Budget;
use crate::methods::iterate::Iterate;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, FINE, Shape};
use crate::real::Real;
use face::Face;
use std::iter::zip;
use std::mem::take;

/// Iterations in a row that may fail to lower the number of exchanges.
const PATIENCE: usize = 4;

pub struct BlockPivoting<'a> {
    shape: Shape,
    /// Whether it last gave up because the working set was not mostly bounds.
    pub has_declined: bool,
    face: Face<'a>,
    /// In the order of the objective's factor: the gradient at the origin, `x`, and the gradient there.
    linear: &'a mut [Real],
    x: &'a mut [Real],
    gradient: &'a mut [Real],
    primal: &'a mut [Real],
}

impl<'a> BlockPivoting<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [linear, x, gradient] = arena.vectors(shape.variables);
        Self {
            shape,
            has_declined: false,
            face: Face::carve(arena, shape),
            linear,
            x,
            gradient,
            primal: arena.vector(shape.rows),
        }
    }

    /// Improves the working set of `iterate`. True if that is then the minimizer, or nearly so if the
    /// Hessian is singular. Unless it is diagonal, the Hessian is nonsingular and has been formed.
    /// `spare` is overwritten.
    pub fn find(
        &mut self,
        objective: &FactoredObjective,
        spare: &mut Trapezoid,
        constraints: &Constraints,
        iterate: &mut Iterate,
        budget: &mut Budget,
    ) -> bool {
        objective.factor.transposed_product(objective.factor.rhs, self.linear);
        zip(&mut *self.linear, &*objective.order).for_each(|(entry, &j)| *entry = objective.linear[j] - *entry);
        let (mut fewest, mut patience) = (usize::MAX, PATIENCE);
        let (shape, mut is_start) = (self.shape, true);
        let is_on_trial = !objective.factor.is_diagonal() && !shape.are_few(shape.rows);
        loop {
            let (bounds, rows) = iterate.states.split_at(shape.variables);
            let are_few = |states: &[State]| shape.are_few(states.iter().filter(|state| state.is_working()).count());
            self.has_declined = is_on_trial && (!are_few(rows) || (!take(&mut is_start) && are_few(bounds)));
            if self.has_declined || !self.face.factor(objective, spare, constraints, iterate.states) {
                break;
            }
            self.minimize(objective, spare, constraints, iterate);
            let exchanges = exchange(constraints, iterate);
            if exchanges == 0 {
                return self.face.has_independent_rows();
            }
            patience = if exchanges < fewest { PATIENCE } else { patience - 1 };
            fewest = fewest.min(exchanges);
            if !budget.spend() || patience == 0 {
                break;
            }
        }
        false
    }

    /// The KKT system of the working set that was found.
    pub fn kkt_system<'e>(
        &'e mut self,
        objective: &'e FactoredObjective<'e>,
        spare: &'e Trapezoid<'e>,
    ) -> impl KktSystem + use<'e, 'a> {
        FaceSystem { r: self.face.r(objective, spare), order: objective.order, pivoting: self }
    }

    /// Sets the values and the multipliers of `iterate` to those of the minimizer on its face.
    fn minimize(
        &mut self,
        objective: &FactoredObjective,
        spare: &Trapezoid,
        constraints: &Constraints,
        iterate: &mut Iterate,
    ) {
        let (order, n, m) = (&*objective.order, constraints.variables, constraints.rows);
        let target = |j: usize| match iterate.states[j] {
            State::Inactive => 0.0,
            State::AtUpper => constraints.upper[j],
            _ => constraints.lower[j],
        };
        zip(&mut *self.x, order).for_each(|(x, &j)| *x = target(j));
        self.gradient.copy_from_slice(self.linear);
        add_curvature(objective, self.x, self.gradient);
        let fixed_part = zip(order.iter().copied(), self.x.iter().copied()).filter(|term| term.1 != 0.0);
        constraints.multiply(fixed_part, self.primal);
        (0..m).for_each(|row| self.primal[row] = target(n + row) - self.primal[row]);
        zip(order, &*self.x).for_each(|(&j, &x)| iterate.values[j] = x);

        self.x.fill(0.0);
        let (bounds, rows) = iterate.multipliers.split_at_mut(n);
        rows.fill(0.0);
        self.face.solve(self.face.r(objective, spare), self.gradient, self.primal, self.x, rows);
        add_curvature(objective, self.x, self.gradient);
        let (step, gradient) = (&self.x[..order.len()], &self.gradient[..order.len()]);
        for (k, &j) in order.iter().enumerate() {
            iterate.values[j] += step[k];
            if iterate.states[j] != State::Inactive {
                bounds[j] = gradient[k] - if m > 0 { dot(&constraints.columns[j][..m], rows) } else { 0.0 };
            }
        }
        constraints.complete(iterate.values);
    }
}

/// `gradient += H x`, in the order of the objective's factor.
fn add_curvature(objective: &FactoredObjective, x: &[Real], gradient: &mut [Real]) {
    let n = objective.order.len();
    match objective.hessian() {
        Some(hessian) => hessian.combine(weighted(0, &x[..n]).filter(|term| term.1 != 0.0), 0..n, gradient),
        None => {
            let (x, gradient) = (&x[..n], &mut gradient[..n]);
            for (k, &j) in objective.order.iter().enumerate() {
                gradient[k] += objective.column_norms[j].powi(2) * x[k];
            }
        }
    }
}

/// Changes every state that the values or the multipliers of `iterate` show to be wrong, and counts them.
fn exchange(constraints: &Constraints, iterate: &mut Iterate) -> usize {
    let mut exchanges = 0;
    for (j, state) in iterate.states.iter_mut().enumerate() {
        let (value, margin) = (iterate.values[j], FINE * constraints.harris[j]);
        *state = match *state {
            State::Inactive if constraints.is_equality(j) => State::Equal,
            State::Inactive if value < constraints.lower[j] - margin => State::AtLower,
            State::Inactive if value > constraints.upper[j] + margin => State::AtUpper,
            State::AtLower if iterate.multipliers[j] < 0.0 => State::Inactive,
            State::AtUpper if iterate.multipliers[j] > 0.0 => State::Inactive,
            _ => continue,
        };
        exchanges += 1;
    }
    exchanges
}

struct FaceSystem<'e, 'a> {
    pivoting: &'e mut BlockPivoting<'a>,
    r: &'e Trapezoid<'e>,
    order: &'e [usize],
}

impl KktSystem for FaceSystem<'_, '_> {
    /// The objective is strictly convex.
    fn is_singular(&mut self) -> bool {
        false
    }

    fn solve(&mut self, dual: &[Real], primal: &[Real], step: &mut [Real]) {
        let (BlockPivoting { face, x, gradient, .. }, order) = (&mut *self.pivoting, self.order);
        zip(&mut **gradient, order).for_each(|(entry, &j)| *entry = dual[j]);
        face.solve(self.r, gradient, primal, x, &mut step[order.len()..]);
        zip(&**x, order).for_each(|(&entry, &j)| step[j] = entry);
    }
}
