//! The routines of the guide, as Fortran 77 calls them. These comments become those of lssol.h.

mod call;
mod environment;
mod machine;
mod options;
mod saving;

use crate::ffi::system::guard::{Panic, shielded};
use crate::ffi::system::raw;
use crate::real::{Integer, Real};
use crate::report::INVALID_INPUT;
use call::Call;
use options::FileOutcome;
use std::ffi::{c_char, c_int};

/// Runs the body of one of the routines.
fn routine<T>(body: impl FnOnce() -> T) -> Result<T, Panic> {
    shielded(|| {
        options::warn_of_environment();
        body()
    })
}

/// Minimizes F(x) subject to bl <= (x, Cx) <= bu. The option Problem Type chooses F.
/// Matrices are stored by columns, and indices count from 1. The result is always 0.
///
/// m       in      The rows of a. Not referenced for FP and LP.
/// n       in      The number of variables; at least 1.
/// nclin   in      The number of general constraints; may be 0.
/// nrowc   in      The leading dimension of c; at least nclin.
/// nrowa   in      The leading dimension of a; at least m.
/// c       in      (nrowc, n) The general constraints. Not referenced if nclin is 0.
/// bl      in      (n + nclin) Lower bounds on x, then on Cx.
/// bu      in      (n + nclin) Upper bounds. One as large as Infinite Bound Size is absent.
/// cvec    in      (n) The linear term of LP, QP2, QP4, LS2 and LS4.
/// istate  in out  (n + nclin) In, for a warm start: the working set. Out: -2 below the lower
///                 bound, -1 above the upper, 0 free, 1 at the lower, 2 at the upper,
///                 3 an equality, 4 temporarily fixed.
/// kx      in out  (n) The variable of each column of a. Read for QP3, QP4, LS3 and LS4.
/// x       in out  (n) The starting point; the last iterate.
/// a       in out  (nrowa, n) The Hessian, its factor or the least-squares matrix; the
///                 triangular factor R. Not referenced for FP and LP.
/// b       in out  (m) The observations; the transformed residual. LS types only.
/// inform  out     0 optimal, 1 a weak minimum, 2 unbounded, 3 infeasible,
///                 4 a limit on iterations or time, 5 no progress, 6 invalid input.
/// iter    out     The number of iterations.
/// obj     out     F(x) if x is feasible, else the sum of infeasibilities.
/// clamda  out     (n + nclin) The Lagrange multipliers.
/// iw      work    (leniw)
/// leniw   in      At least n.
/// w       work    (lenw)
/// lenw    in      At least 2 k^2 + p n + 6 nclin. k is 0 if nclin is 0, min(n, nclin + 1) for
///                 FP and LP, and n otherwise. p is 6 for FP, 7 for LP, 10 for the other
///                 types with a linear term, and 9 for the rest.
///
/// # Safety
/// Every scalar exists. Every array that is referenced has the size above, and one that is
/// written overlaps no other.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_(
    m: *const Integer,
    n: *const Integer,
    nclin: *const Integer,
    nrowc: *const Integer,
    nrowa: *const Integer,
    c: *const Real,
    bl: *const Real,
    bu: *const Real,
    cvec: *const Real,
    istate: *mut Integer,
    kx: *mut Integer,
    x: *mut Real,
    a: *mut Real,
    b: *mut Real,
    inform: *mut Integer,
    iter: *mut Integer,
    obj: *mut Real,
    clamda: *mut Real,
    iw: *mut Integer,
    leniw: *const Integer,
    w: *mut Real,
    lenw: *const Integer,
) -> c_int {
    // SAFETY: the caller's promise.
    let code = routine(|| unsafe {
        machine::initialize();
        let options = options::snapshot();
        let has_matrix = options.problem_type.matrix_form() != crate::problem::MatrixForm::Absent;
        let (m, nrowa) = if has_matrix { (*m, *nrowa) } else { (0, 0) };
        let (n, nclin, nrowc, leniw, lenw) = (*n, *nclin, *nrowc, *leniw, *lenw);
        *iter = 0;
        Call { m, n, nclin, nrowc, nrowa, c, bl, bu, cvec, istate, kx, x, a, b, iter, obj, clamda, iw, leniw, w, lenw }
            .run(&options)
    });
    let code = code.inspect_err(|panic| _ = shielded(|| options::warn("LSSOL:", panic)));
    options::end_of_solve();
    // SAFETY: the caller's promise.
    unsafe { *inform = code.unwrap_or(INVALID_INPUT).into() };
    0
}

/// Sets one option for all later calls of lssol_, in every thread. The result is always 0.
///
/// string  in  The option, such as "Print Level = 5". It need not end in a NUL.
/// length  in  Its length, which Fortran passes unseen.
///
/// # Safety
/// The string has that length, or ends earlier in a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lsoptn_(string: *const c_char, length: usize) -> c_int {
    // SAFETY: the caller's promise.
    _ = routine(|| options::receive(unsafe { raw::fortran_string(string, length) }, None));
    0
}

/// As lsoptn_, with the option's integer value apart from its keywords.
///
/// string  in  The keywords, such as "Print Level".
/// ivalue  in  The value.
/// length  in  The length of the string, which Fortran passes unseen.
///
/// # Safety
/// The value exists. The string has that length, or ends earlier in a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lsopti_(string: *const c_char, ivalue: *const Integer, length: usize) -> c_int {
    // SAFETY: the caller's promise.
    _ = routine(|| unsafe { options::receive(raw::fortran_string(string, length), Some(format_args!("{}", *ivalue))) });
    0
}

/// As lsoptn_, with the option's real value apart from its keywords.
///
/// string  in  The keywords, such as "Feasibility Tolerance".
/// rvalue  in  The value.
/// length  in  The length of the string, which Fortran passes unseen.
///
/// # Safety
/// The value exists. The string has that length, or ends earlier in a NUL.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lsoptr_(string: *const c_char, rvalue: *const Real, length: usize) -> c_int {
    // SAFETY: the caller's promise.
    _ = routine(|| unsafe {
        options::receive(raw::fortran_string(string, length), Some(format_args!("{:E}", *rvalue)))
    });
    0
}

/// Reads options from a file, which starts with the line Begin and ends with the line End.
/// The result is always 0.
///
/// ioptns  in   The Fortran unit, from 0 to 99. In a program without Fortran, 5 is stdin and
///              any other N is the file fort.N.
/// inform  out  0 the file was read, 1 the unit is out of range, 2 Begin or End is missing,
///              or is not within a million lines.
///
/// # Safety
/// Both arguments exist.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lsfile_(ioptns: *const Integer, inform: *mut Integer) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { *inform = routine(|| options::read(*ioptns)).unwrap_or(FileOutcome::NoBeginOrEnd) as Integer };
    0
}
