//! The usual calls of `nnls` and `lsq_linear`, with little Python on the way: a small fit takes less time than
//! checking it there. They return None for `_fits.py` to deal with arguments that need converting or are wrong, and
//! with a solve that finds no minimum.

use crate::arrays::{Reals, Table, Vector, matrix};
use crate::interpreter::Interpreter;
use crate::records;
use crate::solver::default_options;
use lssol::{Error, Objective, Solution, Solver};
use numpy::{PyArray1, PyArrayMethods, PyUntypedArray, PyUntypedArrayMethods};
use pyo3::prelude::*;
use pyo3::types::PyTuple;
use std::cell::Cell;

/// A solver is kept only while A and a square of its width have this many entries at most, so that a thread holds
/// on to a few megabytes.
const MOST_ENTRIES_KEPT: usize = 1 << 16;

/// A solver whose storage the next fit of the same shape can use.
struct Workshop {
    solver: Solver,
    interpreter: Interpreter,
    shape: [usize; 2],
}

thread_local! {
    /// Empty during a call, so that a signal handler may call too.
    static KEPT: Cell<Option<Box<Workshop>>> = const { Cell::new(None) };
}

impl Workshop {
    /// None unless both are valid, aligned and contiguous arrays of doubles. A subclass may have a mask.
    fn load(a: &Bound<PyAny>, b: &Bound<PyAny>) -> Option<Box<Self>> {
        let ndarray = a.py().get_type::<PyUntypedArray>();
        (a.is_exact_instance(&ndarray) && b.is_exact_instance(&ndarray)).then_some(())?;
        let (a, b): (Table, Vector) = (a.extract().ok()?, b.extract().ok()?);
        (a.data().is_aligned() && b.data().is_aligned()).then_some(())?;
        let objective = Objective::least_squares(matrix(&a).ok()?, b.as_slice().ok()?);
        Self::kept_or_new(objective, [a.shape()[0], a.shape()[1]]).ok()
    }

    fn kept_or_new(objective: Objective, shape: [usize; 2]) -> Result<Box<Self>, Error> {
        if let Some(mut kept) = KEPT.take().filter(|kept| kept.shape == shape) {
            kept.solver.set_objective(objective)?;
            return Ok(kept);
        }
        let mut solver = Solver::new(objective)?;
        // Cold, so that no answer depends on the calls before it.
        solver.set_options(default_options().warm_start(false))?;
        Ok(Box::new(Self { solver, interpreter: Interpreter::default(), shape }))
    }

    /// What `read` makes of the minimum, if one is found.
    fn solve<T>(
        mut self: Box<Self>,
        py: Python,
        [lower, upper]: [&[f64]; 2],
        read: impl FnOnce(Solution) -> Option<T>,
    ) -> PyResult<Option<T>> {
        if self.solver.set_bounds(lower, upper).is_err() {
            return Ok(None);
        }
        self.interpreter.solve(py, &mut self.solver, None)?;
        let answer = self.solver.solution().filter(|solution| solution.status().is_solved()).and_then(read);
        let [m, n] = self.shape;
        if m.max(n).saturating_mul(n) <= MOST_ENTRIES_KEPT {
            KEPT.set(Some(self));
        }
        Ok(answer)
    }
}

/// `x` and the norm of the residual. Also None if the sum of squares is out of range.
#[pyfunction]
pub fn plain_nnls<'py>(a: &Bound<'py, PyAny>, b: &Bound<'py, PyAny>) -> PyResult<Option<(Reals<'py>, f64)>> {
    let Some(workshop) = Workshop::load(a, b) else { return Ok(None) };
    let n = workshop.shape[1];
    workshop.solve(a.py(), [&vec![0.0; n], &vec![f64::INFINITY; n]], |solution| {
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
    let Some(workshop) = Workshop::load(a, b) else { return Ok(None) };
    let bounds = [lower.as_slice()?, upper.as_slice()?];
    workshop.solve(a.py(), bounds, |solution| Some(records::fit(a.py(), solution, bounds)))?.transpose()
}
