//! The library's errors as Python's exceptions.

use lssol::{Error, ErrorKind};
use pyo3::PyErr;
use pyo3::exceptions::{PyMemoryError, PyOSError, PyValueError};

pub fn exception(error: Error) -> PyErr {
    let message = error.to_string();
    match error.kind() {
        ErrorKind::OutOfMemory => PyMemoryError::new_err(message),
        ErrorKind::OpenFile | ErrorKind::Write => PyOSError::new_err(message),
        // Only a solve finds this one, so the Python side cannot word it.
        ErrorKind::Indefinite => PyValueError::new_err(message.replace("Hessian a", "Hessian P")),
        _ => PyValueError::new_err(message),
    }
}
