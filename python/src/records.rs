//! Answers and iterations as plain Python values, from which `_records.py` makes its classes.

use crate::errors::exception;
use lssol::{Change, Progress, Solution, State, Status};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyTuple};
use std::iter::zip;

/// LSSOL's ISTATE.
pub fn code(state: State) -> i8 {
    match state {
        State::Below => -2,
        State::Above => -1,
        State::Inactive => 0,
        State::AtLower => 1,
        State::AtUpper => 2,
        State::Equal => 3,
        State::Temporary => 4,
    }
}

pub fn state(given: f64) -> PyResult<State> {
    use State::*;
    let found = [Below, Above, Inactive, AtLower, AtUpper, Equal, Temporary]
        .into_iter()
        .find(|&state| f64::from(code(state)) == given);
    found.ok_or_else(|| PyValueError::new_err(format!("states holds {given}, which is not a State.")))
}

/// The place of a status in `lssol.Status`. None stands for invalid input.
pub fn place(status: Option<Status>) -> u8 {
    match status {
        Some(Status::Optimal) => 0,
        Some(Status::WeakMinimum) => 1,
        Some(Status::Unbounded) => 2,
        Some(Status::Infeasible) => 3,
        Some(Status::IterationLimit { .. }) => 4,
        Some(Status::TimeLimit { .. }) => 5,
        Some(Status::Stopped { .. }) => 6,
        Some(_) => 7,
        None => 8,
    }
}

fn name(status: Status) -> &'static str {
    const NAMES: [&str; 8] =
        ["optimal", "weak minimum", "unbounded", "infeasible", "iteration limit", "time limit", "stopped", "stalled"];
    NAMES[usize::from(place(Some(status)))]
}

/// The fields of `lssol.Solution`, in order.
pub fn solution<'py>(py: Python<'py>, solution: Solution) -> PyResult<Bound<'py, PyTuple>> {
    (
        name(solution.status()),
        solution.status().is_feasible(),
        PyArray1::from_slice(py, solution.x()),
        solution.objective(),
        PyArray1::from_slice(py, solution.constraint_values()),
        PyArray1::from_slice(py, solution.multipliers()),
        PyArray1::from_iter(py, solution.states().iter().copied().map(code)),
        solution.iterations(),
        solution.ill_conditioned(),
    )
        .into_pyobject(py)
}

/// The status, then `x`, `fun`, `optimality`, `active_mask` and `nit` of a `lssol.FitResult`.
pub fn fit<'py>(py: Python<'py>, solution: Solution, [lower, upper]: [&[f64]; 2]) -> PyResult<Bound<'py, PyTuple>> {
    let variables = zip(zip(solution.x(), solution.multipliers()), zip(lower, upper));
    let active_mask = variables.map(|((x, &multiplier), (lower, upper))| match (x <= lower, x >= upper) {
        // A fixed variable counts as at the bound that holds it back.
        (true, true) if multiplier < 0.0 => 1_isize,
        (true, _) => -1,
        (false, is_at_upper) => is_at_upper.into(),
    });
    (
        name(solution.status()),
        PyArray1::from_slice(py, solution.x()),
        PyArray1::from_vec(py, solution.misfit().map_err(exception)?),
        solution.residuals().dual,
        PyArray1::from_iter(py, active_mask),
        solution.iterations(),
    )
        .into_pyobject(py)
}

/// The index and the state; an artificial constraint has none.
fn change(change: Change) -> (usize, Option<i8>) {
    match change {
        Change::Constraint { index, state } => (index, Some(code(state))),
        Change::Artificial(column) => (column, None),
    }
}

/// The fields of `lssol.Progress`, by name.
pub fn progress<'py>(py: Python<'py>, progress: &Progress) -> PyResult<Bound<'py, PyDict>> {
    let fields = PyDict::new(py);
    fields.set_item("iteration", progress.iteration())?;
    fields.set_item("x", PyArray1::from_slice(py, progress.x()))?;
    fields.set_item("objective", progress.objective())?;
    fields.set_item("violated", progress.violated())?;
    fields.set_item("step", progress.step())?;
    fields.set_item("added", progress.added().map(change))?;
    fields.set_item("deleted", progress.deleted().map(change))?;
    fields.set_item("constraint_values", PyArray1::from_slice(py, progress.constraint_values()))?;
    fields.set_item("states", PyArray1::from_iter(py, progress.states().map(code)))?;
    fields.set_item("multipliers", PyArray1::from_iter(py, progress.multipliers()))?;
    fields.set_item("artificial_multipliers", PyArray1::from_iter(py, progress.artificial_multipliers()))?;
    fields.set_item("working_bounds", progress.working_bounds())?;
    fields.set_item("working_rows", progress.working_rows())?;
    fields.set_item("subspace_dimension", progress.subspace_dimension())?;
    fields.set_item("projected_gradient_norm", progress.projected_gradient_norm())?;
    fields.set_item("free_gradient_norm", progress.free_gradient_norm())?;
    fields.set_item("working_set_condition", progress.working_set_condition())?;
    fields.set_item("factor_condition", progress.factor_condition())?;
    fields.set_item("t_diagonal", PyArray1::from_iter(py, progress.t_diagonal()))?;
    fields.set_item("r_diagonal", PyArray1::from_iter(py, progress.r_diagonal()))?;
    Ok(fields)
}
