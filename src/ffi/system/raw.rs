//! Slices, matrices and strings from foreign pointers. An array of no elements is never touched,
//! so its pointer may be anything.

use crate::real::Real;
use faer::MatRef;
use std::ffi::c_char;

/// # Safety
/// Unless `length` is zero, `pointer` leads to that many elements, which nobody writes during `'a`.
pub unsafe fn slice<'a, T>(pointer: *const T, length: usize) -> &'a [T] {
    // SAFETY: the caller's promise.
    if length == 0 { &[] } else { unsafe { std::slice::from_raw_parts(pointer, length) } }
}

/// # Safety
/// Unless `length` is zero, `pointer` leads to that many elements, which nobody else uses during `'a`.
pub unsafe fn slice_mut<'a, T>(pointer: *mut T, length: usize) -> &'a mut [T] {
    // SAFETY: the caller's promise.
    if length == 0 { &mut [] } else { unsafe { std::slice::from_raw_parts_mut(pointer, length) } }
}

/// A matrix by columns, which are `stride` apart.
///
/// # Safety
/// Unless it has no rows, `pointer` leads to such a matrix, which nobody writes during `'a`.
pub unsafe fn matrix<'a>(pointer: *const Real, rows: usize, columns: usize, stride: usize) -> MatRef<'a, Real> {
    if rows == 0 {
        return MatRef::from_column_major_slice(&[], 0, columns);
    }
    // SAFETY: the caller's promise. The view itself reads nothing.
    unsafe { MatRef::from_raw_parts(pointer, rows, columns, 1, stride as isize) }
}

/// The bytes of a Fortran string, up to a NUL if a C caller put one.
///
/// Callers pass the hidden length as a `short`, an `int` or a `size_t`, with rubbish in the rest
/// of the register. Its low 16 bits are right for all three, and never more than the length.
/// If they are zero but the `int` is not, the result is None: the string has 65536 bytes or more.
/// It is not read, since it might also be an empty one whose length is a `short`.
///
/// # Safety
/// `string` is null, or leads to `length` bytes or to fewer that end in a NUL.
pub unsafe fn fortran_string<'a>(string: *const c_char, length: usize) -> Option<&'a [u8]> {
    let length = if string.is_null() { 0 } else { length };
    let most = usize::from(length as u16);
    if most == 0 && length as u32 != 0 {
        return None;
    }
    // SAFETY: bytes are read one at a time, and none past the length or the NUL.
    Some(unsafe { slice(string.cast(), (0..most).take_while(|&i| *string.add(i) != 0).count()) })
}
