//! One call at a time on an object whose calls release the GIL.

use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::sync::{Mutex, MutexGuard, TryLockError};

pub struct Exclusive<T> {
    class: &'static str,
    value: Mutex<T>,
}

impl<T> Exclusive<T> {
    pub fn new(class: &'static str, value: T) -> Self {
        Self { class, value: Mutex::new(value) }
    }

    /// Fails rather than waits, since the call under way may be this thread's own.
    pub fn take(&self) -> PyResult<MutexGuard<'_, T>> {
        self.value.try_lock().map_err(|refusal| {
            let reason = match refusal {
                TryLockError::WouldBlock => "is in use by a call that has not returned. Give each thread its own",
                TryLockError::Poisoned(_) => "cannot be used after an internal error",
            };
            PyRuntimeError::new_err(format!("This {} {reason}.", self.class))
        })
    }
}
