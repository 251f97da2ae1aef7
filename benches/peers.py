"""Other solvers behind one signature, each asked for about nine digits.

A time covers set-up and solve, by the solver's own clock where it has one. For a fit it includes
forming the normal equations if the solver needs them.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from time import perf_counter

import daqp
import highspy
import numpy as np
import piqp
import pyqpmad
import quadprog
from problems import Array, Problem, Timed
from scipy import optimize, sparse


def timed_form(p: Problem) -> tuple[Array, Array, float]:
    start = perf_counter()
    hessian, linear = p.quadratic_form()
    return hessian, linear, (perf_counter() - start) * p.is_fit


def with_daqp(p: Problem) -> Timed:
    hessian, linear, seconds = timed_form(p)
    skip = 0 if p.has_box else p.n
    lower, upper = (np.clip(side[skip:], -1e30, 1e30) for side in (p.lower, p.upper))
    x, _, flag, info = daqp.solve(
        hessian if len(p.matrix) else None, linear, np.ascontiguousarray(p.rows), upper, lower,
        np.where(lower == upper, 5, 0).astype(np.intc), primal_tol=1e-9, iter_limit=100_000, time_limit=20.0,
        dual_start=-p.neighbour[1][skip:] if p.neighbour else None,
    )  # fmt: skip
    seconds += info["setup_time"] + info["solve_time"]
    return (seconds, np.array(x), np.concatenate([np.zeros(skip), -info["lam"]])) if flag > 0 else None


def with_piqp(p: Problem, is_sparse: bool = False) -> Timed:
    """The sparse solver gets its matrices already compressed."""
    hessian, linear, seconds = timed_form(p)
    lower, upper = p.lower[p.n :], p.upper[p.n :]
    equal, solver = lower == upper, piqp.SparseSolver() if is_sparse else piqp.DenseSolver()
    stored = sparse.csc_matrix if is_sparse else np.asfortranarray
    sided = ~equal & (np.isfinite(lower) | np.isfinite(upper))
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-10
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-11
    solver.settings.compute_timings = True
    solver.setup(
        stored(hessian), linear, stored(p.rows[equal]), lower[equal],
        stored(p.rows[sided]), lower[sided], upper[sided], p.lower[: p.n], p.upper[: p.n],
    )  # fmt: skip
    solver.solve()
    result, of_rows = solver.result, np.zeros(len(equal))
    of_rows[equal], of_rows[sided] = -result.y, result.z_l - result.z_u
    return seconds + result.info.run_time, np.array(result.x), np.concatenate([result.z_bl - result.z_bu, of_rows])


def with_quadprog(p: Problem) -> Timed:
    hessian, linear, seconds = timed_form(p)
    equal = p.lower == p.upper
    sides = [np.flatnonzero(side) for side in (equal, ~equal & np.isfinite(p.lower), ~equal & np.isfinite(p.upper))]
    index, sign = np.concatenate(sides), np.repeat([1.0, 1.0, -1.0], [len(side) for side in sides])
    normals = (np.vstack([np.eye(p.n), p.rows])[index] * sign[:, None]).T
    limits = np.where(sign > 0, p.lower[index], -p.upper[index])
    start = perf_counter()
    try:
        x, _, _, _, multipliers, _ = quadprog.solve_qp(hessian, -linear, normals, limits, len(sides[0]))
    except ValueError:  # the Hessian is singular
        return None
    seconds += perf_counter() - start
    return seconds, x, np.bincount(index, sign * multipliers, len(equal)).astype(float)


def with_qpmad(p: Problem) -> Timed:
    hessian, linear, seconds = timed_form(p)
    n, x, solver = p.n, np.zeros(p.n), pyqpmad.Solver()
    box = (p.lower[:n], p.upper[:n]) if p.has_box else (None, None)
    rows = (np.asfortranarray(p.rows), p.lower[n:], p.upper[n:]) if len(p.rows) else (None, None, None)
    arguments = (x, np.array(hessian, order="F"), linear.copy(), *box, *rows, pyqpmad.SolverParameters())
    start = perf_counter()
    try:
        solver.solve(*arguments)
    except RuntimeError:
        return None
    seconds += perf_counter() - start
    if not np.isfinite(x).all():
        return None
    # It returns no multipliers for equalities, so all are computed here from its active set.
    active, multipliers = p.lower == p.upper, np.zeros(len(p.lower))
    active[np.array(solver.get_inequality_dual().indices, int) + n * (not p.has_box)] = True
    multipliers[active] = np.linalg.lstsq(np.vstack([np.eye(n), p.rows])[active].T, hessian @ x + linear)[0]
    return seconds, x, multipliers


def with_highs(p: Problem) -> Timed:
    """For LPs and feasible points only: its QP method is never the fastest here, and can take seconds."""
    if len(p.matrix):
        return None
    lp, columns, solver = highspy.HighsLp(), sparse.csc_matrix(p.rows), highspy.Highs()
    lp.num_col_, lp.num_row_, lp.col_cost_ = p.n, len(p.rows), p.quadratic_form()[1]
    lp.col_lower_, lp.row_lower_ = np.split(p.lower, [p.n])
    lp.col_upper_, lp.row_upper_ = np.split(p.upper, [p.n])
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = columns.indptr, columns.indices, columns.data
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
    solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
    solver.setOptionValue("time_limit", 20.0)
    solver.passModel(lp)
    start = perf_counter()
    solver.run()
    seconds, result = perf_counter() - start, solver.getSolution()
    return seconds, np.array(result.col_value), np.concatenate([result.col_dual, result.row_dual])


def with_nnls(p: Problem) -> Timed:
    if p.kind != "LS1" or len(p.rows) or p.lower.any() or np.isfinite(p.upper).any():
        return None
    start = perf_counter()
    x, _ = optimize.nnls(p.matrix, p.observations, maxiter=30 * p.n)
    seconds = perf_counter() - start
    return seconds, x, np.where(x == 0, p.matrix.T @ (p.matrix @ x - p.observations), 0)


SPARSE_PEER = "sparse PIQP"
PEERS: dict[str, Callable[[Problem], Timed]] = {
    "DAQP": with_daqp,
    "PIQP": with_piqp,
    SPARSE_PEER: partial(with_piqp, is_sparse=True),
    "quadprog": with_quadprog,
    "qpmad": with_qpmad,
    "HiGHS": with_highs,
    "nnls": with_nnls,
}


def peers_for(p: Problem) -> dict[str, Callable[[Problem], Timed]]:
    """Leaves out those that are never the fastest and can take seconds: the dual active-set methods on a large singular
    problem, and the sparse solver where the data are small or not mostly zeros."""
    hessian = p.quadratic_form()[0]
    left_out = ["DAQP", "quadprog", "qpmad"] if p.n > 300 and np.linalg.eigvalsh(hessian)[0] < 1e-9 else []
    if p.n < 50 or np.count_nonzero(hessian) + np.count_nonzero(p.rows) >= 0.3 * p.n * (p.n + len(p.rows)):
        left_out.append(SPARSE_PEER)
    return {name: peer for name, peer in PEERS.items() if name not in left_out}
