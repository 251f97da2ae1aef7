//! Sparse matrices from C. These comments become those of lssol.h.

use super::arguments::{Strided, index_base, needed, optional, size};
use super::failure::Failure;
use super::solver::{Handle, with_handle};
use crate::api::{Bounds, Coordinate, Indices, Objective, SparseMatrix};
use crate::ffi::codes::*;
use crate::real::{Integer, Real};
use std::ffi::c_int;

/// The matrix that the arguments of lssol_set_sparse_objective describe.
///
/// # Safety
/// The arrays that the format uses are null, or as long as is said there.
unsafe fn sparse_matrix<'a>(
    format: c_int,
    (m, n): (usize, usize),
    entries: Integer,
    values: *const Real,
    [rows, columns, pointers]: [*const Integer; 3],
    base: c_int,
) -> Result<SparseMatrix<'a>, Failure> {
    let base = index_base(base)?;
    // SAFETY: the caller's promise.
    unsafe {
        let indices =
            |name, pointer, length| needed(LSSOL_ERROR_NULL_ARGUMENT, name, pointer, length).map(Indices::Foreign);
        let matrix = match format {
            LSSOL_ROW_MAJOR | LSSOL_COLUMN_MAJOR => {
                let stride = if format == LSSOL_ROW_MAJOR { n } else { m } as Integer;
                Strided::new("values", (m, n), format, stride)?.matrix("values", values)?.into()
            }
            LSSOL_COORDINATE | LSSOL_SPARSE_BY_ROWS | LSSOL_SPARSE_BY_COLUMNS => {
                let count = size("entries", entries, 0)?;
                let coordinate = |compressed: c_int, name, listed, extent: usize| match format == compressed {
                    true => indices("pointers", pointers, extent + 1).map(Coordinate::Pointers),
                    false => indices(name, listed, count).map(Coordinate::Listed),
                };
                let (rows, columns) = (
                    coordinate(LSSOL_SPARSE_BY_ROWS, "rows", rows, m)?,
                    coordinate(LSSOL_SPARSE_BY_COLUMNS, "columns", columns, n)?,
                );
                SparseMatrix::of((m, n), rows, columns, needed(LSSOL_ERROR_NULL_MATRIX, "values", values, count)?)
            }
            _ => return Err(Failure(LSSOL_ERROR_CODE, format!("format = {format} is no storage format."))),
        };
        Ok(SparseMatrix { base, ..matrix })
    }
}

/// Sets the objective |b - Ax|^2 / 2 for a sparse A, to be solved by an interior-point method with
/// a crossover. It allows bounds, general constraints, weights, and a linear term from lssol_set_linear_term.
/// Entries may come in any order, and repeated ones are summed. What a format does not use is not read.
///
/// format    LSSOL_COORDINATE, LSSOL_SPARSE_BY_ROWS or LSSOL_SPARSE_BY_COLUMNS; or LSSOL_ROW_MAJOR
///           or LSSOL_COLUMN_MAJOR for m * n values with no gaps.
/// m, n      The numbers of observations and of variables.
/// entries   The number of values, in a sparse format.
/// values    (entries)
/// rows      (entries) The row of each value, unless the format is by rows.
/// columns   (entries) The column of each value, unless the format is by columns.
/// pointers  (m + 1 or n + 1) Where each row or column begins, and then where the last one ends.
/// b         (m) The observations.
/// base      0 or 1: what indices and pointers count from.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_sparse_objective(
    solver: *mut Handle,
    format: c_int,
    m: Integer,
    n: Integer,
    entries: Integer,
    values: *const Real,
    rows: *const Integer,
    columns: *const Integer,
    pointers: *const Integer,
    b: *const Real,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (m, n) = (size("m", m, 1)?, size("n", n, 1)?);
            let matrix = sparse_matrix(format, (m, n), entries, values, [rows, columns, pointers], base)?;
            let b = needed(LSSOL_ERROR_NULL_OBSERVATIONS, "b", b, m)?;
            handle.set_objective(Objective::sparse_least_squares(matrix, b))
        })
    }
}

/// Sets the objective c'x + x'Ax / 2 for a sparse, positive semi-definite A of order n. It may be given as its upper
/// triangle, or whole; then the two triangles must agree to rounding. c (n) may be null.
/// The other arguments are as in lssol_set_sparse_objective.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_sparse_hessian(
    solver: *mut Handle,
    format: c_int,
    n: Integer,
    entries: Integer,
    values: *const Real,
    rows: *const Integer,
    columns: *const Integer,
    pointers: *const Integer,
    c: *const Real,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let n = size("n", n, 1)?;
            let hessian = sparse_matrix(format, (n, n), entries, values, [rows, columns, pointers], base)?;
            handle.set_objective(Objective { linear: optional(c, n), ..Objective::sparse_quadratic(hessian) })
        })
    }
}

/// Sets the m general constraints lower <= Cx <= upper for a sparse C, in place of any earlier ones. The objective
/// may be of any type. A null lower or upper means that all those bounds are absent.
/// The other arguments are as in lssol_set_sparse_objective.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_sparse_constraints(
    solver: *mut Handle,
    format: c_int,
    m: Integer,
    entries: Integer,
    values: *const Real,
    rows: *const Integer,
    columns: *const Integer,
    pointers: *const Integer,
    lower: *const Real,
    upper: *const Real,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (solver, m) = (handle.problem()?, size("m", m, 0)?);
            let matrix =
                sparse_matrix(format, (m, solver.variables()), entries, values, [rows, columns, pointers], base)?;
            solver.set_sparse_rows(matrix, Bounds { lower: optional(lower, m), upper: optional(upper, m) })?;
            Ok(LSSOL_OK)
        })
    }
}
