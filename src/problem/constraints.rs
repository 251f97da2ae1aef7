//! The constraints `lower <= (x, Cx) <= upper`, and how closely each must be met.
//!
//! A vector over all constraints holds the `n` bounds on the variables first, then the rows.

use super::{Array, Invalid, Problem, Shape, check_bounds};
use crate::linalg::lines::{BLOCK, Lines, Terms, padded, weighted};
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{careful_norm, is_safe_square, max_abs, norm};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// The rounding error in a constraint's value, relative to the sum of its terms' magnitudes.
/// No constraint is asked to hold more closely than that.
const ROUNDING_IN_VALUE: Real = 16.0 * EPSILON;

/// The share of its tolerance by which a step may overshoot a bound to reach a better pivot.
const SLACK_SHARE: Real = 0.5;

/// A violation above this fraction of the slack is worth removing where that is easy: if the
/// solution is sensitive, it would cost `x` many digits. Much less would be rounding error.
pub const FINE: Real = epsilon_to(1, 5);

/// A short row gets less slack, so that scaling it down does not let `x` stray further.
/// Below this norm it gets no less: dust that stands for zero must not block a step.
const SHORTEST_SCALED_ROW: Real = epsilon_to(1, 4);

pub struct Constraints<'a> {
    pub variables: usize,
    pub rows: usize,
    /// `C`, a column to a line.
    pub columns: Lines<'a>,
    /// The norm of each normal.
    pub norms: &'a mut [Real],
    /// The caller's bounds, with infinities for those that are absent.
    pub given_lower: &'a mut [Real],
    pub given_upper: &'a mut [Real],
    /// The bounds in force, which may be relaxed or perturbed within the tolerance.
    pub lower: &'a mut [Real],
    pub upper: &'a mut [Real],
    /// How far beyond the bounds in force a constraint still counts as satisfied.
    pub tolerance: &'a mut [Real],
    /// How far beyond them a step may carry it.
    pub slack: &'a mut [Real],
    /// The fraction of the Feasibility Tolerance by which all bounds are moved outwards.
    pub relaxation: Real,
    feasibility_tolerance: Real,
    largest_norm: Real,
    /// Whether the bounds in force and the tolerances are just what the caller gave.
    is_plain: bool,
}

impl<'a> Constraints<'a> {
    /// A vector over all constraints, with room to widen the span of the rows.
    pub fn carve_vector(arena: &mut Arena<'a>, shape: Shape) -> &'a mut [Real] {
        arena.vector(shape.constraints() + BLOCK)
    }

    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [norms, given_lower, given_upper, lower, upper, tolerance, slack] =
            arena.vectors(shape.constraints() + BLOCK);
        Self {
            variables: shape.variables,
            rows: shape.rows,
            columns: arena.lines(shape.variables, shape.rows),
            norms,
            given_lower,
            given_upper,
            lower,
            upper,
            tolerance,
            slack,
            relaxation: 0.0,
            feasibility_tolerance: 0.0,
            largest_norm: 1.0,
            is_plain: false,
        }
    }

    /// Checks and copies the constraints of `problem`.
    pub fn load(&mut self, problem: &Problem, infinite: Real, tolerance: Real) -> Result<(), Invalid> {
        self.load_bounds(problem.lower, problem.upper, infinite, tolerance)?;
        let (n, m) = (self.variables, self.rows);
        self.norms[..n].fill(1.0);
        if m == 0 {
            return Ok(());
        }
        let norms = &mut self.norms[n..][..padded(m)];
        self.columns.load(n, |j| problem.general_column(j), norms);
        if !max_abs(norms).is_finite() {
            Array::General.largest_in_columns((0..n).map(|j| problem.general_column(j)))?;
        }
        vectorized!(|v| v.packs_mut(norms).iter_mut().for_each(|norm| *norm = v.sqrt(*norm)));
        for (i, norm) in
            self.norms[n..][..m].iter_mut().enumerate().filter(|(_, norm)| !is_safe_square(**norm * **norm))
        {
            *norm = careful_norm((0..n).map(|j| self.columns.entry(j, i)));
        }
        self.largest_norm = max_abs(self.norms);
        Ok(())
    }

    /// Checks and copies the bounds.
    pub fn load_bounds(
        &mut self,
        lower: &[Real],
        upper: &[Real],
        infinite: Real,
        tolerance: Real,
    ) -> Result<(), Invalid> {
        check_bounds(lower.iter().copied(), upper.iter().copied(), infinite)?;
        for (bound, &given) in zip(&mut *self.given_lower, lower) {
            *bound = if given <= -infinite { Real::NEG_INFINITY } else { given };
        }
        for (bound, &given) in zip(&mut *self.given_upper, upper) {
            *bound = if given >= infinite { Real::INFINITY } else { given };
        }
        (self.feasibility_tolerance, self.relaxation, self.is_plain) = (tolerance, 0.0, false);
        Ok(())
    }

    pub fn count(&self) -> usize {
        self.variables + self.rows
    }

    /// Whether constraint `j` is held as an equality. A relaxed one is a thin slab instead.
    pub fn is_equality(&self, j: usize) -> bool {
        self.given_lower[j] == self.given_upper[j] && self.relaxation == 0.0
    }

    /// Sets `normal` to that of constraint `j`.
    pub fn write_normal(&self, j: usize, normal: &mut [Real]) {
        match j.checked_sub(self.variables) {
            Some(row) => self.columns.get_across(row, &mut normal[..self.variables]),
            None => {
                normal.fill(0.0);
                normal[j] = 1.0;
            }
        }
    }

    /// Sets the rows' part of `values` to `Cx`, where `x` is its first part.
    pub fn complete(&self, values: &mut [Real]) {
        let (x, products) = values.split_at_mut(self.variables);
        self.multiply(weighted(0, x), products);
    }

    /// `products = Cx`, for an `x` given by its nonzeros.
    pub fn multiply(&self, x: impl Terms, products: &mut [Real]) {
        self.columns.set_combination(x, 0..self.rows, products);
    }

    /// Sets the tolerances for points near `x`, and takes any perturbation off the bounds.
    pub fn reset_around(&mut self, x: &[Real]) {
        let (n, count) = (self.variables, self.count());
        let is_rounding_felt =
            ROUNDING_IN_VALUE * self.largest_norm * norm(x) > SHORTEST_SCALED_ROW * self.feasibility_tolerance;
        let is_plain = !is_rounding_felt && self.relaxation == 0.0;
        if std::mem::replace(&mut self.is_plain, is_plain) && is_plain {
            return;
        }
        let rounding = &mut self.tolerance[..count];
        rounding.fill(0.0);
        if is_rounding_felt {
            let (of_bounds, of_rows) = rounding.split_at_mut(n);
            for (j, (error, x)) in zip(of_bounds, x).enumerate() {
                *error = ROUNDING_IN_VALUE * x.abs();
                for (sum, c) in zip(&mut *of_rows, &self.columns[j]) {
                    *sum += *error * c.abs();
                }
            }
        }
        let (asked, spent) = (self.feasibility_tolerance, self.relaxation);
        let (lower, upper, slack) = (&mut self.lower[..count], &mut self.upper[..count], &mut self.slack[..count]);
        let (given_lower, given_upper, norms) =
            (&self.given_lower[..count], &self.given_upper[..count], &self.norms[..count]);
        vectorized!(|_v| for j in 0..rounding.len() {
            let scaled = asked * norms[j].clamp(SHORTEST_SCALED_ROW, 1.0);
            slack[j] = SLACK_SHARE * (1.0 - spent) * scaled.max(rounding[j]);
            let allowed = asked.max(rounding[j]);
            lower[j] = given_lower[j] - spent * allowed;
            upper[j] = given_upper[j] + spent * allowed;
            rounding[j] = (1.0 - spent) * allowed;
        })
    }

    /// Moves the bounds in force of constraint `j`, until the next reset.
    pub fn perturb(&mut self, j: usize, lower: Real, upper: Real) {
        (self.lower[j], self.upper[j], self.is_plain) = (lower, upper, false);
    }

    /// Sets `distances` to how far `x` is from each constraint that `values` violate by more than
    /// `share` of its margin, and to zero for the others. Returns the largest.
    pub fn distances_beyond(&self, share: Real, margins: &[Real], values: &[Real], distances: &mut [Real]) -> Real {
        vectorized!(|v| {
            let (zero, bounds) = (v.splat(0.0), zip(v.packs(self.lower), v.packs(self.upper)));
            let (mut largest, sizes) = (zero, zip(v.packs(margins), v.packs(self.norms)));
            for ((distance, &value), ((&lower, &upper), (&margin, &norm))) in
                zip(zip(v.packs_mut(distances), v.packs(values)), zip(bounds, sizes))
            {
                let violation = v.max(v.sub(lower, value), v.sub(value, upper));
                *distance = v.if_greater(violation, v.mul(margin, v.splat(share)), v.div(violation, norm), zero);
                largest = v.max(largest, *distance);
            }
            v.largest(largest)
        })
    }

    /// How far `value` is outside the bounds of constraint `j`; negative if it is inside.
    #[inline]
    pub fn violation(&self, j: usize, value: Real) -> Real {
        (self.lower[j] - value).max(value - self.upper[j])
    }
}
