"""The function to minimize."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _sparse
from ._arrays import MatrixLike, Reals
from ._sparse import Entries

# How far P[i, j] may be from P[j, i], relative to the root of P[i, i] P[j, j]: rounding error in single precision.
ASYMMETRY = 1e-6
# A computed zero may be this many units of rounding of the entries that cancelled in it.
NOISE = 64
MIRRORED = "equal to its mirror image, since P is not a triangle"


class Terms(NamedTuple):
    """Checked data for the native solver, with one matrix at most. Pickles hold the fields in order: add new ones last."""

    variables: int
    hessian: Reals | None = None
    rectangle: Reals | None = None
    trapezoid: Reals | None = None
    order: NDArray[np.uintp] | None = None
    sparse: tuple[int, NDArray[np.uintp], NDArray[np.uintp], Reals] | None = None
    accumulator: Reals | None = None  # its state
    observations: Reals | None = None
    linear: Reals | None = None
    sparse_hessian: Entries | None = None  # its upper triangle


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
        """x'Px / 2, for a positive semi-definite P that is given whole or as either triangle. It may be sparse."""
        if _arrays.is_sparse(P):
            entries = sparse_upper_triangle(P)
            return from_terms(Terms(entries.rows, sparse_hessian=entries), c)
        upper = upper_triangle(P)
        return from_terms(Terms(len(upper), hessian=upper), c)

    @staticmethod
    def factored_quadratic(R: MatrixLike, c: ArrayLike | None = None, *, order: ArrayLike | None = None) -> Objective:
        """|Rx|² / 2, for an upper-trapezoidal R. `order` has the variable of each column."""
        return from_terms(trapezoid(R, order, None), c)

    @staticmethod
    def least_squares(A: MatrixLike, b: ArrayLike, c: ArrayLike | None = None) -> Objective:
        """|Ax - b|² / 2, for an A of any shape and rank. It may be sparse."""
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
    require_square(P, given)
    if (P == P.T).all() or not np.tril(P, -1).any():
        return P
    if not np.triu(P, 1).any():
        return P.T
    roots = np.sqrt(np.abs(P.diagonal()))
    _arrays.require("P", P, np.abs(P - P.T) <= allowed_asymmetry(np.outer(roots, roots), roots, given), MIRRORED)
    return P / 2 + P.T / 2


def sparse_upper_triangle(given: MatrixLike) -> Entries:
    """The upper triangle of the Hessian which a sparse P stands for, by the rules of `upper_triangle`."""
    P = _sparse.summed("P", given)
    require_square(P, given)
    n, i, j, values = _sparse.entries("P", P)
    if not values[i < j].any():
        i, j = j, i
    elif values[i > j].any():
        P = P.astype(np.float64)
        if (gap := (P - P.T).tocoo()).data.any():
            roots = np.sqrt(np.abs(P.diagonal()))
            is_far = np.abs(gap.data) > allowed_asymmetry(roots[gap.row] * roots[gap.col], roots, given)
            if is_far.any():
                row, column = gap.row[is_far][0], gap.col[is_far][0]
                raise ValueError(f"P[{row}, {column}] is {P[row, column]}, but it must be {MIRRORED}.")
            _, i, j, values = _sparse.entries("P", P / 2 + P.T / 2)
    is_upper = i <= j
    return Entries(n, i[is_upper], j[is_upper], values[is_upper])


def require_square(P: Any, given: MatrixLike) -> None:
    if P.shape[0] != P.shape[1]:
        raise ValueError(f"P has shape {_arrays.shape_of(given)}, but it must be square.")


def allowed_asymmetry(products: Reals, roots: Reals, given: MatrixLike) -> Reals:
    """`roots` are those of the diagonal, and `products` has the product of the two that belong to each entry."""
    # Beside a zero on the diagonal the first term vanishes, and the rounding error does not.
    return ASYMMETRY * products + NOISE * _arrays.rounding(given) * float(roots.max() ** 2)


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
        raise _arrays.misshapen("A", A.shape, None)
    m, n = A.shape
    return Terms(n, sparse=_sparse.entries("A", A), observations=_arrays.observations("A", A, m, b))
