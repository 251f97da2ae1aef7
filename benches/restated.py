"""The same problems as other people state them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from applications import library_search, posed
from numpy.random import Generator
from problems import Problem


def as_inequalities(draw: Callable[..., Problem]) -> Callable[..., Problem]:
    """Gx <= h and nothing else: each bound is a row, and each equality is two. The peers get the plain statement."""

    def restate(rng: Generator, *sizes: float) -> Problem:
        p = draw(rng, *sizes)
        normals, has_lower, has_upper = np.vstack([np.eye(p.n), p.rows]), p.lower > -np.inf, p.upper < np.inf
        rows = np.vstack([normals[has_upper], -normals[has_lower]])
        upper = np.concatenate([np.full(p.n, np.inf), p.upper[has_upper], -p.lower[has_lower]])
        return replace(p, rows=rows, lower=np.full(len(upper), -np.inf), upper=upper, plain=p)

    return restate


def limited(rng: Generator, n: int, count: int) -> Problem:
    """A QP whose unconstrained minimizer violates five rows, under a limit on iterations that is below the default."""
    root, rows, aim = rng.uniform(-1, 1, (n, n)), rng.uniform(-1, 1, (count, n)), rng.uniform(-3, 3, n)
    hessian, lower = root.T @ root + np.eye(n), rows @ aim - 1 + 1.5 * (np.arange(count) < 5)
    p = posed("QP2", n, (-np.inf, np.inf), (rows, (lower, np.inf)), A=hessian, c=-hessian @ aim)
    return replace(p, options=("Iteration Limit 500",))


def library_with_total(rng: Generator, m: int, n: int, weight: float) -> Problem:
    """The parts of a spectrum must sum to five, which one heavy observation says."""
    p = library_search(rng, m, n)
    matrix, observations = np.vstack([p.matrix, np.full(n, weight)]), np.append(p.observations, 5 * weight)
    return replace(p, matrix=matrix, observations=observations)
