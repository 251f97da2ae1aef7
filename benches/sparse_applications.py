"""Problems with sparse general constraints, each of a size that can be chosen."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from applications import springs
from numpy.random import Generator
from problems import Array
from scipy import sparse
from sparse_fits import differences

INF = np.inf


@dataclass
class Program:
    """Minimize linear'x + x' hessian x / 2 subject to lower <= (x, rows x) <= upper."""

    hessian: Any
    linear: Array
    rows: Any
    lower: Array
    upper: Array

    def objective(self, x: Array) -> float:
        return float(x @ (self.linear + self.hessian @ x / 2))

    def is_feasible(self, x: Array) -> bool:
        values, sizes = np.r_[x, self.rows @ x], np.r_[abs(x), abs(self.rows) @ abs(x)]
        return bool((np.maximum(self.lower - values, values - self.upper) <= 2e-8 * (1 + sizes)).all())


def posed(hessian: Any, linear: Array, box: tuple[Any, Any], rows: Any, sides: tuple[Any, Any]) -> Program:
    (m, n) = rows.shape
    lower, upper = (np.r_[np.broadcast_to(box[k], n), np.broadcast_to(sides[k], m)].astype(float) for k in (0, 1))
    return Program(sparse.csc_array(hessian), linear, sparse.csc_array(rows), lower, upper)


def predictive(rng: Generator, horizon: int) -> Program:
    (F, G), k, forces = springs(6), 12, 6 * horizon
    states = sparse.eye_array(k * horizon) - sparse.kron(sparse.eye_array(horizon, k=-1), F)
    first = np.r_[F @ rng.uniform(-0.5, 0.5, k), np.zeros(k * horizon - k)]
    limit, weight = (np.repeat(pair, [k * horizon, forces]) for pair in ([1.5, 0.5], [1.0, 0.1]))
    target = 2 * np.sin(np.cumsum(rng.normal(0.1, 0.1, (horizon, k)), axis=0)).ravel()
    rows = sparse.hstack([states, -sparse.kron(sparse.eye_array(horizon), G)])
    return posed(sparse.diags_array(weight), np.r_[-target, np.zeros(forces)], (-limit, limit), rows, (first, first))


def isotonic(rng: Generator, n: int) -> Program:
    b = np.linspace(0, 2, n) ** 2 + 0.3 * rng.standard_normal(n)
    return posed(sparse.eye_array(n), -b, (-INF, INF), differences(n), (0, INF))


def total_variation(rng: Generator, n: int) -> Program:
    b = np.cumsum(rng.standard_normal(n) * (rng.random(n) < 0.01)) + 0.3 * rng.standard_normal(n)
    one, sizes = sparse.eye_array(n - 1), [n, 2 * n - 2]
    hessian, rows = sparse.diags_array(np.repeat([1.0, 0.0], sizes)), sparse.hstack([differences(n), -one, one])
    return posed(hessian, np.r_[-b, np.full(sizes[1], 2.0)], (np.repeat([-INF, 0], sizes), INF), rows, (0, 0))


def balancing(rng: Generator, cells: int) -> Program:
    side = round(cells**0.5)
    truth = np.round(rng.lognormal(2, 2, side**2)) * (rng.random(side**2) < 0.7)
    estimate = truth * rng.lognormal(0, 0.3, side**2) + rng.standard_normal(side**2)
    one, ones, weights = sparse.eye_array(side), np.ones((1, side)), 1 / (1 + abs(estimate))
    sums = sparse.vstack([sparse.kron(one, ones), sparse.kron(ones, one)])
    return posed(sparse.diags_array(weights), -weights * estimate, (0, INF), sums, (sums @ truth, sums @ truth))


def portfolio(rng: Generator, n: int, factors: int = 40) -> Program:
    loadings = rng.standard_normal((factors, n)) * (rng.random((factors, n)) < 0.3)
    rows = sparse.block_array([[sparse.csr_array(loadings), -sparse.eye_array(factors)], [np.ones((1, n)), None]])
    risk = [sparse.diags_array(rng.uniform(0.02, 0.2, n)), 0.01 * np.cov(rng.standard_normal((factors, 3 * factors)))]
    box, totals = (np.repeat([0, -INF], [n, factors]), np.repeat([20 / n, INF], [n, factors])), np.eye(factors + 1)[-1]
    return posed(sparse.block_diag(risk), np.r_[rng.normal(0, 1e-3, n), np.zeros(factors)], box, rows, (totals, totals))


def flow(rng: Generator, nodes: int) -> Program:
    side = round(nodes**0.5)
    one, d = sparse.eye_array(side), differences(side)
    streets = sparse.vstack([sparse.kron(one, d), sparse.kron(d, one)]).T
    arcs = sparse.hstack([streets, -streets])
    capacity, cost = rng.integers(1, 20, (2, arcs.shape[1])).astype(float)
    demand = arcs @ (capacity * (rng.random(len(cost)) < 0.2))
    return posed((len(cost), len(cost)), cost, (0, capacity), arcs, (demand, demand))


# Each with its usual size.
APPLICATIONS: dict[str, tuple[Callable[[Generator, int], Program], int]] = {
    "predictive": (predictive, 1000),
    "isotonic": (isotonic, 100_000),
    "total-variation": (total_variation, 20_000),
    "balancing": (balancing, 40_000),
    "portfolio": (portfolio, 10_000),
    "flow": (flow, 10_000),
}
