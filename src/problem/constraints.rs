//! The constraints `lower <= (x, Cx) <= upper`, in the units that the methods work in.
//!
//! A vector over all constraints holds the `n` bounds on the variables first, then the rows.
//! Units are powers of two, so this copy has the caller's own digits.

use super::sparse_rows::SparseRows;
use super::units::UnitFit;
use super::{Array, Invalid, Problem, Shape, SparseRef};
use crate::linalg::lanes::BLOCK;
use crate::linalg::lines::{Lines, Terms, padded, weighted};
use crate::linalg::lists::sparse_dot;
use crate::linalg::scratch::Arena;
use crate::linalg::vector::{careful_norm, is_safe_square, max_abs, norm_of, scale};
use crate::real::{EPSILON, Real, epsilon_to, reciprocal_power_of_two};
use std::iter::zip;

/// The rounding error in a constraint's value, relative to the sum of its terms' magnitudes.
/// No constraint is asked to hold more closely than that.
pub const ROUNDING_IN_VALUE: Real = 16.0 * EPSILON;

/// The share of its tolerance by which a step may overshoot a bound to reach a better pivot.
const HARRIS_SHARE: Real = 0.5;

/// A violation above this fraction of the Harris tolerance is worth removing where that is easy: if the
/// solution is sensitive, it would cost `x` many digits. Much less would be rounding error.
pub const FINE: Real = epsilon_to(1, 5);

/// A short row gets less Harris tolerance, so that scaling it down does not let `x` stray further.
/// Below this norm it gets no less: an entry at rounding level must not block a step.
pub const SHORTEST_SCALED_ROW: Real = epsilon_to(1, 4);

pub struct Constraints<'a> {
    pub variables: usize,
    pub rows: usize,
    /// `C`, a column to a line.
    pub columns: Lines<'a>,
    /// The norm of each normal. A method divides by it, so a row's own unit never matters.
    pub norms: &'a mut [Real],
    /// The bounds, with infinities for those that are absent.
    pub lower: &'a mut [Real],
    pub upper: &'a mut [Real],
    /// How far beyond its bounds a step may carry each constraint.
    pub harris: &'a mut [Real],
    /// The caller's value of each constraint is ours times this.
    pub units: &'a mut [Real],
    /// Whether any unit differs from 1.
    pub is_rescaled: bool,
    feasibility_tolerance: Real,
    fit: UnitFit<'a>,
    /// If there are any, they are `C`, and the columns above are empty.
    pub sparse: Option<Box<SparseRows>>,
}

impl<'a> Constraints<'a> {
    /// A vector over all constraints, with room to widen the span of the rows.
    pub fn carve_vector(arena: &mut Arena<'a>, shape: Shape) -> &'a mut [Real] {
        arena.vector(shape.constraints() + BLOCK)
    }

    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let [norms, lower, upper, harris, units] = arena.vectors(shape.constraints() + BLOCK);
        norms.iter_mut().take(shape.variables).for_each(|norm| *norm = 1.0);
        units.fill(1.0);
        Self {
            variables: shape.variables,
            rows: shape.rows,
            columns: arena.lines(shape.variables, if shape.is_sparse { 0 } else { shape.rows }),
            norms,
            lower,
            upper,
            harris,
            units,
            is_rescaled: false,
            feasibility_tolerance: 0.0,
            fit: UnitFit::carve(arena, if shape.is_sparse { 0 } else { shape.rows }),
            sparse: None,
        }
    }

    /// Checks and copies `C`, in the caller's units.
    pub fn load_rows(&mut self, problem: &Problem) -> Result<(), Invalid> {
        let (n, m) = (self.variables, self.rows);
        if m == 0 {
            return Ok(());
        }
        let squares = &mut self.norms[n..][..padded(m)];
        squares.fill(0.0);
        self.columns.load(n, |j| problem.general_column(j), squares);
        if !max_abs(squares).is_finite() {
            Array::General.largest_in_columns((0..n).map(|j| problem.general_column(j)))?;
        }
        self.take_roots();
        Ok(())
    }

    /// Copies a sparse `C`, in units that suit it and the norms of the objective's columns.
    pub fn load_sparse_rows(&mut self, problem: &Problem, general: SparseRef, norms: &[Real]) -> Result<(), Invalid> {
        let rows = SparseRows::new(problem, general, norms, &mut self.units[..self.variables])?;
        for (i, norm) in self.norms[self.variables..][..self.rows].iter_mut().enumerate() {
            *norm = norm_of(rows.by_rows.pairs(i).map(|(_, entry)| entry));
        }
        self.is_rescaled = true;
        self.sparse = Some(Box::new(rows));
        Ok(())
    }

    /// The number of entries of a sparse `C`.
    pub fn entries(&self) -> usize {
        self.sparse.as_ref().map_or(0, |rows| rows.by_rows.items.len())
    }

    /// Turns the rows' sums of squares into their norms.
    fn take_roots(&mut self) {
        let (n, m) = (self.variables, self.rows);
        let norms = &mut self.norms[n..][..padded(m)];
        vectorized!(|v| v.packs_mut(norms).iter_mut().for_each(|norm| *norm = v.sqrt(*norm)));
        for (i, norm) in self.norms[n..][..m].iter_mut().enumerate() {
            if !is_safe_square(*norm * *norm) {
                *norm = careful_norm((0..n).map(|j| self.columns.entry(j, i)));
            }
        }
    }

    /// Gives the variables units of their own if the caller's are uneven, as the rows and the
    /// norms of the objective's columns show. Returns whether it did. The bounds are loaded afterwards.
    pub fn choose_units(&mut self, objective_norms: &[Real]) -> bool {
        let (n, m) = (self.variables, self.rows);
        let (row_norms, units) = (&mut self.norms[n..][..padded(m)], &mut self.units[..n]);
        self.is_rescaled = self.fit.choose(&self.columns, row_norms, &objective_norms[..n], units);
        if self.is_rescaled {
            self.scale_columns();
        }
        self.is_rescaled
    }

    /// Gives them the `units`, which are powers of two, likewise.
    pub fn set_units(&mut self, units: &[Real]) {
        self.units[..units.len()].copy_from_slice(units);
        self.is_rescaled = true;
        self.scale_columns();
    }

    fn scale_columns(&mut self) {
        let (n, m) = (self.variables, self.rows);
        if m > 0 {
            (0..n).for_each(|j| scale(&mut self.columns[j][..m], self.units[j]));
            self.columns.sum_squares(0..n, 0..m, &mut self.norms[n..][..padded(m)]);
            self.take_roots();
        }
    }

    /// Gives each variable the unit in which its column of the objective has a norm near 1. The objective has its own `unit`.
    pub fn equilibrate(&mut self, objective_norms: &[Real], unit: Real) {
        for (own, &norm) in zip(&mut self.units[..self.variables], objective_norms) {
            *own = reciprocal_power_of_two(if norm > 0.0 { norm } else { unit });
        }
        self.is_rescaled = true;
    }

    /// Copies bounds that [`super::check_bounds`] has passed. Those at or beyond `infinite` are absent.
    pub fn load_bounds(&mut self, problem: &Problem, infinite: Real, tolerance: Real) {
        let count = self.count();
        let (lower, upper, harris) = (&mut self.lower[..count], &mut self.upper[..count], &mut self.harris[..count]);
        let (given_lower, given_upper, norms) =
            (&problem.lower[..count], &problem.upper[..count], &self.norms[..count]);
        vectorized!(|_v| for j in 0..count {
            lower[j] = if given_lower[j] <= -infinite { Real::NEG_INFINITY } else { given_lower[j] };
            upper[j] = if given_upper[j] >= infinite { Real::INFINITY } else { given_upper[j] };
            harris[j] = HARRIS_SHARE * tolerance * norms[j].clamp(SHORTEST_SCALED_ROW, 1.0);
        });
        for j in (0..self.variables).take_while(|_| self.is_rescaled) {
            self.lower[j] /= self.units[j];
            self.upper[j] /= self.units[j];
            self.harris[j] /= self.units[j].max(1.0);
        }
        self.feasibility_tolerance = tolerance;
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.variables + self.rows
    }

    /// The Feasibility Tolerance of constraint `j`, in our units.
    #[inline]
    pub fn tolerance(&self, j: usize) -> Real {
        if self.is_rescaled { self.feasibility_tolerance / self.units[j] } else { self.feasibility_tolerance }
    }

    #[inline]
    pub fn is_equality(&self, j: usize) -> bool {
        self.lower[j] == self.upper[j]
    }

    /// How far `value` is outside the bounds of constraint `j`; negative if it is inside.
    #[inline]
    pub fn violation(&self, j: usize, value: Real) -> Real {
        (self.lower[j] - value).max(value - self.upper[j])
    }

    /// Shows `visit` each row in which variable `j` has an entry, and that entry.
    #[inline]
    pub fn for_column(&self, j: usize, mut visit: impl FnMut(usize, Real)) {
        if let Some(rows) = &self.sparse {
            return rows.by_columns.pairs(j).for_each(|(row, entry)| visit(row, entry));
        }
        let entries = if self.rows > 0 { &self.columns[j][..self.rows] } else { &[] };
        entries.iter().enumerate().filter(|(_, entry)| **entry != 0.0).for_each(|(row, &entry)| visit(row, entry));
    }

    /// Shows `visit` each variable that has an entry in the normal of constraint `j`, and that entry.
    pub fn for_normal(&self, j: usize, mut visit: impl FnMut(usize, Real)) {
        let Some(row) = j.checked_sub(self.variables) else { return visit(j, 1.0) };
        if let Some(rows) = &self.sparse {
            return rows.by_rows.pairs(row).for_each(|(k, entry)| visit(k, entry));
        }
        let entries = (0..self.variables).map(|k| (k, self.columns.entry(k, row)));
        entries.filter(|&(_, entry)| entry != 0.0).for_each(|(k, entry)| visit(k, entry));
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
        let Some(rows) = &self.sparse else { return self.multiply(weighted(0, x), products) };
        for (i, product) in products[..self.rows].iter_mut().enumerate() {
            *product = sparse_dot(rows.by_rows.of(i), x);
        }
    }

    /// `products = Cx`, for an `x` given by its nonzeros.
    pub fn multiply(&self, x: impl Terms, products: &mut [Real]) {
        self.columns.set_combination(x, 0..self.rows, products);
    }

    /// Sets `distances` to how far `x` is from each constraint that `values` violate by more than
    /// `share` of its Harris tolerance, and to zero for the others. Returns the largest.
    pub fn distances_beyond(&self, share: Real, values: &[Real], distances: &mut [Real]) -> Real {
        vectorized!(|v| {
            let distances = v.packs_mut(distances);
            let count = distances.len();
            let (lower, upper) = (&v.packs(self.lower)[..count], &v.packs(self.upper)[..count]);
            let (harris, norms) = (&v.packs(self.harris)[..count], &v.packs(self.norms)[..count]);
            let mut largest = v.splat(0.0);
            for (k, (distance, &value)) in zip(distances, v.packs(values)).enumerate() {
                let violation = v.max(v.sub(lower[k], value), v.sub(value, upper[k]));
                *distance =
                    v.if_greater(violation, v.mul(harris[k], v.splat(share)), v.div(violation, norms[k]), v.splat(0.0));
                largest = v.max(largest, *distance);
            }
            v.largest(largest)
        })
    }
}
