"""Least squares with more rows than memory holds."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native
from ._arrays import MatrixLike, Reals
from ._objective import Objective, Terms, from_terms


class Accumulator:
    """Reduces any number of rows to a triangle, block by block. It can be pickled, and merged with another."""

    def __init__(self, variables: int) -> None:
        self._native = _native.Accumulator(_arrays.count("variables", variables, 1))

    @staticmethod
    def from_state(state: ArrayLike) -> Accumulator:
        """One that goes on from a `state`, which may come from C, Fortran or Rust. A damaged one is refused."""
        accumulator = object.__new__(Accumulator)
        accumulator._native = _native.Accumulator.from_state(_arrays.vector("state", state))
        return accumulator

    @property
    def state(self) -> Reals:
        """A copy of all that it holds, as 3 + (variables + 1)² numbers."""
        return self._native.state()

    @property
    def variables(self) -> int:
        """The length of a row."""
        return self._native.shape()[1]

    @property
    def rows(self) -> int:
        """The number of rows so far, without those of weight zero."""
        return self._native.shape()[0]

    def add(self, A: MatrixLike, b: ArrayLike, weights: ArrayLike | None = None) -> None:
        """Takes in rows and their observations, best a few hundred or more at a time. A failure changes nothing."""
        A = _arrays.matrix("A", A, self.variables)
        self._native.add(A, _arrays.vector("b", b, len(A)), _arrays.weights(weights, len(A)))

    def merge(self, other: Accumulator) -> None:
        """Takes in all the rows that `other` has."""
        if not isinstance(other, Accumulator) or other.variables != self.variables:
            raise ValueError(f"other must be an Accumulator of {self.variables} variables.")
        self._native.merge(_native.Accumulator.from_state(self.state) if other is self else other._native)

    def objective(self, c: ArrayLike | None = None) -> Objective:
        """Half the weighted sum of squares of the rows so far, plus c'x."""
        return from_terms(Terms(self.variables, accumulator=self.state), c)

    def __getstate__(self) -> bytes:
        return self.state.astype("<f8").tobytes()

    def __setstate__(self, state: bytes) -> None:
        self._native = Accumulator.from_state(np.frombuffer(state, "<f8"))._native
