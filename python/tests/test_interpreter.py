"""A solve and the interpreter around it: printout, exceptions, threads, Ctrl-C and shutdown."""

import contextlib
import io
import signal
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import at_exit
import lssol
import pytest
from lssol import Objective, Solver
from numpy.testing import assert_array_equal


@pytest.fixture
def solver(fit):
    solver = Solver(Objective.least_squares(*fit))
    solver.set_bounds(-0.01, 0.01)
    return solver


@pytest.fixture
def long_solver(rng):
    """Many seconds of short iterations."""
    solver = Solver(Objective.linear(rng.standard_normal(1500)))
    solver.set_constraints(rng.standard_normal((3000, 1500)), -1, 1)
    return solver


def test_printout_goes_to_sys_stdout_and_only_when_asked(capfd, fit):
    lssol.nnls(*fit), lssol.lsq_linear(*fit), lssol.solve_qp([[1]], [1])
    for call in (lambda: lssol.lsq_linear(*fit, verbose=1), lambda: lssol.solve_qp([[1]], [1], verbose=True)):
        with contextlib.redirect_stdout(io.StringIO()) as printout:
            call()
        assert "optimal" in printout.getvalue().lower()
    assert capfd.readouterr() == ("", "")


def test_an_exception_in_printing_propagates(solver):
    solver.set_options(print_level=10)
    with contextlib.redirect_stdout(io.StringIO()) as printout, pytest.raises(ValueError, match="closed file"):
        printout.close()
        solver.solve()
    with contextlib.redirect_stdout(None):
        assert solver.solve().success


def test_an_exception_in_a_callback_propagates(solver):
    with pytest.raises(ZeroDivisionError):
        solver.solve(lambda progress: 1 / 0)
    assert solver.solve().success


def test_a_solver_in_use_refuses_its_callback_and_other_threads(solver):
    with pytest.raises(RuntimeError, match="Solver is in use"):
        solver.solve(lambda progress: solver.set_bounds(0, 1))
    with ThreadPoolExecutor() as pool, pytest.raises(RuntimeError, match="Solver is in use"):
        solver.solve(lambda progress: pool.submit(solver.solve).result())
    assert abs(solver.solve().x).max() == 0.01


def test_threads_get_the_answers_of_one(rng):
    A, observations = rng.standard_normal((80, 40)), rng.standard_normal((200, 80))
    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(lambda b: lssol.nnls(A, b)[0], observations))
    assert_array_equal(found, [lssol.nnls(A, b)[0] for b in observations])


def test_another_thread_runs_during_a_solve_and_ctrl_c_stops_it(long_solver):
    has_ended = threading.Event()

    def interrupt_once_in_use():
        while not has_ended.wait(0.001):
            try:
                long_solver.set_options()
            except RuntimeError:
                return signal.raise_signal(signal.SIGINT)

    # A job in the background inherits a SIGINT that is ignored.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread = threading.Thread(target=interrupt_once_in_use)
    try:
        with pytest.raises(KeyboardInterrupt):
            thread.start()
            long_solver.solve()
    finally:
        has_ended.set()
        thread.join()
        signal.signal(signal.SIGINT, handler)
    # Had the signal waited for the solve to end, there would be an answer.
    with pytest.raises(ValueError, match="not been solved"):
        long_solver.residuals()
    long_solver.set_bounds(0, 0)
    assert long_solver.solve().success


@pytest.mark.parametrize("case", [*at_exit.DAEMONS, "finalizer"])
def test_the_interpreter_ends_quietly_during_a_call(case: str) -> None:
    # A free-threaded Python says that it turns the GIL on.
    command = [sys.executable, "-B", "-Wignore:The global interpreter lock", at_exit.__file__, case]
    ending = subprocess.run(command, capture_output=True, text=True, timeout=120)
    assert (ending.returncode, ending.stderr, ending.stdout) == (0, "", "under way")
