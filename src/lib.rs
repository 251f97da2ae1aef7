//! Dense linearly constrained least squares, convex quadratic programs and linear programs,
//! behind the calling interface of LSSOL.

#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]

#[macro_use]
mod linalg;

mod active_set;
mod engine;
#[allow(unsafe_code)]
mod ffi;
mod objective;
mod options;
mod problem;
mod real;
mod report;
mod start;
