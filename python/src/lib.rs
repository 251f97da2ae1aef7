//! `lssol._native`: the Rust interface, for the Python modules beside it.
//!
//! They convert and check the arguments, so that a message has the caller's names. Arrays arrive here as aligned,
//! contiguous doubles.

#![forbid(unsafe_code)]

mod accumulator;
mod arrays;
mod errors;
mod exclusive;
mod fits;
mod interpreter;
mod objective;
mod records;
mod solver;

#[pyo3::pymodule]
mod _native {
    #[pymodule_export]
    use crate::{accumulator::Accumulator, fits::plain_lsq_linear, fits::plain_nnls, solver::Solver};

    #[pymodule_export]
    const VERSION: &str = lssol::VERSION;
}
