//! Why a call of the C handle failed.

use crate::api::Error;
use crate::ffi::codes::error_code;
use std::ffi::c_int;

/// An error code and its message.
pub struct Failure(pub c_int, pub String);

impl From<Error> for Failure {
    fn from(error: Error) -> Self {
        Self(error_code(error.kind()), error.to_string())
    }
}

pub fn null(code: c_int, name: &str) -> Failure {
    Failure(code, format!("The argument {name} is null."))
}
