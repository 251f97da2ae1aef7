//! The library's version, and its codes in words. These comments become those of lssol.h.

use crate::api::Status;
use crate::ffi::codes::status_code;
use std::ffi::{c_char, c_int};

/// The version of the library that is running, such as "0.1.0". The text is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn lssol_version() -> *const c_char {
    concat!(env!("CARGO_PKG_VERSION"), "\0").as_ptr().cast()
}

/// What lssol_solve returned, in words such as "optimal". For any error it is "an error", of which
/// lssol_message says more. The text is never freed.
#[unsafe(no_mangle)]
pub extern "C" fn lssol_status_text(status: c_int) -> *const c_char {
    use Status::*;
    let unfinished = [true, false].into_iter().flat_map(|feasible| {
        [IterationLimit { feasible }, TimeLimit { feasible }, Stopped { feasible }, Stalled { feasible }]
    });
    let mut all = [Optimal, WeakMinimum, Unbounded, Infeasible].into_iter().chain(unfinished);
    let unknown = if status < 0 { c"an error" } else { c"no known status" };
    all.find(|&known| status_code(known) == status).map_or(unknown, Status::words).as_ptr()
}
