"""The two ways into the library, each ready to be run again and again under the stopwatch."""

from __future__ import annotations

import ctypes
import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from problems import Array, Problem, Timed

LIBRARY_PATH, FOLDER = os.environ["LSSOL_LIBRARY"], Path(os.environ["LSSOL_BENCH"])
ctypes.CDLL(LIBRARY_PATH, ctypes.RTLD_GLOBAL)
ctypes.CDLL(str(FOLDER / "stopwatch.so"), ctypes.RTLD_GLOBAL)
LIBRARY = ctypes.CDLL(None)  # the symbols of both
LIBRARY.time_lssol.restype = LIBRARY.time_handle.restype = ctypes.c_double
LIBRARY.lssol_create.restype = ctypes.c_void_p

KINDS = ("FP", "LP", "QP1", "QP2", "QP3", "QP4", "LS1", "LS2")
INFINITE = 1e20


def integers(values: Any) -> NDArray[np.int32]:
    return np.array(values, np.int32)


def bounds(p: Problem) -> tuple[Array, Array]:
    return np.maximum(p.lower, -INFINITE), np.minimum(p.upper, INFINITE)


def start(p: Problem) -> tuple[Array, NDArray[np.int32]]:
    x, signs = p.neighbour or (np.zeros(p.n), np.zeros(len(p.lower)))
    return x, integers(np.select([p.lower == p.upper, signs > 0, signs < 0], [3, 1, 2], 0))


class Call:
    """lssol_, which must also return R. Its options are global, so only the newest Call may be run."""

    def __init__(self, p: Problem, options: list[str]) -> None:
        n, nclin, m = p.n, len(p.rows), len(p.matrix)
        settings = ["Nolist", "Defaults", "Nolist", "Print level 0", f"Infinite bound size {INFINITE}"]
        settings += [f"Problem type {p.kind}", "Warm start" if p.neighbour else "Cold start", *options]
        self.given: list[NDArray[Any]] = [*start(p), np.asfortranarray(p.matrix), p.observations]
        self.x, istate, a, b = self.overwritten = [array.copy(order="F") for array in self.given]
        self.inform, self.clamda = integers(0), np.zeros(n + nclin)
        side = 0 if nclin == 0 else n if m else min(n, nclin + 1)
        self.work = np.ones(2 * side * side + 10 * n + 6 * nclin)
        self.arguments: list[NDArray[Any]] = [
            *map(integers, (m, n, nclin, max(nclin, 1), max(m, 1))), np.asfortranarray(p.rows), *bounds(p), p.linear,
            istate, integers(range(n)), self.x, a, b, self.inform, integers(0), np.zeros(1), self.clamda,
            integers(range(n)), integers(n), self.work, integers(len(self.work)),
        ]  # fmt: skip
        self.pointers = (ctypes.c_void_p * 22)(*(argument.ctypes.data for argument in self.arguments))
        for option in settings:
            LIBRARY.lsoptn_(option.encode(), ctypes.c_size_t(len(option)))

    def __call__(self) -> Timed:
        for array, given in zip(self.overwritten, self.given, strict=True):
            array[:] = given
        self.work[:] = np.nan
        seconds = LIBRARY.time_lssol(self.pointers)
        return (seconds, self.x, self.clamda) if self.inform <= 1 else None


class Handle:
    """One re-entrant solver that is given the whole problem anew, as in a loop whose matrices change."""

    def __init__(self, p: Problem, options: list[str]) -> None:
        self.solver = ctypes.c_void_p(LIBRARY.lssol_create())
        for option in options + ["Cold start"] * (not p.neighbour):
            if LIBRARY.lssol_set_option(self.solver, option.encode()):
                raise ValueError(f"the option {option!r} is refused")
        arrays = [p.matrix, p.observations, p.linear, p.rows, *bounds(p), *(start(p) if p.neighbour else ())]
        pointers = [np.asfortranarray(array).ctypes for array in arrays] + [None, None] * (not p.neighbour)
        self.arguments = [KINDS.index(p.kind), len(p.matrix), p.n, len(p.rows), *pointers]
        self.x, self.multipliers = np.zeros(p.n), np.zeros(len(p.lower))

    def __call__(self) -> Timed:
        seconds = LIBRARY.time_handle(self.solver, *self.arguments)
        if seconds < 0:
            return None
        LIBRARY.copy_answer(self.solver, self.x.ctypes, self.multipliers.ctypes)
        return seconds, self.x, self.multipliers

    def __del__(self) -> None:
        LIBRARY.lssol_destroy(self.solver)
