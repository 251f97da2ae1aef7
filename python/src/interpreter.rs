//! What a solve that has released the GIL still owes the interpreter: signals, printout and callbacks.

use crate::errors::exception;
use crate::{records, shutdown};
use lssol::{Error, Solver};
use pyo3::exceptions::PyRuntimeError;
use pyo3::prelude::*;
use std::cell::Cell;
use std::io::{self, Write};
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

/// Short for a person at the keyboard, and long beside the 5 ms that taking the GIL from a busy thread may cost.
const SIGNAL_PERIOD: Duration = Duration::from_millis(50);

/// The way back from a solve to Python. It keeps the first exception raised there, which ends the solve.
#[derive(Clone, Default)]
pub struct Interpreter(Arc<Mutex<Option<PyErr>>>);

impl Interpreter {
    /// Solves without the GIL. `callback` takes the fields from [`records::progress`], and returns True to stop.
    pub fn solve(&self, py: Python, solver: &mut Solver, callback: Option<Py<PyAny>>) -> PyResult<()> {
        let outcome = py.detach(|| match &callback {
            Some(callback) => solver.solve_with(|progress| self.show(callback, progress)).map(drop),
            None => self.solve_until_signalled(solver),
        });
        self.raised().take().map_or(outcome.map_err(exception), Err)
    }

    /// A signal unwinds the solve, which leaves the solver without an answer or factors. Asked to stop, it would first
    /// make a valid answer, which may take longer than a fast method's whole solve, and which nobody would see.
    fn solve_until_signalled(&self, solver: &mut Solver) -> Result<(), Error> {
        struct Abandoned;
        let last_look = Cell::new(Instant::now());
        let look = || if self.is_interrupted(&last_look) { resume_unwind(Box::new(Abandoned)) } else { false };
        match catch_unwind(AssertUnwindSafe(|| solver.solve_until(look).map(drop))) {
            Err(payload) if payload.is::<Abandoned>() => Ok(()),
            outcome => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
        }
    }

    fn show(&self, callback: &Py<PyAny>, progress: &lssol::Progress) -> ControlFlow<()> {
        let show = |py: Python| {
            shutdown::check_signals(py)?;
            shutdown::call(callback.bind(py), records::progress(py, progress)?)?.extract::<bool>()
        };
        let stops = self.call(show, || Err(PyRuntimeError::new_err("A callback cannot run while Python shuts down.")));
        if stops == Some(false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    }

    fn is_interrupted(&self, last_look: &Cell<Instant>) -> bool {
        if last_look.get().elapsed() < SIGNAL_PERIOD {
            return false;
        }
        let outcome = self.call(shutdown::check_signals, || Ok(()));
        last_look.set(Instant::now());
        outcome.is_none()
    }

    /// None if this call raises, or an earlier one did.
    ///
    /// `at_shutdown` stands in for `body` once the GIL cannot be had. The thread must not be parked then, since it may
    /// be the one that is shutting Python down, and solving in a `__del__`.
    fn call<T>(
        &self,
        body: impl FnOnce(Python) -> PyResult<T>,
        at_shutdown: impl FnOnce() -> PyResult<T>,
    ) -> Option<T> {
        if self.raised().is_some() {
            return None;
        }
        Python::try_attach(body).unwrap_or_else(at_shutdown).map_err(|error| *self.raised() = Some(error)).ok()
    }

    fn raised(&self) -> MutexGuard<'_, Option<PyErr>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

/// Hands the printout to a Python function.
pub struct Printer {
    pub interpreter: Interpreter,
    pub write: Py<PyAny>,
}

impl Write for Printer {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let write = |py: Python| shutdown::call(self.write.bind(py), String::from_utf8_lossy(bytes)).map(drop);
        let written = self.interpreter.call(write, || Ok(()));
        written.map(|()| bytes.len()).ok_or_else(|| io::Error::other("Python raised an exception"))
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
