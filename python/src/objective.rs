//! A `lssol.Objective` as the library's.

use crate::arrays::{Table, Vector, matrix, optional};
use crate::errors::exception;
use lssol::{Accumulator, Objective, SparseMatrix};
use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

type Indices<'py> = PyReadonlyArray1<'py, usize>;

/// The attributes of `_objective.Terms`.
#[derive(FromPyObject)]
pub struct Terms<'py> {
    variables: usize,
    hessian: Option<Table<'py>>,
    rectangle: Option<Table<'py>>,
    trapezoid: Option<Table<'py>>,
    order: Option<Indices<'py>>,
    /// The number of rows; then the row, the column and the value of each entry.
    sparse: Option<(usize, Indices<'py>, Indices<'py>, Vector<'py>)>,
    #[pyo3(from_py_with = accumulator)]
    accumulator: Option<Accumulator>,
    observations: Option<Vector<'py>>,
    linear: Option<Vector<'py>>,
}

fn accumulator(state: &Bound<PyAny>) -> PyResult<Option<Accumulator>> {
    let state: Option<Vector> = state.extract()?;
    optional(&state)?.map(Accumulator::from_state).transpose().map_err(exception)
}

impl Terms<'_> {
    pub fn objective(&self) -> PyResult<Objective<'_>> {
        let (b, order) = (optional(&self.observations)?, optional(&self.order)?);
        let needed = || b.ok_or_else(|| PyValueError::new_err("b is missing."));
        let objective = if let Some(p) = &self.hessian {
            Objective::quadratic(matrix(p)?)
        } else if let Some(a) = &self.rectangle {
            Objective::least_squares(matrix(a)?, needed()?)
        } else if let Some(r) = &self.trapezoid {
            match b {
                Some(b) => Objective::triangular_least_squares(matrix(r)?, order, b),
                None => Objective::factored_quadratic(matrix(r)?, order),
            }
        } else if let Some((rows, i, j, values)) = &self.sparse {
            let a = SparseMatrix::coordinate(*rows, self.variables, i.as_slice()?, j.as_slice()?, values.as_slice()?);
            Objective::sparse_least_squares(a, needed()?)
        } else if let Some(accumulator) = &self.accumulator {
            accumulator.objective()
        } else {
            Objective::feasible_point(self.variables)
        };
        Ok(optional(&self.linear)?.map_or(objective, |c| objective.plus_linear(c)))
    }
}
