//! The solver.

use crate::arrays::{Entries, Reals, Table, Vector, matrix, optional, sparse_matrix};
use crate::errors::exception;
use crate::exclusive::Exclusive;
use crate::interpreter::{Interpreter, Printer};
use crate::objective::Terms;
use crate::records;
use lssol::{Options, Solution};
use numpy::PyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering};

#[pyclass(frozen, module = "lssol._native")]
pub struct Solver {
    solver: Exclusive<lssol::Solver>,
    interpreter: Interpreter,
    /// Set from another thread, to end `solve_many`.
    is_cancelled: AtomicBool,
}

/// NumPy has infinities, so no finite bound is taken for one.
pub fn default_options() -> Options {
    Options::new().infinite_bound(f64::INFINITY)
}

fn answer(solver: &lssol::Solver) -> PyResult<Solution<'_>> {
    solver.solution().ok_or_else(|| PyValueError::new_err("The problem has not been solved since it was set."))
}

impl Solver {
    fn holding(mut solver: lssol::Solver, write: Py<PyAny>) -> Self {
        let interpreter = Interpreter::default();
        solver.print_to(Printer { interpreter: interpreter.clone(), write });
        Self { solver: Exclusive::new("Solver", solver), interpreter, is_cancelled: AtomicBool::new(false) }
    }
}

#[pymethods]
impl Solver {
    #[new]
    fn new(terms: Terms, write: Py<PyAny>) -> PyResult<Self> {
        let mut solver = lssol::Solver::new(terms.objective()?).map_err(exception)?;
        solver.set_options(default_options()).map_err(exception)?;
        Ok(Self::holding(solver, write))
    }

    #[staticmethod]
    fn load(path: PathBuf, write: Py<PyAny>) -> PyResult<Self> {
        Ok(Self::holding(lssol::Solver::load(path).map_err(exception)?, write))
    }

    #[staticmethod]
    fn from_json(text: &[u8], write: Py<PyAny>) -> PyResult<Self> {
        Ok(Self::holding(lssol::Solver::from_json(text).map_err(exception)?, write))
    }

    fn save(&self, path: PathBuf) -> PyResult<()> {
        self.solver.take()?.save(path).map_err(exception)
    }

    fn to_json(&self) -> PyResult<Vec<u8>> {
        self.solver.take()?.to_json().map_err(exception)
    }

    fn copy(&self, write: Py<PyAny>) -> PyResult<Self> {
        Ok(Self::holding(self.solver.take()?.try_clone().map_err(exception)?, write))
    }

    /// `x`, the objectives, and the places of the statuses in `lssol.Status`. No other thread may have the arguments.
    fn solve_many<'py>(
        &self,
        py: Python<'py>,
        observations: Option<Vector>,
        linear_terms: Option<Vector>,
        variables: usize,
    ) -> PyResult<(Reals<'py>, Reals<'py>, Bound<'py, PyArray1<u8>>)> {
        let (b, c) = (optional(&observations)?, optional(&linear_terms)?);
        let (mut x, mut objectives, mut statuses) = (Vec::new(), Vec::new(), Vec::new());
        let is_cancelled = || self.is_cancelled.load(Ordering::Relaxed);
        let keep = |k: usize, answer: Result<Solution, _>| {
            let solution = answer.ok();
            x.extend(solution.map_or(&[][..], |solution| solution.x()));
            x.resize((k + 1) * variables, f64::NAN);
            objectives.push(solution.map_or(f64::NAN, |solution| solution.objective()));
            statuses.push(records::place(solution.map(|solution| solution.status())));
            if is_cancelled() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        py.detach(|| self.solver.take()?.solve_many_until(b, c, is_cancelled, keep).map_err(exception))?;
        Ok((PyArray1::from_vec(py, x), PyArray1::from_vec(py, objectives), PyArray1::from_vec(py, statuses)))
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Ordering::Relaxed);
    }

    fn conflict<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyArray1<i8>>> {
        let states = py.detach(|| answer(&*self.solver.take()?)?.conflict().map_err(exception))?;
        Ok(PyArray1::from_iter(py, states.into_iter().map(records::code)))
    }

    fn set_objective(&self, terms: Terms) -> PyResult<()> {
        self.solver.take()?.set_objective(terms.objective()?).map_err(exception)
    }

    fn set_linear_term(&self, c: Vector) -> PyResult<()> {
        self.solver.take()?.set_linear_term(c.as_slice()?).map_err(exception)
    }

    fn set_observations(&self, b: Vector) -> PyResult<()> {
        self.solver.take()?.set_observations(b.as_slice()?).map_err(exception)
    }

    fn set_weights(&self, weights: Option<Vector>, sigma: f64) -> PyResult<()> {
        self.solver.take()?.set_weights(optional(&weights)?, sigma).map_err(exception)
    }

    fn set_bounds(&self, lower: Vector, upper: Vector) -> PyResult<()> {
        self.solver.take()?.set_bounds(lower.as_slice()?, upper.as_slice()?).map_err(exception)
    }

    fn set_constraints(&self, c: Table, lower: Vector, upper: Vector) -> PyResult<()> {
        self.solver.take()?.set_constraints(matrix(&c)?, lower.as_slice()?, upper.as_slice()?).map_err(exception)
    }

    fn set_sparse_constraints(&self, c: Entries, columns: usize, lower: Vector, upper: Vector) -> PyResult<()> {
        let c = sparse_matrix(&c, columns)?;
        self.solver.take()?.set_sparse_constraints(c, lower.as_slice()?, upper.as_slice()?).map_err(exception)
    }

    fn set_constraint_bounds(&self, lower: Vector, upper: Vector) -> PyResult<()> {
        self.solver.take()?.set_constraint_bounds(lower.as_slice()?, upper.as_slice()?).map_err(exception)
    }

    fn set_start(&self, x: Vector, states: Option<Vector>) -> PyResult<()> {
        let read = |codes: &[f64]| codes.iter().copied().map(records::state).collect::<PyResult<Vec<_>>>();
        let states = optional(&states)?.map(read).transpose()?;
        self.solver.take()?.set_start(x.as_slice()?, states.as_deref()).map_err(exception)
    }

    /// Replaces all the options by strings that each come with their keyword.
    fn set_options(&self, strings: Vec<(String, String)>) -> PyResult<()> {
        let mut options = default_options();
        for (keyword, string) in strings {
            options.set(&string).map_err(|error| PyValueError::new_err(format!("{keyword}: {error}")))?;
        }
        self.solver.take()?.set_options(options).map_err(exception)
    }

    fn solve<'py>(&self, py: Python<'py>, callback: Option<Py<PyAny>>) -> PyResult<Bound<'py, PyTuple>> {
        let solver = &mut *self.solver.take()?;
        self.interpreter.solve(py, solver, callback)?;
        records::solution(py, answer(solver)?)
    }

    fn solution<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyTuple>> {
        records::solution(py, answer(&*self.solver.take()?)?)
    }

    fn fit<'py>(&self, py: Python<'py>, lower: Vector, upper: Vector) -> PyResult<Bound<'py, PyTuple>> {
        records::fit(py, answer(&*self.solver.take()?)?, [lower.as_slice()?, upper.as_slice()?])
    }

    fn residuals(&self) -> PyResult<(f64, f64, f64)> {
        let residuals = answer(&*self.solver.take()?)?.residuals();
        Ok((residuals.primal, residuals.dual, residuals.complementarity))
    }

    fn accuracy<'py>(&self, py: Python<'py>) -> PyResult<(f64, Reals<'py>)> {
        let accuracy = py.detach(|| answer(&*self.solver.take()?)?.accuracy().map_err(exception))?;
        Ok((accuracy.backward_error, PyArray1::from_vec(py, accuracy.errors)))
    }

    fn misfit<'py>(&self, py: Python<'py>) -> PyResult<Reals<'py>> {
        Ok(PyArray1::from_vec(py, answer(&*self.solver.take()?)?.misfit().map_err(exception)?))
    }

    fn statistics(&self) -> PyResult<(usize, f64, f64)> {
        let statistics = answer(&*self.solver.take()?)?.statistics().map_err(exception)?;
        Ok((statistics.factor_entries, statistics.analysis.as_secs_f64(), statistics.factoring.as_secs_f64()))
    }

    fn factor<'py>(&self, py: Python<'py>) -> PyResult<(Reals<'py>, Vec<usize>)> {
        let factor = py.detach(|| answer(&*self.solver.take()?)?.factor().map_err(exception))?;
        Ok((PyArray1::from_vec(py, factor.entries), factor.order))
    }

    fn covariance<'py>(&self, py: Python<'py>, variance: Option<f64>) -> PyResult<Reals<'py>> {
        Ok(PyArray1::from_vec(
            py,
            py.detach(|| answer(&*self.solver.take()?)?.covariance(variance).map_err(exception))?,
        ))
    }
}
