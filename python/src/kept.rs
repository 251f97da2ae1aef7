//! A solver that each thread keeps for its next small problem, since making one takes longer than solving that.

use crate::interpreter::Interpreter;
use crate::solver::default_options;
use lssol::{Error, Objective, Solution, Solver};
use numpy::ndarray::Dimension;
use numpy::{PyArrayMethods, PyReadonlyArray, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use std::cell::Cell;

/// A solver is kept only while its matrices and a square of their width have this many entries at most, so that a thread
/// holds on to a few megabytes.
const MOST_ENTRIES_KEPT: usize = 1 << 16;

/// A fit has no general constraints, and so cannot take over the solver of a QP.
#[derive(Clone, Copy, PartialEq)]
pub enum Shape {
    Fit { rows: usize, variables: usize },
    Qp { rows: usize, variables: usize },
}

pub struct Kept {
    pub solver: Solver,
    interpreter: Interpreter,
    shape: Shape,
}

thread_local! {
    /// Empty during a call, so that a signal handler may call too.
    static KEPT: Cell<Option<Box<Kept>>> = const { Cell::new(None) };
}

/// None unless it is an aligned and contiguous array of doubles. A subclass may have a mask.
pub fn plain<'py, D: Dimension>(value: &Bound<'py, PyAny>) -> Option<PyReadonlyArray<'py, f64, D>> {
    value.is_exact_instance(&value.py().get_type::<PyUntypedArray>()).then_some(())?;
    let array: PyReadonlyArray<f64, D> = value.extract().ok()?;
    (array.data().is_aligned() && array.is_contiguous()).then_some(array)
}

impl Kept {
    pub fn with(objective: Objective, shape: Shape) -> Result<Box<Self>, Error> {
        if let Some(mut kept) = KEPT.take().filter(|kept| kept.shape == shape) {
            kept.solver.set_objective(objective)?;
            return Ok(kept);
        }
        let mut solver = Solver::new(objective)?;
        // Cold, so that no answer depends on the calls before it.
        solver.set_options(default_options().warm_start(false))?;
        Ok(Box::new(Self { solver, interpreter: Interpreter::default(), shape }))
    }

    /// What `read` makes of the answer. None if the bounds are invalid.
    pub fn solve<T>(
        mut self: Box<Self>,
        py: Python,
        [lower, upper]: [&[f64]; 2],
        read: impl FnOnce(Solution) -> Option<T>,
    ) -> PyResult<Option<T>> {
        if self.solver.set_bounds(lower, upper).is_err() {
            return Ok(None);
        }
        self.interpreter.solve(py, &mut self.solver, None)?;
        let answer = self.solver.solution().and_then(read);
        let (Shape::Fit { rows, variables } | Shape::Qp { rows, variables }) = self.shape;
        if rows.max(variables).saturating_mul(variables) <= MOST_ENTRIES_KEPT {
            KEPT.set(Some(self));
        }
        Ok(answer)
    }
}
