//! Solving through the C handle, and reading its answer. These comments become those of lssol.h.

use super::arguments::Strided;
use super::exported::{Callback, ForeignCallback, ForeignProgress, ForeignSolution, Function, integer};
use super::failure::{Failure, null};
use super::solver::{Handle, with_handle, with_silent_handle};
use crate::api::Solution;
use crate::ffi::codes::*;
use crate::ffi::system::guard::undisturbed;
use crate::ffi::system::raw;
use crate::real::{Integer, Real};
use std::ffi::{c_int, c_void};
use std::iter::zip;
use std::ops::ControlFlow;

pub fn solution_of(solver: &crate::api::Solver) -> Result<Solution<'_>, Failure> {
    solver.solution().ok_or_else(|| {
        Failure(LSSOL_ERROR_NO_SOLUTION, "Nothing has been solved since the problem last changed.".into())
    })
}

/// Copies `values` to an output that the caller may have left null.
///
/// # Safety
/// `output` is null or has room for them.
pub unsafe fn put<T: Copy>(output: *mut T, values: &[T]) {
    if !output.is_null() {
        // SAFETY: the caller's promise.
        unsafe { raw::slice_mut(output, values.len()) }.copy_from_slice(values);
    }
}

/// Has callback see the start and every iteration of later solves, with data as its second
/// argument. Dense ones then take Method Classic. A null callback ends that.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_callback(
    solver: *mut Handle,
    callback: ForeignCallback,
    data: *mut c_void,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            handle.callback = callback.map(|function| Callback(function, data));
            Ok(LSSOL_OK)
        })
    }
}

/// An exception cannot pass through the solver. Calling as if it could, from a function that lets
/// none out, makes one that tries an orderly abort.
///
/// # Safety
/// `function` takes such arguments.
unsafe extern "C" fn never_unwinding(function: Function, progress: *const ForeignProgress, data: *mut c_void) -> c_int {
    type MayThrow = unsafe extern "C-unwind" fn(*const ForeignProgress, *mut c_void) -> c_int;
    // SAFETY: the two kinds of function are called alike; and the caller's promise.
    unsafe { std::mem::transmute::<Function, MayThrow>(function)(progress, data) }
}

/// Solves the problem. Returns a status from LSSOL_OPTIMAL on, or a negative error.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_solve(solver: *mut Handle) -> c_int {
    // SAFETY: the caller's promise, which covers the callback too.
    unsafe {
        with_handle(solver, |handle| {
            let base = handle.problem()?.base();
            let solution = match handle.callback {
                None => handle.solver.solve(),
                Some(Callback(function, data)) => handle.solver.solve_with(|progress| {
                    let progress = handle.exported.progress(progress, base);
                    if undisturbed(|| never_unwinding(function, &progress, data)) == 0 {
                        ControlFlow::Continue(())
                    } else {
                        ControlFlow::Break(())
                    }
                }),
            };
            Ok(status_code(solution?.status()))
        })
    }
}

/// The last answer; null if nothing has been solved since the problem last changed.
/// That is no error, so the message stays.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_solution(solver: *mut Handle) -> *const ForeignSolution {
    let mut exported = std::ptr::null();
    // SAFETY: the caller's promise.
    unsafe {
        with_silent_handle(solver, |handle| {
            if let Some(solution) = handle.solver.solution() {
                exported = handle.exported.solution(solution, handle.solver.base());
            }
            Ok(LSSOL_OK)
        })
    };
    exported
}

/// How far the answer is from the optimality conditions, computed from the problem's own data.
/// Each is the largest over its vector, and absolute. Any output may be null.
///
/// primal           The violation of a constraint.
/// dual             The gradient less the multipliers' combination of the normals.
/// complementarity  A multiplier times the distance to the bound that its sign points at.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_residuals(
    solver: *mut Handle,
    primal: *mut Real,
    dual: *mut Real,
    complementarity: *mut Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let residuals = solution_of(&handle.solver)?.residuals();
            put(primal, &[residuals.primal]);
            put(dual, &[residuals.dual]);
            put(complementarity, &[residuals.complementarity]);
            Ok(LSSOL_OK)
        })
    }
}

/// How good a minimum is. After any other status it is an error. Either output may be null.
///
/// backward_error  x exactly minimizes a problem whose linear term, observations and working bounds differ from
///                 the given ones by at most this, each relative to the terms of its own equation.
/// errors          (n) For each variable, an estimate from above of its distance from the exact minimizer. All are
///                 infinite unless that is shown to be unique, with a multiplier for every inequality that it
///                 touches. They cost a factorization.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_accuracy(
    solver: *mut Handle,
    backward_error: *mut Real,
    errors: *mut Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let solution = solution_of(&handle.solver)?;
            if !errors.is_null() {
                put(errors, &solution.accuracy()?.errors);
            }
            put(backward_error, &[solution.backward_error()?]);
            Ok(LSSOL_OK)
        })
    }
}

/// After LSSOL_INFEASIBLE: a set of bounds and general constraints that cannot all hold, of which none
/// can be left out. After any other status it is an error. It usually costs two smaller solves.
///
/// states  (n + constraints) The variables first. A member has LSSOL_AT_LOWER or LSSOL_AT_UPPER, for
///         the side at fault, and all others have 0.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_conflict(solver: *mut Handle, states: *mut Integer) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            if states.is_null() {
                return Err(null(LSSOL_ERROR_NULL_ARGUMENT, "states"));
            }
            let members = solution_of(&handle.solver)?.conflict()?;
            put(states, &members.into_iter().map(state_code).collect::<Vec<_>>());
            Ok(LSSOL_OK)
        })
    }
}

/// The upper-trapezoidal factor R. With the option Hessian Yes, R'R is the Hessian; otherwise R is
/// what lssol_ leaves in its a. Any output may be null.
///
/// rank   The number of rows of R; at most min(m, n).
/// order  (n) The variable of each column.
/// r      rank by n, with layout and stride as in lssol_set_objective.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_factor(
    solver: *mut Handle,
    rank: *mut Integer,
    order: *mut Integer,
    r: *mut Real,
    layout: c_int,
    stride: Integer,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (factor, base) = (solution_of(&handle.solver)?.factor()?, handle.solver.base());
            let n = factor.order.len();
            if !r.is_null() {
                let lines = Strided::new("r", (factor.rank, n), layout, stride)?;
                for (i, row) in factor.entries.chunks(n).enumerate() {
                    zip(0.., row).for_each(|(j, &entry)| *r.add(lines.offset(i, j)) = entry);
                }
            }
            put(rank, &[integer(factor.rank)]);
            put(order, &factor.order.iter().map(|&j| integer(j + base)).collect::<Vec<_>>());
            Ok(LSSOL_OK)
        })
    }
}

/// The covariance matrix of a least-squares fit's variables, with the active constraints taken
/// as equalities.
///
/// variance    That of one observation. If it is negative it is estimated, as the sum of squared
///             residuals over the number of observations less the free directions.
/// covariance  (n * n) Symmetric, so in either layout.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_covariance(solver: *mut Handle, variance: Real, covariance: *mut Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            if covariance.is_null() {
                return Err(null(LSSOL_ERROR_NULL_ARGUMENT, "covariance"));
            }
            let variance = if variance < 0.0 { None } else { Some(variance) };
            put(covariance, &solution_of(&handle.solver)?.covariance(variance)?);
            Ok(LSSOL_OK)
        })
    }
}
