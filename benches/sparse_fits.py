"""Sparse nonnegative fits of five shapes beside PIQP, and sequences of fits that go on from one another."""

from __future__ import annotations

import ctypes
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from statistics import geometric_mean
from time import perf_counter
from typing import Any

import numpy as np
import piqp
from numpy.random import Generator
from ours import LIBRARY, integers
from problems import Array
from scipy import sparse
from scipy.interpolate import BSpline

BY_COLUMNS, REPEATS, STEPS = 4, 3, 20


@dataclass
class Fit:
    a: Any
    b: Array
    weights: Array
    sigma: float = 0.0

    def objective(self, x: Array) -> float:
        return float(self.weights @ (self.a @ x - self.b) ** 2 + self.sigma * x @ x) / 2


def stacked(*blocks: tuple[Any, Array | float, float], sigma: float = 0.0) -> Fit:
    """Each block is some rows, their observations and their weight."""
    b, weights = (np.concatenate([np.broadcast_to(k[part], k[0].shape[0]) for k in blocks]) for part in (1, 2))
    return Fit(sparse.csc_array(sparse.vstack([block[0] for block in blocks])), b, weights, sigma)


def differences(n: int) -> Any:
    return sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n))


def wide(rng: Generator, n: int) -> Fit:
    m = n // 10
    a = sparse.coo_array(
        (rng.standard_normal(30 * m), (np.repeat(np.arange(m), 30), rng.integers(n, size=30 * m))), (m, n)
    )
    return stacked((a, rng.standard_normal(m), 1.0), sigma=1e-3)


def trend(rng: Generator, n: int) -> Fit:
    y = np.sin(np.linspace(0, 9, n)) + 0.1 * rng.standard_normal(n)
    return stacked((sparse.eye_array(n), y, 1.0), (differences(n - 1) @ differences(n), 0.0, 1e10))


def simplex(rng: Generator, n: int) -> Fit:
    return stacked((sparse.eye_array(n), rng.normal(1, 1, n) / n, 1.0), (sparse.csr_array(np.ones((1, n))), 1.0, 1e12))


def spline(rng: Generator, n: int) -> Fit:
    a = BSpline.design_matrix(np.sort(rng.beta(2, 1.3, 2 * n)), np.r_[0, 0, 0, np.linspace(0, 1, n - 2), 1, 1, 1], 3)
    return stacked((a, a @ np.sin(np.linspace(0, 30, n)) + 0.1 * rng.standard_normal(2 * n), 1.0))


def image(rng: Generator, n: int, shift: float = 0.0) -> Fit:
    """A noisy disc, whose centre is at `shift`."""
    side = round(n**0.5)
    u, v = np.meshgrid(*[np.linspace(-1, 1, side)] * 2)
    pixels = ((u - shift) ** 2 + v**2 < 0.4).ravel() + rng.normal(0, 0.3, side**2)
    d, eye = differences(side), sparse.eye_array(side)
    return stacked(
        (sparse.eye_array(side**2), pixels, 1.0), (sparse.kron(d, eye), 0.0, 4.0), (sparse.kron(eye, d), 0.0, 4.0)
    )


class Handle:
    """A re-entrant solver, every call of which must succeed."""

    def __init__(self) -> None:
        self.handle = ctypes.c_void_p(LIBRARY.lssol_create())

    def __del__(self) -> None:
        LIBRARY.lssol_destroy(self.handle)

    def call(self, name: str, *arguments: Any) -> None:
        status = getattr(LIBRARY, f"lssol_{name}")(self.handle, *arguments)
        assert status in (0, 1), f"lssol_{name} returns {status}"

    def answer(self) -> tuple[int, float]:
        """The iterations and the objective."""
        LIBRARY.lssol_get_solution.restype = ctypes.POINTER(Solution)
        solution = LIBRARY.lssol_get_solution(self.handle).contents
        return solution.iterations, solution.objective


class Solver(Handle):
    def __init__(self, fit: Fit) -> None:
        super().__init__()
        (m, n), a = fit.a.shape, fit.a
        entries = a.nnz, a.data.ctypes, integers(a.indices).ctypes, None, integers(a.indptr).ctypes
        self.call("set_sparse_objective", BY_COLUMNS, m, n, *entries, fit.b.ctypes, 0)
        self.call("set_bounds", np.zeros(n).ctypes, None)

    def solve(self, fit: Fit) -> float:
        """The seconds to set the observations and weights of `fit`, and solve."""
        began = perf_counter()
        self.call("set_observations", fit.b.ctypes)
        self.call("set_weights", fit.weights.ctypes, ctypes.c_double(fit.sigma))
        self.call("solve")
        return perf_counter() - began


class Solution(ctypes.Structure):
    """The beginning of lssol_solution."""

    _fields_ = [
        ("sizes", ctypes.c_int * 4),
        ("iterations", ctypes.c_int),
        ("warning", ctypes.c_int),
        ("objective", ctypes.c_double),
    ]


def with_piqp(fit: Fit, keeps_residuals: bool) -> tuple[float, float]:
    """Seconds and the objective. The residuals are variables tied by equalities, or else are eliminated."""
    (m, n), roots, solver = fit.a.shape, np.sqrt(fit.weights), piqp.SparseSolver()
    a, b, began = sparse.diags_array(roots) @ fit.a, roots * fit.b, perf_counter()
    if keeps_residuals:
        hessian = sparse.csc_matrix(sparse.diags_array(np.r_[np.full(n, fit.sigma), np.ones(m)]))
        ties = sparse.csc_matrix(sparse.hstack([a, -sparse.eye_array(m)]))
        solver.setup(hessian, np.zeros(n + m), ties, b, x_l=np.r_[np.zeros(n), np.full(m, -np.inf)])
    else:
        solver.setup(sparse.csc_matrix(a.T @ a + fit.sigma * sparse.eye_array(n)), -a.T @ b, x_l=np.zeros(n))
    solver.solve()
    return perf_counter() - began, fit.objective(np.maximum(solver.result.x[:n], 0))


def shapes(seed: int) -> None:
    print(
        "| fit | variables | rows | iterations | lssol, ms | PIQP, ms | lssol / PIQP |\n|---|--:|--:|--:|--:|--:|--:|"
    )
    families: list[tuple[Callable[[Generator, int], Fit], int]]
    families, ratios = [(wide, 4000), (trend, 20_000), (simplex, 20_000), (spline, 20_000), (image, 40_000)], []
    for family, n in families:
        fit = family(np.random.default_rng(seed), n)
        forms = [True] if family in (wide, simplex) else [True, False]  # or A'A would be dense
        peers = [min(with_piqp(fit, form) for _ in range(REPEATS)) for form in forms]
        least = min(objective for _, objective in peers)
        theirs = min(seconds for seconds, objective in peers if objective <= least * (1 + 1e-4))
        solvers = [Solver(fit) for _ in range(REPEATS)]
        ours, (iterations, objective) = min(solver.solve(fit) for solver in solvers), solvers[0].answer()
        assert objective <= least * (1 + 1e-6), f"PIQP finds a lower point of {family.__name__}"
        ratios.append(ours / theirs)
        cells = f"{n:,} | {len(fit.b):,} | {iterations} | {1e3 * ours:.0f} | {1e3 * theirs:.0f} | {ratios[-1]:.2f}"
        print(f"| {family.__name__} | {cells} |", flush=True)
    print(f"| **geometric mean** | | | | | | **{geometric_mean(ratios):.2f}** |")


def sequences(seed: int) -> None:
    def path(fit: Fit) -> Iterator[Fit]:
        return (replace(fit, sigma=sigma) for sigma in np.logspace(0, -3, STEPS + 1))

    rng = np.random.default_rng(seed)
    runs = {
        "image, σ from 1 to 0.001": path(image(rng, 40_000)),
        "image, frames of a moving disc with new noise": (image(rng, 40_000, k / 100) for k in range(STEPS + 1)),
        "wide, σ from 1 to 0.001": path(wide(rng, 4000)),
    }
    print("| sequence | cold, ms | going on, ms | ratio | iterations, cold | going on |\n|---|--:|--:|--:|--:|--:|")
    for name, fits in runs.items():
        kept, rows = Solver(first := next(fits)), []
        kept.solve(first)
        for fit in fits:
            fresh = Solver(fit)
            rows.append([fresh.solve(fit), kept.solve(fit), fresh.answer()[0], kept.answer()[0]])
            assert np.isclose(fresh.answer()[1], kept.answer()[1], rtol=1e-9, atol=0), f"{name}: the answers differ"
        cold, warm, many, few = np.mean(rows, axis=0)
        print(
            f"| {name} | {1e3 * cold:.0f} | {1e3 * warm:.0f} | {warm / cold:.2f} | {many:.1f} | {few:.1f} |", flush=True
        )
