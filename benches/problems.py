"""A problem, and the test that an answer must pass to count."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
# Seconds, x and the multipliers; None where a solver fails or does not apply.
Timed = tuple[float, Array, Array] | None
UNUSED = np.zeros(0)


@dataclass
class Problem:
    """Minimize an objective of type FP, LP, QP1, QP2, LS1 or LS2 subject to lower <= (x, rows x) <= upper."""

    kind: str
    rows: Array
    lower: Array
    upper: Array
    matrix: Array  # has no rows for FP and LP
    observations: Array = field(default_factory=lambda: UNUSED)
    linear: Array = field(default_factory=lambda: UNUSED)
    neighbour: tuple[Array, Array] | None = None  # x and multipliers for a warm start
    plain: Problem | None = None  # what the peers get instead
    options: tuple[str, ...] = ()

    @property
    def n(self) -> int:
        return int(self.rows.shape[1])

    @property
    def is_fit(self) -> bool:
        return self.kind.startswith("LS")

    @property
    def has_box(self) -> bool:
        return bool(np.isfinite([self.lower[: self.n], self.upper[: self.n]]).any())

    def quadratic_form(self) -> tuple[Array, Array]:
        """The Hessian, and the gradient at the origin. Both are the caller's to overwrite."""
        linear = self.linear.copy() if len(self.linear) else np.zeros(self.n)
        if self.is_fit:
            return self.matrix.T @ self.matrix, linear - self.matrix.T @ self.observations
        return (self.matrix.copy() if len(self.matrix) else np.zeros((self.n, self.n))), linear

    def is_solved_by(self, x: Array, multipliers: Array) -> bool:
        """The optimality conditions, each relative to the size of its terms."""
        if not (np.isfinite(x).all() and np.isfinite(multipliers).all()):
            return False
        hessian, linear = self.quadratic_form()
        bounds = np.where(multipliers > 0, self.lower, self.upper)
        multipliers = np.where(np.isfinite(bounds), multipliers, 0)
        of_box, of_rows = np.split(multipliers, [self.n])
        values, sizes = np.concatenate([x, self.rows @ x]), np.concatenate([abs(x), abs(self.rows) @ abs(x)])
        gradient, terms = hessian @ x + linear, abs(hessian) @ abs(x) + abs(linear)
        objective = (x @ (gradient + linear) + self.is_fit * self.observations @ self.observations) / 2
        gaps = abs(values - np.where(multipliers == 0, values, bounds))
        stationarity = abs(gradient - of_box - of_rows @ self.rows).max()
        return bool(
            (np.maximum(self.lower - values, values - self.upper) <= 2e-8 * (1 + sizes)).all()
            and stationarity <= 1e-9 * (1 + (terms + abs(of_rows) @ abs(self.rows)).max())
            and abs(multipliers) @ gaps
            <= 1e-9 * (1 + abs(objective) + 1e-4 * terms @ abs(x) + abs(multipliers) @ sizes)
        )
