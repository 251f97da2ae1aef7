//! The accumulator.

use crate::arrays::{Table, Vector, matrix, optional};
use crate::errors::exception;
use crate::exclusive::Exclusive;
use numpy::PyArray1;
use pyo3::prelude::*;

#[pyclass(frozen, module = "lssol._native")]
pub struct Accumulator(Exclusive<lssol::Accumulator>);

impl From<lssol::Accumulator> for Accumulator {
    fn from(accumulator: lssol::Accumulator) -> Self {
        Self(Exclusive::new("Accumulator", accumulator))
    }
}

#[pymethods]
impl Accumulator {
    #[new]
    fn new(variables: usize) -> PyResult<Self> {
        lssol::Accumulator::new(variables).map(Self::from).map_err(exception)
    }

    #[staticmethod]
    fn from_state(state: Vector) -> PyResult<Self> {
        lssol::Accumulator::from_state(state.as_slice()?).map(Self::from).map_err(exception)
    }

    fn state<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<f64>>> {
        Ok(PyArray1::from_slice(py, self.0.take()?.state()))
    }

    /// The numbers of rows and of variables.
    fn shape(&self) -> PyResult<(usize, usize)> {
        let accumulator = self.0.take()?;
        Ok((accumulator.state()[2] as usize, accumulator.state()[1] as usize))
    }

    fn add(&self, py: Python, a: Table, b: Vector, weights: Option<Vector>) -> PyResult<()> {
        let (a, b, weights) = (matrix(&a)?, b.as_slice()?, optional(&weights)?);
        py.detach(|| self.0.take()?.add(a, b, weights).map_err(exception))
    }

    fn merge(&self, py: Python, other: &Self) -> PyResult<()> {
        py.detach(|| self.0.take()?.merge(&*other.0.take()?).map_err(exception))
    }
}
