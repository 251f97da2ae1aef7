//! Borrowed views of a problem's data, their validation, and the choice of units.

mod check;
mod constraints;
mod convexity;
mod heavy;
mod idle;
mod restated;
mod simplified;
mod sparse_rows;
mod stored;
mod units;

pub use check::{Array, Invalid, check_bounds, check_reachable, is_diagonal};
pub use constraints::{Constraints, FINE, ROUNDING_IN_VALUE, SHORTEST_SCALED_ROW};
pub use convexity::{Curvature, LEAST_RELATIVE_SIZE, SIX_DIGITS, curvature_of};
pub use heavy::heavy_rows;
pub use idle::Variables;
pub use restated::Restated;
pub use simplified::{Image, Simplified};
pub use stored::{SparseRef, Stored};

use crate::real::{Integer, Real};

/// Variables and general constraints together, in a problem that could be followed by hand.
const TEXTBOOK: usize = 24;

/// See [`Shape::are_few`].
const VARIABLES_PER_FEW_ROWS: usize = 4;

/// The form of the objective, by its name in the guide.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ProblemType {
    /// None: find a feasible point.
    Fp,
    /// `c'x`.
    Lp,
    /// `x'Ax / 2`.
    Qp1,
    /// `c'x + x'Ax / 2`.
    Qp2,
    /// `|Ax|^2 / 2`, with `A` upper trapezoidal.
    Qp3,
    /// `c'x + |Ax|^2 / 2`, with `A` upper trapezoidal.
    Qp4,
    /// `|b - Ax|^2 / 2`.
    Ls1,
    /// `c'x + |b - Ax|^2 / 2`.
    Ls2,
    /// `|b - Ax|^2 / 2`, with `A` upper trapezoidal.
    Ls3,
    /// `c'x + |b - Ax|^2 / 2`, with `A` upper trapezoidal.
    Ls4,
}

/// What the matrix `A` of the objective is.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum MatrixForm {
    #[default]
    Absent,
    /// The upper triangle of a leading block of the Hessian.
    Hessian,
    /// A factor of the Hessian, with its columns in a given order.
    Trapezoidal,
    Rectangular,
}

impl ProblemType {
    pub fn name(self) -> &'static str {
        ["FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2", "LS3", "LS4"][self as usize]
    }

    /// FP, LP, QP or LS.
    pub fn family(self) -> &'static str {
        &self.name()[..2]
    }

    pub fn matrix_form(self) -> MatrixForm {
        match self {
            Self::Fp | Self::Lp => MatrixForm::Absent,
            Self::Qp1 | Self::Qp2 => MatrixForm::Hessian,
            Self::Qp3 | Self::Qp4 | Self::Ls3 | Self::Ls4 => MatrixForm::Trapezoidal,
            Self::Ls1 | Self::Ls2 => MatrixForm::Rectangular,
        }
    }

    pub fn has_linear_term(self) -> bool {
        matches!(self, Self::Lp | Self::Qp2 | Self::Qp4 | Self::Ls2 | Self::Ls4)
    }

    pub fn has_observations(self) -> bool {
        matches!(self, Self::Ls1 | Self::Ls2 | Self::Ls3 | Self::Ls4)
    }
}

/// The dimensions of a problem, which decide what storage it needs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub kind: ProblemType,
    pub variables: usize,
    /// The number of general constraints.
    pub rows: usize,
    /// The rows of `A` that count: none in FP and LP, and at most `variables` in a QP.
    pub matrix_rows: usize,
    /// Whether a matrix is stored by its entries, so that no array of its full size may be made.
    pub is_sparse: bool,
}

impl Shape {
    pub fn new(kind: ProblemType, variables: usize, rows: usize, given_matrix_rows: usize) -> Self {
        let matrix_rows = match kind.matrix_form() {
            MatrixForm::Absent => 0,
            _ if kind.has_observations() => given_matrix_rows,
            _ => given_matrix_rows.min(variables),
        };
        Self { kind, variables, rows, matrix_rows, is_sparse: false }
    }

    /// Whether the quadratic term is given as `|Ax - b|^2`, with or without a `b`.
    pub fn is_fit(self) -> bool {
        matches!(self.kind.matrix_form(), MatrixForm::Trapezoidal | MatrixForm::Rectangular)
    }

    /// Whether it is a sparse fit with bounds alone, which has a method of its own.
    pub fn is_sparse_fit(self) -> bool {
        self.is_sparse && self.is_fit() && self.rows == 0
    }

    /// The bounds on the variables and the general constraints together, in that order.
    pub fn constraints(self) -> usize {
        self.variables + self.rows
    }

    /// The most that the rank of the Hessian can be.
    pub fn greatest_rank(self) -> usize {
        self.matrix_rows.min(self.variables)
    }

    /// Whether so many general constraints are few beside the variables: their own factors then
    /// cost a fraction of those of the Hessian.
    pub fn are_few(self, rows: usize) -> bool {
        rows <= self.most_few_rows()
    }

    pub fn most_few_rows(self) -> usize {
        self.variables / VARIABLES_PER_FEW_ROWS
    }

    /// Whether the problem is so small that a caller may expect the very minimizer of the guide, if there are many.
    pub fn is_textbook(self) -> bool {
        self.constraints() <= TEXTBOOK
    }

    /// Whether the iteration goes from vertex to vertex, with the help of temporary bounds.
    /// At most `rows + 1` variables are then free, which keeps the factors small.
    pub fn takes_simplex_steps(self) -> bool {
        self.kind.matrix_form() == MatrixForm::Absent && self.rows <= self.variables
    }
}

/// For each column of a trapezoidal `A` its variable, counted from `base`.
#[derive(Clone, Copy)]
pub struct ColumnOrder<'a> {
    pub variables: &'a [Integer],
    pub base: Integer,
}

/// Minimize `F(x)` subject to `lower <= (x, Cx) <= upper`. What the type does not use is empty.
#[derive(Clone, Copy)]
pub struct Problem<'a> {
    pub shape: Shape,
    pub matrix: Stored<'a>,
    /// If there are any, `A` is only these columns of a dense, rectangular `matrix`.
    pub columns: &'a [usize],
    /// The objective has the term `sigma |x|^2 / 2`. It is zero with a dense `A`, which has rows for that instead.
    pub sigma: Real,
    /// True if the owner of `matrix` has already seen that it is diagonal.
    pub is_known_diagonal: bool,
    /// That of a sparse Hessian, which has both its triangles.
    pub curvature: Curvature,
    pub order: ColumnOrder<'a>,
    pub observations: &'a [Real],
    pub linear: &'a [Real],
    pub general: Stored<'a>,
    pub lower: &'a [Real],
    pub upper: &'a [Real],
}

impl<'a> Problem<'a> {
    /// The part of column `j` of `A` that is referenced.
    #[inline(always)]
    pub fn matrix_column(&self, j: usize) -> &'a [Real] {
        let rows = self.shape.matrix_rows;
        let length = match self.shape.kind.matrix_form() {
            MatrixForm::Rectangular => rows,
            MatrixForm::Hessian if j >= rows => 0,
            _ => rows.min(j + 1),
        };
        self.matrix.column_head(self.stored_column(j), length)
    }

    #[inline(always)]
    fn stored_column(&self, j: usize) -> usize {
        self.columns.get(j).copied().unwrap_or(j)
    }

    /// Shows `visit` the row and the value of each stored entry of column `j` of a sparse `A`, if there is one.
    #[inline]
    pub fn for_matrix_column(&self, j: usize, mut visit: impl FnMut(usize, Real)) {
        if let Stored::Sparse(a) = self.matrix {
            std::iter::zip(a.row_idx_of_col(j), a.val_of_col(j)).for_each(|(i, &entry)| visit(i, entry));
        }
    }

    /// The entries that `A` and `C` are stored with.
    pub fn stored_entries(&self) -> usize {
        let entries = |matrix: Stored| match matrix {
            Stored::Dense(matrix) => matrix.nrows() * matrix.ncols(),
            Stored::Sparse(matrix) => matrix.val().len(),
        };
        entries(self.matrix) + entries(self.general)
    }

    /// Entry `k` of column `k` of `A`, which is zero past the last row.
    #[inline]
    pub fn diagonal_entry(&self, k: usize) -> Real {
        if k < self.shape.matrix_rows { self.matrix.dense()[(k, self.stored_column(k))] } else { 0.0 }
    }

    /// The variable of column `k` of `A`, once the order has been checked.
    #[inline]
    pub fn variable_of(&self, k: usize) -> usize {
        self.order.variables.get(k).map_or(k, |&j| (j - self.order.base) as usize)
    }

    /// Column `j` of `C`.
    #[inline]
    pub fn general_column(&self, j: usize) -> &'a [Real] {
        self.general.column_head(j, self.shape.rows)
    }

    /// `Ax - b`, for a fit whose `A` is all of its `matrix`, and has zeros where it is not referenced.
    pub fn residuals(&self, x: &[Real]) -> Vec<Real> {
        let mut residuals: Vec<Real> = self.observations.iter().map(|b| -b).collect();
        residuals.resize(self.shape.matrix_rows, 0.0);
        (0..x.len()).for_each(|k| self.matrix.add_column(k, x[self.variable_of(k)], &mut residuals));
        residuals
    }

    /// The gradient in plain arithmetic, likewise.
    pub fn gradient(&self, x: &[Real]) -> Vec<Real> {
        let mut gradient: Vec<Real> =
            (0..x.len()).map(|j| self.linear.get(j).unwrap_or(&0.0) + self.sigma * x[j]).collect();
        if self.shape.is_fit() {
            let residuals = self.residuals(x);
            (0..x.len()).for_each(|k| gradient[self.variable_of(k)] += self.matrix.column_dot(k, &residuals));
        }
        for j in (0..self.shape.matrix_rows).take_while(|_| !self.shape.is_fit()) {
            if let Stored::Sparse(_) = self.matrix {
                gradient[j] += self.matrix.column_dot(j, x);
            } else {
                self.matrix.add_column(j, x[j], &mut gradient[..j]);
                gradient[j] += self.matrix.column_dot(j, &x[..=j]);
            }
        }
        gradient
    }
}
