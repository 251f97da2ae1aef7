"""The whole interface."""

from __future__ import annotations

import sys
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _native, _options, _records
from ._arrays import MatrixLike, Reals, Side
from ._objective import Objective, terms_of
from ._options import Options
from ._records import Accuracy, Factor, Progress, Residuals, Solution, Statistics, Status

if TYPE_CHECKING:
    from typing_extensions import Unpack

NAMES = ("lower", "upper")


def write(text: str) -> None:
    if sys.stdout is not None:
        sys.stdout.write(text)


class Solver:
    """Minimizes an `Objective` subject to bounds on x and on Cx. It starts with neither, and with the given `Options`.

    It copies its data, and a setter that fails changes nothing. After a change of the linear term, the observations
    or the bounds, the next solve goes on from the last with its factors kept. Use it from one thread at a time.
    """

    def __init__(self, objective: Objective, **options: Unpack[Options]) -> None:
        terms = terms_of(objective)
        self._native = _native.Solver(terms, write)
        self._variables, self._rows = terms.variables, 0
        self._is_accumulated = terms.accumulator is not None
        self._options: dict[str, Any] = {}
        if options:
            self.set_options(**options)

    def __reduce__(self) -> NoReturn:
        raise TypeError("A Solver cannot be copied or pickled. Its Objective can: make another Solver from that.")

    def set_options(self, **options: Unpack[Options]) -> None:
        """Changes the options that are named, and leaves the others."""
        merged: dict[str, Any] = {**self._options, **options}
        self._native.set_options(_options.strings(merged))
        self._options = merged

    def set_objective(self, objective: Objective) -> None:
        """Replaces the objective and its weights. Bounds, constraints and start stay if the number of variables does."""
        terms = terms_of(objective)
        self._native.set_objective(terms)
        self._is_accumulated = terms.accumulator is not None
        if terms.variables != self._variables:
            self._variables, self._rows = terms.variables, 0

    def set_linear_term(self, c: ArrayLike) -> None:
        """Sets c, whether or not the objective had one."""
        self._native.set_linear_term(_arrays.vector("c", c, self._variables))

    def set_observations(self, b: ArrayLike) -> None:
        """Replaces b in a least-squares objective."""
        if self._is_accumulated:
            raise ValueError("b cannot be replaced in an accumulator's objective, which has not kept the observations.")
        self._native.set_observations(_arrays.vector("b", b))

    def set_weights(self, weights: ArrayLike | None = None, sigma: float = 0.0) -> None:
        """Makes a least-squares objective (sum of weights * (Ax - b)² + sigma |x|²) / 2."""
        self._native.set_weights(_arrays.weights(weights), _arrays.size("sigma", sigma))

    def set_bounds(self, lower: Side = None, upper: Side = None) -> None:
        """Sets lower <= x <= upper. A side may be one number for all; None or an infinity is no bound."""
        self._native.set_bounds(*_arrays.bounds(NAMES, lower, upper, self._variables))

    def set_constraints(self, C: MatrixLike, lower: Side = None, upper: Side = None) -> None:
        """Sets lower <= Cx <= upper, in place of any earlier constraints. Equal bounds make an equality."""
        C = _arrays.matrix("C", C, self._variables)
        self._native.set_constraints(C, *_arrays.bounds(NAMES, lower, upper, len(C)))
        self._rows = len(C)

    def set_constraint_bounds(self, lower: Side = None, upper: Side = None) -> None:
        """Replaces both bounds on Cx."""
        self._native.set_constraint_bounds(*_arrays.bounds(NAMES, lower, upper, self._rows))

    def set_start(self, x: ArrayLike, states: ArrayLike | None = None) -> None:
        """Makes the next solve start from x, and from the working set `states`, as a `Solution` has them."""
        codes = None if states is None else _arrays.vector("states", states)
        self._native.set_start(_arrays.vector("x", x, self._variables), codes)

    def solve(self, callback: Callable[[Progress], object] | None = None) -> Solution:
        """Solves the problem. An infeasible or unbounded one is no error: look at the status.

        `callback` sees the start and every iteration, and stops the solve by returning a true value. It must not use
        this solver, and it makes a dense problem take the slower method "classic".
        """
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function, not {type(callback).__name__}.")
        show = None if callback is None else lambda fields: bool(callback(_records.progress(fields)))
        status, *fields = self._native.solve(show)
        return Solution(Status(status), *fields)

    def residuals(self) -> Residuals:
        """Checks the last answer against the problem's own data."""
        return Residuals(*self._native.residuals())

    def accuracy(self) -> Accuracy:
        """How good the last answer is, which must be a minimum. It costs a factorization."""
        return Accuracy(*self._native.accuracy())

    def misfit(self) -> Reals:
        """Ax - b at the last answer, without the weights. For an accumulator, n + 1 values with the norm of that."""
        return self._native.misfit()

    def covariance(self, variance: float | None = None) -> Reals:
        """The covariance of x in a dense fit that was solved, with the active constraints taken as equalities.

        `variance` is that of an observation of weight 1. By default it is estimated from the residuals.
        """
        entries = self._native.covariance(None if variance is None else _arrays.size("variance", variance))
        return entries.reshape(-1, self._variables)

    def factor(self) -> Factor:
        """The Hessian's factor in the basis of the last working set; with `hessian=True`, R'R is the Hessian itself."""
        entries, order = self._native.factor()
        return Factor(entries.reshape(-1, self._variables), np.array(order, dtype=np.intp))

    def statistics(self) -> Statistics:
        """What the last solve of a sparse problem cost."""
        return Statistics(*self._native.statistics())
