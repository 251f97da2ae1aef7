"""SciPy's `unbounded_sol`, which costs more than most bounded fits and is seldom read."""

from __future__ import annotations

from typing import Any

import numpy as np

from . import _arrays
from ._arrays import Reals

# How far Ax - b may be from the fit's own residual, relative to |A||x| + |b|, before A counts as changed.
DRIFT = 1e-9


def unbounded_solution(A: Any, b: Reals, weights: Reals | None, x: Reals, fun: Reals) -> tuple[Any, ...]:
    """The minimizer without bounds or constraints, as `numpy.linalg.lstsq` returns it, or `lsmr` for a sparse A.

    A may still be the caller's own, since a copy would slow every fit. The fit's x and `fun` = Ax - b reveal a change.
    """
    A = A.tocsr().astype(np.float64) if _arrays.is_sparse(A) else A
    if A.shape != (len(b), len(x)) or not (abs(A @ x - b - fun) <= DRIFT * (abs(A) @ abs(x) + abs(b))).all():
        raise RuntimeError("A has changed since the fit. Read unbounded_sol before changing it, or pass a copy.")
    roots = np.ones(len(b)) if weights is None else np.sqrt(weights)
    if not _arrays.is_sparse(A):
        return tuple(np.linalg.lstsq(A * roots[:, None], b * roots, rcond=-1))

    # Whoever has a sparse matrix has SciPy.
    from scipy.sparse.linalg import lsmr  # type: ignore[import-untyped]

    # Rounding error often keeps LSMR from converging within its default of min(m, n) iterations.
    return tuple(lsmr(A.multiply(roots[:, None]).tocsr(), b * roots, atol=1e-12, btol=1e-12, maxiter=10 * min(A.shape)))
