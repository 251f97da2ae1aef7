"""Arguments as aligned, contiguous arrays of doubles, or a ValueError that names the argument."""

from __future__ import annotations

import operator
import sys
from collections.abc import Sequence
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals: TypeAlias = NDArray[np.float64]

# Bounds may cross by this many units of rounding, as two ways of computing one number do.
CROSSING = 4


class Sparse(Protocol):
    """A sparse matrix or array of SciPy's."""

    def tocoo(self) -> Any: ...


MatrixLike: TypeAlias = "ArrayLike | Sparse"
Side: TypeAlias = "ArrayLike | Sequence[float | None] | None"


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def shape_of(value: Any) -> tuple[int, ...]:
    """The shape that the caller gave, which a message must quote."""
    return tuple(value.shape if hasattr(value, "shape") else np.shape(value))


def rounding(value: Any) -> float:
    """The machine epsilon of the numbers that an argument came in, or of doubles if that is larger."""
    return 2.0**-23 if getattr(value, "dtype", None) == np.float32 else 2.0**-52


def reals(name: str, value: Any, absent: float | None = None) -> Reals:
    """An entry that is None stands for `absent`, if that is given."""
    try:
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "biufO":
            raise TypeError(f"it is {'None' if value is None else f'of type {array.dtype}'}")
        if array.dtype.kind == "O":
            is_none = np.array([entry is None for entry in array.flat], dtype=bool).reshape(array.shape)
            if is_none.any():
                if absent is None:
                    raise TypeError(f"{name}{np.argwhere(is_none)[0].tolist()} is None")
                array = np.where(is_none, absent, array)
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise ValueError(f"{name} must be an array of real numbers: {error}.") from None
    if type(value) is not np.ndarray and np.ma.is_masked(value):
        raise ValueError(f"{name} has masked entries. Fill them or leave them out.")
    flags = array.flags
    return array if flags.aligned and flags.forc else array.copy()


def require(name: str, array: Reals, is_good: NDArray[np.bool_], wanted: str) -> Reals:
    """Returns the array, or refuses its first entry that is not good."""
    if np.count_nonzero(is_good) < is_good.size:
        place = np.argwhere(~is_good)[0].tolist()
        raise ValueError(f"{name}{place} is {array[tuple(place)]}, but it must be {wanted}.")
    return array


def finite(name: str, array: Reals) -> Reals:
    return require(name, array, np.isfinite(array), "finite")


def line(name: str, array: Reals, length: int | None) -> Reals:
    """One dimension, from that or from a single row or column."""
    if array.ndim == 0 or (array.ndim == 2 and min(array.shape) <= 1):
        array = array.reshape(-1)
    if array.ndim != 1 or length not in (None, array.size):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise ValueError(f"{name} has shape {array.shape}, but it must be {wanted}.")
    return array


def vector(name: str, value: ArrayLike, length: int | None = None) -> Reals:
    return finite(name, line(name, reals(name, value), length))


def observations(name: str, given: MatrixLike, rows: int, b: ArrayLike) -> Reals:
    """The b for the matrix `name`, which was `given` and was read as so many rows."""
    array = reals("b", b)
    if array.ndim == 2 and min(array.shape) > 1:
        raise ValueError(f"b has shape {array.shape}, but it must be a vector. For many, use Solver.solve_many.")
    array = vector("b", array)
    if len(array) != rows and len(shape_of(given)) < 2:
        raise ValueError(f"{name} is not a matrix, so it is read as one row, but there are {len(array)} observations.")
    return line("b", array, rows)


def weights(value: ArrayLike | None, length: int | None = None) -> Reals | None:
    if value is None:
        return None
    array = vector("weights", value, length)
    return require("weights", array, array >= 0, "zero or more")


def misshapen(name: str, shape: tuple[int, ...], columns: int | None) -> ValueError:
    wanted = "at least one column" if columns is None else f"{columns} columns"
    return ValueError(f"{name} has shape {shape}, but it must be a matrix of {wanted}.")


def table(name: str, value: Any, columns: int | None = None) -> Reals:
    """A dense matrix, whose entries are not checked. A vector is one row."""
    if is_sparse(value):
        value = value.toarray()
    elif hasattr(value, "matmat"):  # a LinearOperator of SciPy's
        value = value.matmat(np.eye(value.shape[1]))
    array = reals(name, value)
    shape = array.shape
    if columns and shape in ((0,), (0, 0), (1, 0)):  # the ways of writing that there are no rows
        array = array.reshape(0, columns)
    elif array.ndim < 2:
        array = array.reshape(1, array.size)
    if array.ndim != 2 or array.shape[1] == 0 or columns not in (None, array.shape[1]):
        raise misshapen(name, shape, columns)
    return array


def matrix(name: str, value: MatrixLike, columns: int | None = None) -> Reals:
    return finite(name, table(name, value, columns))


def side(name: str, value: Side, length: int, absent: float) -> Reals:
    """The lower or the upper bounds. One number serves for all, and `absent` is the infinity that means none."""
    if value is None:
        return np.full(length, absent)
    if isinstance(value, int | float) and (
        abs(value) <= sys.float_info.max or value == absent
    ):  # the usual case, and a quicker one
        return np.full(length, float(value))
    array = reals(name, value, absent)
    array = np.full(length, array.item()) if array.size == 1 else line(name, array, length)
    return require(name, array, array > -np.inf if absent > 0 else array < np.inf, f"finite or {absent}")


def bounds(names: tuple[str, str], lower: Side, upper: Side, length: int) -> tuple[Reals, Reals]:
    """Both sides. Where rounding error has crossed them, both are the upper bound."""
    low, high = side(names[0], lower, length, -np.inf), side(names[1], upper, length, np.inf)
    if not np.count_nonzero(low > high):
        return low, high
    with np.errstate(over="ignore"):
        is_near = low - high <= CROSSING * max(rounding(lower), rounding(upper)) * np.abs(high)
    require(names[0], low, is_near, f"no more than {names[1]}")
    return np.minimum(low, high), high


def count(name: str, value: Any, least: int) -> int:
    try:
        if least <= operator.index(value) < 2**63:
            return operator.index(value)
    except TypeError:
        pass
    raise ValueError(f"{name} is {value!r}, but it must be an integer from {least} up.")


def size(name: str, value: float) -> float:
    """One finite number that is not negative."""
    array = reals(name, value)
    if array.ndim != 0 or not 0 <= array < np.inf:
        raise ValueError(f"{name} is {value!r}, but it must be a finite number, zero or more.")
    return float(array)
