//! Every type of objective, brought to one form: `F(x) = c'x + |d - R P'x|^2 / 2 + constant`,
//! where `R` is upper trapezoidal of full row rank and `P` is a permutation.
//!
//! The factorizations judge each column beside its own size, so they work in the caller's units.
//! Other units are then a scaling of the columns of `R`. This factor is never updated.

mod conditioning;
mod deferred;
mod diagonal;
mod evaluate;
mod guide_rank;
mod hessian;
mod least_squares;
mod load;
mod observations;
mod unpivoted;

use crate::linalg::householder::Householder;
use crate::linalg::lines::Lines;
use crate::linalg::pivoted_qr::PivotedQr;
use crate::linalg::rank::RankTest;
use crate::linalg::scratch::Arena;
use crate::linalg::trapezoid::Trapezoid;
use crate::problem::{MatrixForm, ProblemType, SIX_DIGITS, Shape};
use crate::real::{Real, epsilon_to, power_of_two, reciprocal_power_of_two};

/// Rows of `A` in one piece of a pass, so that the piece is still in cache for its second use.
pub const PIECE: usize = 512;

/// Data whose size is within this factor of 1 are not rescaled: their fourth powers are in range.
const COMFORTABLE_SIZE: Real = power_of_two(Real::MAX_EXP / 8);

/// A factor with a condition number below this loses at most half its digits by being squared.
const WELL_CONDITIONED: Real = 1.0 / epsilon_to(1, 4);

/// Where `R` and `d` came from.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Origin {
    /// There are none yet.
    Deferred,
    /// There will be none. It is definite if every variable has curvature that no other can cancel.
    Sparse { is_definite: bool },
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
    /// The caller's Rank Tolerance dropped curvature, or the matrix had entries or rows at rounding level.
    Truncated,
    /// Negative curvature was dropped.
    MadeConvex,
}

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
    unexplained: Real,
    /// The power of two that multiplies `A` and `b` to keep their squares in range.
    pub unit: Real,
    /// The root of the largest cost, and whether that and the observations need no unit.
    linear_size: Real,
    is_comfortable: bool,
    origin: Origin,
    pub fidelity: Fidelity,
    /// The relative change of the objective's matrix that dropping curvature made.
    pub dropped: Real,
    test: RankTest,
    /// An estimate of the condition number of the leading triangle of `R`, with columns of equal length.
    pub condition: Real,
    /// A bound on the condition number in the present units, where Method Automatic may use it.
    present_condition: Real,
    /// The rank tolerance: a direction with `|Rp| <= flatness |p|` is "flat", that is, of zero curvature.
    pub flatness: Real,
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
        let shape = if shape.is_sparse { Shape::new(ProblemType::Lp, n, 0, 0) } else { shape };
        let is_rectangular = shape.kind.matrix_form() == MatrixForm::Rectangular;
        let capacity = if is_rectangular { rows_held(shape) } else { shape.greatest_rank() };
        let [linear, column_norms, permuted, residual, sizes] = arena.vectors(n);
        Self {
            order: arena.indices.take(n),
            linear,
            column_norms,
            permuted,
            residual,
            sizes,
            piece: arena.vector(if shape.is_fit() { shape.matrix_rows.min(PIECE) } else { 0 }),
            householder: Householder::carve(arena, capacity, n),
            pivoted_qr: PivotedQr::carve(arena, capacity, if shape.is_fit() { n } else { 0 }),
            factor: Trapezoid::carve(arena, capacity, n),
            hessian: arena.lines(if Self::may_form_hessian(shape) { n } else { 0 }, n),
            has_hessian: false,
            unexplained: 0.0,
            unit: 1.0,
            linear_size: 0.0,
            is_comfortable: true,
            origin: Origin::Factored,
            fidelity: Fidelity::Exact,
            dropped: 0.0,
            test: RankTest::Rounding,
            condition: 1.0,
            present_condition: Real::INFINITY,
            flatness: 0.0,
        }
    }

    fn reset(&mut self, unit: Real) {
        for (j, variable) in self.order.iter_mut().enumerate() {
            *variable = j;
        }
        self.factor.rhs.fill(0.0);
        self.factor.use_rows(0);
        self.column_norms.fill(0.0);
        self.unit = unit;
        self.unexplained = 0.0;
        self.origin = Origin::Factored;
        self.fidelity = Fidelity::Exact;
        self.dropped = 0.0;
        self.condition = 1.0;
        self.present_condition = Real::INFINITY;
        self.has_hessian = false;
    }

    /// Whether the factor may be squared, even after its columns are mixed.
    pub fn is_well_conditioned(&self) -> bool {
        self.present_condition < WELL_CONDITIONED
    }

    /// The relative error of data that are known to have been rounded, since their Hessian was not quite convex.
    pub fn coarseness(&self) -> Real {
        if self.fidelity == Fidelity::MadeConvex { SIX_DIGITS } else { 0.0 }
    }

    /// False where that is not known.
    pub fn is_strictly_convex(&self) -> bool {
        !self.is_singular() || self.origin == Origin::Sparse { is_definite: true }
    }

    pub fn rank(&self) -> usize {
        self.factor.height()
    }

    pub fn is_singular(&self) -> bool {
        self.rank() < self.factor.width()
    }

    /// A value of the objective, its gradient or a multiplier, without the factor `unit^2`.
    #[inline]
    pub fn unscaled(&self, value: Real) -> Real {
        if self.unit == 1.0 { value } else { value / self.unit / self.unit }
    }
}

/// The rows stored at once. A tall `A` is reflected into its triangle in batches, so that it is never copied whole.
fn rows_held(shape: Shape) -> usize {
    shape.matrix_rows.min(shape.variables + Trapezoid::batch_for(shape.variables))
}

/// A power of two that brings `size` near 1, or 1 if it is comfortable as it is.
fn unit_for(size: Real) -> Real {
    if size == 0.0 || (1.0 / COMFORTABLE_SIZE..COMFORTABLE_SIZE).contains(&size) {
        1.0
    } else {
        reciprocal_power_of_two(size)
    }
}
