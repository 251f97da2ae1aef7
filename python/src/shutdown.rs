//! Calls that run Python code, and so may never return to a daemon thread.
//!
//! Before Python 3.14, a thread that asks for the GIL during shutdown is ended by `pthread_exit`, which unwinds its
//! stack. The process aborts if that reaches a `catch_unwind`. So the thread is parked instead, as 3.14 would park it.
//! PyO3 does the same where it takes the GIL itself, but not where Python code gives it up and takes it back.

use pyo3::ffi::{self, PyObject};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::ffi::c_int;
use std::hint::black_box;
use std::{mem, thread};

/// `function(argument)`.
pub fn call<'py>(function: &Bound<'py, PyAny>, argument: impl IntoPyObject<'py>) -> PyResult<Bound<'py, PyAny>> {
    type Declared = unsafe extern "C" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    type Unwinding = unsafe extern "C-unwind" fn(*mut PyObject, *mut PyObject) -> *mut PyObject;
    let arguments = PyTuple::new(function.py(), [argument])?;
    // SAFETY: A "C" function may be called as "C-unwind". The thread is attached, both objects outlive the call, and
    // the result is a new reference or null.
    unsafe {
        let call = mem::transmute::<Declared, Unwinding>(ffi::PyObject_CallObject);
        let result = park_if_ended(call, |call| call(function.as_ptr(), arguments.as_ptr()));
        Bound::from_owned_ptr_or_err(function.py(), result)
    }
}

/// Runs the handlers of pending signals. Since Python 3.12 this may also collect garbage, on any thread.
pub fn check_signals(py: Python) -> PyResult<()> {
    type Declared = unsafe extern "C" fn() -> c_int;
    type Unwinding = unsafe extern "C-unwind" fn() -> c_int;
    // SAFETY: A "C" function may be called as "C-unwind", and the thread is attached.
    let status =
        unsafe { park_if_ended(mem::transmute::<Declared, Unwinding>(ffi::PyErr_CheckSignals), |check| check()) };
    if status == 0 { Ok(()) } else { Err(PyErr::fetch(py)) }
}

/// Hides from the optimizer which function is called: PyO3 declares that it never unwinds, which would remove the guard.
fn park_if_ended<F, T>(function: F, call: impl FnOnce(F) -> T) -> T {
    struct Guard;
    impl Drop for Guard {
        fn drop(&mut self) {
            loop {
                thread::park();
            }
        }
    }
    let guard = Guard;
    let result = call(black_box(function));
    mem::forget(guard);
    result
}
