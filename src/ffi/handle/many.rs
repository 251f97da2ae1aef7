//! Many problems through the C handle. These comments become those of lssol.h.

use super::answer::put;
use super::arguments::{needed, size};
use super::solver::{Handle, with_handle};
use crate::ffi::codes::*;
use crate::real::{Integer, Real};
use std::ffi::c_int;
use std::ops::ControlFlow;

/// Solves count problems that differ from the solver's only in b, in c, or in both, and keeps the
/// factors from one to the next. The solver itself stays as it was, and nothing is printed.
/// Any output may be null, and so may one of the two inputs.
///
/// observations  (count * m) The b of each problem, one after another.
/// linear_terms  (count * n) Likewise the c.
/// x             (count * n) Likewise the answers.
/// objectives    (count)
/// statuses      (count) What lssol_solve would return. A problem whose b or c is not finite has
///               LSSOL_ERROR_NOT_FINITE, and NaN for its x and objective. The others are still solved.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_solve_many(
    solver: *mut Handle,
    count: Integer,
    observations: *const Real,
    linear_terms: *const Real,
    x: *mut Real,
    objectives: *mut Real,
    statuses: *mut c_int,
) -> c_int {
    // SAFETY: the caller's promise. An output that is null stays so, whatever the offset.
    unsafe {
        with_handle(solver, |handle| {
            let (solver, count) = (handle.problem()?, size("count", count, 0)?);
            let [m, n, _] = solver.sizes();
            let rows = |name: &str, first: *const Real, width: usize| {
                (!first.is_null())
                    .then(|| needed(LSSOL_ERROR_NULL_ARGUMENT, name, first, count.saturating_mul(width)))
                    .transpose()
            };
            let unknown = vec![Real::NAN; n];
            solver.solve_many(
                rows("observations", observations, m)?,
                rows("linear_terms", linear_terms, n)?,
                |k, answer| {
                    let (point, objective, status) = match answer {
                        Ok(solution) => (solution.x(), solution.objective(), status_code(solution.status())),
                        Err(error) => (&unknown[..], Real::NAN, error_code(error.kind())),
                    };
                    put(at(x, k * n), point);
                    put(at(objectives, k), &[objective]);
                    put(at(statuses, k), &[status]);
                    ControlFlow::Continue(())
                },
            )?;
            Ok(LSSOL_OK)
        })
    }
}

fn at<T>(output: *mut T, offset: usize) -> *mut T {
    if output.is_null() { output } else { output.wrapping_add(offset) }
}
