"""Dense random problems, and a small predictive controller."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from problems import Array, Problem


def dense_qp(rng: Generator, n: int, equalities: int = 0) -> Problem:
    """Condition number 1000, a box, and 2n two-sided rows."""
    basis = np.linalg.qr(rng.standard_normal((n, n)))[0]
    hessian = basis * np.logspace(-1.5, 1.5, n) @ basis.T
    rows, inside = rng.standard_normal((2 * n, n)) / np.sqrt(n), rng.standard_normal(n)
    values = np.concatenate([inside, rows @ inside])
    widths = rng.uniform(0.1, 2, (2, 3 * n))
    widths[:, n : n + equalities] = 0
    linear = -hessian @ (inside + rng.standard_normal(n))
    return Problem("QP2", rows, values - widths[0], values + widths[1], (hessian + hessian.T) / 2, linear=linear)


def dense_lp(rng: Generator, n: int) -> Problem:
    qp = dense_qp(rng, n)
    return Problem("LP", qp.rows, qp.lower, qp.upper, np.zeros((0, n)), linear=rng.standard_normal(n))


def nonnegative_fit(rng: Generator, m: int, n: int) -> Problem:
    matrix = rng.standard_normal((m, n)) + 0.3 * rng.standard_normal((m, 1))
    observations = matrix @ rng.standard_normal(n) + rng.standard_normal(m)
    return Problem("LS1", np.zeros((0, n)), np.zeros(n), np.full(n, np.inf), matrix, observations)


def constrained_fit(rng: Generator, m: int, n: int, rank: int) -> Problem:
    """A fit of the given rank under a box and n/2 two-sided rows."""
    qp, count = dense_qp(rng, n), n + n // 2
    matrix = rng.standard_normal((m, rank)) @ np.linalg.qr(rng.standard_normal((n, rank)))[0].T
    observations = matrix @ (3 * rng.standard_normal(n)) + rng.standard_normal(m)
    return Problem("LS1", qp.rows[: n // 2], qp.lower[:count], qp.upper[:count], matrix, observations)


class Masses:
    """Model predictive control of three masses in a row of springs, pushed at the two ends.

    The variables are the forces over the horizon, within +-0.5; the rows keep each position within +-1.5.
    """

    def __init__(self, horizon: int) -> None:
        period, springs = 0.25, np.array([[-2.0, 1, 0], [1, -2, 1], [0, 1, -2]])
        velocity = np.hstack([period * springs, np.eye(3)])
        self.dynamics = np.vstack([np.eye(3, 6) + period * velocity, velocity])
        self.inputs = period * np.vstack([period * np.eye(3)[:, ::2], np.eye(3)[:, ::2]])
        powers = [np.linalg.matrix_power(self.dynamics, k) for k in range(horizon + 1)]
        steps = range(horizon)
        self.drift = np.vstack(powers[1:])
        self.response = np.block([[powers[abs(i - j)] @ self.inputs * (j <= i) for j in steps] for i in steps])
        self.hessian = self.response.T @ self.response + 0.5 * np.eye(2 * horizon)
        self.positions = np.arange(6 * horizon) % 6 < 3

    def problem(self, state: Array) -> Problem:
        drift, limit = self.drift @ state, np.full(len(self.hessian), 0.5)
        lower, upper = (np.concatenate([side * limit, side * 1.5 - drift[self.positions]]) for side in (-1, 1))
        return Problem("QP2", self.response[self.positions], lower, upper, self.hessian, linear=self.response.T @ drift)


def controller(rng: Generator, horizon: int) -> Problem:
    return Masses(horizon).problem(rng.uniform(-0.8, 0.8, 6))
