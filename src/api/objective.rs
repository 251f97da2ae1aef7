//! A description of the function to minimize.

use super::matrix::Matrix;
use super::sparse::{Indices, SparseMatrix};
use crate::real::Real;

/// The function `F(x)` to minimize, as borrowed data. A [`Solver`](super::Solver) checks and copies it.
///
/// | constructor | `F(x)` | type, without and with a linear term |
/// |---|---|---|
/// | [`feasible_point`](Self::feasible_point) | 0 | FP, LP |
/// | [`quadratic`](Self::quadratic) | `x'Ax / 2` | QP1, QP2 |
/// | [`factored_quadratic`](Self::factored_quadratic) | `‖Ax‖² / 2` | QP3, QP4 |
/// | [`least_squares`](Self::least_squares) | `‖b - Ax‖² / 2` | LS1, LS2 |
/// | [`triangular_least_squares`](Self::triangular_least_squares) | `‖b - Ax‖² / 2` | LS3, LS4 |
/// | [`sparse_least_squares`](Self::sparse_least_squares) | `‖b - Ax‖² / 2` | LS1, LS2 |
/// | [`sparse_quadratic`](Self::sparse_quadratic) | `x'Ax / 2` | QP1, QP2 |
///
/// ```
/// use lssol::{Matrix, Objective, Solver};
///
/// let objective = Objective::quadratic(Matrix::by_rows(2, 2, &[4.0, 0.0, 0.0, 1.0])).plus_linear(&[-8.0, 3.0]);
/// assert_eq!(Solver::new(objective)?.solve()?.x(), [2.0, -3.0]);
/// # Ok::<(), lssol::Error>(())
/// ```
#[derive(Clone, Copy, Debug)]
pub struct Objective<'a> {
    pub(crate) term: Term<'a>,
    pub(crate) observations: Option<&'a [Real]>,
    pub(crate) linear: Option<&'a [Real]>,
    /// The number of variables, where the matrix does not tell it.
    pub(crate) variables: Option<usize>,
    /// The number of observations that the matrix stands for, if it was accumulated.
    pub(crate) rows_behind: Option<usize>,
    /// What the caller counts indices from.
    pub(crate) base: usize,
}

/// The matrix of an objective, and what it stands for.
#[derive(Clone, Copy, Debug)]
pub enum Term<'a> {
    None,
    Hessian(Matrix<'a>),
    /// With the variable of each column, unless they are in their own order.
    Trapezoid(Matrix<'a>, Option<Indices<'a>>),
    Rectangle(Matrix<'a>),
    Sparse(SparseMatrix<'a>),
    SparseHessian(SparseMatrix<'a>),
}

impl<'a> Objective<'a> {
    /// The number of variables of a dense objective, unless its matrix is misshapen.
    pub(super) fn dense_variables(&self) -> Option<usize> {
        match self.term {
            Term::Sparse(_) | Term::SparseHessian(_) => None,
            Term::None => self.variables,
            Term::Hessian(a) | Term::Trapezoid(a, _) | Term::Rectangle(a) => {
                self.variables.or_else(|| Some(a.view("a").ok()?.ncols()))
            }
        }
    }

    pub(crate) fn of(term: Term<'a>, observations: Option<&'a [Real]>) -> Self {
        Self { term, observations, linear: None, variables: None, rows_behind: None, base: 0 }
    }

    /// No function: any feasible point will do.
    pub fn feasible_point(variables: usize) -> Self {
        Self { variables: Some(variables), ..Self::of(Term::None, None) }
    }

    /// `c'x`.
    pub fn linear(c: &'a [Real]) -> Self {
        Self::feasible_point(c.len()).plus_linear(c)
    }

    /// `x'Ax / 2`, for a positive semi-definite `A` of which only the upper triangle is read.
    pub fn quadratic(hessian: impl Into<Matrix<'a>>) -> Self {
        Self::of(Term::Hessian(hessian.into()), None)
    }

    /// `‖Ax‖² / 2`, for an upper-trapezoidal `A`. Nothing below its diagonal is read.
    /// `order` gives the variable of each column, if they are not in their own order.
    pub fn factored_quadratic(a: impl Into<Matrix<'a>>, order: Option<&'a [usize]>) -> Self {
        Self::of(Term::Trapezoid(a.into(), order.map(Indices::Native)), None)
    }

    /// `‖b - Ax‖² / 2`, for an `A` of any shape and rank.
    pub fn least_squares(a: impl Into<Matrix<'a>>, b: &'a [Real]) -> Self {
        Self::of(Term::Rectangle(a.into()), Some(b))
    }

    /// `‖b - Ax‖² / 2`, with `A` and `order` as in [`Self::factored_quadratic`].
    pub fn triangular_least_squares(a: impl Into<Matrix<'a>>, order: Option<&'a [usize]>, b: &'a [Real]) -> Self {
        Self { observations: Some(b), ..Self::factored_quadratic(a, order) }
    }

    /// `‖b - Ax‖² / 2` for a sparse `A`, to be solved by an interior-point method with a crossover.
    ///
    /// ```
    /// use lssol::{Objective, Solver, SparseMatrix, State};
    ///
    /// let a = SparseMatrix::coordinate(2, 2, &[0, 0, 1], &[0, 1, 1], &[1.0, 1.0, 1.0]);
    /// let mut solver = Solver::new(Objective::sparse_least_squares(a, &[1.0, 3.0]))?;
    /// solver.set_bounds(&[0.0, 0.0], &[9.0, 9.0])?;
    /// let solution = solver.solve()?;
    /// assert_eq!((solution.x()[0], solution.states()), (0.0, &[State::AtLower, State::Inactive][..]));
    /// # Ok::<(), lssol::Error>(())
    /// ```
    pub fn sparse_least_squares(a: impl Into<SparseMatrix<'a>>, b: &'a [Real]) -> Self {
        let a = a.into();
        Self { base: a.base, ..Self::of(Term::Sparse(a), Some(b)) }
    }

    /// `x'Ax / 2` for a sparse, positive semi-definite `A`. It may be given as its upper triangle, or whole; then the two
    /// triangles must agree to rounding.
    pub fn sparse_quadratic(hessian: impl Into<SparseMatrix<'a>>) -> Self {
        let hessian = hessian.into();
        Self { base: hessian.base, ..Self::of(Term::SparseHessian(hessian), None) }
    }

    /// Adds `c'x`. A Hessian smaller than `c` is the leading block of one that is otherwise zero.
    #[must_use]
    pub fn plus_linear(self, c: &'a [Real]) -> Self {
        let variables = self.variables.or(matches!(self.term, Term::Hessian(_)).then_some(c.len()));
        Self { linear: Some(c), variables, ..self }
    }
}
