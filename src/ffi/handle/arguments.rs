//! Checking the arguments of the C handle's functions.

use super::failure::{Failure, null};
use crate::api::Matrix;
use crate::ffi::codes::*;
use crate::ffi::system::raw;
use crate::real::{Integer, Real};
use std::ffi::c_int;

pub fn size(name: &str, value: Integer, least: Integer) -> Result<usize, Failure> {
    if value < least {
        return Err(Failure(LSSOL_ERROR_SIZE, format!("{name} = {value}, but it must be at least {least}.")));
    }
    Ok(value as usize)
}

pub fn index_base(base: c_int) -> Result<usize, Failure> {
    match base {
        0 | 1 => Ok(base as usize),
        _ => Err(Failure(LSSOL_ERROR_CODE, format!("base = {base}, but it must be 0 or 1."))),
    }
}

/// An array that must be there unless it is empty; `code` says so if it is not.
///
/// # Safety
/// `pointer` is null or leads to `length` elements.
pub unsafe fn needed<'a, T>(code: c_int, name: &str, pointer: *const T, length: usize) -> Result<&'a [T], Failure> {
    if length > isize::MAX as usize / size_of::<T>() {
        return Err(Failure(
            LSSOL_ERROR_SIZE,
            format!("The sizes of {name} describe an array larger than any memory."),
        ));
    }
    if pointer.is_null() && length > 0 {
        return Err(null(code, name));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { raw::slice(pointer, length) })
}

/// An array that the caller may leave out.
///
/// # Safety
/// As for [`needed`].
pub unsafe fn optional<'a, T>(pointer: *const T, length: usize) -> Option<&'a [T]> {
    // SAFETY: the caller's promise.
    (!pointer.is_null()).then(|| unsafe { raw::slice(pointer, length) })
}

/// Where the entries of a foreign matrix are.
pub struct Strided {
    rows: usize,
    columns: usize,
    is_by_rows: bool,
    stride: usize,
}

impl Strided {
    pub fn new(name: &str, (rows, columns): (usize, usize), layout: c_int, stride: Integer) -> Result<Self, Failure> {
        let length = match layout {
            LSSOL_ROW_MAJOR => columns,
            LSSOL_COLUMN_MAJOR => rows,
            _ => {
                return Err(Failure(
                    LSSOL_ERROR_CODE,
                    format!("layout = {layout} is neither row-major nor column-major."),
                ));
            }
        };
        let stride = match usize::try_from(stride) {
            _ if rows == 0 => length,
            Ok(stride) if stride >= length => stride,
            _ => {
                return Err(Failure(
                    LSSOL_ERROR_STRIDE,
                    format!("The stride of {name} is {stride}, but it must be at least {length}."),
                ));
            }
        };
        Ok(Self { rows, columns, is_by_rows: layout == LSSOL_ROW_MAJOR, stride })
    }

    pub fn offset(&self, i: usize, j: usize) -> usize {
        let (line, place) = if self.is_by_rows { (i, j) } else { (j, i) };
        line.saturating_mul(self.stride).saturating_add(place)
    }

    /// # Safety
    /// `data` is null or leads to such a matrix, which has at least one column.
    pub unsafe fn matrix<'a>(&self, name: &str, data: *const Real) -> Result<Matrix<'a>, Failure> {
        let extent = if self.rows == 0 { 0 } else { self.offset(self.rows - 1, self.columns - 1).saturating_add(1) };
        // SAFETY: the caller's promise.
        let data = unsafe { needed(LSSOL_ERROR_NULL_MATRIX, name, data, extent) }?;
        let view = if self.is_by_rows { Matrix::by_rows } else { Matrix::by_columns };
        Ok(view(self.rows, self.columns, data).with_stride(self.stride))
    }
}
