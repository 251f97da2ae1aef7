//! Lagrange multipliers, and the choice of a constraint to delete.

use super::factors::Factors;
use super::point::{Phase, Point};
use super::working_set::WorkingSet;
use crate::answer::{Deletion, State};
use crate::linalg::scratch::Arena;
use crate::linalg::vector::position_of_largest;
use crate::objective::FactoredObjective;
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;

/// An artificial constraint with curvature goes before one with a larger multiplier, unless its
/// own is below this fraction of that.
const WORTHWHILE_FRACTION: Real = 1.0 / 64.0;

pub struct Multipliers<'a> {
    /// One for each constraint; zero outside the working set.
    pub values: &'a mut [Real],
    /// The size of the terms that make up the rows' multipliers, per unit length of normal.
    pub scale: Real,
    /// How much of `scale` reaches the bounds' multipliers: all of it, unless no row is working.
    scale_for_bounds: Real,
    work: &'a mut [Real],
}

/// A constraint to delete.
#[derive(Clone, Copy)]
pub struct Choice {
    pub deletion: Deletion,
    /// The rate of descent that it stands for.
    pub slope: Real,
    /// Its multiplier's error in sign, relative to the terms it came from.
    pub significance: Real,
}

impl<'a> Multipliers<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        Self {
            values: Constraints::carve_vector(arena, shape),
            scale: 0.0,
            scale_for_bounds: 0.0,
            work: arena.vector(shape.variables),
        }
    }

    /// Solves `W'y = g` for the multipliers `y` at `point`: equation (11) of the guide.
    pub fn update(&mut self, point: &Point, factors: &Factors, constraints: &Constraints) {
        self.express(point.transformed, factors, constraints);
        let n = constraints.variables;
        let terms = factors.rows().iter().map(|&row| self.values[n + row].abs() * constraints.norms[n + row]);
        self.scale = terms.fold(point.free_term_size, Real::max);
        self.scale_for_bounds = if factors.rows().is_empty() { 0.0 } else { self.scale };
    }

    /// Writes the vector `g`, less its part in the null space, as a combination of the working
    /// normals, given `transformed = diag(Q, I)' g`.
    pub fn express(&mut self, transformed: &[Real], factors: &Factors, constraints: &Constraints) {
        self.values.fill(0.0);
        let (of_bounds, of_rows) = self.values.split_at_mut(constraints.variables);
        let fixed = &factors.order[factors.free..];
        if factors.rows().is_empty() {
            self.work.fill(0.0);
        } else {
            factors.solve_t_transposed(transformed, self.work);
            for (&row, &multiplier) in zip(factors.rows(), &*self.work) {
                of_rows[row] = multiplier;
            }
            constraints.columns.dots(|k| fixed[k], 0..constraints.rows, of_rows, &mut self.work[..fixed.len()]);
        }
        let remainders = zip(&transformed[factors.free..], &*self.work).map(|(g, from_rows)| g - from_rows);
        for (&j, remainder) in zip(fixed, remainders) {
            of_bounds[j] = remainder;
        }
    }

    /// The size of the terms behind the multiplier of constraint `j`, per unit length of normal.
    #[inline]
    fn scale_of(&self, point: &Point, constraints: &Constraints, j: usize) -> Real {
        if j < constraints.variables { point.term_sizes[j] + self.scale_for_bounds } else { self.scale }
    }

    /// The working constraint with the steepest edge, among those with a significance above `noise`.
    pub fn steepest(
        &self,
        point: &Point,
        set: &WorkingSet,
        constraints: &Constraints,
        edge_length: impl Fn(usize) -> Real,
        noise: Real,
    ) -> Option<Choice> {
        let (n, factors, states) = (constraints.variables, &set.factors, &*set.states);
        let (mut best, mut steepest) = (None, 0.0);
        for (first, working) in [(0, &factors.order[factors.free..]), (n, factors.rows())] {
            for j in working.iter().map(|k| first + k) {
                let (gain, to) = gain(states[j], self.values[j], constraints.units[j], point.phase);
                let gain = gain * constraints.norms[j];
                // No edge is shorter than the distance it gains, so most need no closer look.
                if gain > steepest {
                    let (slope, significance) = (gain / edge_length(j), gain / self.scale_of(point, constraints, j));
                    if slope > steepest && significance > noise {
                        let deletion = Deletion::Real { index: j, from: states[j], to };
                        best = Some(Choice { deletion, slope, significance });
                        steepest = slope;
                    }
                }
            }
        }
        best
    }

    /// An artificial constraint to delete, if one's multiplier `z'g` has a significance above `noise`.
    /// Those with curvature are used up first.
    pub fn artificial(
        &self,
        point: &Point,
        set: &WorkingSet,
        objective: &FactoredObjective,
        noise: Real,
    ) -> Option<Choice> {
        let slopes = point.transformed[set.nz1..set.factors.nullity()].iter().map(|g| g.abs());
        let (largest, least) = (slopes.clone().fold(0.0, Real::max), noise * self.scale);
        if largest <= least {
            return None;
        }
        let has_curvature = set.factors.r.diagonal(set.nz1).abs() > objective.flatness;
        let first_worthwhile = slopes.clone().position(|slope| slope > least.max(WORTHWHILE_FRACTION * largest));
        let column =
            set.nz1 + first_worthwhile.filter(|_| has_curvature).unwrap_or_else(|| position_of_largest(slopes));
        let significance = point.transformed[column].abs() / self.scale;
        Some(Choice { deletion: Deletion::Artificial(column), slope: largest, significance })
    }
}

/// The rate at which the merit falls as a constraint leaves its bound, and the state it goes to.
#[inline]
fn gain(state: State, multiplier: Real, weight: Real, phase: Phase) -> (Real, State) {
    match state {
        State::AtLower if multiplier < 0.0 => (-multiplier, State::Inactive),
        State::AtUpper if multiplier > 0.0 => (multiplier, State::Inactive),
        State::Temporary => (multiplier.abs(), State::Inactive),
        // Violating a constraint costs 1 for each of the caller's units.
        _ if phase == Phase::LeastViolation => {
            (multiplier.abs() - weight, if multiplier > 0.0 { State::Below } else { State::Above })
        }
        _ => (0.0, state),
    }
}
