"""Problems with sparse general constraints: beside three peers, at ten times the size, and after a small change."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable
from statistics import geometric_mean, median
from time import perf_counter

import clarabel
import highspy
import numpy as np
import piqp
from families import generator
from growth import resident_megabytes
from ours import LIBRARY, integers
from problems import Array
from scipy import sparse
from sparse_applications import APPLICATIONS, Program
from sparse_fits import BY_COLUMNS, Handle

REPEATS, CHANGES, LP = 3, 7, 1
# Seconds, and x.
Timed = tuple[float, Array]


def given(p: Program) -> Handle:
    solver, (m, n) = Handle(), p.rows.shape
    hessian, rows = (
        (a.nnz, a.data.ctypes, integers(a.indices).ctypes, None, integers(a.indptr).ctypes) for a in (p.hessian, p.rows)
    )
    if p.hessian.nnz:
        solver.call("set_sparse_hessian", BY_COLUMNS, n, *hessian, p.linear.ctypes, 0)
    else:
        solver.call("set_objective", LP, 0, n, None, 0, 0, None, p.linear.ctypes, None, 0)
    solver.call("set_bounds", p.lower.ctypes, p.upper.ctypes)
    solver.call("set_sparse_constraints", BY_COLUMNS, m, *rows, p.lower[n:].ctypes, p.upper[n:].ctypes, 0)
    return solver


def with_lssol(p: Program) -> Timed:
    began, solver = perf_counter(), given(p)
    solver.call("solve")
    seconds, x, multipliers = perf_counter() - began, np.zeros(len(p.linear)), np.zeros(len(p.lower))
    LIBRARY.copy_answer(solver.handle, x.ctypes, multipliers.ctypes)
    return seconds, x


def with_piqp(p: Program) -> Timed:
    n, solver = len(p.linear), piqp.SparseSolver()
    lower, upper = p.lower[n:], p.upper[n:]
    equal = lower == upper
    solver.settings.eps_abs = solver.settings.eps_duality_gap_abs = 1e-9
    solver.settings.eps_rel = solver.settings.eps_duality_gap_rel = 1e-10
    hessian, ties, limits = map(sparse.csc_matrix, (sparse.triu(p.hessian), p.rows[equal], p.rows[~equal]))
    began = perf_counter()
    solver.setup(hessian, p.linear, ties, lower[equal], limits, lower[~equal], upper[~equal], p.lower[:n], p.upper[:n])
    solver.solve()
    return perf_counter() - began, np.array(solver.result.x)


def with_clarabel(p: Program) -> Timed:
    equal, settings = p.lower == p.upper, clarabel.DefaultSettings()
    sides = [np.flatnonzero(side) for side in (equal, ~equal & np.isfinite(p.upper), ~equal & np.isfinite(p.lower))]
    index, sign = np.concatenate(sides), np.repeat([1.0, 1.0, -1.0], [len(side) for side in sides])
    normals = sparse.diags_array(sign) @ sparse.vstack([sparse.eye_array(len(p.linear)), p.rows], format="csr")[index]
    cones = [clarabel.ZeroConeT(len(sides[0])), clarabel.NonnegativeConeT(len(index) - len(sides[0]))]
    settings.verbose, settings.max_threads = False, 1
    settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = 1e-10
    hessian, normals = map(sparse.csc_matrix, (sparse.triu(p.hessian), normals))
    limits, began = np.where(sign > 0, p.upper[index], -p.lower[index]), perf_counter()
    result = clarabel.DefaultSolver(hessian, p.linear, normals, limits, cones, settings).solve()
    return perf_counter() - began, np.array(result.x)


def with_highs(p: Program) -> Timed:
    """For an LP, by the faster of its two methods."""
    (m, n), lp, runs = p.rows.shape, highspy.HighsLp(), []
    lp.num_col_, lp.num_row_, lp.col_cost_ = n, m, p.linear
    (lp.col_lower_, lp.row_lower_), (lp.col_upper_, lp.row_upper_) = np.split(p.lower, [n]), np.split(p.upper, [n])
    lp.a_matrix_.start_, lp.a_matrix_.index_, lp.a_matrix_.value_ = p.rows.indptr, p.rows.indices, p.rows.data
    for method in ("simplex", "ipm"):
        solver = highspy.Highs()
        solver.setOptionValue("output_flag", False)
        solver.setOptionValue("threads", 1)
        solver.setOptionValue("solver", method)
        began = perf_counter()
        solver.passModel(lp)
        solver.run()
        runs.append((perf_counter() - began, np.array(solver.getSolution().col_value)))
    return min(runs, key=lambda run: run[0])


def beside_peers(seed: int) -> None:
    print("| problem | variables | rows | lssol, ms | PIQP, ms | Clarabel, ms | HiGHS, ms | lssol / fastest |")
    print("|---" + "|--:" * 7 + "|")
    ratios = []
    for name, (draw, size) in APPLICATIONS.items():
        p = draw(generator(seed, name), size)
        solvers: list[Callable[[Program], Timed]] = [with_lssol, with_piqp, with_clarabel]
        solvers += [] if p.hessian.nnz else [with_highs]
        rounds = [[solve(p) for solve in solvers] for _ in range(REPEATS)]
        least = p.objective(rounds[0][0][1])
        are_right = [p.is_feasible(x) and abs(p.objective(x) - least) <= 1e-7 * (1 + abs(least)) for _, x in rounds[0]]
        times = np.where(are_right, np.min([[seconds for seconds, _ in turn] for turn in rounds], axis=0), np.inf)
        ratios.append(times[0] / times[1:].min())
        cells = [f"{count:,}" for count in p.rows.shape[::-1]] + [f"{1e3 * time:,.0f}" for time in times]
        print(f"| {name} | {' | '.join(cells + [''] * (4 - len(times)))} | {ratios[-1]:.2f} |", flush=True)
    print(f"| **geometric mean** | | | | | | | **{geometric_mean(ratios):.2f}** |")


def time_and_memory(name: str, factor: int, seed: int) -> str:
    """To be run in a new process. The cells of a row."""
    draw, size = APPLICATIONS[name]
    p, before, began = draw(generator(seed, name), factor * size), resident_megabytes(), perf_counter()
    (solver := given(p)).call("solve")
    seconds, memory = perf_counter() - began, resident_megabytes("VmHWM") - before
    return f"{len(p.linear):,} | {solver.answer()[0]} | {seconds:.2f} | {memory:,.0f}"


def growth(seed: int) -> None:
    print("| problem | usual size: variables | iterations | s | MB | tenfold: variables | iterations | s | MB |")
    print("|---" + "|--:" * 8 + "|")
    for name in APPLICATIONS:
        with multiprocessing.get_context("spawn").Pool(1, maxtasksperchild=1) as pool:
            cells = [pool.apply(time_and_memory, (name, factor, seed)) for factor in (1, 10)]
        print(f"| {name} | {' | '.join(cells)} |", flush=True)


def after_a_change(seed: int) -> None:
    print("| problem | cold, ms | going on, ms | median ratio | largest ratio |\n|---|--:|--:|--:|--:|")
    for name in ("predictive", "portfolio"):
        (draw, size), rng = APPLICATIONS[name], generator(seed, name)
        p, times = draw(rng, size), []
        (kept := given(p)).call("solve")
        for _ in range(CHANGES):
            p.linear = p.linear * (1 + 0.01 * rng.standard_normal(len(p.linear)))
            began = perf_counter()
            kept.call("set_linear_term", p.linear.ctypes)
            kept.call("solve")
            times.append((perf_counter() - began, with_lssol(p)[0]))
        (warm, cold), shares = np.median(times, axis=0), [again / afresh for again, afresh in times]
        print(
            f"| {name} | {1e3 * cold:.0f} | {1e3 * warm:.0f} | {median(shares):.2f} | {max(shares):.2f} |", flush=True
        )
