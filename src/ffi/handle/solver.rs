//! The C handle: its life, its options and its errors. These comments become those of lssol.h.

use super::exported::{Callback, Exported};
use super::failure::{Failure, null};
use crate::api::{Error, Objective, Options, Solver};
use crate::ffi::codes::*;
use crate::ffi::system::guard::{Panic, shielded, shielded_in_silence};
use crate::ffi::system::os::{self, without_cancellation, without_write_signals};
use crate::ffi::system::units::Unit;
use crate::options::decode;
use crate::report::Sink;
use std::alloc::{Layout, alloc};
use std::cell::RefCell;
use std::ffi::{CStr, CString, c_char, c_int};
use std::fs::File;
use std::io::{self, Write};

/// A solver that owns its problem, options and storage, and shares nothing with any other or with
/// lsoptn_. One thread at a time may use it. Inputs are copied and never overwritten.
///
/// A function that takes one returns LSSOL_OK or a negative LSSOL_ERROR code. A setter that fails
/// changes nothing. Its pointer is null or from lssol_create; every other pointer leads to as much
/// as its description says, and every string ends in a NUL.
pub struct Handle {
    /// It has a stand-in objective until `has_problem`, so that options can be set first.
    pub(super) solver: Solver,
    pub(super) has_problem: bool,
    pub(super) callback: Option<Callback>,
    pub(super) exported: Exported,
    message: Option<CString>,
}

impl Handle {
    pub(super) fn problem(&mut self) -> Result<&mut Solver, Failure> {
        if !self.has_problem {
            return Err(Failure(LSSOL_ERROR_NO_PROBLEM, "The objective must be set first.".into()));
        }
        Ok(&mut self.solver)
    }

    pub(super) fn sizes(&self) -> [usize; 3] {
        if self.has_problem { self.solver.sizes() } else { [0; 3] }
    }

    pub(super) fn set_objective(&mut self, objective: Objective) -> Result<c_int, Failure> {
        self.solver.set_objective(objective)?;
        self.has_problem = true;
        Ok(LSSOL_OK)
    }

    fn change_options(&mut self, change: impl FnOnce(&mut Options) -> Result<(), Error>) -> Result<c_int, Failure> {
        let mut options = self.solver.options().clone();
        change(&mut options)?;
        self.solver.set_options(options)?;
        Ok(LSSOL_OK)
    }
}

/// Runs `task` on a handle, and turns a failure or a panic into a code and a message.
///
/// # Safety
/// `handle` is null or from `lssol_create`, and nobody else is using it.
pub unsafe fn with_handle(handle: *mut Handle, task: impl FnOnce(&mut Handle) -> Result<c_int, Failure>) -> c_int {
    // SAFETY: the caller's promise.
    without_cancellation(|| unsafe { with_silent_handle(handle, task) })
}

/// The same for a task that only moves data, and which a control loop repeats.
///
/// # Safety
/// As for [`with_handle`].
pub unsafe fn with_silent_handle(
    handle: *mut Handle,
    task: impl FnOnce(&mut Handle) -> Result<c_int, Failure>,
) -> c_int {
    // SAFETY: the caller's promise.
    let Some(handle) = (unsafe { handle.as_mut() }) else {
        return without_handle(|| Err(null(LSSOL_ERROR_NULL_SOLVER, "solver")));
    };
    attempt(|| task(handle)).unwrap_or_else(|(code, message)| {
        handle.message = Some(message);
        code
    })
}

/// The same for a task that changes the problem, of which there must be one.
///
/// # Safety
/// As for [`with_handle`].
pub unsafe fn with_problem(handle: *mut Handle, task: impl FnOnce(&mut Solver) -> Result<(), Failure>) -> c_int {
    // SAFETY: the caller's promise.
    unsafe { with_silent_handle(handle, |handle| task(handle.problem()?).map(|()| LSSOL_OK)) }
}

thread_local! {
    /// The message of this thread's last error that had no solver to keep it.
    static MESSAGE: RefCell<CString> = RefCell::default();
}

/// As [`with_handle`], for a function that has none.
pub fn without_handle(task: impl FnOnce() -> Result<c_int, Failure>) -> c_int {
    attempt(task).unwrap_or_else(|(code, message)| {
        drop(MESSAGE.try_with(|kept| kept.replace(message)));
        code
    })
}

fn attempt(task: impl FnOnce() -> Result<c_int, Failure>) -> Result<c_int, (c_int, CString)> {
    let panicked = |panic: Panic| Err(Failure(LSSOL_ERROR_INTERNAL, panic.to_string()));
    let for_c = |Failure(code, message)| (code, CString::new(message.replace('\0', " ")).unwrap_or_default());
    shielded_in_silence(task).unwrap_or_else(panicked).map_err(for_c)
}

/// # Safety
/// `string` is null or ends in a NUL.
pub(super) unsafe fn bytes<'a>(name: &str, string: *const c_char) -> Result<&'a [u8], Failure> {
    if string.is_null() {
        return Err(null(LSSOL_ERROR_NULL_ARGUMENT, name));
    }
    // SAFETY: the caller's promise.
    Ok(unsafe { CStr::from_ptr(string) }.to_bytes())
}

/// A new solver with the default options, or null if there is no memory for one.
/// It prints nothing, and a bound of 1E20 or more is absent.
#[unsafe(no_mangle)]
pub extern "C" fn lssol_create() -> *mut Handle {
    let Ok(Ok(mut solver)) = shielded(|| Solver::new(Objective::feasible_point(1))) else {
        return std::ptr::null_mut();
    };
    // The lines must fall in order with the caller's own.
    solver.output.write_units_with(|unit, line| {
        Unit::new(unit).iter_mut().for_each(|unit| unit.line(line));
        Ok(())
    });
    // SAFETY: a handle has a size. This is the memory of a box, which `Box::new` would abort without.
    let place = unsafe { alloc(Layout::new::<Handle>()) }.cast::<Handle>();
    if !place.is_null() {
        let handle =
            Handle { solver, has_problem: false, callback: None, exported: Exported::default(), message: None };
        // SAFETY: it has just been allocated for one.
        unsafe { place.write(handle) };
    }
    place
}

/// Frees a solver and all that it has returned. Null is allowed.
///
/// # Safety
/// The solver is not used again.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_destroy(solver: *mut Handle) {
    if !solver.is_null() {
        // SAFETY: the caller's promise; the pointer was allocated as a box is.
        drop(shielded(|| drop(unsafe { Box::from_raw(solver) })));
    }
}

/// The message of the solver's last error, or "" if it has had none. It lasts until the next error.
/// For a null solver it is that of this thread's last call that failed without one.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_message(solver: *const Handle) -> *const c_char {
    // SAFETY: the caller's promise.
    match unsafe { solver.as_ref() } {
        Some(handle) => handle.message.as_deref().unwrap_or_default().as_ptr(),
        None => MESSAGE.try_with(|message| message.borrow().as_ptr()).unwrap_or(c"".as_ptr()),
    }
}

/// Sets one option from a string of the kind that lsoptn_ takes, such as "Print Level = 5".
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_set_option(solver: *mut Handle, option: *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let option = decode(bytes("option", option)?);
            handle.change_options(|options| options.set(&option))
        })
    }
}

/// Sets the options in a file, from its line Begin to its line End.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_read_options(solver: *mut Handle, path: *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let path = os::path(bytes("path", path)?);
            handle.change_options(|options| options.read(path))
        })
    }
}

/// Appends what Print Level asks for to the file at path. A null path goes back to the unit
/// of the option Print File.
///
/// # Safety
/// See lssol_solver.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn lssol_print_to(solver: *mut Handle, path: *const c_char) -> c_int {
    // SAFETY: the caller's promise.
    unsafe {
        with_handle(solver, |handle| {
            let Ok(path) = bytes("path", path).map(os::path) else {
                handle.solver.output.print_to_unit();
                return Ok(LSSOL_OK);
            };
            let refusal = |error| {
                Failure(LSSOL_ERROR_OPEN_FILE, format!("Cannot open {} for appending: {error}.", path.display()))
            };
            handle.solver.print_to(QuietFile(File::options().create(true).append(true).open(&path).map_err(refusal)?));
            Ok(LSSOL_OK)
        })
    }
}

/// A file whose failures are errors, never signals.
struct QuietFile(File);

impl Write for QuietFile {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        without_write_signals(|| self.0.write(bytes))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
