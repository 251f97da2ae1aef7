//! The constraints `lower <= (x, Cx) <= upper`, and how closely each must be met.
//!
//! A vector over all constraints holds the `n` bounds on the variables first, then the rows.

use crate::linalg::lines::{BLOCK, Lines, Terms, weighted};
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{careful_norm, is_safe_square, max_abs, norm};
use crate::options::Options;
use crate::problem::{Array, Invalid, Problem, Shape, check_bounds};
use crate::real::{EPSILON, Real, epsilon_to};
use std::iter::zip;

/// The rounding error in a constraint's value, relative to the sum of its terms' magnitudes.
/// No constraint is asked to hold more closely than that.
const ROUNDING_IN_VALUE: Real = 16.0 * EPSILON;

/// The share of its tolerance by which a step may overshoot a bound to reach a better pivot.
const SLACK_SHARE: Real = 0.5;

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
}

/// A vector over all constraints, with room to widen the span of the rows.
pub fn carve_over_constraints<'a>(arena: &mut Arena<'a>, shape: Shape) -> &'a mut [Real] {
    arena.vector(shape.constraints() + BLOCK)
}

impl<'a> Constraints<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [norms, given_lower, given_upper, lower, upper, tolerance, slack] =
            std::array::from_fn(|_| carve_over_constraints(arena, shape));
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
        }
    }

    /// Checks and copies the constraints of `problem`.
    pub fn load(&mut self, problem: &Problem, options: &Options) -> Result<(), Invalid> {
        self.load_bounds(problem.lower, problem.upper, options)?;
        let (n, m) = (self.variables, self.rows);
        self.norms[..n].fill(1.0);
        if m == 0 {
            return Ok(());
        }
        for j in 0..n {
            let (column, padding) = self.columns[j].split_at_mut(m);
            column.copy_from_slice(problem.general_column(j));
            padding.fill(0.0);
        }
        let norms = &mut self.norms[n..];
        self.columns.sum_squares(0..n, 0..m, norms);
        if !max_abs(&norms[..m]).is_finite() {
            Array::General.largest_in_columns((0..n).map(|j| problem.general_column(j)))?;
        }
        for (i, norm) in norms[..m].iter_mut().enumerate() {
            let row = (0..n).map(|j| self.columns[j][i]);
            *norm = if is_safe_square(*norm) { norm.sqrt() } else { careful_norm(row) };
        }
        Ok(())
    }

    /// Checks and copies the bounds.
    pub fn load_bounds(&mut self, lower: &[Real], upper: &[Real], options: &Options) -> Result<(), Invalid> {
        let infinite = options.infinite_bound;
        check_bounds(lower, upper, infinite)?;
        for (bound, &given) in zip(&mut *self.given_lower, lower) {
            *bound = if given <= -infinite { Real::NEG_INFINITY } else { given };
        }
        for (bound, &given) in zip(&mut *self.given_upper, upper) {
            *bound = if given >= infinite { Real::INFINITY } else { given };
        }
        (self.feasibility_tolerance, self.relaxation) = (options.feasibility_tolerance, 0.0);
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
            Some(row) => zip(normal, self.columns.across(row)).for_each(|(entry, c)| *entry = c),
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
        products.fill(0.0);
        self.columns.combine(x, 0..self.rows, products);
    }

    /// Sets the tolerances for points near `x`, and takes any perturbation off the bounds.
    pub fn reset_around(&mut self, x: &[Real]) {
        let (n, count) = (self.variables, self.count());
        let rounding = &mut self.tolerance[..count];
        rounding.fill(0.0);
        if ROUNDING_IN_VALUE * max_abs(self.norms) * norm(x) > SHORTEST_SCALED_ROW * self.feasibility_tolerance {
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

    /// How far `value` is outside the bounds of constraint `j`; negative if it is inside.
    #[inline]
    pub fn violation(&self, j: usize, value: Real) -> Real {
        (self.lower[j] - value).max(value - self.upper[j])
    }
}
