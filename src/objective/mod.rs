//! Every type of objective, brought to one form: `F(x) = c'x + |d - R P'x|^2 / 2 + constant`,
//! where `R` is upper trapezoidal of full row rank and `P` is a permutation.
//!
//! The factorizations judge each column beside its own size, so they work in the caller's units.
//! Other units are then a scaling of the columns of `R`. This factor is never updated.

mod deferred;
mod diagonal;
mod hessian;
mod least_squares;
mod observations;
mod unpivoted;

pub use observations::PIECE;

use crate::linalg::cholesky;
use crate::linalg::householder::Householder;
use crate::linalg::lines::Lines;
use crate::linalg::pivoted_qr::{self, PivotedQr};
use crate::linalg::rank::RankTest;
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::linalg::triangular::smallest_singular_value;
use crate::linalg::vector::{LEAST_SAFE_SQUARE, add_multiple, dot, max_abs, norm, scale, spread};
use crate::options::Settings;
use crate::problem::{Array, Invalid, MatrixForm, Problem, Shape};
use crate::real::{EPSILON, Real, epsilon_to, power_of_two, reciprocal_power_of_two};
use std::iter::zip;

/// Data whose size is within this factor of 1 are not rescaled: their fourth powers are in range.
const COMFORTABLE_SIZE: Real = power_of_two(Real::MAX_EXP / 8);

/// A diagonal of an updated factor below this, relative to the largest column, is rounding error.
const ROUNDING_IN_FACTOR: Real = 32.0 * EPSILON;

/// A direction is flat only if its curvature is this far below the least pivot of the factor.
const FLAT_SHARE: Real = 1.0 / 1024.0;

/// The estimate of the smallest singular value is from above, so it must clear the test of rank
/// by this factor to show, without pivoting, that every pivot would.
const ESTIMATE_MARGIN: Real = 256.0;

/// A factor with a condition number below this loses at most half its digits by being squared.
const WELL_CONDITIONED: Real = 1.0 / epsilon_to(1, 4);

/// Where `R` and `d` came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// There are none yet.
    Deferred,
    /// The caller's own trapezoid, with no row transformed.
    AsGiven,
    /// The caller's own diagonal, without its zeros.
    Diagonal,
    /// Orthogonal transformations, or Cholesky's method on the Hessian.
    Factored,
    /// `R'd = A'b`, which leaves the constant to a difference of squares.
    NormalEquations,
}

/// How the factor differs from the caller's objective.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fidelity {
    /// By rounding error alone.
    Exact,
    /// The caller's Rank Tolerance dropped curvature, or there was dust in the Hessian.
    Truncated,
    /// Negative curvature was dropped.
    MadeConvex,
}

/// The objective in factored form, multiplied by `unit^2`.
pub struct FactoredObjective<'a> {
    factor: Trapezoid<'a>,
    order: &'a mut [usize],
    linear: &'a mut [Real],
    column_norms: &'a mut [Real],
    /// The norm of the part of the observations that no `x` can fit.
    unexplained: Real,
    unit: Real,
    origin: Origin,
    fidelity: Fidelity,
    test: RankTest,
    condition: Real,
    /// A bound on the condition number in the present units, where Method Automatic may use it.
    present_condition: Real,
    flatness: Real,
    null_vector_error: Real,
    /// `R'R`, for the routes that pick from it when there are only bounds; see [`Self::form_hessian`].
    hessian: Lines<'a>,
    has_hessian: bool,
    piece: &'a mut [Real],
    householder: Householder<'a>,
    pivoted_qr: PivotedQr<'a>,
    permuted: &'a mut [Real],
    residual: &'a mut [Real],
    sizes: &'a mut [Real],
}

impl<'a> FactoredObjective<'a> {
    pub fn carve(arena: &mut Arena<'a>, shape: Shape) -> Self {
        let n = shape.variables;
        let is_rectangular = shape.kind.matrix_form() == MatrixForm::Rectangular;
        let capacity = if is_rectangular { least_squares::rows_held(shape) } else { shape.greatest_rank() };
        let [linear, column_norms, permuted, residual, sizes] = arena.vectors(n);
        Self {
            order: arena.indices.take(n),
            linear,
            column_norms,
            permuted,
            residual,
            sizes,
            piece: arena.vector(if is_rectangular { shape.matrix_rows.min(PIECE) } else { 0 }),
            householder: Householder::carve(arena, capacity, n),
            pivoted_qr: PivotedQr::carve(arena, capacity, n),
            factor: Trapezoid::carve(arena, capacity, n),
            hessian: arena.lines(if Self::may_form_hessian(shape) { n } else { 0 }, n),
            has_hessian: false,
            unexplained: 0.0,
            unit: 1.0,
            origin: Origin::Factored,
            fidelity: Fidelity::Exact,
            test: RankTest::Rounding,
            condition: 1.0,
            present_condition: Real::INFINITY,
            flatness: 0.0,
            null_vector_error: 0.0,
        }
    }

    /// Checks and factors the objective of `problem`, in the caller's units. On a fast route,
    /// pivoting is skipped where a condition estimate shows that it would change nothing.
    pub fn load(&mut self, problem: &Problem, options: &Settings) -> Result<(), Invalid> {
        let (shape, form) = (problem.shape, problem.shape.kind.matrix_form());
        let observed = Array::Observations.largest(problem.observations)?;
        let linear_size = Array::Linear.largest(problem.linear)?.sqrt();
        self.test = options.rank_tolerance.map_or(RankTest::Rounding, RankTest::Tolerance);
        let may_skip_pivoting = options.allows_fast_route(shape) && shape.greatest_rank() == shape.variables;
        let is_comfortable = unit_for(linear_size) == 1.0 && unit_for(observed) == 1.0;
        if is_comfortable
            && options.allows_fast_route(shape)
            && shape.matrix_rows > 0
            && self.test == RankTest::Rounding
        {
            self.reset(1.0);
            if self.take_diagonal(problem)? {
                return Ok(());
            }
        }
        if is_comfortable && may_skip_pivoting && form != MatrixForm::Trapezoidal {
            self.reset(1.0);
            if self.factor_unpivoted(problem) {
                return Ok(());
            }
        }

        let largest = problem.largest_in_matrix()?;
        let matrix_size = if form == MatrixForm::Hessian { largest.sqrt() } else { largest };
        self.reset(unit_for(matrix_size.max(linear_size)));
        match form {
            MatrixForm::Absent => {}
            MatrixForm::Hessian => self.factor_hessian(problem)?,
            MatrixForm::Trapezoidal => self.take_trapezoid(problem)?,
            MatrixForm::Rectangular => self.factor_rectangle(problem, may_skip_pivoting),
        }
        Ok(())
    }

    /// Goes over to the variables `x / units`, if they are given, and sets the sizes to which
    /// the methods' tolerances are relative.
    pub fn adopt_units(&mut self, units: Option<&[Real]>, shape: Shape, options: &Settings) {
        let rank = self.rank();
        if let Some(units) = units {
            for (column, &j) in self.order.iter().enumerate() {
                self.permuted[column] = units[j];
                self.column_norms[j] *= units[j];
            }
            for i in 0..rank {
                let span = i..if self.factor.is_diagonal { i + 1 } else { self.factor.width };
                zip(&mut self.factor.rows[i][span], &self.permuted[i..]).for_each(|(entry, unit)| *entry *= unit);
            }
            self.has_hessian = false;
        }
        if !self.is_singular() {
            if options.allows_fast_route(shape) {
                self.present_condition = self.condition * spread(self.column_norms[..rank].iter().copied());
            }
        } else if rank > 0 {
            let largest = max_abs(self.column_norms);
            let least_pivot = (0..rank).fold(largest, |least, j| least.min(self.factor.diagonal(j).abs()));
            let flatness = match self.test {
                RankTest::Tolerance(tolerance) if units.is_none() => {
                    (tolerance * largest).max(self.least_flatness(least_pivot))
                }
                _ => self.least_flatness(least_pivot),
            };
            self.flatness = flatness.max(ROUNDING_IN_FACTOR * largest);
            let is_squared = shape.kind.matrix_form() == MatrixForm::Hessian;
            self.null_vector_error = 4.0 * ROUNDING_IN_FACTOR * (largest / least_pivot).powi(1 + i32::from(is_squared));
        }
    }

    /// The error of the factorization lends a flat direction some curvature. Half the digits allow
    /// for that, unless real curvature is so small too.
    fn least_flatness(&self, least_pivot: Real) -> Real {
        (epsilon_to(1, 2) * max_abs(self.column_norms)).min(FLAT_SHARE * least_pivot)
    }

    /// Takes the caller's linear term, for variables in `units`.
    pub fn load_linear(&mut self, linear: &[Real], units: &[Real]) {
        for (scaled, (c, unit)) in zip(&mut *self.linear, zip(linear, units)) {
            *scaled = c * self.unit * self.unit * unit;
        }
    }

    fn reset(&mut self, unit: Real) {
        for (j, variable) in self.order.iter_mut().enumerate() {
            *variable = j;
        }
        self.factor.rhs.fill(0.0);
        (self.factor.height, self.factor.is_diagonal) = (0, false);
        self.column_norms.fill(0.0);
        self.unit = unit;
        self.unexplained = 0.0;
        self.origin = Origin::Factored;
        self.fidelity = Fidelity::Exact;
        self.condition = 1.0;
        self.present_condition = Real::INFINITY;
        self.has_hessian = false;
    }

    /// Computes the norms of the columns of the factor, and then its condition.
    fn measure(&mut self) {
        self.factor.rows.sum_squares(0..self.rank(), 0..self.factor.width, self.permuted);
        for (&j, square) in zip(&*self.order, &*self.permuted) {
            self.column_norms[j] = square.sqrt();
        }
        self.estimate_condition();
    }

    fn estimate_condition(&mut self) {
        let (rank, norms, order) = (self.rank(), &*self.column_norms, &*self.order);
        let least = smallest_singular_value(&self.factor.rows, rank, |column| norms[order[column]], self.permuted);
        self.condition = if rank == 0 { 1.0 } else { (1.0 / least).max(1.0) };
    }

    /// Whether the factor, which is measured, is square and every pivot would pass the test of rank.
    fn is_clearly_of_full_rank(&self, form: MatrixForm) -> bool {
        let n = self.factor.width;
        let noise =
            if form == MatrixForm::Hessian { cholesky::pivot_noise(n).sqrt() } else { pivoted_qr::pivot_noise(n) };
        let least = match self.test {
            RankTest::Rounding => noise,
            RankTest::Tolerance(tolerance) => noise.max(tolerance * spread(self.column_norms[..n].iter().copied())),
        };
        !self.is_singular() && ESTIMATE_MARGIN * least * self.condition < 1.0
    }

    /// `R` and `d`.
    pub fn factor(&self) -> &Trapezoid<'a> {
        &self.factor
    }

    /// The variable of each column of `R`.
    pub fn order(&self) -> &[usize] {
        self.order
    }

    /// `c`, which is zero if the problem has none.
    pub fn linear(&self) -> &[Real] {
        self.linear
    }

    /// The norm of each variable's column of `R`.
    pub fn column_norms(&self) -> &[Real] {
        self.column_norms
    }

    /// The power of two that multiplies `A` and `b` to keep their squares in range.
    pub fn unit(&self) -> Real {
        self.unit
    }

    pub fn fidelity(&self) -> Fidelity {
        self.fidelity
    }

    /// An estimate of the condition number of the leading triangle of `R`, with columns of equal length.
    pub fn condition(&self) -> Real {
        self.condition
    }

    /// Whether the factor may be squared, even after its columns are mixed.
    pub fn is_well_conditioned(&self) -> bool {
        self.present_condition < WELL_CONDITIONED
    }

    /// Whether the columns differ in norm by more than half the digits.
    pub fn is_far_from_even(&self) -> bool {
        spread(self.column_norms[..self.factor.width].iter().copied()) > 1.0 / epsilon_to(1, 2)
    }

    /// A unit direction `p` with `|Rp|` at most this has no curvature.
    pub fn flatness(&self) -> Real {
        self.flatness
    }

    /// The relative error to expect in a computed direction without curvature.
    pub fn null_vector_error(&self) -> Real {
        self.null_vector_error
    }

    pub fn rank(&self) -> usize {
        self.factor.height
    }

    pub fn is_diagonal(&self) -> bool {
        self.factor.is_diagonal
    }

    pub fn is_singular(&self) -> bool {
        self.rank() < self.factor.width
    }

    /// A value of the objective, its gradient or a multiplier, without the factor `unit^2`.
    #[inline]
    pub fn unscaled(&self, value: Real) -> Real {
        if self.unit == 1.0 { value } else { value / self.unit / self.unit }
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
            *permuted = x[variable];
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
