"""Quadratic programs in the form that qpsolvers takes."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _sparse
from ._arrays import MatrixLike, Reals, Side
from ._objective import Objective
from ._options import Options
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
    solution = solve_with_rows(problem, blocks, box)
    return solution.x if solution.success else None
