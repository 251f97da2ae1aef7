"""Problems as they are posed in six fields: structured, degenerate, often singular."""

from __future__ import annotations

import numpy as np
from numpy.random import Generator
from problems import UNUSED, Array, Problem
from scipy.interpolate import BSpline
from scipy.linalg import block_diag, expm

Bounds = tuple[Array | float, Array | float]
INF = np.inf
FREE, NONNEGATIVE = (-INF, INF), (0.0, INF)


def posed(kind: str, n: int, box: Bounds, *rows: tuple[Array, Bounds], **objective: Array) -> Problem:
    """Each of `rows` is a matrix and its bounds. The objective is given by the A, b and c that `kind` uses."""
    parts = [(n, box), *((len(matrix), bounds) for matrix, bounds in rows)]
    lower, upper = (np.concatenate([np.full(k, bounds[side], float) for k, bounds in parts]) for side in (0, 1))
    C, A = np.vstack([np.zeros((0, n)), *(matrix for matrix, _ in rows)]), objective.get("A", np.zeros((0, n)))
    A = (A + A.T) / 2 if kind.startswith("QP") else A
    return Problem(kind, C, lower, upper, A, objective.get("b", UNUSED), objective.get("c", UNUSED))


def sums_to(n: int, total: float) -> tuple[Array, Bounds]:
    return np.ones((1, n)), (total, total)


# Finance


def portfolio(rng: Generator, n: int, days: int) -> Problem:
    """Long only, with caps on assets and sectors. Singular if there are fewer days than assets."""
    loadings = np.vstack([rng.uniform(0.5, 1.5, n), 0.4 * rng.standard_normal((5, n))])
    returns = 0.01 * (rng.standard_normal((days, 6)) @ loadings + rng.uniform(1, 3, n) * rng.standard_normal((days, n)))
    sectors = (np.arange(n) % 8 == np.arange(8)[:, None]).astype(float)
    data = dict(A=np.cov(returns.T), c=-0.02 * returns.mean(axis=0))
    return posed("QP2", n, (0.0, 0.1), sums_to(n, 1), (sectors, (0.05, 0.2)), **data)


# Machine learning


def support_vectors(rng: Generator, n: int, width: float) -> Problem:
    """The dual of a classifier: a Gaussian kernel of this width, or a linear one if it is 0."""
    labels = rng.choice([-1.0, 1.0], n)
    points = rng.standard_normal((n, 8)) + 0.4 * labels[:, None]
    kernel = points @ points.T
    if width:
        kernel = np.exp((2 * kernel - kernel.diagonal() - kernel.diagonal()[:, None]) / width**2)
    data = dict(A=kernel * labels * labels[:, None], c=-np.ones(n))
    return posed("QP2", n, (0.0, 1.0), (labels[None], (0.0, 0.0)), **data)


def lasso(rng: Generator, m: int, n: int) -> Problem:
    """Each coefficient is the difference of two nonnegative variables."""
    A = rng.standard_normal((m, n))
    b = A @ (rng.standard_normal(n) * (rng.random(n) < 0.15)) + 0.3 * rng.standard_normal(m)
    return posed("LS2", 2 * n, NONNEGATIVE, A=np.hstack([A, -A]), b=b, c=np.full(2 * n, 0.05 * abs(A.T @ b).max()))


# Statistics


def shape_restricted(rng: Generator, n: int, order: int) -> Problem:
    """Isotonic regression (order 1) or convex regression (order 2)."""
    b = np.linspace(0, 2, n) ** 2 + 0.3 * rng.standard_normal(n)
    return posed("LS1", n, FREE, (np.diff(np.eye(n), order, axis=0), NONNEGATIVE), A=np.eye(n), b=b)


def monotone_spline(rng: Generator, m: int, n: int) -> Problem:
    """A cubic spline whose slope is nonnegative on a fine grid."""
    knots, t = np.r_[[0.0] * 3, np.linspace(0, 1, n - 2), [1.0] * 3], rng.random(m)
    basis = BSpline(knots, np.eye(n), 3)
    b = np.tanh(20 * (t - 0.5)) + 0.1 * rng.standard_normal(m)
    return posed("LS1", n, FREE, (basis(np.linspace(0, 1, 10 * n), 1), NONNEGATIVE), A=basis(t), b=b)


def mixture(rng: Generator, m: int, n: int) -> Problem:
    """Weights on the simplex: unmixing of spectra if tall, a synthetic control if wide."""
    A = 1 + np.cumsum(rng.standard_normal((m, n)), axis=0) / np.sqrt(m)
    b = A @ rng.dirichlet(np.full(n, 0.2)) + 0.1 * rng.standard_normal(m)
    return posed("LS1", n, NONNEGATIVE, sums_to(n, 1), A=A, b=b)


def calibration(rng: Generator, n: int, totals: int) -> Problem:
    """Survey weights near 1 that reproduce known totals: a diagonal Hessian."""
    C = (rng.random((totals, n)) < 0.3).astype(float)
    known = C @ rng.uniform(0.8, 1.2, n) * rng.uniform(0.85, 1.15, totals)
    return posed("QP2", n, (0.5, 1.5), (C, (known, known)), A=np.eye(n), c=-np.ones(n))


def least_deviations(rng: Generator, m: int, n: int) -> Problem:
    A = rng.standard_normal((m, n))
    b = A @ rng.standard_normal(n) + rng.standard_t(2, m)
    box, cost = (np.repeat([-INF, 0], [n, 2 * m]), INF), np.repeat([0.0, 1.0], [n, 2 * m])
    return posed("LP", n + 2 * m, box, (np.hstack([A, np.eye(m), -np.eye(m)]), (b, b)), c=cost)


def minimax(rng: Generator, m: int, n: int) -> Problem:
    """The polynomial of least largest error: few variables, many rows."""
    t = np.linspace(-1, 1, m)
    A, b, one = np.polynomial.chebyshev.chebvander(t, n - 1), abs(t - rng.uniform(-0.5, 0.5)), np.ones((m, 1))
    rows = (np.hstack([A, one]), (b, INF)), (np.hstack([A, -one]), (-INF, b))
    return posed("LP", n + 1, FREE, *rows, c=np.eye(n + 1)[n])


# Spectroscopy


def relaxation_times(rng: Generator, m: int, n: int) -> Problem:
    """A nonnegative sum of decays, whose columns are all but dependent."""
    A = np.exp(-np.linspace(0.01, 3, m)[:, None] / np.logspace(-2, 0.5, n))
    b = A[:, rng.choice(n, 3)].sum(axis=1) + 0.01 * rng.standard_normal(m)
    return posed("LS1", n, NONNEGATIVE, A=A, b=b)


def library_search(rng: Generator, m: int, n: int) -> Problem:
    """A spectrum made of five from a library."""
    A = rng.random((m, n)) ** 4
    b = A[:, rng.choice(n, 5)] @ rng.uniform(0.5, 2, 5) + 0.05 * rng.standard_normal(m)
    return posed("LS1", n, NONNEGATIVE, A=A, b=b)


# Control


def springs(masses: int) -> tuple[Array, Array]:
    """A chain of masses, each with a force, in steps of 0.3 s."""
    one, k = np.eye(masses), 2 * masses
    stiffness = 2 * one - np.eye(masses, k=1) - np.eye(masses, k=-1)
    step = expm(0.3 * np.block([[0 * one, one, 0 * one], [-stiffness, -0.1 * one, one], [0 * one] * 3]))
    return step[:k, :k], step[:k, k:]


def predictive_states(rng: Generator, masses: int, horizon: int) -> Problem:
    """States and forces are both variables, and the dynamics are equalities."""
    (F, G), k = springs(masses), 2 * masses
    C = np.hstack([np.eye(k * horizon) - np.kron(np.eye(horizon, k=-1), F), -np.kron(np.eye(horizon), G)])
    first = np.r_[F @ rng.uniform(-1.5, 1.5, k), np.zeros(k * horizon - k)]
    limit, weight = (np.repeat(pair, [k * horizon, masses * horizon]) for pair in ([4.0, 0.5], [1.0, 0.1]))
    return posed("QP1", len(limit), (-limit, limit), (C, (first, first)), A=np.diag(weight))


def predictive_soft(rng: Generator, masses: int, horizon: int) -> Problem:
    """States are eliminated. Their limits have slacks with a linear penalty, so the Hessian is singular."""
    (F, G), k, n = springs(masses), 2 * masses, masses * horizon
    powers = [np.linalg.matrix_power(F, i) for i in range(horizon + 1)]
    response = np.sum([np.kron(np.eye(horizon, k=-i), powers[i] @ G) for i in range(horizon)], axis=0)
    drift, slack = np.vstack(powers[1:]) @ rng.uniform(-1.5, 1.5, k), np.kron(np.eye(horizon), np.ones((k, 1)))
    rows = (np.hstack([response, slack]), (-1 - drift, INF)), (np.hstack([response, -slack]), (-INF, 1 - drift))
    box = np.repeat([-0.5, 0], [n, horizon]), np.repeat([0.5, INF], [n, horizon])
    hessian = block_diag(response.T @ response + 0.1 * np.eye(n), np.zeros((horizon, horizon)))
    return posed("QP2", n + horizon, box, *rows, A=hessian, c=np.r_[response.T @ drift, np.full(horizon, 1e3)])


def whole_body(rng: Generator, joints: int, contacts: int) -> Problem:
    """A legged robot's accelerations and contact forces. Task weights run from 1e-4 to 1e3."""
    v, f = joints + 6, 3 * contacts
    links = rng.standard_normal((2 * v, v)) * np.r_[[1.0] * 6, rng.uniform(0.05, 0.3, joints)]
    contact = np.hstack([np.tile(np.eye(3), (contacts, 1)), 0.3 * rng.standard_normal((f, v - 3))])
    dynamics = np.hstack([links.T @ links, -contact.T])
    gravity = contact.T @ np.tile([0, 0, 600 / contacts], contacts)
    cone = np.kron(np.eye(contacts), [[1, 0, 0.5], [-1, 0, 0.5], [0, 1, 0.5], [0, -1, 0.5]])
    tasks = np.hstack([rng.standard_normal((12, v)), np.zeros((12, f))]) * np.repeat([1e3, 10], 6)[:, None] ** 0.5
    rows = (
        (dynamics[:6], (-gravity[:6], -gravity[:6])),
        (dynamics[6:], (-gravity[6:] - 60, -gravity[6:] + 60)),
        (np.hstack([contact, np.zeros((f, f))]), (0.0, 0.0)),
        (np.hstack([np.zeros((len(cone), v)), cone]), NONNEGATIVE),
    )
    hessian = tasks.T @ tasks + np.diag(np.repeat([0.1, 1e-4], [v, f]))
    return posed("QP2", v + f, FREE, *rows, A=hessian, c=-tasks.T @ (tasks @ rng.normal(0, 8, v + f)))


def inverse_kinematics(rng: Generator, joints: int, tasks: int) -> Problem:
    """Joint speeds within limits, from the normal equations with a damping of 1e-12."""
    J = rng.standard_normal((tasks, joints))
    data = dict(A=J.T @ J + 1e-12 * np.eye(joints), c=-J.T @ (J @ rng.normal(0, 2, joints)))
    return posed("QP2", joints, (-1.0, 1.0), **data)


def safety_filter(rng: Generator, n: int, rows: int) -> Problem:
    """The nearest point that many half-spaces allow."""
    limits = (rng.standard_normal((rows, n)), (-INF, rng.uniform(1, 3, rows)))
    return posed("QP2", n, FREE, limits, A=np.eye(n), c=rng.normal(0, 3, n))


# Planning


def transport(rng: Generator, depots: int, shops: int) -> Problem:
    supply = rng.integers(20, 40, depots).astype(float)
    demand = rng.multinomial(supply.sum(), np.ones(shops) / shops).astype(float)
    leaving, arriving = np.kron(np.eye(depots), np.ones(shops)), np.kron(np.ones(depots), np.eye(shops))
    rows = (leaving, (supply, supply)), (arriving, (demand, demand))
    return posed("LP", depots * shops, NONNEGATIVE, *rows, c=rng.integers(1, 50, depots * shops).astype(float))


def blend(rng: Generator, n: int, rows: int) -> Problem:
    """The cheapest mix whose contents are in range."""
    C = rng.random((rows, n)) ** 2
    usual = C @ rng.dirichlet(np.ones(n))
    return posed("LP", n, NONNEGATIVE, sums_to(n, 1), (C, (0.9 * usual, 1.2 * usual)), c=rng.uniform(1, 5, n))


def feasible_point(rng: Generator, n: int, rows: int) -> Problem:
    C = rng.standard_normal((rows, n))
    return posed("FP", n, FREE, (C, (-INF, C @ rng.normal(0, 3, n) + rng.uniform(0.1, 1, rows))))
