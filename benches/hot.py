"""A closed-loop controller that solves again at every step: lssol's handle beside DAQP's workspace, both in C."""

from __future__ import annotations

import ctypes
from typing import Any

import numpy as np
from families import generator
from generated import Masses
from ours import LIBRARY
from peers import with_daqp
from problems import Problem

HORIZONS, STEPS, REPEATS = (8, 15, 25, 50), 400, 25
LIBRARY.time_lssol_loop.restype = LIBRARY.time_daqp_loop.restype = ctypes.c_double


def closed_loop(horizon: int, seed: int) -> list[Problem]:
    """The problems that the controller meets: at rest, then with a small disturbance a step and a kick now and then."""
    rng, plant, state = generator(seed, f"hot-{horizon}"), Masses(horizon), np.zeros(6)
    problems = [plant.problem(state)]
    for step in range(STEPS):
        state = rng.uniform(-0.8, 0.8, 6) if step % 40 == 0 else state + 0.01 * rng.standard_normal(6)
        problems.append(plant.problem(state))
        solved = with_daqp(problems[-1])
        assert solved, "the controller has met an infeasible problem; try another seed"
        state = plant.dynamics @ state + plant.inputs @ solved[1][:2]
    return problems


class Loop(ctypes.Structure):
    """The struct of stopwatch.h."""

    _fields_ = [("sizes", ctypes.c_int * 3), ("pointers", ctypes.c_void_p * 7)]

    def __init__(self, problems: list[Problem]) -> None:
        first, self.problems = problems[0], problems
        linear, lower, upper = map(np.array, zip(*((p.linear, p.lower, p.upper) for p in problems), strict=True))
        self.x, self.multipliers = np.zeros_like(linear), np.zeros_like(lower)
        self.arrays = [first.matrix, first.rows, linear, lower, upper, self.x, self.multipliers]
        super().__init__((len(problems), first.n, len(first.rows)), tuple(array.ctypes.data for array in self.arrays))

    def time(self, solver: Any) -> float:
        """The mean seconds of a step."""
        seconds = solver(ctypes.byref(self))
        assert seconds > 0, f"{solver.__name__} failed"
        return seconds / STEPS

    def check(self, solver: Any, sign: int) -> None:
        self.x[:] = np.nan
        self.time(solver)
        for step in range(1, STEPS + 1):
            is_right = self.problems[step].is_solved_by(self.x[step], sign * self.multipliers[step])
            assert is_right, f"{solver.__name__} is wrong at step {step}"


def main(seed: int) -> None:
    print("| variables | rows | lssol, µs a step | DAQP, µs a step | lssol / DAQP |\n|--:|--:|--:|--:|--:|")
    lssol, daqp = LIBRARY.time_lssol_loop, LIBRARY.time_daqp_loop
    for horizon in HORIZONS:
        loop = Loop(closed_loop(horizon, seed))
        loop.check(lssol, 1)
        loop.check(daqp, -1)
        ours, theirs = np.min([(loop.time(lssol), loop.time(daqp)) for _ in range(REPEATS)], axis=0)
        cells = f"{1e6 * ours:.2f} | {1e6 * theirs:.2f} | {ours / theirs:.2f}"
        print(f"| {2 * horizon} | {3 * horizon} | {cells} |", flush=True)
