//! A sparse problem stated densely, for the methods that need that.

use super::{Problem, Shape, Stored};
use crate::linalg::scratch::zeros;
use crate::real::Real;
use faer::MatRef;
use std::collections::TryReserveError;

/// `A` and `b`, with `sqrt(sigma) I` and zeros below them if there is a `sigma`.
pub struct DenseCopy {
    matrix: Vec<Real>,
    observations: Vec<Real>,
}

impl DenseCopy {
    pub fn shape_for(problem: &Problem) -> Shape {
        let stacked = if problem.sigma > 0.0 { problem.shape.variables } else { 0 };
        Shape { matrix_rows: problem.shape.matrix_rows + stacked, is_sparse: false, ..problem.shape }
    }

    pub fn of(problem: &Problem) -> Result<Self, TryReserveError> {
        let (m, rows) = (problem.shape.matrix_rows, Self::shape_for(problem).matrix_rows);
        let (mut matrix, mut observations) = (zeros(rows * problem.shape.variables)?, zeros(rows)?);
        for (j, column) in matrix.chunks_mut(rows.max(1)).enumerate() {
            problem.matrix.add_column(j, 1.0, &mut column[..m]);
            column.get_mut(m + j).into_iter().for_each(|entry| *entry = problem.sigma.sqrt());
        }
        observations[..m].copy_from_slice(problem.observations);
        Ok(Self { matrix, observations })
    }

    /// The `problem` that it is a copy of, with the copy in it.
    pub fn problem<'p>(&'p self, problem: &Problem<'p>) -> Problem<'p> {
        let shape = Self::shape_for(problem);
        let matrix = Stored::Dense(MatRef::from_column_major_slice(&self.matrix, shape.matrix_rows, shape.variables));
        Problem { shape, matrix, sigma: 0.0, observations: &self.observations, ..*problem }
    }
}
