"""Calls lssol_ through the stopwatch library that `make bench` builds."""

from __future__ import annotations

import ctypes
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from problems import Array, Problem

LIBRARY = ctypes.CDLL(os.environ["LSSOL_STOPWATCH"])
LIBRARY.time_lssol.restype = ctypes.c_double


def integers(values: Any) -> NDArray[np.int32]:
    return np.array(values, np.int32)


class Call:
    """The 22 arguments for a problem, ready to be run again and again."""

    def __init__(self, p: Problem, method: str) -> None:
        n, nclin, m = p.n, len(p.rows), len(p.matrix)
        self.problem = p
        start = "Warm start" if p.neighbour else "Cold start"
        self.options = ["Nolist", "Defaults", "Print level 0", f"Problem type {p.kind}", f"Method {method}", start]
        self.x0, signs = p.neighbour or (np.zeros(n), np.zeros(n + nclin))
        self.states = integers(np.select([signs > 0, signs < 0], [1, 2], 0))
        self.x, self.istate, self.clamda = self.x0.copy(), self.states.copy(), np.zeros(n + nclin)
        self.matrix = np.asfortranarray(p.matrix)
        self.a, self.b = self.matrix.copy(order="F"), p.vector.copy()
        work = np.ones(2 * n * n * (nclin > 0) + 10 * n + 6 * nclin)
        self.arguments: list[NDArray[Any]] = [
            *map(integers, (m, n, nclin, nclin, m)), np.asfortranarray(p.rows), p.lower, p.upper, p.vector,
            self.istate, integers(range(n)), self.x, self.a, self.b, integers(0), integers(0), np.zeros(1),
            self.clamda, integers(range(n)), integers(n), work, integers(len(work)),
        ]  # fmt: skip
        self.pointers = (ctypes.c_void_p * 22)(*(argument.ctypes.data for argument in self.arguments))

    def __call__(self) -> tuple[float, Array, Array]:
        for option in self.options:
            LIBRARY.lsoptn_(option.encode(), ctypes.c_size_t(len(option)))
        self.x[:], self.istate[:], self.a[:], self.b[:] = self.x0, self.states, self.matrix, self.problem.vector
        return LIBRARY.time_lssol(self.pointers), self.x, self.clamda
