//! The usual calls of `nnls` and `lsq_linear`, with little Python on the way: a small fit takes less time than
//! checking it there. They return None for `_fits.py` to deal with arguments that need converting or are wrong, and
//! with a solve that finds no minimum.

use crate::arrays::{Reals, Table, Vector, matrix};
use crate::kept::{Kept, Shape, plain};
use crate::records;
use lssol::Objective;
use numpy::{PyArray1, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyTuple;

/// A solver for the fit, and the number of its variables.
fn load(a: &Bound<PyAny>, b: &Bound<PyAny>) -> Option<(Box<Kept>, usize)> {
    let (a, b): (Table, Vector) = (plain(a)?, plain(b)?);
    let (objective, variables) = (Objective::least_squares(matrix(&a).ok()?, b.as_slice().ok()?), a.shape()[1]);
    Some((Kept::with(objective, Shape::Fit { rows: a.shape()[0], variables }).ok()?, variables))
}

/// `x` and the norm of the residual. Also None if the sum of squares is out of range.
#[pyfunction]
pub fn plain_nnls<'py>(a: &Bound<'py, PyAny>, b: &Bound<'py, PyAny>) -> PyResult<Option<(Reals<'py>, f64)>> {
    let Some((kept, n)) = load(a, b) else { return Ok(None) };
    kept.solve(a.py(), [&vec![0.0; n], &vec![f64::INFINITY; n]], |solution| {
        solution.status().is_solved().then_some(())?;
        let misfit = solution.misfit().ok()?;
        let squares: f64 = misfit.iter().fold(0.0, |sum, r| sum + r * r);
        let is_in_range = squares.is_normal() || misfit.iter().all(|&r| r == 0.0);
        is_in_range.then(|| (PyArray1::from_slice(a.py(), solution.x()), squares.sqrt()))
    })
}

/// The fields from [`records::fit`].
#[pyfunction]
pub fn plain_lsq_linear<'py>(
    a: &Bound<'py, PyAny>,
    b: &Bound<'py, PyAny>,
    lower: Vector,
    upper: Vector,
) -> PyResult<Option<Bound<'py, PyTuple>>> {
    let Some((kept, _)) = load(a, b) else { return Ok(None) };
    let bounds = [lower.as_slice()?, upper.as_slice()?];
    kept.solve(a.py(), bounds, |solution| {
        solution.status().is_solved().then(|| records::fit(a.py(), solution, bounds))
    })?
    .transpose()
}
