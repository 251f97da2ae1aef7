"""A closed-loop controller that solves again at every step: lssol's handle beside daqp.Model."""

from __future__ import annotations

import ctypes
from time import perf_counter

import daqp
import numpy as np
from ours import LIBRARY
from problems import Masses, Problem

STEPS, REPEATS = 400, 25
QP2, ROW_MAJOR = 3, 0


def closed_loop(horizon: int) -> list[Problem]:
    """The problems that the controller meets, with a small disturbance at each step and a kick now and then."""
    rng, plant, state, problems = np.random.default_rng(horizon), Masses(horizon), np.zeros(6), []
    for step in range(STEPS):
        state = rng.uniform(-0.8, 0.8, 6) if step % 40 == 0 else state + 0.01 * rng.standard_normal(6)
        p = plant.problem(state)
        problems.append(p)
        forces = daqp.solve(p.matrix, p.vector, p.rows, p.upper, p.lower)[0]
        state = plant.dynamics @ state + plant.inputs @ forces[:2]
    return problems


def address(array: np.ndarray) -> ctypes.c_void_p:
    return ctypes.c_void_p(array.ctypes.data)


def with_lssol(problems: list[Problem], check: bool = False) -> float:
    """The mean seconds of a step: setting the vectors, solving, and copying out the answer."""
    first, n = problems[0], problems[0].n
    LIBRARY.lssol_create.restype, LIBRARY.time_step.restype = ctypes.c_void_p, ctypes.c_double
    solver, x, multipliers = ctypes.c_void_p(LIBRARY.lssol_create()), np.zeros(n), np.zeros(len(first.lower))
    LIBRARY.lssol_set_objective(solver, QP2, n, n, address(first.matrix), ROW_MAJOR, n, None, address(x), None, 0)
    LIBRARY.lssol_set_bounds(solver, address(first.lower), address(first.upper))
    LIBRARY.lssol_set_constraints(solver, len(first.rows), address(first.rows), ROW_MAJOR, n, None, None)
    LIBRARY.lssol_solve(solver)
    seconds = 0.0
    for p in problems:
        seconds += LIBRARY.time_step(solver, *map(address, (p.vector, p.lower[n:], p.upper[n:], x, multipliers)))
        assert not check or p.is_solved_by(x, multipliers)
    LIBRARY.lssol_destroy(solver)
    return seconds / len(problems)


def with_daqp(problems: list[Problem]) -> tuple[float, float]:
    """The mean seconds of a step, and of its solve alone by DAQP's own clock.

    That clock leaves out `update`, which transforms the new vectors. So `update` is timed from
    Python, less the time of the same call on a problem with one variable.
    """

    def run(problems: list[Problem]) -> tuple[float, float]:
        first, model = problems[0], daqp.Model()
        model.setup(first.matrix, first.vector, first.rows, first.upper, first.lower)
        model.settings = {"primal_tol": 1e-9}
        updating = solving = 0.0
        for p in problems:
            start = perf_counter()
            model.update(f=p.vector, bupper=p.upper, blower=p.lower)
            updating += perf_counter() - start
            solving += model.solve()[3]["solve_time"]
        return updating / len(problems), solving / len(problems)

    tiny = [Problem("QP2", np.ones((1, 1)), -np.ones(2), np.ones(2), np.ones((1, 1)), np.ones(1)) for _ in problems]
    (updating, solving), overhead = run(problems), run(tiny)[0]
    return max(updating - overhead, 0) + solving, solving


def main() -> None:
    print("| variables | rows | lssol, µs a step | DAQP, µs a step | of which its solve | lssol / DAQP |")
    print("|--:|--:|--:|--:|--:|--:|")
    for horizon in (8, 15, 25, 50):
        problems = closed_loop(horizon)
        with_lssol(problems, check=True)
        rounds = np.array([(with_lssol(problems), *with_daqp(problems)) for _ in range(REPEATS)])
        cells = " | ".join(f"{1e6 * seconds:.2f}" for seconds in np.median(rounds, axis=0))
        print(f"| {2 * horizon} | {3 * horizon} | {cells} | {np.median(rounds[:, 0] / rounds[:, 1]):.2f} |", flush=True)
