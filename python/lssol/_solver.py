"""The whole interface."""

from __future__ import annotations

import json
import sys
from collections.abc import Callable
from os import PathLike
from typing import TYPE_CHECKING, Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _many, _native, _options, _records, _sparse
from ._arrays import MatrixLike, Reals, Side
from ._objective import Objective, Terms, terms_of
from ._options import Options
from ._records import Accuracy, Factor, Progress, Residuals, Solution, Solutions, Statistics, Status
from ._sparse import Entries, Stored

if TYPE_CHECKING:
    from typing_extensions import Unpack

NAMES = ("lower", "upper")
# The largest order of a sparse Hessian that is tried as a dense one, of 32 MB, if it is refused.
MOST_RETRIED = 2000
UNFINISHED = (Status.ITERATION_LIMIT, Status.TIME_LIMIT, Status.STOPPED, Status.STALLED)

T = TypeVar("T")


def write(text: str) -> None:
    if sys.stdout is not None:
        sys.stdout.write(text)


def load(take: Callable[[Terms], T], terms: Terms) -> tuple[T, Terms | None]:
    """Gives `take` the terms. Returns its result, and a copy of the terms if it took a sparse Hessian."""
    if terms.sparse_hessian is None:
        return take(terms), None
    try:
        return take(terms), terms._replace(linear=None if terms.linear is None else terms.linear.copy())
    except ValueError:
        # It seems indefinite. Callers expect that error from the solve, which is where the dense methods raise it.
        if terms.variables > MOST_RETRIED:
            raise
    return take(with_dense_hessian(terms)), None


def with_dense_hessian(terms: Terms) -> Terms:
    assert terms.sparse_hessian is not None
    return terms._replace(hessian=terms.sparse_hessian.dense(terms.variables), sparse_hessian=None)


class Solver:
    """Minimizes an `Objective` subject to bounds on x and on Cx. It starts with neither, and with the given `Options`.

    It copies its data, and a setter that fails changes nothing. After a change of the linear term, the observations
    or the bounds, the next solve goes on from the last with its factors kept. Use it from one thread at a time.
    """

    def __init__(self, objective: Objective, **options: Unpack[Options]) -> None:
        terms = terms_of(objective)
        # `_sparse_terms`, `_sparse_rows` and `_new_start` are for `_make_dense`.
        self._native, self._sparse_terms = load(lambda terms: _native.Solver(terms, write), terms)
        self._sparse_rows: tuple[Entries, Reals, Reals] | None = None
        self._new_start: tuple[Reals, Reals | None] | None = None
        self._is_sparse_fit = terms.sparse is not None
        self._variables, self._rows = terms.variables, 0
        self._is_accumulated = terms.accumulator is not None
        self._observations = None if terms.observations is None else len(terms.observations)
        self._options: dict[str, Any] = {}
        if options:
            self.set_options(**options)

    def save(self, path: str | PathLike[str]) -> None:
        """Writes the problem, its start and its options to a JSON file, from which every number comes back to the bit."""
        self._native.save(path)

    @classmethod
    def load(cls, path: str | PathLike[str]) -> Solver:
        """A solver for a file that `save` has written, or a program in another language, or LSSOL_SAVE."""
        solver = cls.__new__(cls)
        solver._adopt(_native.Solver.load(path, write))
        return solver

    def __getstate__(self) -> bytes:
        return self._native.to_json()

    def __setstate__(self, text: bytes) -> None:
        self._adopt(_native.Solver.from_json(text, write))

    def _adopt(self, native: _native.Solver) -> None:
        saved = json.loads(native.to_json())
        n, hessian, rows = saved["variables"], _sparse.of_saved(saved.get("hessian", {})), saved["constraints"]
        linear, entries = np.array(saved["c"], float) if "c" in saved else None, _sparse.of_saved(rows)
        lower, upper = (np.array([float(bound) for bound in saved[side][n:]]) for side in NAMES)
        self._native, self._variables, self._rows, self._new_start = native, n, rows["rows"], None
        self._sparse_terms = None if hessian is None else Terms(n, sparse_hessian=hessian, linear=linear)
        self._sparse_rows = None if entries is None else (entries, lower, upper)
        self._is_sparse_fit = "pointers" in saved.get("a", {})
        self._is_accumulated = "accumulated_rows" in saved
        self._observations = len(saved["b"]) if "b" in saved else None
        self._options = _options.keywords(saved["options"])

    def set_options(self, **options: Unpack[Options]) -> None:
        """Changes the options that are named, and leaves the others."""
        merged: dict[str, Any] = {**self._options, **options}
        self._native.set_options(_options.strings(merged))
        self._options = merged

    def set_objective(self, objective: Objective) -> None:
        """Replaces the objective and its weights. Bounds, constraints and start stay if the number of variables does."""
        terms = terms_of(objective)
        _, self._sparse_terms = load(self._native.set_objective, terms)
        self._is_sparse_fit = terms.sparse is not None
        self._is_accumulated = terms.accumulator is not None
        self._observations = None if terms.observations is None else len(terms.observations)
        if terms.variables != self._variables:
            self._variables, self._rows = terms.variables, 0
            self._sparse_rows = self._new_start = None

    def set_linear_term(self, c: ArrayLike) -> None:
        """Sets c, whether or not the objective had one."""
        c = _arrays.vector("c", c, self._variables)
        self._native.set_linear_term(c)
        if self._sparse_terms:
            self._sparse_terms = self._sparse_terms._replace(linear=c.copy())

    def set_observations(self, b: ArrayLike) -> None:
        """Replaces b in a least-squares objective."""
        self._require_own_observations()
        self._native.set_observations(_arrays.vector("b", b))

    def _require_own_observations(self) -> None:
        if self._is_accumulated:
            raise ValueError("b cannot be replaced in an accumulator's objective, which has not kept the observations.")

    def set_weights(self, weights: ArrayLike | None = None, sigma: float = 0.0) -> None:
        """Makes a least-squares objective (sum of weights * (Ax - b)² + sigma |x|²) / 2."""
        self._native.set_weights(_arrays.weights(weights), _arrays.size("sigma", sigma))

    def set_bounds(self, lower: Side = None, upper: Side = None) -> None:
        """Sets lower <= x <= upper. A side may be one number for all; None or an infinity is no bound."""
        self._native.set_bounds(*_arrays.bounds(NAMES, lower, upper, self._variables))

    def set_constraints(self, C: MatrixLike, lower: Side = None, upper: Side = None) -> None:
        """Sets lower <= Cx <= upper, in place of any earlier constraints. Equal bounds make an equality.

        C may be sparse, whatever the objective is.
        """
        matrix = _sparse.as_stored("C", C, self._variables)
        self._set_rows(matrix, *_arrays.bounds(NAMES, lower, upper, _sparse.height(matrix)))

    def _set_rows(self, C: Stored, lower: Reals, upper: Reals) -> None:
        if isinstance(C, Entries):
            self._native.set_sparse_constraints(C, self._variables, lower, upper)
            self._sparse_rows = C, lower.copy(), upper.copy()
        else:
            self._native.set_constraints(C, lower, upper)
            self._sparse_rows = None
        if self._new_start and len(lower) != self._rows:
            self._new_start = self._new_start[0], None
        self._rows = len(lower)

    def set_constraint_bounds(self, lower: Side = None, upper: Side = None) -> None:
        """Replaces both bounds on Cx."""
        low, high = _arrays.bounds(NAMES, lower, upper, self._rows)
        self._native.set_constraint_bounds(low, high)
        if self._sparse_rows:
            self._sparse_rows = self._sparse_rows[0], low.copy(), high.copy()

    def set_start(self, x: ArrayLike, states: ArrayLike | None = None) -> None:
        """Makes the next solve start from x, and from the working set `states`, as a `Solution` has them."""
        codes = None if states is None else _arrays.vector("states", states)
        x = _arrays.vector("x", x, self._variables)
        self._native.set_start(x, codes)
        self._new_start = x.copy(), None if codes is None else codes.copy()

    def solve(self, callback: Callable[[Progress], object] | None = None) -> Solution:
        """Solves the problem. An infeasible or unbounded one is no error: look at the status.

        `callback` sees the start and every iteration, and stops the solve by returning a true value. It must not use
        this solver, and it makes a dense problem take the slower method "classic".
        """
        if callback is not None and not callable(callback):
            raise ValueError(f"callback must be a function, not {type(callback).__name__}.")
        show = None if callback is None else lambda fields: bool(callback(_records.progress(fields)))
        self._new_start = None
        status, *fields = self._native.solve(show)
        return Solution(Status(status), *fields)

    def solve_many(
        self,
        observations: ArrayLike | None = None,
        linear_terms: ArrayLike | None = None,
        *,
        workers: int = 1,
        progress: Callable[[int], object] | None = None,
    ) -> Solutions:
        """Solves a problem for each row of `observations`, of `linear_terms`, or of both, which stand for b and c.

        A row with a NaN, an infinity or a masked entry fails alone. This solver stays as it was, and nothing is printed.
        `workers` is the number of threads, or -1 for one on each processor; the answers do not depend on it.
        `progress` is called with the number of problems finished since its last call, as tqdm's `update` expects.
        """
        if progress is not None and not callable(progress):
            raise ValueError(f"progress must be a function, not {type(progress).__name__}.")
        if observations is not None:
            self._require_own_observations()
            if self._observations is None:
                raise ValueError("observations are given, but the objective is not a fit.")
        b = _many.table("observations", observations, self._observations or 0)
        c = _many.table("linear_terms", linear_terms, self._variables)
        return _many.solve(lambda: self._native.copy(write), self._variables, b, c, workers, progress)

    def conflict(self) -> NDArray[np.int8]:
        """After the status INFEASIBLE: bounds and constraints that cannot all hold, of which none can be left out.

        There is a `State` for each variable and then for each general constraint. A member has AT_LOWER or AT_UPPER,
        for the side at fault, and all others are 0.
        """
        return self._native.conflict()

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
        Sparse constraints are made dense, as by `factor`.
        """
        variance = None if variance is None else _arrays.size("variance", variance)
        if self._sparse_rows:
            self._native.misfit()  # Only a fit has one, and no other problem is worth the copy.
            if not self._solution().success:
                raise ValueError("A covariance needs a problem that was solved.")
            self._make_dense()
        entries = self._native.covariance(variance)
        return entries.reshape(-1, self._variables)

    def factor(self) -> Factor:
        """The Hessian's factor in the basis of the last working set; with `hessian=True`, R'R is the Hessian itself.

        A sparse P or C is made dense for this, and stays so until it is set again. A sparse fit has no factor.
        """
        self._make_dense()
        entries, order = self._native.factor()
        return Factor(entries.reshape(-1, self._variables), np.array(order, dtype=np.intp))

    def _solution(self) -> Solution:
        status, *fields = self._native.solution()
        return Solution(Status(status), *fields)

    def _make_dense(self) -> None:
        """Replaces a sparse P or C by a dense copy, and factors that at the last answer's working set."""
        terms, rows = self._sparse_terms, self._sparse_rows
        if not (terms or rows) or self._is_sparse_fit or self._options.get("method") == "sparse":
            return
        last, start = self._solution(), self._new_start
        # Both copies first, so that want of memory for either changes nothing.
        dense_terms = with_dense_hessian(terms) if terms else None
        dense_rows = (rows[0].dense(self._variables), *rows[1:]) if rows else None
        if dense_terms:
            self._native.set_objective(dense_terms)
            self._sparse_terms = None
        if dense_rows:
            self._set_rows(*dense_rows)

        # The classic method keeps the working set that it is given. An unfinished solve must get no further.
        limit = 0 if last.status in UNFINISHED else None
        quiet = {"method": "classic", "warm_start": True, "print_level": 0, "time_limit": None}
        limits = {"iteration_limit": limit, "feasibility_iteration_limit": limit}
        self._native.set_options(_options.strings(self._options | quiet | limits))
        try:
            if start:
                self._native.set_start(last.x, last.states.astype(np.float64))
            self._native.solve(None)
        finally:
            self._native.set_options(_options.strings(self._options))
            if start:
                self._native.set_start(*start)

    def statistics(self) -> Statistics:
        """What the last solve of a sparse problem cost."""
        return Statistics(*self._native.statistics())
