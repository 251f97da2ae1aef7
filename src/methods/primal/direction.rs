//! The search direction `p = Z1 pz`.

use super::point::{Phase, Point};
use super::working_set::WorkingSet;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{dot, norm, scale};
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;

pub struct Direction<'a> {
    /// `p`, then `Cp`: the rate at which each constraint changes.
    pub rates: &'a mut [Real],
    /// `|p|`.
    pub length: Real,
    /// `g'p`.
    pub slope: Real,
    /// The step to the minimum along `p`, if nothing is in the way.
    pub natural_step: Real,
    /// Whether the function being minimized is linear along `p`, as far as the rank test can tell.
    pub is_flat: bool,
    /// `pz`.
    reduced: &'a mut [Real],
}

impl<'a> Direction<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self {
            rates: Constraints::carve_vector(arena, shape),
            length: 0.0,
            slope: 0.0,
            natural_step: 0.0,
            is_flat: false,
            reduced: arena.vector(shape.variables),
        }
    }

    /// Finds a direction of descent in the range of `Z1`, which is not empty.
    pub fn find(
        &mut self,
        point: &Point,
        set: &mut WorkingSet,
        objective: &FactoredObjective,
        constraints: &Constraints,
    ) {
        if point.phase != Phase::Optimality {
            // Each step of this phase ends at a constraint, so Z1 has just the one new column.
            self.reduced[0] = 1.0;
            self.descend_flat(point, 1, 0.0);
        } else if !(objective.is_singular() && self.find_null_vector(point, set, objective)) {
            self.find_newton_step(point, set);
        }
        self.expand(set, constraints);
    }

    /// Takes the step from `point` to `target`, as far as that is in the range of `Z1`.
    pub fn aim_at(&mut self, target: &[Real], point: &Point, set: &mut WorkingSet, constraints: &Constraints) {
        for j in 0..constraints.variables {
            self.rates[j] = target[j] - point.values[j];
        }
        set.factors.transform(self.rates, self.reduced);
        self.natural_step = 1.0;
        self.is_flat = false;
        self.expand(set, constraints);
    }

    /// Equation (8): `R1'h = -Z1'g`, and then `R1 pz = h`.
    fn find_newton_step(&mut self, point: &Point, set: &WorkingSet) {
        for (h, g) in zip(&mut self.reduced[..set.nz1], &*point.transformed) {
            *h = -g;
        }
        set.factors.r.solve_transposed(set.nz1, self.reduced);
        self.slope = -norm(&self.reduced[..set.nz1]).powi(2);
        self.natural_step = 1.0;
        self.is_flat = false;
        set.factors.r.solve(set.nz1, self.reduced);
    }

    /// Only the last diagonal of `R1` can be negligible. If it is, finds the `pz` with `R1 pz = 0` and a last entry of
    /// 1 or -1: equation (10) of the guide.
    fn find_null_vector(&mut self, point: &Point, set: &WorkingSet, objective: &FactoredObjective) -> bool {
        let (r, last) = (&set.factors.r, set.nz1 - 1);
        for (i, entry) in self.reduced[..last].iter_mut().enumerate() {
            *entry = -r.rows[i][last];
        }
        r.solve(last, self.reduced);
        self.reduced[last] = 1.0;
        let diagonal = r.diagonal(last).abs();
        let is_null = diagonal <= objective.flatness * norm(&self.reduced[..=last]);
        if is_null {
            self.descend_flat(point, last + 1, diagonal);
        }
        is_null
    }

    /// Gives `pz` the sign that makes `g'p <= 0`. With `curvature = |R1 pz|`, the minimum is at `|g'p| / curvature^2`.
    fn descend_flat(&mut self, point: &Point, nz1: usize, curvature: Real) {
        let reduced = &mut self.reduced[..nz1];
        let slope = dot(reduced, point.transformed);
        if slope > 0.0 {
            scale(reduced, -1.0);
        }
        self.slope = -slope.abs();
        self.is_flat = true;
        self.natural_step = if curvature > 0.0 { slope.abs() / curvature / curvature } else { Real::INFINITY };
    }

    /// Computes the rates from `pz`.
    fn expand(&mut self, set: &mut WorkingSet, constraints: &Constraints) {
        self.length = norm(&self.reduced[..set.nz1]);
        let (of_variables, of_rows) = self.rates.split_at_mut(constraints.variables);
        let (variables, p) = set.factors.expand(0, &self.reduced[..set.nz1]);
        of_variables.fill(0.0);
        for (&j, &p) in zip(variables, p) {
            of_variables[j] = p;
        }
        constraints.multiply(zip(variables.iter().copied(), p.iter().copied()), of_rows);
        for &row in set.factors.rows() {
            of_rows[row] = 0.0;
        }
    }
}
