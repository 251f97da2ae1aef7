"""The function to minimize."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays
from ._arrays import MatrixLike, Reals

# How far P[i, j] may be from P[j, i], relative to the root of P[i, i] P[j, j]: rounding error in single precision.
ASYMMETRY = 1e-6
# A computed zero may be this many units of rounding of the entries that cancelled in it.
NOISE = 64


class Terms(NamedTuple):
    """Checked data for the native solver, with one matrix at most."""

    variables: int
    hessian: Reals | None = None
    rectangle: Reals | None = None
    trapezoid: Reals | None = None
    order: NDArray[np.uintp] | None = None
    sparse: tuple[int, NDArray[np.uintp], NDArray[np.uintp], Reals] | None = None
    accumulator: Reals | None = None  # its state
    observations: Reals | None = None
    linear: Reals | None = None


class Objective:
    """The function that a `Solver` minimizes. Make one with a method below, or with `Accumulator.objective`.

    It may refer to the caller's arrays until a solver copies them. Wherever `c` is given, c'x is added.
    """

    __slots__ = ("_terms",)
    _terms: Terms

    def __init__(self) -> None:
        raise TypeError("An Objective is made by one of its methods, such as Objective.least_squares.")

    @staticmethod
    def feasible_point(variables: int) -> Objective:
        """No function: any feasible point will do."""
        return from_terms(Terms(_arrays.count("variables", variables, 1)), None)

    @staticmethod
    def linear(c: ArrayLike) -> Objective:
        """c'x."""
        c = _arrays.vector("c", c)
        return from_terms(Terms(_arrays.count("The length of c", len(c), 1), linear=c), None)

    @staticmethod
    def quadratic(P: MatrixLike, c: ArrayLike | None = None) -> Objective:
        """x'Px / 2, for a positive semi-definite P that is given whole or as either triangle."""
        upper = upper_triangle(P)
        return from_terms(Terms(len(upper), hessian=upper), c)

    @staticmethod
    def factored_quadratic(R: MatrixLike, c: ArrayLike | None = None, *, order: ArrayLike | None = None) -> Objective:
        """|Rx|² / 2, for an upper-trapezoidal R. `order` has the variable of each column."""
        return from_terms(trapezoid(R, order, None), c)

    @staticmethod
    def least_squares(A: MatrixLike, b: ArrayLike, c: ArrayLike | None = None) -> Objective:
        """|Ax - b|² / 2, for an A of any shape and rank. A sparse A allows bounds, but no general constraints."""
        if _arrays.is_sparse(A):
            return from_terms(sparse_fit(A, b), c)
        rectangle = _arrays.matrix("A", A)
        m, n = rectangle.shape
        return from_terms(Terms(n, rectangle=rectangle, observations=_arrays.observations("A", A, m, b)), c)

    @staticmethod
    def triangular_least_squares(
        R: MatrixLike, b: ArrayLike, c: ArrayLike | None = None, *, order: ArrayLike | None = None
    ) -> Objective:
        """|Rx - b|² / 2, for an upper-trapezoidal R. `order` has the variable of each column."""
        return from_terms(trapezoid(R, order, _arrays.vector("b", b)), c)


def from_terms(terms: Terms, c: ArrayLike | None) -> Objective:
    objective = object.__new__(Objective)
    objective._terms = terms if c is None else terms._replace(linear=_arrays.vector("c", c, terms.variables))
    return objective


def terms_of(objective: Objective) -> Terms:
    if not isinstance(objective, Objective):
        raise ValueError(f"objective must be an lssol.Objective, not {type(objective).__name__}.")
    return objective._terms


def upper_triangle(given: MatrixLike) -> Reals:
    """A matrix whose upper triangle is that of the Hessian which P stands for."""
    P = _arrays.matrix("P", given)
    if P.shape[0] != P.shape[1]:
        raise ValueError(f"P has shape {_arrays.shape_of(given)}, but it must be square.")
    if (P == P.T).all() or not np.tril(P, -1).any():
        return P
    if not np.triu(P, 1).any():
        return P.T
    roots = np.sqrt(np.abs(P.diagonal()))
    # Beside a zero on the diagonal the first term vanishes, and the rounding error does not.
    allowed = ASYMMETRY * np.outer(roots, roots) + NOISE * _arrays.rounding(given) * roots.max() ** 2
    is_near = np.abs(P - P.T) <= allowed
    _arrays.require("P", P, is_near, "equal to its mirror image, since P is not a triangle")
    return P / 2 + P.T / 2


def trapezoid(given: MatrixLike, order: ArrayLike | None, b: Reals | None) -> Terms:
    R = _arrays.matrix("R", given)
    if (below := np.tril(R, -1)).any():
        noise = NOISE * _arrays.rounding(given) * np.abs(R).max(axis=0)
        R = np.triu(_arrays.require("R", R, np.abs(below) <= noise, "zero below the diagonal"))
    m, n = R.shape
    columns = np.arange(n) if order is None else _arrays.vector("order", order, n)
    if (np.sort(columns) != np.arange(n)).any():
        raise ValueError(f"order must hold each of the numbers from 0 to {n - 1} once.")
    observations = None if b is None else _arrays.observations("R", given, m, b)
    return Terms(n, trapezoid=R, order=columns.astype(np.uintp), observations=observations)


def sparse_fit(A: Any, b: ArrayLike) -> Terms:
    if len(A.shape) != 2 or A.shape[1] == 0:
        raise ValueError(f"A has shape {A.shape}, but it must be a matrix of at least one column.")
    entries, (m, n) = A.tocoo(), A.shape
    values = _arrays.reals("A", entries.data)
    if not (is_finite := np.isfinite(values)).all():
        k = is_finite.argmin()
        raise ValueError(f"A[{entries.row[k]}, {entries.col[k]}] is {values[k]}, but it must be finite.")
    sparse = (m, entries.row.astype(np.uintp), entries.col.astype(np.uintp), values)
    return Terms(n, sparse=sparse, observations=_arrays.vector("b", b, m))
