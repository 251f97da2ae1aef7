//! A batch of violated constraints for the dual method, with their normals in its coordinates.

use super::basis::Entrant;
use crate::answer::State;
use crate::linalg::lines::{Lines, padded};
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::vector::normalize;
use crate::linalg::{blocked, triangular};
use crate::problem::{Constraints, Shape};
use crate::real::Real;
use std::iter::zip;

/// One look at all the constraints costs about as much as adding two, so it yields several of the most violated:
/// `n / VARIABLES_PER_CANDIDATE`, rounded up to a multiple of the smallest batch, which a product of matrices takes at once.
const VARIABLES_PER_CANDIDATE: usize = 8;
const SMALLEST_BATCH: usize = 4;
const LARGEST_BATCH: usize = 32;

/// From so many variables on, that product beats one normal at a time.
const LEAST_BLOCKED: usize = 12;

/// The coordinates `v = R P'x` in which the Hessian is the identity.
pub struct Metric<'s, 'a> {
    pub factor: &'s Trapezoid<'a>,
    /// The variable of each column of the factor.
    pub order: &'s [usize],
}

pub struct Batch<'a> {
    count: usize,
    indices: &'a mut [usize],
    /// The unit vector along each `m = inv(R') a`, and the length of `m`.
    normals: Lines<'a>,
    lengths: &'a mut [Real],
    /// `inv(R)`, once a normal has been wanted.
    inverse: Trapezoid<'a>,
    raw_normals: Lines<'a>,
    distances: &'a mut [Real],
    products: &'a mut [Real],
}

impl<'a> Batch<'a> {
    #[inline]
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let n = shape.variables;
        let capacity =
            (n / VARIABLES_PER_CANDIDATE).next_multiple_of(SMALLEST_BATCH).clamp(SMALLEST_BATCH, LARGEST_BATCH);
        let [lengths, products] = arena.vectors(capacity);
        Self {
            count: 0,
            indices: arena.indices.take(capacity),
            lengths,
            products,
            distances: Constraints::carve_vector(arena, shape),
            normals: arena.lines(capacity, n),
            raw_normals: arena.lines(capacity, n),
            inverse: Trapezoid::carve(arena, n, n),
        }
    }

    pub fn forget_metric(&mut self) {
        self.inverse.use_rows(0);
    }

    /// Sets `x` from `v`.
    pub fn write_x(&self, metric: &Metric, v: &[Real], work: &mut [Real], x: &mut [Real]) {
        if self.inverse.height() > 0 {
            self.inverse.product(v, work);
        } else {
            work.copy_from_slice(v);
            metric.factor.solve(metric.order.len(), work);
        }
        zip(metric.order, work).for_each(|(&j, entry)| x[j] = *entry);
    }

    /// Sets `descent` to minus a `gradient`, in the coordinates `v`.
    pub fn write_descent(&self, metric: &Metric, gradient: &[Real], work: &mut [Real], descent: &mut [Real]) {
        let has_inverse = self.inverse.height() > 0;
        zip(if has_inverse { &mut *work } else { &mut *descent }, metric.order)
            .for_each(|(entry, &j)| *entry = -gradient[j]);
        if has_inverse {
            self.inverse.transposed_product(work, descent);
        } else {
            metric.factor.solve_transposed(metric.order.len(), descent);
        }
    }

    /// Takes the next of `indices`, as many as there is room for. False if there are none.
    pub fn fill(
        &mut self,
        indices: &mut impl Iterator<Item = usize>,
        metric: &Metric,
        constraints: &Constraints,
    ) -> bool {
        self.count = zip(&mut *self.indices, indices).map(|(slot, j)| *slot = j).count();
        self.transform(metric, constraints)
    }

    /// Takes the constraints that `values` violate by the greatest distance, and by more than this `share` of their
    /// Harris tolerance. False if there are none.
    #[inline]
    pub fn fill_with_violated(
        &mut self,
        share: Real,
        values: &[Real],
        states: &[State],
        metric: &Metric,
        constraints: &Constraints,
    ) -> bool {
        self.count = 0;
        if constraints.distances_beyond(share, values, self.distances) == 0.0 {
            return false;
        }
        let (capacity, mut least) = (self.indices.len(), 0.0);
        let (distances, indices, mut count) = (&self.distances[..states.len()], &mut *self.indices, 0);
        for j in 0..states.len() {
            let distance = distances[j];
            if distance > least && states[j] == State::Inactive {
                let mut place = count.min(capacity - 1);
                while place > 0 && distances[indices[place - 1]] < distance {
                    indices[place] = indices[place - 1];
                    place -= 1;
                }
                indices[place] = j;
                count = capacity.min(count + 1);
                least = if count == capacity { distances[indices[capacity - 1]] } else { 0.0 };
            }
        }
        self.count = count;
        self.transform(metric, constraints)
    }

    /// Constraint `k` of the batch, to enter at one of its bounds.
    pub fn entrant(&self, k: usize, is_at_upper: bool) -> Entrant<'_> {
        let sign = if is_at_upper { -1.0 } else { 1.0 };
        Entrant { index: self.indices[k], normal: &self.normals[k], factor: sign / self.lengths[k] }
    }

    pub fn indices(&self) -> &[usize] {
        &self.indices[..self.count]
    }

    /// The inactive constraint of the batch that is farthest from `v` on its wrong side, and how far.
    /// Only a violation by more than this `share` of the Harris tolerance counts.
    #[inline]
    pub fn most_violated(
        &mut self,
        share: Real,
        v: &[Real],
        states: &[State],
        constraints: &Constraints,
    ) -> Option<(Entrant<'_>, Real)> {
        self.normals.dots(|k| k, 0..constraints.variables, v, &mut self.products[..self.count]);
        let (mut best, mut farthest) = (None, 0.0);
        let (products, lengths) = (&self.products[..self.count], &self.lengths[..self.count]);
        for (k, &j) in self.indices().iter().enumerate() {
            let length = lengths[k];
            let value = products[k] * length;
            let violation = constraints.violation(j, value);
            if violation > (share * constraints.harris[j]).max(farthest * length) && states[j] == State::Inactive {
                best = Some((k, value > constraints.upper[j]));
                farthest = violation / length;
            }
        }
        best.map(|(k, is_above)| (self.entrant(k, is_above), farthest))
    }

    /// Computes the normals; false if the batch is empty.
    fn transform(&mut self, metric: &Metric, constraints: &Constraints) -> bool {
        let (n, count) = (constraints.variables, self.count);
        if count == 0 {
            return false;
        }
        if self.inverse.height() == 0 && metric.factor.is_diagonal() {
            self.inverse.set_diagonal(metric.factor.rows.diagonal(n).map(Real::recip));
        } else if self.inverse.height() == 0 {
            triangular::invert(&metric.factor.rows, n, &mut self.inverse.rows);
            self.inverse.use_rows(n);
        }
        // Rows of C go first. The normal of a bound is a row of the inverse as it stands.
        let indices = &mut self.indices[..count];
        let mut rows = 0;
        for k in 0..count {
            if let Some(row) = indices[k].checked_sub(n) {
                let (normal, padding) = self.raw_normals[rows].split_at_mut(n);
                zip(normal, metric.order).for_each(|(entry, &j)| *entry = constraints.columns.entry(j, row));
                padding.iter_mut().for_each(|entry| *entry = 0.0);
                indices.swap(rows, k);
                rows += 1;
            }
        }
        let is_blocked = n >= LEAST_BLOCKED && rows + 1 >= SMALLEST_BATCH && !self.inverse.is_diagonal();
        if is_blocked {
            self.normals.clear(0..rows);
            blocked::multiply_by_triangle(&self.raw_normals, &self.inverse.rows, n, &mut self.normals, rows);
        }
        for (k, &j) in indices.iter().enumerate() {
            let normal = &mut self.normals[k][..padded(n)];
            if k >= rows {
                let place =
                    if metric.order[j] == j { j } else { metric.order.iter().position(|&i| i == j).unwrap_or(j) };
                if self.inverse.is_diagonal() {
                    normal.fill(0.0);
                    normal[place] = self.inverse.diagonal(place);
                } else {
                    normal.copy_from_slice(&self.inverse.rows[place][..padded(n)]);
                }
            } else if !is_blocked {
                self.inverse.transposed_product(&self.raw_normals[k], normal);
            }
            self.lengths[k] = normalize(normal);
        }
        true
    }
}
