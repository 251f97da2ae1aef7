//! Dense linearly constrained least squares, convex quadratic programs and linear programs:
//! minimize `F(x)` subject to bounds on `x` and on `Cx`.
//!
//! ```
//! use lssol::{Matrix, Objective, Solver, Status};
//!
//! // The line through three points whose slope is at most 1, and whose value at 3 is at least 4.
//! let a = [1.0, 0.0, 1.0, 1.0, 1.0, 2.0];
//! let mut solver = Solver::new(Objective::least_squares(Matrix::by_rows(3, 2, &a), &[0.0, 1.0, 4.0]))?;
//! solver.set_bounds(&[-10.0, -10.0], &[10.0, 1.0])?;
//! solver.set_constraints(Matrix::by_rows(1, 2, &[1.0, 3.0]), &[4.0], &[lssol::Real::INFINITY])?;
//! let solution = solver.solve()?;
//!
//! assert_eq!(solution.status(), Status::Optimal);
//! assert!(solution.x().iter().all(|x| (x - 1.0).abs() < 1e-6));
//! # Ok::<(), lssol::Error>(())
//! ```
//!
//! A [`Solver`] copies its data and shares nothing with any other. After a change of the linear
//! term, the observations or the bounds, it solves again with its factors kept.
//!
//! Beyond the dense limit there are [`Objective::sparse_least_squares`], for many variables, and
//! the [`Accumulator`], for many observations.
//!
//! The crate also exports, for C and Fortran, the routines of LSSOL 1.0 and the same solver as a handle.

#![deny(unsafe_code)]
#![warn(missing_docs, clippy::undocumented_unsafe_blocks)]
#![allow(clippy::needless_range_loop, reason = "one index into several vectors reads better than nested zips")]

#[macro_use]
mod linalg;

mod answer;
mod api;
mod certificate;
mod engine;
#[allow(unsafe_code)]
mod ffi;
mod methods;
mod objective;
mod options;
mod problem;
mod real;
mod report;

pub use answer::State;
pub use api::{
    Accumulator, Accuracy, Change, Error, ErrorKind, Factor, Matrix, Objective, Options, Progress, Residuals, Solution,
    Solver, SparseMatrix, Statistics, Status,
};
/// The version of faer whose views a [`Matrix`] can be made from.
pub use faer;
pub use options::Method;
pub use real::Real;

/// The version of this library.
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
