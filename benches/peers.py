"""Other solvers behind one signature, each asked for about nine digits.

A time covers set-up and solve, by the solver's own clock where it has one. For a fit it includes
forming the normal equations if the solver needs them.
"""

from __future__ import annotations

from collections.abc import Callable
from time import perf_counter

import daqp
import highspy
import numpy as np
import piqp
import quadprog
from problems import Array, Problem
from scipy import optimize, sparse

# Seconds, x and the multipliers; None where a solver does not apply.
Timed = tuple[float, Array, Array] | None


def timed_form(p: Problem) -> tuple[Array, Array, float]:
    start = perf_counter()
    hessian, linear = p.quadratic_form()
    return hessian, linear, (perf_counter() - start) * (p.kind == "LS1")


def with_daqp(p: Problem) -> Timed:
    hessian, linear, seconds = timed_form(p)
    x, _, _, info = daqp.solve(
        None if p.kind == "LP" else hessian, linear.copy(), np.ascontiguousarray(p.rows),
        np.minimum(p.upper, 1e30), np.maximum(p.lower, -1e30), np.where(p.lower == p.upper, 5, 0).astype(np.intc),
        primal_tol=1e-9, iter_limit=100_000, dual_start=-p.neighbour[1] if p.neighbour else None,
    )  # fmt: skip
    return seconds + info["setup_time"] + info["solve_time"], np.array(x), -info["lam"]


def with_piqp(p: Problem) -> Timed:
    hessian, linear, seconds = timed_form(p)
    lower, upper = p.lower[p.n :], p.upper[p.n :]
    equal, solver = lower == upper, piqp.DenseSolver()
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-10
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-11
    solver.settings.compute_timings = True
    solver.setup(
        np.asfortranarray(hessian), linear, np.asfortranarray(p.rows[equal]), lower[equal],
        np.asfortranarray(p.rows[~equal]), lower[~equal], upper[~equal], p.lower[: p.n], p.upper[: p.n],
    )  # fmt: skip
    solver.solve()
    result, of_rows = solver.result, np.zeros(len(equal))
    of_rows[equal], of_rows[~equal] = -result.y, result.z_l - result.z_u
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


def with_highs(p: Problem) -> Timed:
    """For LPs only: its QP method is never the fastest here, and can take seconds."""
    if p.kind != "LP":
        return None
    lp, columns, solver = highspy.HighsLp(), sparse.csc_matrix(p.rows), highspy.Highs()
    lp.num_col_, lp.num_row_, lp.col_cost_ = p.n, len(p.rows), p.vector
    lp.col_lower_, lp.row_lower_ = np.split(p.lower, [p.n])
    lp.col_upper_, lp.row_upper_ = np.split(p.upper, [p.n])
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = columns.indptr, columns.indices, columns.data
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.setOptionValue("primal_feasibility_tolerance", 1e-9)
    solver.setOptionValue("dual_feasibility_tolerance", 1e-9)
    solver.passModel(lp)
    start = perf_counter()
    solver.run()
    seconds, result = perf_counter() - start, solver.getSolution()
    return seconds, np.array(result.col_value), np.concatenate([result.col_dual, result.row_dual])


def with_nnls(p: Problem) -> Timed:
    if p.kind != "LS1" or len(p.rows) or p.lower.any() or np.isfinite(p.upper).any():
        return None
    start = perf_counter()
    x, _ = optimize.nnls(p.matrix, p.vector, maxiter=30 * p.n)
    seconds = perf_counter() - start
    return seconds, x, np.where(x == 0, p.matrix.T @ (p.matrix @ x - p.vector), 0)


PEERS: dict[str, Callable[[Problem], Timed]] = {
    "DAQP": with_daqp,
    "PIQP": with_piqp,
    "quadprog": with_quadprog,
    "HiGHS": with_highs,
    "nnls": with_nnls,
}
