//! A problem in the other storage, for the methods that need that.

use super::convexity::curvature_of;
use super::{Array, ColumnOrder, Curvature, Invalid, MatrixForm, Problem, ProblemType, Shape, Stored};
use crate::linalg::lists::compress;
use crate::linalg::scratch::zeros;
use crate::linalg::vector::is_zero;
use crate::real::Real;
use faer::MatRef;
use faer::sparse::SparseColMat;
use std::iter::zip;

/// So many entries are tested for zeros at once.
const RUN: usize = 32;

type Sparse = SparseColMat<usize, Real>;

/// Copies of the matrices that are not stored as the method wants them.
pub enum Restated {
    /// A fit with a `sigma` has `sqrt(sigma) I` below `A`, and zeros below `b`.
    Dense { matrix: Option<Vec<Real>>, general: Option<Vec<Real>>, observations: Vec<Real> },
    /// A trapezoid becomes a rectangle, with zeros for observations if it had none.
    Sparse { matrix: Option<Sparse>, general: Option<Sparse>, observations: Vec<Real>, curvature: Curvature },
}

impl Restated {
    pub fn dense_shape(problem: &Problem) -> Shape {
        let stacked = if problem.sigma > 0.0 { problem.shape.variables } else { 0 };
        Shape { matrix_rows: problem.shape.matrix_rows + stacked, is_sparse: false, ..problem.shape }
    }

    pub fn dense(problem: &Problem) -> Result<Self, Invalid> {
        let (n, m, rows) = (problem.shape.variables, problem.shape.matrix_rows, Self::dense_shape(problem).matrix_rows);
        let copy = |source: Stored, given: usize, rows: usize| -> Result<_, Invalid> {
            let Stored::Sparse(_) = source else { return Ok(None) };
            let mut entries = zeros(rows * n)?;
            for (j, column) in entries.chunks_mut(rows.max(1)).enumerate() {
                source.add_column(j, 1.0, &mut column[..given]);
                column.get_mut(given + j).into_iter().for_each(|entry| *entry = problem.sigma.sqrt());
            }
            Ok(Some(entries))
        };
        let mut observations = zeros(problem.observations.len() + rows - m)?;
        observations[..problem.observations.len()].copy_from_slice(problem.observations);
        let general = copy(problem.general, problem.shape.rows, problem.shape.rows)?;
        Ok(Self::Dense { matrix: copy(problem.matrix, m, rows)?, general, observations })
    }

    pub fn sparse(problem: &Problem) -> Result<Self, Invalid> {
        let (shape, n) = (problem.shape, problem.shape.variables);
        let is_hessian = shape.kind.matrix_form() == MatrixForm::Hessian;
        let (mut matrix, mut general, mut curvature) = (None, None, problem.curvature);
        if matches!(problem.matrix, Stored::Dense(_)) && shape.kind.matrix_form() != MatrixForm::Absent {
            problem.largest_in_matrix()?;
            let columns = (0..n).map(|k| (problem.variable_of(k), problem.matrix_column(k)));
            let copy = nonzeros((if is_hessian { n } else { shape.matrix_rows }, n), columns, is_hessian)?;
            curvature = if is_hessian { curvature_of(copy.as_ref())? } else { curvature };
            matrix = Some(copy);
        }
        if let Stored::Dense(_) = problem.general {
            Array::General.largest_in_columns((0..n).map(|j| problem.general_column(j)))?;
            general = Some(nonzeros((shape.rows, n), (0..n).map(|j| (j, problem.general_column(j))), false)?);
        }
        let observations = zeros(if shape.is_fit() && !shape.kind.has_observations() { shape.matrix_rows } else { 0 })?;
        Ok(Self::Sparse { matrix, general, observations, curvature })
    }

    /// The `problem` that it restates, with the copies in it.
    pub fn problem<'p>(&'p self, problem: &Problem<'p>) -> Problem<'p> {
        let n = problem.shape.variables;
        match self {
            Self::Dense { matrix, general, observations } => {
                let shape = Self::dense_shape(problem);
                let view = |copy: &'p Option<Vec<Real>>, rows: usize, given: Stored<'p>| {
                    copy.as_ref().map_or(given, |copy| Stored::Dense(MatRef::from_column_major_slice(copy, rows, n)))
                };
                let (matrix, general) =
                    (view(matrix, shape.matrix_rows, problem.matrix), view(general, shape.rows, problem.general));
                Problem { shape, matrix, general, sigma: 0.0, observations, ..*problem }
            }
            Self::Sparse { matrix, general, observations, curvature } => {
                let view = |copy: &'p Option<Sparse>, given: Stored<'p>| {
                    copy.as_ref().map_or(given, |copy| Stored::Sparse(copy.as_ref()))
                };
                let fit = if problem.linear.is_empty() { ProblemType::Ls1 } else { ProblemType::Ls2 };
                let kind = if problem.shape.is_fit() { fit } else { problem.shape.kind };
                let matrix_rows = matrix.as_ref().map_or(problem.shape.matrix_rows, |copy| copy.nrows());
                Problem {
                    shape: Shape { kind, matrix_rows, is_sparse: true, ..problem.shape },
                    matrix: view(matrix, problem.matrix),
                    columns: &[],
                    general: view(general, problem.general),
                    observations: if observations.is_empty() { problem.observations } else { observations },
                    order: ColumnOrder { variables: &[], base: 0 },
                    curvature: *curvature,
                    ..*problem
                }
            }
        }
    }
}

/// The nonzeros of the numbered `columns`, and their mirror images too if the matrix `is_symmetric`.
fn nonzeros<'c>(
    shape: (usize, usize),
    columns: impl Iterator<Item = (usize, &'c [Real])>,
    is_symmetric: bool,
) -> Result<Sparse, Invalid> {
    let mut triplets = Vec::new();
    for (j, column) in columns {
        triplets.try_reserve(2 * column.len())?;
        for (first, run) in zip((0..).step_by(RUN), column.chunks(RUN)).filter(|(_, run)| !is_zero(run)) {
            for (i, &entry) in zip(first.., run).filter(|(_, entry)| **entry != 0.0) {
                triplets.push((i, j, entry));
                triplets.extend((is_symmetric && i != j).then_some((j, i, entry)));
            }
        }
    }
    Ok(compress(shape, triplets.iter().copied())?)
}
