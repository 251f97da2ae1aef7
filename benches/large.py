"""Beyond the dense limit: a sparse smoothing problem, and a stream of rows."""

from __future__ import annotations

import ctypes
import multiprocessing
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np
import piqp
from growth import resident_megabytes
from ours import LIBRARY, integers
from problems import Array
from scipy import optimize, sparse

LIBRARY.time_sparse.restype = ctypes.c_double
LIBRARY.lssol_accumulator_length.restype = ctypes.c_size_t
ROW_MAJOR = 0


def smoothing(k: int) -> tuple[Any, Array]:
    """A noisy k by k chessboard, to be fitted with twice the differences of neighbours kept small."""
    steps, same = sparse.diags([-1.0, 1.0], [0, 1], (k - 1, k)), sparse.identity(k)
    a = sparse.vstack([sparse.identity(k * k), 2 * sparse.kron(same, steps), 2 * sparse.kron(steps, same)]).tocsc()
    a.eliminate_zeros()
    squares = np.arange(k) * 8 // k
    image = np.add.outer(squares, squares) % 2 + 0.3 * np.random.default_rng(0).standard_normal((k, k))
    return a, np.concatenate([image.ravel(), np.zeros(a.shape[0] - k * k)])


def with_lssol(a: Any, b: Array) -> tuple[float, Array]:
    n = a.shape[1]
    x = np.full(n, np.nan)
    arrays = [a.data, integers(a.indices), integers(a.indptr), b, np.zeros(n), np.ones(n), x]
    return LIBRARY.time_sparse(*a.shape, *(array.ctypes for array in arrays)), x


def with_piqp(a: Any, b: Array) -> tuple[float, Array]:
    start, solver, n = perf_counter(), piqp.SparseSolver(), a.shape[1]
    solver.setup((a.T @ a).tocsc(), -(a.T @ b), x_l=np.zeros(n), x_u=np.ones(n))
    solver.solve()
    return perf_counter() - start, np.array(solver.result.x)


def with_lsq_linear(a: Any, b: Array) -> tuple[float, Array]:
    start = perf_counter()
    x = optimize.lsq_linear(a, b, (0, 1)).x
    return perf_counter() - start, x


def smooth(solver: Callable[[Any, Array], tuple[float, Array]], k: int) -> tuple[float, float, float]:
    """Seconds, the largest entry of the projected gradient, and the process's peak memory."""
    a, b = smoothing(k)
    seconds, x = solver(a, b)
    return seconds, np.abs(x - np.clip(x - a.T @ (a @ x - b), 0, 1)).max(), resident_megabytes("VmHWM")


def stream(rows: int, n: int, block: int) -> tuple[float, float, float]:
    """Seconds in the library, the largest error in x, and how far the process's memory rose."""
    rng, before, seconds = np.random.default_rng(0), resident_megabytes(), 0.0
    state, a, x = np.empty(LIBRARY.lssol_accumulator_length(n)), np.empty((block, n)), rng.standard_normal(n)
    LIBRARY.lssol_accumulator_init(state.ctypes, n)
    for _ in range(rows // block):
        b, start = rng.random(out=a) @ x, perf_counter()
        status = LIBRARY.lssol_accumulator_add(state.ctypes, block, a.ctypes, ROW_MAJOR, n, b.ctypes, None, 0)
        seconds += perf_counter() - start
        assert status == 0
    memory, r = resident_megabytes("VmHWM") - before, state[3:].reshape(n + 1, n + 1).T
    return seconds, np.abs(np.linalg.solve(r[:n, :n], r[:n, n]) - x).max(), memory


def main() -> None:
    def row(name: str, job: Callable[..., tuple[float, float, float]], *arguments: Any) -> None:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, error, memory = pool.apply(job, arguments)
        print(f"| {name} | {seconds:.2f} | {error:.0e} | {memory:,.0f} |", flush=True)

    print("| problem | s | error | MB |\n|---|--:|--:|--:|")
    row("smoothing, k = 316: lssol", smooth, with_lssol, 316)
    row("smoothing, k = 316: PIQP", smooth, with_piqp, 316)
    row("smoothing, k = 316: lsq_linear", smooth, with_lsq_linear, 316)
    row("smoothing, k = 1000: lssol", smooth, with_lssol, 1000)
    row("10 million rows of 50 variables", stream, 10_000_000, 50, 10_000)
