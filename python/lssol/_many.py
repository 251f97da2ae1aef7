"""Many problems with the same matrices, on several threads."""

from __future__ import annotations

import os
import queue
import threading
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _native
from ._arrays import Reals
from ._records import Solutions, Status

# The rows are solved in blocks, each from the solver's own start. Their size depends on the data alone, so no answer
# depends on which worker takes which.
# There are at least so many blocks, unless they would exceed so many rows or entries.
LEAST_BLOCKS = 16
MOST_ROWS = 1024
MOST_ENTRIES = 1 << 20
# Seconds between looks for Ctrl-C, which on Windows does not end a wait.
PATIENCE = 0.1

STATUSES = np.array(list(Status), dtype=object)


def table(name: str, value: ArrayLike | None, width: int) -> NDArray[Any] | None:
    """A row for each problem. An array is not converted here, so that it is never copied whole."""
    if value is None:
        return None
    array = value if isinstance(value, np.ndarray) and value.dtype.kind in "biuf" else _arrays.reals(name, value)
    if array.ndim != 2 or array.shape[1] != width:
        raise ValueError(f"{name} has shape {array.shape}, but it must have a row of {width} for each problem.")
    return array


def copy_of(rows: NDArray[Any] | None, block: slice) -> Reals | None:
    """Doubles that no other thread has, with NaN where the array is masked."""
    if rows is None:
        return None
    return np.asarray(np.ma.filled(rows[block].astype(np.float64, order="C"), np.nan)).reshape(-1)


def count_of(b: NDArray[Any] | None, c: NDArray[Any] | None) -> int:
    counts = [len(rows) for rows in (b, c) if rows is not None]
    if not counts:
        raise ValueError("observations or linear_terms must be given.")
    if counts[0] != counts[-1]:
        raise ValueError(f"observations has {counts[0]} rows, but linear_terms has {counts[1]}.")
    return counts[0]


def solve(
    copy: Callable[[], _native.Solver],
    n: int,
    b: NDArray[Any] | None,
    c: NDArray[Any] | None,
    workers: int,
    progress: Callable[[int], object] | None,
) -> Solutions:
    """`copy` makes a solver of n variables for each worker."""
    count, width = count_of(b, c), n + (0 if b is None else b.shape[1])
    workers = (os.cpu_count() or 1) if workers == -1 else _arrays.count("workers", workers, 1)
    size = max(1, min(-(-count // LEAST_BLOCKS), MOST_ROWS, MOST_ENTRIES // width))
    found = Solutions(np.empty((count, n)), np.empty(count), np.empty(count, object), np.empty(count, bool))
    firsts, lock, is_over = iter(range(0, count, size)), threading.Lock(), threading.Event()
    reports: queue.SimpleQueue[int | Exception] = queue.SimpleQueue()

    def work(solver: _native.Solver) -> None:
        while not is_over.is_set():
            with lock:
                first = next(firsts, None)
            if first is None:
                return
            block = slice(first, first + size)
            try:
                x, objective, places = solver.solve_many(copy_of(b, block), copy_of(c, block), n)
                found.x[block], found.objective[block] = x.reshape(-1, n), objective
                found.status[block], found.success[block] = STATUSES[places], places <= 1
                reports.put(len(places))
            except BaseException as error:  # A panic is no Exception.
                reports.put(error if isinstance(error, Exception) else RuntimeError(error))
                return

    solvers = [copy() for _ in range(min(workers, -(-count // size)))]
    threads = [threading.Thread(target=work, args=[solver], daemon=True) for solver in solvers]
    try:
        for thread in threads:
            thread.start()
        while count > 0:
            try:
                report = reports.get(timeout=PATIENCE)
            except queue.Empty:
                continue
            if isinstance(report, Exception):
                raise report
            count -= report
            if progress is not None:
                progress(report)
    finally:
        is_over.set()
        for solver in solvers:
            solver.cancel()
        for thread in filter(threading.Thread.is_alive, threads):
            thread.join()
    return found
