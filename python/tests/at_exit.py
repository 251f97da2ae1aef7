"""usage: at_exit.py CASE. Ends the interpreter while CASE is under way, and prints "under way" if it was."""

import functools
import os
import sys
import threading
import time
from collections.abc import Callable

import lssol
import numpy as np

rng, is_under_way = np.random.default_rng(0), threading.Event()
A, b = rng.standard_normal((60, 30)), rng.standard_normal(60)


def linear_program(n: int) -> lssol.Solver:
    solver = lssol.Solver(lssol.Objective.linear(rng.standard_normal(n)), method="classic", warm_start=False)
    solver.set_constraints(rng.standard_normal((2 * n, n)), -1, 1)
    return solver


def give_up_the_gil(_: object = None) -> None:
    is_under_way.set()
    while True:
        time.sleep(0.001)


class Stdout:
    write = staticmethod(give_up_the_gil)

    def flush(self) -> None:
        pass


class Verdict:
    __bool__ = give_up_the_gil


def repeat(work: Callable[[], object]) -> None:
    is_under_way.set()
    while True:
        work()


def printout() -> None:
    sys.stdout = Stdout()
    lssol.lsq_linear(A, b, verbose=1)


def covariance() -> None:
    solver = lssol.Solver(lssol.Objective.least_squares(A, b))
    solver.solve()
    repeat(solver.covariance)


DAEMONS: dict[str, Callable[[], object]] = {
    "fits": lambda: repeat(lambda: lssol.nnls(A, b)),
    "long solve": lambda: repeat(linear_program(600).solve),
    "rows": lambda: repeat(functools.partial(lssol.Accumulator(30).add, A, b)),
    "covariance": covariance,
    "quick callback": lambda: repeat(functools.partial(linear_program(100).solve, lambda _: False)),
    "slow callback": lambda: linear_program(2).solve(give_up_the_gil),
    "callback's value": lambda: linear_program(2).solve(lambda _: Verdict()),
    "printout": printout,
}


class Finalizer:
    """Runs `work` once the interpreter has begun to shut down."""

    def __init__(self, work: Callable[[], object]) -> None:
        self.work, self.write, self.is_finalizing = work, os.write, sys.is_finalizing

    def __del__(self) -> None:
        self.work()
        if self.is_finalizing():
            self.write(1, b"under way")


def solve_for_a_while(solver: lssol.Solver) -> None:
    assert solver.solve().status is lssol.Status.TIME_LIMIT


if __name__ == "__main__":
    if sys.argv[1] == "finalizer":
        solver = linear_program(1000)
        solver.set_options(time_limit=0.2, print_level=10)
        finalizer = Finalizer(functools.partial(solve_for_a_while, solver))
    else:
        threading.Thread(target=DAEMONS[sys.argv[1]], daemon=True).start()
        assert is_under_way.wait(60)
        time.sleep(0.02)
        # A slow shutdown, in which the thread is sure to ask for the GIL. The thread keeps these globals alive.
        sys.finalizer = Finalizer(functools.partial(time.sleep, 0.2))
