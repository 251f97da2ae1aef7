"""Many problems in one call."""

import _thread
import signal
import subprocess
import sys
import threading
import tracemalloc
from pathlib import Path

import numpy as np
import pytest
from lssol import Objective, Solver, Status, lsq_linear, nnls
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse


def nonnegative(A):
    solver = Solver(Objective.least_squares(A, np.zeros(A.shape[0])))
    solver.set_bounds(0, None)
    return solver


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_each_row_is_a_fit_whatever_the_workers(rng, fit, stored):
    B, counts = np.ma.array(rng.standard_normal((100, 30)).astype(np.float32, order="F")), []
    B[3, 0], B[50, 9] = np.nan, np.ma.masked
    one, three = (nonnegative(stored(fit[0])).solve_many(B, workers=k, progress=counts.append) for k in (1, 3))
    assert_array_equal(one.x, three.x)
    assert sum(counts) == 200 and np.flatnonzero(one.status == Status.INVALID).tolist() == [3, 50]
    assert_allclose(one.x[one.success], [nnls(fit[0], b)[0] for b in B.data[one.success]], atol=1e-12)


def test_linear_terms_leave_the_solver_as_it_was():
    solver = Solver(Objective.quadratic(np.diag([1, 0])))
    found = solver.solve_many(linear_terms=[[1, 0], [0, 1]])
    assert found.status.tolist() == [Status.WEAK_MINIMUM, Status.UNBOUNDED] and found.objective[0] == -0.5
    assert solver.solve().objective == 0 and solver.solve_many(linear_terms=np.zeros((0, 2))).x.shape == (0, 2)
    with pytest.raises(ValueError, match="not a fit"):
        solver.solve_many([[1]])
    with pytest.raises(ValueError, match="Hessian"):
        Solver(Objective.quadratic(-np.eye(2))).solve_many(linear_terms=[[1, 0]])


def test_memory_does_not_follow_the_rows(fit):
    B = np.broadcast_to(fit[1], (50_000, 30))
    tracemalloc.start()
    found = nonnegative(fit[0]).solve_many(B)
    kept, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert found.success.all() and peak - kept < 1e6


def test_ctrl_c_stops_it(fit, request):
    # A process in the background ignores the signal.
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    request.addfinalizer(lambda: signal.signal(signal.SIGINT, before))
    threads, B = threading.active_count(), np.broadcast_to(fit[1], (3_000_000, 30))
    with pytest.raises(KeyboardInterrupt):
        nonnegative(fit[0]).solve_many(B, workers=2, progress=lambda _: _thread.interrupt_main())
    assert threading.active_count() == threads


@pytest.mark.parametrize("function", [nnls, lsq_linear])
def test_the_fits_point_to_it(fit, function):
    with pytest.raises(ValueError, match="solve_many"):
        function(fit[0], np.ones((30, 2)))


def test_the_example_on_dask():
    example = Path(__file__).parents[2] / "examples/unmix_with_dask.py"
    assert "4096 pixels, largest error 0.000000" in subprocess.check_output([sys.executable, example], text=True)
