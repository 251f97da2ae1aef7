//! NumPy's arrays as the library's.

use lssol::{Matrix, SparseMatrix};
use numpy::{PyArray1, PyReadonlyArray1, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::prelude::*;

pub type Reals<'py> = Bound<'py, PyArray1<f64>>;
pub type Vector<'py> = PyReadonlyArray1<'py, f64>;
pub type Table<'py> = PyReadonlyArray2<'py, f64>;
pub type Indices<'py> = PyReadonlyArray1<'py, usize>;
/// The number of rows; then the row, the column and the value of each entry.
pub type Entries<'py> = (usize, Indices<'py>, Indices<'py>, Vector<'py>);

/// Fails unless the array is contiguous, in either order.
pub fn matrix<'a>(table: &'a Table) -> PyResult<Matrix<'a>> {
    let view = if table.is_c_contiguous() { Matrix::by_rows } else { Matrix::by_columns };
    Ok(view(table.shape()[0], table.shape()[1], table.as_slice()?))
}

pub fn sparse_matrix<'a>((rows, i, j, values): &'a Entries, columns: usize) -> PyResult<SparseMatrix<'a>> {
    Ok(SparseMatrix::coordinate(*rows, columns, i.as_slice()?, j.as_slice()?, values.as_slice()?))
}

pub fn optional<'a, T: numpy::Element>(vector: &'a Option<PyReadonlyArray1<T>>) -> PyResult<Option<&'a [T]>> {
    Ok(vector.as_ref().map(|vector| vector.as_slice()).transpose()?)
}
