//! Weights, statistics and the accumulator, from C. These comments become those of lssol.h.

use super::answer::{put, solution_of};
use super::arguments::{Strided, index_base, needed, optional, size};
use super::failure::{Failure, null};
use super::solver::{Handle, with_handle, with_problem, without_handle};
use crate::api::accumulator::{self, HEADER};
use crate::api::{Accumulator, Objective};
use crate::ffi::codes::*;
use crate::ffi::system::raw;
use crate::real::{Integer, Real};
use std::ffi::c_int;

/// Makes a least-squares objective, dense or sparse, (sum of w (b - Ax)^2 + sigma |x|^2) / 2.
/// Setting an objective takes this away again.
///
/// weights  (m) Not negative; null for all 1. Zero leaves a row out.
///          For an accumulated objective they must be equal.
/// sigma    Not negative.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_weights(solver: *mut Handle, weights: *const Real, sigma: Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| Ok(solver.set_weights(optional(weights, solver.observation_count()?), sigma)?))
    }
}

/// Sets misfit (m) to the residuals Ax - b of a least-squares answer, without the weights.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_misfit(solver: *mut Handle, misfit: *mut Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            if misfit.is_null() {
                return Err(null(LSSOL_ERROR_NULL_ARGUMENT, "misfit"));
            }
            put(misfit, &solution_of(&handle.solver)?.misfit()?);
            Ok(LSSOL_OK)
        })
    }
}

/// What the last solve of a sparse problem cost. Any output may be null.
///
/// factor_entries  The numbers stored for the triangular factor.
/// analysis        The seconds to choose the linear system and its order; 0 if those of an earlier solve were kept.
/// factoring       The seconds in all numerical factorizations.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_statistics(
    solver: *mut Handle,
    factor_entries: *mut usize,
    analysis: *mut Real,
    factoring: *mut Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let statistics = solution_of(&handle.solver)?.statistics()?;
            put(factor_entries, &[statistics.factor_entries]);
            put(analysis, &[statistics.analysis.as_secs_f64() as Real]);
            put(factoring, &[statistics.factoring.as_secs_f64() as Real]);
            Ok(LSSOL_OK)
        })
    }
}

/// The number of variables of a state, and its length.
///
/// # Safety
/// `state` is null or leads to at least a header.
unsafe fn measure(state: *const Real) -> Result<(usize, usize), Failure> {
    // SAFETY: the caller's promise.
    let n = accumulator::variables_of(unsafe { needed(LSSOL_ERROR_NULL_ARGUMENT, "state", state, HEADER) }?)?;
    Ok((n, accumulator::state_length(n)?))
}

/// The length of an accumulator's state, 3 + (n + 1)^2; or 0 if n is impossible.
///
/// An accumulator reduces any number of observations to a triangle. Its state is a plain array of
/// the caller's: the format 1, then n, then the number of rows so far, and then by columns the
/// square upper-triangular R with R'R = [A b]'W[A b]. The next four functions return LSSOL_OK, or an
/// error whose message lssol_message gives for a null solver, and then change nothing.
#[unsafe(no_mangle)]
pub extern "C" fn lssol_accumulator_length(n: Integer) -> usize {
    usize::try_from(n).ok().and_then(|n| accumulator::state_length(n).ok()).unwrap_or(0)
}

/// Makes state that of an accumulator for n variables, with no rows yet.
///
/// # Safety
/// The state has the length above.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_accumulator_init(state: *mut Real, n: Integer) -> c_int {
    without_handle(|| {
        let n = size("n", n, 1)?;
        if state.is_null() {
            return Err(null(LSSOL_ERROR_NULL_ARGUMENT, "state"));
        }
        // SAFETY: the caller's promise.
        accumulator::initialize(unsafe { raw::slice_mut(state, accumulator::state_length(n)?) }, n);
        Ok(LSSOL_OK)
    })
}

/// Checks a state that was stored or sent, of which there are length reals: its format, that it is
/// whole for its n, and that every entry is finite. The other functions trust the n that they find.
///
/// # Safety
/// The state has that length.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_accumulator_check(state: *const Real, length: usize) -> c_int {
    without_handle(|| {
        // SAFETY: the caller's promise.
        accumulator::check(unsafe { needed(LSSOL_ERROR_NULL_ARGUMENT, "state", state, length) }?)?;
        Ok(LSSOL_OK)
    })
}

/// Takes in a block of rows.
///
/// count    The number of rows.
/// a        count by n, with layout and stride as in lssol_set_objective.
/// b        (count) The observations.
/// weights  (count) Not negative; null for all 1.
/// base     0 or 1: what a message counts from.
///
/// # Safety
/// The state was initialized or checked, and overlaps no other argument.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_accumulator_add(
    state: *mut Real,
    count: Integer,
    a: *const Real,
    layout: c_int,
    stride: Integer,
    b: *const Real,
    weights: *const Real,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    without_handle(|| unsafe {
        let ((n, length), count) = (measure(state)?, size("count", count, 0)?);
        let (rows, b) = (
            Strided::new("a", (count, n), layout, stride)?.matrix("a", a)?,
            needed(LSSOL_ERROR_NULL_OBSERVATIONS, "b", b, count)?,
        );
        accumulator::add_rows(raw::slice_mut(state, length), rows, b, optional(weights, count), index_base(base)?)?;
        Ok(LSSOL_OK)
    })
}

/// Makes the state into take in all the rows of the state from. This is associative and
/// commutative up to rounding, so it is a reduction for MPI.
///
/// # Safety
/// Both states were initialized or checked, and they do not overlap.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_accumulator_merge(into: *mut Real, from: *const Real) -> c_int {
    // SAFETY: the caller's promise.
    without_handle(|| unsafe {
        let (ours, theirs) = (measure(into)?.1, measure(from)?.1);
        Accumulator::merge_states(raw::slice_mut(into, ours), raw::slice(from, theirs))?;
        Ok(LSSOL_OK)
    })
}

/// Sets the objective to the sum of squares of an accumulator's rows: type LS3, or LS4 if the linear
/// term c (n) is not null. base is as in lssol_set_objective.
///
/// # Safety
/// See lssol_solver. The state was initialized or checked.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_accumulated_objective(
    solver: *mut Handle,
    state: *const Real,
    c: *const Real,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let (n, length) = measure(state)?;
            let objective = accumulator::objective_of(raw::slice(state, length))?;
            handle.set_objective(Objective { linear: optional(c, n), base: index_base(base)?, ..objective })
        })
    }
}
