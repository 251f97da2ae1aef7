"""Quadratic programs in the form that qpsolvers takes."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _sparse
from ._arrays import MatrixLike, Reals, Side
from ._objective import Objective
from ._options import Options
from ._records import QPSolution, Solution
from ._rows import Block, solve_with_rows
from ._solver import Solver

if TYPE_CHECKING:
    from typing_extensions import Unpack


def solve_qp(
    P: MatrixLike,
    q: ArrayLike,
    G: MatrixLike | None = None,
    h: Side = None,
    A: MatrixLike | None = None,
    b: ArrayLike | None = None,
    lb: Side = None,
    ub: Side = None,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    **options: Unpack[Options],
) -> Reals | None:
    """Minimizes x'Px / 2 + q'x subject to Gx <= h, Ax = b and lb <= x <= ub.

    Returns x, or None if the problem is infeasible or unbounded, or the solve ended short of a minimum.
    P is positive semi-definite, and given whole or as either triangle. P, G and A may each be sparse.
    `initvals` is a starting point, `verbose` prints the iterations and the answer; `solver` and `warm_start` are ignored.
    """
    if initvals is None and not (verbose or options) and (answer := _native.plain_qp((P, q, G, h, A, b, lb, ub))):
        return answer[0]
    solution, _ = solve(P, q, G, h, A, b, lb, ub, initvals, verbose, options)
    return solution.x if solution.success else None


def solve_problem(
    problem: Any,
    solver: str | None = None,
    initvals: ArrayLike | None = None,
    verbose: bool = False,
    **options: Unpack[Options],
) -> QPSolution:
    """As `solve_qp`, with the multipliers too, for a `qpsolvers.Problem` or anything with its attributes.

    Those are P and q, and any of G, h, A, b, lb and ub.
    """
    if not (hasattr(problem, "P") and hasattr(problem, "q")):
        raise ValueError(f"problem must have the attributes P and q, which {type(problem).__name__} lacks.")
    G, h, A, b, lb, ub = (getattr(problem, name, None) for name in ("G", "h", "A", "b", "lb", "ub"))
    solution, inequalities = solve(problem.P, problem.q, G, h, A, b, lb, ub, initvals, verbose, options)
    if not solution.success:
        return QPSolution(False, solution.status)
    n = len(solution.x)
    z_box, z, y = np.split(0.0 - solution.multipliers, [n, n + inequalities])
    z_box = z_box[:0] if lb is None and ub is None else z_box
    return QPSolution(True, solution.status, solution.x, y, z, z_box, solution.objective)


def solve(
    P: MatrixLike,
    q: ArrayLike,
    G: MatrixLike | None,
    h: Side,
    A: MatrixLike | None,
    b: ArrayLike | None,
    lb: Side,
    ub: Side,
    initvals: ArrayLike | None,
    verbose: bool,
    options: Options,
) -> tuple[Solution, int]:
    """The answer, in which the rows of G come before those of A, and the number of the former."""
    options.pop("warm_start", None)
    if verbose:
        options.setdefault("print_level", 10)
    problem = Solver(Objective.quadratic(P), **options)
    n, native = problem._variables, problem._native
    native.set_linear_term(_arrays.vector("q", q, n))
    box = _arrays.bounds(("lb", "ub"), lb, ub, n)
    native.set_bounds(*box)

    for names, matrix, side in (("G and h", G, h), ("A and b", A, b)):
        if (matrix is None) != (side is None):
            raise ValueError(f"{names} must be given together.")
    blocks: list[Block] = []
    m = 0
    if G is not None:
        C = _sparse.as_stored("G", G, n)
        m = _sparse.height(C)
        h = _arrays.line("h", _arrays.reals("h", h, np.inf), m)
        blocks.append((C, np.full(m, -np.inf), _arrays.side("h", h, m, np.inf)))
    if A is not None and b is not None:
        C = _sparse.as_stored("A", A, n)
        b = _arrays.vector("b", b, _sparse.height(C))
        blocks.append((C, b, b))

    if initvals is not None:
        native.set_start(_arrays.vector("initvals", initvals, n), None)
    return solve_with_rows(problem, blocks, box), m
