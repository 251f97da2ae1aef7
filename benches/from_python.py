"""The Python package's nnls and lsq_linear beside SciPy's, each timed as a whole call from Python."""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import generated
import lssol
import numpy as np
from families import SUITES, Family, drawn, generator
from problems import Array, Problem
from scipy import optimize

ROUNDS = 5
SECONDS_A_ROUND = 0.03
# The most of SciPy's time that each function aims to take.
TARGETS = {"nnls": 1.0, "lsq_linear": 0.2}
METHODS: dict[str, dict[str, Any]] = {
    "bvls": {"method": "bvls", "max_iter": 10_000},
    "trf": {"method": "trf"},
    "lsmr": {"method": "trf", "lsq_solver": "lsmr", "lsmr_tol": "auto"},
}
Calls = dict[str, Callable[[], Any]]


def families() -> dict[str, Family]:
    """Every family of plain fits, and two smaller ones."""
    chosen = {f"nnls-{m}x{n}": drawn(8, generated.nonnegative_fit, m, n) for m, n in ((20, 10), (50, 20))}
    for suite in (SUITES["generated"], SUITES["applications"]):
        chosen |= {name: family for name, family in suite.items() if family(generator(0, name))[0].kind == "LS1"}
    return chosen


def nonnegative(p: Problem) -> Problem:
    return Problem("LS1", p.rows[:0], np.zeros(p.n), np.full(p.n, np.inf), p.matrix, p.observations)


def boxed(p: Problem) -> Problem:
    """An upper bound that cuts off the largest variable of the nonnegative fit."""
    x, _ = optimize.nnls(p.matrix, p.observations, maxiter=30 * p.n)
    return replace(p, upper=np.full(p.n, x.max() / 2 or 1.0))


def nnls_calls(p: Problem) -> Calls:
    data = p.matrix, p.observations
    return {"lssol": partial(lssol.nnls, *data), "nnls": partial(optimize.nnls, *data, maxiter=30 * p.n)}


def lsq_linear_calls(p: Problem) -> Calls:
    """SciPy's methods each have their default tolerance, or a finer one if that gives a wrong answer."""
    data = p.matrix, p.observations, (p.lower[0], p.upper[0])
    calls: Calls = {"lssol": partial(lssol.lsq_linear, *data)}
    for name, keywords in METHODS.items():
        call = partial(optimize.lsq_linear, *data, **keywords)
        calls[name] = call if is_right(p, call()) else partial(call, tol=1e-14)
    return calls


def is_right(p: Problem, answer: Any) -> bool:
    x: Array = answer[0] if isinstance(answer, tuple) else answer.x
    return p.is_solved_by(x, p.matrix.T @ (p.matrix @ x - p.observations))


def best_time(call: Callable[[], Any]) -> float:
    deadline, best, end = perf_counter() + SECONDS_A_ROUND, np.inf, 0.0
    while end < deadline:
        start = perf_counter()
        call()
        end = perf_counter()
        best = min(best, end - start)
    return float(best)


def race(p: Problem, calls: Calls) -> tuple[str, float, float] | None:
    """SciPy's fastest right method, if any, its seconds and ours. A wrong answer of ours takes for ever."""
    first = {}
    for name, call in calls.items():
        start, answer, end = perf_counter(), call(), perf_counter()
        if is_right(p, answer):
            first[name] = end - start
    peers = [name for name in first if name != "lssol"]
    if not peers:
        return None
    reach = 3 * min(first[name] for name in peers) + 1e-2
    timed_again = [name for name in first if name == "lssol" or first[name] < reach]
    # The solvers take turns, since machines drift. One that takes long varies little.
    rounds = [{name: best_time(calls[name]) for name in timed_again} for _ in range(ROUNDS if reach < 1 else 1)]
    best = {name: min(times.get(name, np.inf) for times in rounds) for name in calls}
    peer = min(peers, key=best.__getitem__)
    return peer, best[peer], best["lssol"]


def cells(function: str, problems: list[Problem], calls: Callable[[Problem], Calls]) -> str:
    races = [outcome for p in problems if (outcome := race(p, calls(p)))]
    if not races:
        return "none is right | "
    names, theirs, ours = zip(*races, strict=True)
    methods = "" if function == "nnls" else f" ({', '.join(name for name, _ in Counter(names).most_common())})"
    ratio = geometric_mean(ours) / geometric_mean(theirs)
    return f"{1e6 * geometric_mean(theirs):,.1f}{methods} | {ratio:.3f}{' **miss**' * (ratio > TARGETS[function])}"


def main(seed: int) -> None:
    print("| A and b of | SciPy's nnls, µs | lssol / SciPy | SciPy's lsq_linear, µs | lssol / SciPy |")
    print("|---|--:|--:|--:|--:|")
    for name, family in families().items():
        problems = [nonnegative(p) for p in family(generator(seed, name))]
        nnls = cells("nnls", problems, nnls_calls)
        print(f"| {name} | {nnls} | {cells('lsq_linear', list(map(boxed, problems)), lsq_linear_calls)} |", flush=True)


def many(seed: int) -> None:
    """5000 nonnegative fits with one A, whose coefficients are mostly zeros."""
    print("| A of | SciPy's nnls, µs a fit | solve_many / SciPy | with two workers |\n|---|--:|--:|--:|")
    for name in ("unmixing-200x10", "synthetic-control-30x100", "relaxation-200x100", "library-100x500"):
        rng = generator(seed, name)
        A = SUITES["applications"][name](rng)[0].matrix
        shares = rng.random((5000, A.shape[1])) * (rng.random((5000, A.shape[1])) < 4 / A.shape[1])
        B = shares @ A.T + 0.01 * rng.standard_normal((5000, len(A)))
        solver = lssol.Solver(lssol.Objective.least_squares(A, B[0]))
        solver.set_bounds(0, None)
        start, least = perf_counter(), [optimize.nnls(A, b, maxiter=30 * A.shape[1])[1] ** 2 / 2 for b in B[:500]]
        theirs = (perf_counter() - start) / len(least)
        is_same = np.allclose(solver.solve_many(B[:500]).objective, least, rtol=1e-7)
        ours = [best_time(partial(solver.solve_many, B, workers=k)) / len(B) if is_same else np.inf for k in (1, 2)]
        print(f"| {name} | {1e6 * theirs:,.1f} | {ours[0] / theirs:.2f} | {ours[1] / theirs:.2f} |", flush=True)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("seed", type=int)
    parser.add_argument("part", choices=["python", "many"])
    arguments = parser.parse_args()
    (many if arguments.part == "many" else main)(arguments.seed)
