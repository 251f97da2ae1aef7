//! Giving the C handle its problem. These comments become those of lssol.h.

use super::answer::put;
use super::arguments::{Strided, index_base, needed, optional, size};
use super::exported::integer;
use super::failure::Failure;
use super::solver::{Handle, with_problem, with_silent_handle};
use crate::answer::State;
use crate::api::{Bounds, Indices, Objective, Term};
use crate::ffi::codes::*;
use crate::problem::{MatrixForm, Shape};
use crate::real::{Integer, Real};
use std::ffi::c_int;
use std::iter::zip;

/// Sets the function to minimize. Bounds, constraints and the start stay if n is as it was.
/// What the type does not use is not read.
///
/// kind    LSSOL_FP to LSSOL_LS4.
/// m       The rows of a. For QP1 and QP2, the order of the Hessian's leading block; the rest is zero.
/// n       The number of variables.
/// a       m by n, or m by m for QP1 and QP2. Only LS1 and LS2 read below the diagonal.
/// layout  LSSOL_ROW_MAJOR or LSSOL_COLUMN_MAJOR.
/// stride  The distance between rows, or between columns.
/// b       (m) The observations of an LS type.
/// c       (n) The linear term of LP, QP2, QP4, LS2 and LS4.
/// order   (n) The variable of each column of a trapezoidal a; null for their own order.
/// base    0 or 1: what indices count from, in order and in all that this solver reports.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_objective(
    solver: *mut Handle,
    kind: c_int,
    m: Integer,
    n: Integer,
    a: *const Real,
    layout: c_int,
    stride: Integer,
    b: *const Real,
    c: *const Real,
    order: *const Integer,
    base: c_int,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_silent_handle(solver, |handle| {
            let kind = problem_type_of(kind)
                .ok_or_else(|| Failure(LSSOL_ERROR_CODE, format!("kind = {kind} is no problem type.")))?;
            let (n, form) = (size("n", n, 1)?, kind.matrix_form());
            let m = if form == MatrixForm::Absent { 0 } else { Shape::new(kind, n, 0, size("m", m, 1)?).matrix_rows };
            let view = |columns| Strided::new("a", (m, columns), layout, stride)?.matrix("a", a);
            let term = match form {
                MatrixForm::Absent => Term::None,
                MatrixForm::Hessian => Term::Hessian(view(m)?),
                MatrixForm::Trapezoidal => Term::Trapezoid(view(n)?, optional(order, n).map(Indices::Foreign)),
                MatrixForm::Rectangular => Term::Rectangle(view(n)?),
            };
            handle.set_objective(Objective {
                rows_behind: None,
                term,
                observations: kind
                    .has_observations()
                    .then(|| needed(LSSOL_ERROR_NULL_OBSERVATIONS, "b", b, m))
                    .transpose()?,
                linear: kind.has_linear_term().then(|| needed(LSSOL_ERROR_NULL_LINEAR_TERM, "c", c, n)).transpose()?,
                variables: Some(n),
                base: index_base(base)?,
            })
        })
    }
}

/// The sizes of the problem that the solver holds. Any output may be null.
///
/// m            The number of observations; 0 unless the objective is least squares.
/// n            The number of variables; 0 until an objective is set.
/// constraints  The number of general constraints.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_get_sizes(
    solver: *mut Handle,
    m: *mut Integer,
    n: *mut Integer,
    constraints: *mut Integer,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_silent_handle(solver, |handle| {
            for (output, size) in zip([m, n, constraints], handle.sizes()) {
                put(output, &[integer(size)]);
            }
            Ok(LSSOL_OK)
        })
    }
}

/// Sets the n bounds on the variables. A null array means that all those bounds are absent.
///
/// After this, or any of the next three calls, lssol_solve goes on from the last answer with its
/// factors kept. docs/reentrant.md lists the exceptions.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_bounds(solver: *mut Handle, lower: *const Real, upper: *const Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            let n = solver.variables();
            Ok(solver.set_variable_bounds(Bounds { lower: optional(lower, n), upper: optional(upper, n) })?)
        })
    }
}

/// Replaces the bounds on Cx. A null array means that all those bounds are absent.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_constraint_bounds(
    solver: *mut Handle,
    lower: *const Real,
    upper: *const Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            let count = solver.rows();
            Ok(solver.set_row_bounds(Bounds { lower: optional(lower, count), upper: optional(upper, count) })?)
        })
    }
}

/// Sets the n coefficients of the linear term, whether or not the objective had one.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_linear_term(solver: *mut Handle, c: *const Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            Ok(solver.set_linear_term(needed(LSSOL_ERROR_NULL_LINEAR_TERM, "c", c, solver.variables())?)?)
        })
    }
}

/// Replaces the m observations of a least-squares objective.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_observations(solver: *mut Handle, b: *const Real) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            Ok(solver.set_observations(needed(LSSOL_ERROR_NULL_OBSERVATIONS, "b", b, solver.observation_count()?)?)?)
        })
    }
}

/// Sets the general constraints lower <= Cx <= upper, in place of any earlier ones.
///
/// count         How many there are; 0 removes them.
/// c             count by n, with layout and stride as in lssol_set_objective.
/// lower, upper  (count) A null array means that all those bounds are absent.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_constraints(
    solver: *mut Handle,
    count: Integer,
    c: *const Real,
    layout: c_int,
    stride: Integer,
    lower: *const Real,
    upper: *const Real,
) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            let count = size("count", count, 0)?;
            let rows = Strided::new("c", (count, solver.variables()), layout, stride)?.matrix("c", c)?;
            Ok(solver.set_rows(rows, Bounds { lower: optional(lower, count), upper: optional(upper, count) })?)
        })
    }
}

/// Makes the next solve start from x (n) instead of the origin or the last answer. states is null,
/// or the working set to start from: one for each variable, then for each general constraint.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_start(solver: *mut Handle, x: *const Real, states: *const Integer) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_problem(solver, |solver| {
            let codes = optional(states, solver.variables() + solver.rows());
            if let Some((j, code)) =
                codes.into_iter().flatten().enumerate().find(|(_, code)| state_of(**code).is_none())
            {
                let message = format!("State {} is {code}, but it must be from -2 to 4.", j + solver.base());
                return Err(Failure(LSSOL_ERROR_STATE, message));
            }
            let states = codes.map(|codes| codes.iter().map(|&code| state_of(code).unwrap_or(State::Inactive)));
            Ok(solver.set_start_from(needed(LSSOL_ERROR_NULL_ARGUMENT, "x", x, solver.variables())?, states)?)
        })
    }
}
