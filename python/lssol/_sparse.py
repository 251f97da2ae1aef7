"""SciPy's sparse matrices as checked lists of entries."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from . import _arrays
from ._arrays import MatrixLike, Reals


class Entries(NamedTuple):
    """A matrix of so many rows, with `values[k]` in row `i[k]` and column `j[k]`."""

    rows: int
    i: NDArray[np.uintp]
    j: NDArray[np.uintp]
    values: Reals

    def dense(self, columns: int) -> Reals:
        """No place may be listed twice."""
        array = np.zeros((self.rows, columns))
        array[self.i, self.j] = self.values
        return array


Stored: TypeAlias = "Reals | Entries"


def require(name: str, matrix: Entries, is_good: NDArray[np.bool_], wanted: str) -> Entries:
    """Returns the matrix, or refuses its first entry that is not good."""
    if not is_good.all():
        k = is_good.argmin()
        raise ValueError(f"{name}[{matrix.i[k]}, {matrix.j[k]}] is {matrix.values[k]}, but it must be {wanted}.")
    return matrix


def entries(name: str, given: Any) -> Entries:
    """Those of a sparse matrix of two dimensions. A place may be listed twice, and the values may be the caller's."""
    listed = given.tocoo()
    values = _arrays.reals(name, listed.data)
    matrix = Entries(given.shape[0], listed.row.astype(np.uintp), listed.col.astype(np.uintp), values)
    return require(name, matrix, np.isfinite(values), "finite")


def of_saved(table: dict[str, Any]) -> Entries | None:
    """Those of a matrix of a saved problem, unless it is dense."""
    if "pointers" not in table:
        return None
    columns = np.repeat(np.arange(table["columns"], dtype=np.uintp), np.diff(table["pointers"]))
    return Entries(table["rows"], np.array(table["row_indices"], np.uintp), columns, np.array(table["values"], float))


def summed(name: str, given: Any, columns: int | None = None) -> Any:
    """A copy of a sparse matrix, by rows and with repeated entries summed. A vector is one row."""
    listed = given.tocoo()
    if len(listed.shape) == 1:
        listed = listed.reshape((1, -1))
    if len(listed.shape) != 2 or listed.shape[1] == 0 or columns not in (None, listed.shape[1]):
        raise _arrays.misshapen(name, given.shape, columns)
    return listed.tocsr(copy=True)


def as_stored(name: str, given: MatrixLike, columns: int) -> Stored:
    """A matrix of constraints, which is sparse if it was given so and is not empty."""
    if _arrays.is_sparse(given) and 0 not in _arrays.shape_of(given):
        return entries(name, summed(name, given, columns))
    return _arrays.matrix(name, given, columns)


def height(matrix: Stored) -> int:
    return matrix.rows if isinstance(matrix, Entries) else len(matrix)


def stacked(matrices: Sequence[Stored]) -> Stored:
    """A new matrix with the rows of each in turn. It is sparse if any of them is."""
    dense = [matrix for matrix in matrices if not isinstance(matrix, Entries)]
    if len(dense) == len(matrices):
        return np.concatenate(dense)
    rows, parts = 0, []
    for matrix in matrices:
        if isinstance(matrix, Entries):
            parts.append((matrix.i + np.uintp(rows), matrix.j, matrix.values))
        else:
            i, j = matrix.nonzero()
            parts.append(((i + rows).astype(np.uintp), j.astype(np.uintp), matrix[i, j]))
        rows += height(matrix)
    return Entries(rows, *map(np.concatenate, zip(*parts, strict=True)))


def largest_in_rows(matrix: Stored) -> Reals:
    largest = np.zeros(height(matrix))
    if isinstance(matrix, Entries):
        np.maximum.at(largest, matrix.i, np.abs(matrix.values))
    else:
        np.abs(matrix).max(axis=1, initial=0.0, out=largest)
    return largest


def with_scaled_rows(matrix: Stored, scales: Reals) -> Stored:
    if isinstance(matrix, Entries):
        return matrix._replace(values=matrix.values * scales[matrix.i])
    return matrix * scales[:, None]
