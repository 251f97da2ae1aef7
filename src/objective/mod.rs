//! Every type of objective, brought to one form: `F(x) = c'x + |d - R P'(x - centre)|^2 / 2 +
//! constant`, where `R` is upper trapezoidal of full row rank and `P` is a permutation.
//!
//! This factor is never updated. Gradients come from it, so errors that gather in the updated
//! factors can slow the iteration but cannot move its answer.

mod centring;
mod hessian;
mod least_squares;
mod unpivoted;

use crate::linalg::householder::Householder;
use crate::linalg::lines::Lines;
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::triangular::smallest_singular_value;
use crate::linalg::vector::{LEAST_SAFE_SQUARE, add_multiple, dot, norm, scale, spread};
use crate::options::Settings;
use crate::problem::{Array, Invalid, MatrixForm, Problem, Shape};
use crate::real::{EPSILON, Real, power_of_two, reciprocal_power_of_two};
use std::iter::zip;

/// Data whose size is within this factor of 1 are not rescaled: their fourth powers are in range.
const COMFORTABLE_SIZE: Real = power_of_two(Real::MAX_EXP / 8);

/// A diagonal of an updated factor below this, relative to the largest column, is rounding error
/// whatever the Rank Tolerance.
const ROUNDING_IN_FACTOR: Real = 128.0 * EPSILON;

/// The estimate of the smallest singular value is from above, so it must clear the Rank
/// Tolerance by this factor to show, without pivoting, that every pivot would.
const ESTIMATE_MARGIN: Real = 256.0;

/// The objective in factored form, multiplied by `unit^2`.
pub struct FactoredObjective<'a> {
    /// `R` and `d`.
    pub factor: Trapezoid<'a>,
    /// The variable of each column of `R`.
    pub order: &'a mut [usize],
    /// `c`, which is zero if the problem has none.
    pub linear: &'a mut [Real],
    /// The norm of each variable's column of `R`.
    pub column_norms: &'a mut [Real],
    /// The norm of the part of the observations that no `x` can fit.
    pub unexplained: Real,
    /// The power of two that multiplies `A` and `b` to keep their squares in range.
    pub unit: Real,
    /// A unit direction `p` with `|Rp|` at most this has no curvature.
    pub flatness: Real,
    /// The relative error to expect in a computed direction without curvature.
    pub null_vector_error: Real,
    /// Whether slight negative curvature was dropped from the Hessian.
    pub made_convex: bool,
    /// Whether the factor is known to be so well-conditioned that squaring it loses nothing.
    pub is_well_conditioned: bool,
    /// Whether `d` and the constant were computed at `centre` from `A` and `b` themselves.
    pub is_centred: bool,
    /// The origin, unless it is so.
    pub centre: &'a mut [Real],
    /// `R'R`, for the routes that pick from it when there are only bounds; see [`Self::form_hessian`].
    hessian: Lines<'a>,
    has_hessian: bool,
    /// Whether the factor is the caller's own trapezoid, with no row transformed.
    is_as_given: bool,
    piece: &'a mut [Real],
    householder: Householder<'a>,
    permuted: &'a mut [Real],
    residual: &'a mut [Real],
}

impl<'a> FactoredObjective<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let n = shape.variables;
        let is_rectangular = shape.kind.matrix_form() == MatrixForm::Rectangular;
        let capacity = if is_rectangular { least_squares::rows_held(shape) } else { shape.greatest_rank() };
        Self {
            order: arena.indices.take(n),
            linear: arena.vector(n),
            column_norms: arena.vector(n),
            permuted: arena.vector(n),
            residual: arena.vector(n),
            centre: arena.vector(n),
            piece: arena.vector(if is_rectangular { shape.matrix_rows.min(centring::PIECE) } else { 0 }),
            householder: Householder::carve(arena, capacity, n),
            factor: Trapezoid::carve(arena, capacity, n),
            hessian: arena.lines(if Self::may_form_hessian(shape) { n } else { 0 }, n),
            has_hessian: false,
            is_as_given: false,
            unexplained: 0.0,
            unit: 1.0,
            flatness: 0.0,
            null_vector_error: 0.0,
            made_convex: false,
            is_well_conditioned: false,
            is_centred: false,
        }
    }

    /// Checks and factors the objective of `problem`. On a fast route, pivoting is skipped where
    /// a condition estimate shows that it would change nothing.
    pub fn load(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        let (shape, form) = (problem.shape, problem.shape.kind.matrix_form());
        let in_haste = options.allows_fast_route(shape);
        let observed = Array::Observations.largest(problem.observations)?;
        let linear_size = Array::Linear.largest(problem.linear)?.sqrt();
        let mut tolerance = options.rank_tolerance;
        if form == MatrixForm::Hessian {
            tolerance = tolerance.max(hessian::pivot_noise(shape.matrix_rows).sqrt());
        }
        let may_skip_pivoting = in_haste && shape.greatest_rank() == shape.variables;
        if may_skip_pivoting
            && form != MatrixForm::Trapezoidal
            && unit_for(linear_size) == 1.0
            && unit_for(observed) == 1.0
        {
            self.reset(problem, 1.0);
            if self.factor_unpivoted(problem, tolerance) {
                return Ok(());
            }
        }

        let largest = problem.largest_in_matrix()?;
        let matrix_size = if form == MatrixForm::Hessian { largest.sqrt() } else { largest };
        self.reset(problem, unit_for(matrix_size.max(linear_size)));
        match form {
            MatrixForm::Absent => {}
            MatrixForm::Hessian => self.factor_hessian(problem, tolerance)?,
            MatrixForm::Trapezoidal => self.take_trapezoid(problem, tolerance)?,
            MatrixForm::Rectangular => self.factor_rectangle(problem, tolerance, may_skip_pivoting),
        }
        self.is_well_conditioned &= in_haste;
        self.measure(form, tolerance);
        Ok(())
    }

    pub fn load_linear(&mut self, linear: &[Real]) {
        for (scaled, c) in zip(&mut *self.linear, linear) {
            *scaled = c * self.unit * self.unit;
        }
    }

    /// Leaves the linear term alone, times `unit^2`.
    fn reset(&mut self, problem: &Problem, unit: Real) {
        for (j, variable) in self.order.iter_mut().enumerate() {
            *variable = j;
        }
        self.factor.rhs.fill(0.0);
        self.column_norms.fill(0.0);
        self.centre.fill(0.0);
        (self.unit, self.factor.height, self.unexplained) = (unit, 0, 0.0);
        self.load_linear(problem.linear);
        (self.is_well_conditioned, self.is_centred, self.has_hessian) = (false, false, false);
    }

    /// An estimate, from above, for a square factor.
    fn smallest_singular_value(&mut self) -> Real {
        smallest_singular_value(&self.factor.rows, self.factor.width, self.permuted)
    }

    /// Sets the sizes to which tolerances are relative.
    fn measure(&mut self, form: MatrixForm, rank_tolerance: Real) {
        let rank = self.rank();
        if rank == 0 {
            return;
        }
        self.factor.rows.sum_squares(0..rank, 0..self.factor.width, self.permuted);
        let mut largest: Real = 0.0;
        for (&variable, square) in zip(&*self.order, &*self.permuted) {
            self.column_norms[variable] = square.sqrt();
            largest = largest.max(*square);
        }
        if self.is_singular() {
            self.flatness = rank_tolerance.max(ROUNDING_IN_FACTOR) * largest.sqrt();
            let condition = spread((0..rank).map(|j| self.factor.diagonal(j)));
            let growth = if form == MatrixForm::Hessian { condition * condition } else { condition };
            self.null_vector_error = ROUNDING_IN_FACTOR * growth;
        }
    }

    pub fn rank(&self) -> usize {
        self.factor.height
    }

    pub fn is_singular(&self) -> bool {
        self.rank() < self.factor.width
    }

    /// Whether the residual that goes with an updated factor is found from the gradient.
    /// Otherwise `d` is carried through every update.
    pub fn has_residual_by_solve(&self) -> bool {
        self.is_centred || self.is_well_conditioned
    }

    /// A value of the objective, its gradient or a multiplier, in the caller's units.
    pub fn unscaled(&self, value: Real) -> Real {
        value / self.unit / self.unit
    }

    /// Sets `gradient` to that at `x`, and returns the value there.
    pub fn evaluate(&mut self, x: &[Real], gradient: &mut [Real]) -> Real {
        let n = self.factor.width;
        let fit = self.evaluate_fit(x, gradient);
        add_multiple(&mut gradient[..n], 1.0, self.linear);
        dot(&x[..n], self.linear) + fit
    }

    /// As [`Self::evaluate`], without the linear term.
    pub fn evaluate_fit(&mut self, x: &[Real], gradient: &mut [Real]) -> Real {
        for (permuted, &variable) in zip(&mut *self.permuted, &*self.order) {
            *permuted = x[variable] - self.centre[variable];
        }
        self.factor.residual(self.permuted, self.residual);
        self.factor.transposed_product(self.residual, self.permuted);
        for (product, &variable) in zip(&*self.permuted, &*self.order) {
            gradient[variable] = -product;
        }
        let residual = &self.residual[..self.rank()];
        (dot(residual, residual) + self.unexplained * self.unexplained) / 2.0
    }

    /// The size of the terms in `d - R P'x`, to which its rounding error is relative.
    pub fn residual_size(&mut self, x: &[Real]) -> Real {
        if self.rank() == 0 {
            return 0.0;
        }
        let (terms, norms) = (&mut *self.permuted, &*self.column_norms);
        // The norms are zero in the padding, whatever follows x.
        vectorized!(|v| for (term, (&x, &norm)) in zip(v.packs_mut(terms), zip(v.packs(x), v.packs(norms))) {
            *term = v.mul(v.max(v.abs(x), v.splat(LEAST_SAFE_SQUARE)), norm);
        });
        norm(&self.factor.rhs[..self.rank()]) + norm(self.permuted)
    }

    fn scale_rows(&mut self, rows: std::ops::Range<usize>) {
        if self.unit != 1.0 {
            scale(&mut self.factor.rhs[rows.clone()], self.unit);
            rows.for_each(|i| scale(&mut self.factor.rows[i], self.unit));
        }
    }
}

/// A power of two that brings `size` near 1, or 1 if it is comfortable as it is.
fn unit_for(size: Real) -> Real {
    if size == 0.0 || (1.0 / COMFORTABLE_SIZE..COMFORTABLE_SIZE).contains(&size) {
        1.0
    } else {
        reciprocal_power_of_two(size)
    }
}
