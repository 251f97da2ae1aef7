//! One iteration of the dual simplex method: the choice of the row, the ratio test, and the pivot.

use super::{DUAL_HARRIS, PERTURBATION_IN_MULTIPLIER, Tableau, scaled_bounds};
use crate::linalg::lanes::{BLOCK, Lanes};
use crate::linalg::lines::padded;
use crate::linalg::vector::{add_multiple, scale};
use crate::problem::Constraints;
use crate::real::{EPSILON, Real, epsilon_to};
use pulp::Simd;
use std::iter::zip;

/// Entries below this fraction of their row's norm are no pivots.
const LEAST_PIVOT: Real = epsilon_to(1, 2);

/// Entries below this fraction are what cancellation has left of a zero.
const DROP: Real = 16.0 * EPSILON;

impl Tableau<'_> {
    /// The row whose violation is greatest for the length of its dual edge, and the bound it violates.
    pub(super) fn worst_row(&mut self, constraints: &Constraints) -> Option<(usize, Real)> {
        let (values, squares, scores) = (&*self.values, &*self.squares, &mut *self.scores);
        let (floors, ceilings) = (&*self.floors, &*self.ceilings);
        let steepest = vectorized!(|v| {
            let scores = v.packs_mut(scores);
            let count = scores.len();
            let (values, squares) = (&v.packs(values)[..count], &v.packs(squares)[..count]);
            let (floors, ceilings) = (&v.packs(floors)[..count], &v.packs(ceilings)[..count]);
            let mut steepest = v.splat(0.0);
            for k in 0..count {
                let violation = v.max(v.sub(floors[k], values[k]), v.sub(values[k], ceilings[k]));
                scores[k] = v.div(violation, v.sqrt(v.add(squares[k], v.splat(1.0))));
                steepest = v.max(steepest, scores[k]);
            }
            v.largest(steepest)
        });
        let row = self.scores.iter().position(|&score| score == steepest).filter(|_| steepest > 0.0)?;
        let [lower, upper] = scaled_bounds(constraints, self.loose[row]);
        Some((row, if self.values[row] < lower { lower } else { upper }))
    }

    /// A variable may be on its artificial bound only because the costs were perturbed. Moves any such to its finite
    /// bound. If any moved, returns the worst row then.
    pub(super) fn recall_from_afar(&mut self, constraints: &Constraints) -> Option<(usize, Real)> {
        let (held, mut has_moved) = (&mut self.held, false);
        for (column, &j) in held.constraints.iter().enumerate() {
            let [lower, upper] = scaled_bounds(constraints, j);
            let (near, other) = if held.spans[column] < 0.0 { (upper, lower) } else { (lower, upper) };
            if near.is_infinite() && other.is_finite() && held.multipliers[column].abs() < PERTURBATION_IN_MULTIPLIER {
                held.values[column] = other;
                held.spans[column] = near;
                held.multipliers[column] = -held.multipliers[column];
                has_moved = true;
            }
        }
        has_moved.then(|| self.eliminate(None)).and_then(|()| self.worst_row(constraints))
    }

    /// The bound-flipping ratio test: the column that becomes basic so that `row` changes by `change`. Columns are
    /// taken by increasing `|y_j / t_j|`, and flipped to their other bound while that falls short of `change`.
    pub(super) fn ratio_test(&mut self, row: usize, change: Real) -> Option<usize> {
        let (held, n) = (&mut self.held, self.eligible.len());
        let (entries, spans, multipliers) = (&self.entries[row][..n], &held.spans[..n], &held.multipliers[..n]);
        let (least, mut count) = (LEAST_PIVOT * self.squares[row].sqrt(), 0);
        // Most rows are sparse, so the divisions wait until the few eligible columns are known.
        let (ratios, way) = (&mut self.ratios[..n], change.signum());
        for j in 0..n {
            ratios[j] = if spans[j] == 0.0 { 0.0 } else { entries[j] * way.copysign(way * spans[j]) };
        }
        for j in 0..n {
            self.eligible[count] = j;
            count += usize::from(ratios[j] > least);
        }
        self.eligible[..count].iter().for_each(|&j| ratios[j] = multipliers[j].abs() / entries[j].abs());
        let (eligible, ratios) = (&mut self.eligible[..count], &*self.ratios);
        let by_ratio = |i: &usize, j: &usize| ratios[*i].total_cmp(&ratios[*j]);
        let (mut remaining, mut sorted) = (change.abs(), 0);
        for next in 0..count {
            // Few flips are the rule, so the order is found in growing pieces.
            if next == sorted {
                sorted = count.min(4 * sorted + 4);
                eligible[next..].select_nth_unstable_by(sorted - next - 1, by_ratio);
                eligible[next..sorted].sort_unstable_by(by_ratio);
            }
            let j = eligible[next];
            remaining -= (entries[j] * held.spans[j]).abs();
            if remaining <= 0.0 || next + 1 == count {
                let rest = eligible[next..].iter().copied();
                let longest =
                    rest.clone().fold(Real::INFINITY, |least, k| least.min(ratios[k] + DUAL_HARRIS / entries[k].abs()));
                let pivot = rest
                    .filter(|&k| ratios[k] <= longest)
                    .max_by(|&i, &k| entries[i].abs().total_cmp(&entries[k].abs()));
                self.flips = next;
                return pivot.filter(|_| remaining <= LEAST_PIVOT * change.abs());
            }
            held.values[j] += held.spans[j];
            held.spans[j] = -held.spans[j];
        }
        None
    }

    /// The pivot: the constraint of `row` becomes nonbasic at `bound`, and that of `column` becomes basic.
    pub(super) fn exchange(&mut self, row: usize, column: usize, bound: Real, constraints: &Constraints) {
        // The new basic constraint in terms of the new nonbasic ones.
        let (held, entries) = (&mut self.held, &mut self.entries[row][..self.pivot_row.len()]);
        let inverse = 1.0 / entries[column];
        scale(entries, -inverse);
        entries[column] = inverse;
        self.pivot_row.copy_from_slice(entries);
        // Substituting it adds a multiple of this row to each other one, and to the multipliers.
        self.pivot_row[column] -= 1.0;
        let multiplier = held.multipliers[column];
        add_multiple(held.multipliers, multiplier, self.pivot_row);

        let released = std::mem::replace(&mut held.constraints[column], self.loose[row]);
        let [lower, upper] = scaled_bounds(constraints, held.constraints[column]);
        held.values[column] = bound;
        held.spans[column] = if bound == lower { upper - lower } else { lower - upper };
        self.free_count -= usize::from(self.is_idle(released, constraints));
        self.loosen(row, released, constraints);
        self.eliminate(Some((row, column)));
    }

    /// One pass over the tableau: substitutes the pivot row, and finds the value and norm of each row that
    /// changes. In a sparse problem most do not. Without a pivot, it does all rows as they are.
    pub(super) fn eliminate(&mut self, pivot: Option<(usize, usize)>) {
        vectorized!(|v| self.eliminate_in(v, pivot))
    }

    #[inline(always)]
    fn eliminate_in<S: Simd>(&mut self, v: Lanes<S>, pivot: Option<(usize, usize)>) {
        let length = padded(self.eligible.len());
        let (pivot_row, held) = (v.packs(&self.pivot_row[..length]), v.packs(&self.held.values[..length]));
        let flipped = &self.eligible[..std::mem::take(&mut self.flips)];
        let ((pivot_pairs, pivot_rest), (held_pairs, held_rest)) = (pivot_row.as_chunks::<2>(), held.as_chunks::<2>());
        let sums = zip(&mut *self.values, &mut *self.squares);
        for (i, (entries, (value, square))) in zip(self.entries.each_mut(self.loose.len()), sums).enumerate() {
            let factor = v.splat(match pivot {
                Some((row, column)) if row != i && entries[column].powi(2) <= DROP * DROP * *square => {
                    entries[column] = 0.0;
                    *value -= flipped.iter().map(|&j| entries[j] * self.held.spans[j]).sum::<Real>();
                    continue;
                }
                Some((row, column)) if row != i => entries[column],
                _ => 0.0,
            });
            // Two sums of each kind, so that neither waits for the last product.
            let (mut values, mut squares) = ([v.splat(0.0); 2], [v.splat(0.0); 2]);
            let (pairs, rest) = v.packs_mut(&mut entries[..length]).as_chunks_mut::<2>();
            for (entries, (pivots, held)) in zip(pairs, zip(pivot_pairs, held_pairs)) {
                for k in 0..2 {
                    entries[k] = v.mul_add(factor, pivots[k], entries[k]);
                    values[k] = v.mul_add(entries[k], held[k], values[k]);
                    squares[k] = v.mul_add(entries[k], entries[k], squares[k]);
                }
            }
            if let ([entry], [pivot], [held], true) = (rest, pivot_rest, held_rest, Lanes::<S>::WIDTH == BLOCK) {
                *entry = v.mul_add(factor, *pivot, *entry);
                values[0] = v.mul_add(*entry, *held, values[0]);
                squares[0] = v.mul_add(*entry, *entry, squares[0]);
            }
            *value = v.sum(v.add(values[0], values[1]));
            *square = v.sum(v.add(squares[0], squares[1]));
        }
    }
}
