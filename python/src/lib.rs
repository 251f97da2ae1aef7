//! `lssol._native`: the Rust interface, for the Python modules beside it.
//!
//! They convert and check the arguments, so that a message has the caller's names. Arrays arrive here as aligned,
//! contiguous doubles.

#![deny(unsafe_code)]
#![warn(clippy::undocumented_unsafe_blocks)]

mod accumulator;
mod arrays;
mod errors;
mod exclusive;
mod fits;
mod interpreter;
mod kept;
mod objective;
mod qp;
mod records;
#[allow(unsafe_code)]
mod shutdown;
mod solver;

// The GIL is what keeps other threads from writing to the caller's arrays between their check and their copy.
#[pyo3::pymodule(gil_used = true)]
mod _native {
    use numpy::{PyArray1, PyArrayMethods};
    use pyo3::prelude::*;

    #[pymodule_export]
    use crate::{accumulator::Accumulator, fits::plain_lsq_linear, fits::plain_nnls, qp::plain_qp, solver::Solver};

    #[pymodule_export]
    const VERSION: &str = lssol::VERSION;

    /// The first use of an array loads NumPy's interface by running Python code. A daemon thread must not be the one
    /// to do that, for the reason in [`crate::shutdown`].
    #[pymodule_init]
    fn load_numpy(module: &Bound<PyModule>) -> PyResult<()> {
        module.py().import("numpy")?;
        PyArray1::from_slice(module.py(), &[0.0_f64]).try_readonly()?;
        Ok(())
    }
}
