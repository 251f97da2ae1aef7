//! Saved problems through the C handle. These comments become those of lssol.h.

use super::arguments::index_base;
use super::solver::{Handle, bytes, with_handle};
use crate::api::Solver;
use crate::ffi::codes::*;
use crate::ffi::system::os::{self, without_write_signals};
use std::ffi::{c_char, c_int};

/// Writes the problem, its start and its options to a JSON file, from which every real comes back
/// to the bit. An earlier file is replaced only once the new one is whole.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_write_problem(solver: *mut Handle, path: *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (path, solver) = (os::path(bytes("path", path)?), handle.problem()?);
            without_write_signals(|| solver.save(path))?;
            Ok(LSSOL_OK)
        })
    }
}

/// Replaces the problem, the start and the options by those of such a file. Indices will count
/// from base, which is 0 or 1.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_read_problem(solver: *mut Handle, path: *const c_char, base: c_int) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (base, mut loaded) = (index_base(base)?, Solver::load(os::path(bytes("path", path)?))?);
            loaded.base = base;
            loaded.output = std::mem::take(&mut handle.solver.output);
            (handle.solver, handle.has_problem) = (loaded, true);
            Ok(LSSOL_OK)
        })
    }
}
