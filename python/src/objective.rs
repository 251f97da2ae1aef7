//! A `lssol.Objective` as the library's.

use crate::arrays::{Entries, Indices, Table, Vector, matrix, optional, sparse_matrix};
use crate::errors::exception;
use lssol::{Accumulator, Objective};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

/// The attributes of `_objective.Terms`.
#[derive(FromPyObject)]
pub struct Terms<'py> {
    variables: usize,
    hessian: Option<Table<'py>>,
    rectangle: Option<Table<'py>>,
    trapezoid: Option<Table<'py>>,
    order: Option<Indices<'py>>,
    sparse: Option<Entries<'py>>,
    #[pyo3(from_py_with = accumulator)]
    accumulator: Option<Accumulator>,
    observations: Option<Vector<'py>>,
    linear: Option<Vector<'py>>,
    sparse_hessian: Option<Entries<'py>>,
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
        } else if let Some(a) = &self.sparse {
            Objective::sparse_least_squares(sparse_matrix(a, self.variables)?, needed()?)
        } else if let Some(p) = &self.sparse_hessian {
            Objective::sparse_quadratic(sparse_matrix(p, self.variables)?)
        } else if let Some(accumulator) = &self.accumulator {
            accumulator.objective()
        } else {
            Objective::feasible_point(self.variables)
        };
        Ok(optional(&self.linear)?.map_or(objective, |c| objective.plus_linear(c)))
    }
}
