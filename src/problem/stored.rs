//! A matrix as it is stored. Only products and methods ask which way that is.

use crate::linalg::vector::{add_multiple, dot};
use crate::real::Real;
use faer::MatRef;
use faer::sparse::SparseColMatRef;
use std::iter::zip;

/// By columns, with the rows of each in order.
pub type SparseRef<'a> = SparseColMatRef<'a, usize, Real>;

#[derive(Clone, Copy)]
pub enum Stored<'a> {
    /// Its columns are contiguous.
    Dense(MatRef<'a, Real>),
    Sparse(SparseRef<'a>),
}

impl<'a> Stored<'a> {
    /// The matrix, for a method that is chosen only if it is dense.
    #[inline(always)]
    pub fn dense(self) -> MatRef<'a, Real> {
        match self {
            Self::Dense(matrix) => matrix,
            Self::Sparse(_) => unreachable!("a dense method was chosen for a sparse matrix"),
        }
    }

    /// The first `length` entries of column `j`, likewise.
    #[inline(always)]
    pub fn column_head(self, j: usize, length: usize) -> &'a [Real] {
        if length == 0 {
            return &[];
        }
        self.dense().col(j).subrows(0, length).try_as_col_major().expect("columns are contiguous").as_slice()
    }

    /// Shows `visit` the row and the value of each entry of column `j` that is not zero.
    pub fn for_nonzeros(self, j: usize, mut visit: impl FnMut(usize, Real)) {
        let visit = |(i, &entry): (usize, &Real)| {
            if entry != 0.0 {
                visit(i, entry);
            }
        };
        match self {
            Self::Dense(a) => self.column_head(j, a.nrows()).iter().enumerate().for_each(visit),
            Self::Sparse(a) => zip(a.row_idx_of_col(j), a.val_of_col(j)).for_each(visit),
        }
    }

    /// `y += factor * column j`. A dense column may be longer than `y`.
    pub fn add_column(self, j: usize, factor: Real, y: &mut [Real]) {
        match self {
            Self::Dense(_) => add_multiple(y, factor, self.column_head(j, y.len())),
            Self::Sparse(a) => zip(a.row_idx_of_col(j), a.val_of_col(j)).for_each(|(i, a)| y[i] += factor * a),
        }
    }

    /// The product of column `j` with `y`, likewise.
    pub fn column_dot(self, j: usize, y: &[Real]) -> Real {
        match self {
            Self::Dense(_) => dot(self.column_head(j, y.len()), y),
            Self::Sparse(a) => zip(a.row_idx_of_col(j), a.val_of_col(j)).map(|(i, a)| a * y[i]).sum(),
        }
    }
}
