//! Steepest-edge pricing, for problems on which the largest multiplier proves a poor guide.
//!
//! Moving off working constraint `j` by one unit, and off no other, takes a step whose squared
//! length is `w_j`, the diagonal of `inv(W W')`. The slope of that edge is `multiplier / sqrt(w_j)`.
//! If a normal `a` is `W'r` plus a part of norm `rho` in the null space, adding it raises each
//! `w_j` by `(r_j / rho)^2` and has `1 / rho^2` for its own; deleting it undoes that.

use super::factors::Factors;
use super::multipliers::Multipliers;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{dot, norm};
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;

/// Downdating cancels. A weight found wrong by this factor shows that all should be recomputed.
const STALE: Real = 4.0;

/// Keeping the weights adds half to the cost of an iteration, and short solves do without.
/// They are computed when this share of the constraints has been deleted, and at most that often.
const DELETIONS_PER_CONSTRAINT: Real = 0.25;
const FEWEST_DELETIONS: usize = 8;

/// What the weights are worth.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Tracking {
    /// There are none, and all edges count as equally long.
    Off,
    Sound,
    /// They are still used and updated, until it is time to compute them again.
    Stale,
}

pub struct Edges<'a> {
    /// `w_j` times the squared norm of the normal, which is at least 1.
    weights: &'a mut [Real],
    tracking: Tracking,
    /// Since the weights were computed or forgotten.
    deletions: usize,
    normal: &'a mut [Real],
    transformed: &'a mut [Real],
}

impl<'a> Edges<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self {
            weights: Constraints::carve_vector(arena, shape),
            tracking: Tracking::Off,
            deletions: 0,
            normal: arena.vector(shape.variables),
            transformed: arena.vector(shape.variables),
        }
    }

    /// Goes back to treating all edges as equally long.
    pub fn forget(&mut self) {
        self.tracking = Tracking::Off;
        self.deletions = 0;
    }

    /// The length of the edge that leaves `j`, relative to the distance it gains from `j`.
    #[inline]
    pub fn length(&self, j: usize) -> Real {
        if self.tracking == Tracking::Off { 1.0 } else { self.weights[j].max(1.0).sqrt() }
    }

    /// Call before `j` is added. Overwrites the multipliers' values.
    pub fn before_adding(
        &mut self,
        j: usize,
        factors: &mut Factors,
        constraints: &Constraints,
        multipliers: &mut Multipliers,
    ) {
        if self.tracking != Tracking::Off {
            self.weights[j] = self.update(j, 1.0, factors, constraints, multipliers);
        }
    }

    /// Call after `j` is deleted. Overwrites the multipliers' values.
    pub fn after_deleting(
        &mut self,
        j: usize,
        factors: &mut Factors,
        constraints: &Constraints,
        multipliers: &mut Multipliers,
    ) {
        if self.tracking != Tracking::Off {
            let exact = self.update(j, -1.0, factors, constraints, multipliers);
            if !(exact / STALE..exact * STALE).contains(&self.weights[j]) {
                self.tracking = Tracking::Stale;
            }
        }
        self.deletions += 1;
        let due = FEWEST_DELETIONS + (DELETIONS_PER_CONSTRAINT * constraints.count() as Real) as usize;
        // Without rows, every edge is an axis.
        if self.tracking != Tracking::Sound && self.deletions >= due && constraints.rows > 0 {
            self.compute(factors, constraints);
        }
    }

    /// Adds or takes away the effect of `j`, which is outside the working set, and returns its weight.
    fn update(
        &mut self,
        j: usize,
        sign: Real,
        factors: &mut Factors,
        constraints: &Constraints,
        multipliers: &mut Multipliers,
    ) -> Real {
        constraints.write_normal(j, self.normal);
        factors.transform(self.normal, self.transformed);
        multipliers.express(self.transformed, factors, constraints);
        let inverse_rho = 1.0 / norm(&self.transformed[..factors.nullity()]);
        let count = constraints.count();
        let (weights, r, norms) =
            (&mut self.weights[..count], &multipliers.values[..count], &constraints.norms[..count]);
        for k in 0..count {
            weights[k] += sign * (r[k] * inverse_rho * norms[k]).powi(2);
        }
        (constraints.norms[j] * inverse_rho).powi(2)
    }

    /// An edge's part in the range of `Y` is `inv(T)` times the change that it makes to the rows.
    fn compute(&mut self, factors: &Factors, constraints: &Constraints) {
        let (rows, change) = (factors.rows(), &mut *self.transformed);
        let squared_step = |change: &mut [Real]| {
            factors.solve_t(change);
            dot(&change[..rows.len()], change)
        };
        for (i, &row) in rows.iter().enumerate() {
            let j = constraints.variables + row;
            change.fill(0.0);
            change[i] = constraints.norms[j];
            self.weights[j] = squared_step(change);
        }
        for &j in &factors.order[factors.free..] {
            zip(&mut *change, rows).for_each(|(entry, &row)| *entry = constraints.columns[j][row]);
            self.weights[j] = 1.0 + squared_step(change);
        }
        self.tracking = Tracking::Sound;
        self.deletions = 0;
    }
}
