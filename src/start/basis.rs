//! The active set of the dual method: its normals as `U'S`, where the rows of `U` are orthonormal
//! and `S` is upper triangular, and its multipliers.
//!
//! Each normal has unit length and points into the feasible side, so the multiplier of an
//! inequality is never negative.

use super::Budget;
use crate::active_set::{Constraints, State};
use crate::linalg::lines::{Lines, padded, weighted};
use crate::linalg::rotation::Rotation;
use crate::linalg::scratch::Arena;
use crate::linalg::triangular;
use crate::linalg::vector::{add_multiple, dot};
use crate::real::{Real, epsilon_to};
use std::iter::zip;

/// A normal whose part outside the others has a smaller square than this depends on them.
const LEAST_SQUARED_SINE: Real = epsilon_to(9, 8);

/// Gram-Schmidt that leaves a smaller square than this has cancelled, and is done again.
const REORTHOGONALIZE_BELOW: Real = 1.0 / 256.0;

pub struct Basis<'a> {
    variables: usize,
    count: usize,
    /// Each member's constraint, and the factor from that constraint's value to its normal's.
    members: &'a mut [usize],
    factors: &'a mut [Real],
    multipliers: &'a mut [Real],
    u: Lines<'a>,
    s: Lines<'a>,
    /// A normal on its way in is `U' inside + outside`.
    inside: &'a mut [Real],
    outside: &'a mut [Real],
    work: &'a mut [Real],
}

impl<'a> Basis<'a> {
    pub fn carve(arena: &mut Arena<'a>, variables: usize) -> Self {
        let [factors, multipliers, inside, outside, work] = std::array::from_fn(|_| arena.vector(variables));
        let (members, u, s) =
            (arena.indices.take(variables), arena.lines(variables, variables), arena.lines(variables, variables));
        Self { variables, count: 0, members, factors, multipliers, u, s, inside, outside, work }
    }

    pub fn clear(&mut self) {
        self.count = 0;
    }

    /// Makes constraint `j` a member with no regard to multipliers, unless it is dependent.
    /// `normal` is turned round if `factor` is negative.
    pub fn append(&mut self, normal: &[Real], j: usize, factor: Real) -> bool {
        let square = self.split(normal, factor);
        let is_independent = self.is_independent(square);
        if is_independent {
            self.push(j, factor, square, 0.0);
        }
        is_independent
    }

    /// Sets `point` to the nearest to `centre` that has the members on their bounds, after
    /// dropping those whose multiplier is negative there.
    pub fn aim(
        &mut self,
        centre: &[Real],
        point: &mut [Real],
        constraints: &Constraints,
        states: &mut [State],
        budget: &mut Budget,
    ) {
        // point = centre + U'y, where S'(y + U centre) is the bounds and S multipliers = y.
        for ((y, &j), factor) in zip(zip(&mut *self.inside, &self.members[..self.count]), &*self.factors) {
            *y = factor * if states[j] == State::AtUpper { constraints.upper[j] } else { constraints.lower[j] };
        }
        triangular::solve_transposed(&self.s, |i| i, self.count, self.inside);
        self.u.dots(|i| i, 0..self.variables, centre, &mut self.work[..self.count]);
        add_multiple(&mut self.inside[..self.count], -1.0, self.work);
        loop {
            self.multipliers.copy_from_slice(self.inside);
            triangular::solve(&self.s, |i| i, self.count, self.multipliers);
            let negative =
                (0..self.count).filter(|&i| self.multipliers[i] < 0.0 && states[self.members[i]] != State::Equal);
            let Some(worst) = negative.min_by(|&i, &k| self.multipliers[i].total_cmp(&self.multipliers[k])) else {
                break;
            };
            self.remove(worst, states);
            budget.spend();
        }
        point.copy_from_slice(centre);
        self.u.combine(weighted(0, &self.inside[..self.count]), 0..self.variables, point);
    }

    /// Moves `point` onto constraint `j`, which is `distance` away, and makes that a member.
    /// False if no such move exists, which means that the constraints are inconsistent.
    #[expect(clippy::too_many_arguments, reason = "the step of the method touches all of these")]
    pub fn enforce(
        &mut self,
        normal: &[Real],
        j: usize,
        factor: Real,
        mut distance: Real,
        point: &mut [Real],
        states: &mut [State],
        budget: &mut Budget,
    ) -> bool {
        let (mut square, mut multiplier) = (self.split(normal, factor), 0.0);
        while budget.spend() {
            let is_independent = self.is_independent(square);
            // As the new multiplier grows, the others fall at these rates.
            let rates = &mut *self.work;
            rates.copy_from_slice(self.inside);
            triangular::solve(&self.s, |i| i, self.count, rates);
            let (mut step, mut leaving) = (if is_independent { distance / square } else { Real::MAX }, None);
            for (i, (&rate, &multiplier)) in zip(&rates[..self.count], &*self.multipliers).enumerate() {
                if multiplier < step * rate && rate > 0.0 && states[self.members[i]] != State::Equal {
                    (step, leaving) = (multiplier / rate, Some(i));
                }
            }
            if !is_independent && leaving.is_none() {
                return false;
            }
            add_multiple(&mut self.multipliers[..padded(self.count)], -step, rates);
            multiplier += step;
            if is_independent {
                add_multiple(point, step, self.outside);
                distance -= step * square;
            }
            let Some(leaving) = leaving else {
                self.push(j, factor, square, multiplier);
                return true;
            };
            self.remove(leaving, states);
            let freed = self.inside[self.count];
            add_multiple(self.outside, freed, &self.u[self.count]);
            square += freed * freed;
        }
        false
    }

    fn is_independent(&self, square: Real) -> bool {
        self.count < self.variables && square > LEAST_SQUARED_SINE
    }

    /// Splits a normal into its parts inside and outside the members' span. Returns the square of the latter.
    fn split(&mut self, normal: &[Real], factor: Real) -> Real {
        for (entry, m) in zip(&mut *self.outside, normal) {
            *entry = m * factor.signum();
        }
        let (span, count) = (0..self.variables, self.count);
        self.inside[..padded(count)].fill(0.0);
        let mut square = 1.0;
        for _ in 0..if count == 0 { 0 } else { 2 } {
            self.u.dots(|i| i, span.clone(), self.outside, &mut self.work[..count]);
            self.u.combine(weighted(0, &self.work[..count]).map(|(i, w)| (i, -w)), span.clone(), self.outside);
            add_multiple(&mut self.inside[..count], 1.0, self.work);
            square = dot(self.outside, self.outside);
            if square >= REORTHOGONALIZE_BELOW {
                return square;
            }
        }
        if count == 0 { dot(self.outside, self.outside) } else { square }
    }

    /// Makes the normal that was split the last member.
    fn push(&mut self, j: usize, factor: Real, square: Real, multiplier: Real) {
        let (new, length) = (self.count, square.sqrt());
        let inverse = 1.0 / length;
        for (entry, z) in zip(&mut self.u[new], &*self.outside) {
            *entry = z * inverse;
        }
        self.s.clear(new..new + 1);
        self.inside[new] = length;
        self.s.set_across(0, new, &self.inside[..=new]);
        (self.members[new], self.factors[new], self.multipliers[new]) = (j, factor, multiplier);
        self.count += 1;
    }

    /// Drops member `i`, and rotates `inside` with the rows of `U`. The row freed is the one
    /// after the last.
    fn remove(&mut self, i: usize, states: &mut [State]) {
        states[self.members[i]] = State::Inactive;
        let count = self.count;
        for row in 0..count {
            self.s[row].copy_within(i + 1..count, i);
        }
        self.members.copy_within(i + 1..count, i);
        self.factors.copy_within(i + 1..count, i);
        self.multipliers.copy_within(i + 1..count, i);
        self.count -= 1;
        vectorized!(|v| for k in i..count - 1 {
            let rotation = Rotation::eliminate(v, &mut self.s, (k + 1, k), k, k..count - 1);
            rotation.apply_to_lines(v, &mut self.u, k + 1, k, 0..self.variables);
            (self.inside[k + 1], self.inside[k]) = rotation.apply(self.inside[k + 1], self.inside[k]);
        })
    }
}
