"""Arguments as aligned, contiguous arrays of doubles, or a ValueError that names the argument."""

from __future__ import annotations

import operator
import sys
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals: TypeAlias = NDArray[np.float64]


class Sparse(Protocol):
    """A sparse matrix or array of SciPy's."""

    def tocoo(self) -> Any: ...


MatrixLike: TypeAlias = "ArrayLike | Sparse"


def is_sparse(value: object) -> bool:
    return hasattr(value, "tocoo")


def reals(name: str, value: Any) -> Reals:
    try:
        array = np.asarray(value)
        if value is None or array.dtype.kind not in "biufO":
            raise TypeError(f"it is {'None' if value is None else f'of type {array.dtype}'}")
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
    if array.ndim == 0 or (array.ndim == 2 and 1 in array.shape):
        array = array.reshape(-1)
    if array.ndim != 1 or length not in (None, array.size):
        wanted = "a vector" if length is None else f"a vector of length {length}"
        raise ValueError(f"{name} has shape {array.shape}, but it must be {wanted}.")
    return array


def vector(name: str, value: ArrayLike, length: int | None = None) -> Reals:
    return finite(name, line(name, reals(name, value), length))


def weights(value: ArrayLike | None, length: int | None = None) -> Reals | None:
    if value is None:
        return None
    array = vector("weights", value, length)
    return require("weights", array, array >= 0, "zero or more")


def table(name: str, value: Any, columns: int | None = None) -> Reals:
    """A dense matrix, whose entries are not checked. A vector is one row."""
    if is_sparse(value):
        value = value.toarray()
    elif hasattr(value, "matmat"):  # a LinearOperator of SciPy's
        value = value.matmat(np.eye(value.shape[1]))
    array = reals(name, value)
    if array.ndim < 2:
        array = array.reshape((0, columns) if columns and array.size == 0 else (1, array.size))
    if array.ndim != 2 or array.shape[1] == 0 or columns not in (None, array.shape[1]):
        wanted = "at least one column" if columns is None else f"{columns} columns"
        raise ValueError(f"{name} has shape {array.shape}, but it must be a matrix of {wanted}.")
    return array


def matrix(name: str, value: MatrixLike, columns: int | None = None) -> Reals:
    return finite(name, table(name, value, columns))


def side(name: str, value: ArrayLike | None, length: int, absent: float) -> Reals:
    """The lower or the upper bounds. One number serves for all, and `absent` is the infinity that means none."""
    if value is None:
        return np.full(length, absent)
    if isinstance(value, int | float) and (
        abs(value) <= sys.float_info.max or value == absent
    ):  # the usual case, and a quicker one
        return np.full(length, float(value))
    array = reals(name, value)
    array = np.full(length, array.item()) if array.size == 1 else line(name, array, length)
    return require(name, array, array > -np.inf if absent > 0 else array < np.inf, f"finite or {absent}")


def bounds(
    names: tuple[str, str], lower: ArrayLike | None, upper: ArrayLike | None, length: int
) -> tuple[Reals, Reals]:
    low, high = side(names[0], lower, length, -np.inf), side(names[1], upper, length, np.inf)
    return require(names[0], low, low <= high, f"no more than {names[1]}"), high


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
