"""Bounded fits in the form that scipy.optimize takes."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _sparse
from ._arrays import MatrixLike, Reals
from ._native import plain_lsq_linear, plain_nnls
from ._objective import Objective
from ._records import Status
from ._rows import Block, solve_with_rows
from ._solver import Solver
from ._unbounded import unbounded_solution

OUTCOMES = {
    Status.OPTIMAL.value: (1, "The solution is optimal."),
    Status.WEAK_MINIMUM.value: (1, "The solution is optimal, and may not be the only one."),
    Status.ITERATION_LIMIT.value: (0, "The iteration limit was reached."),
    Status.INFEASIBLE.value: (-2, "No point satisfies the constraints."),
}
STALLED = (-1, "Rounding error prevents progress.")
MOST_ITERATIONS = 2**31 - 1


class FitResult(dict[str, Any]):
    """The answer of `lsq_linear`: a dictionary whose entries are also attributes.

    `fun` is Ax - b, and `cost` half its weighted sum of squares. `active_mask` is -1 at a lower bound, 1 at an upper
    and 0 between. `optimality` is the largest entry of the gradient that the multipliers do not account for.
    `status` is 1 at a minimum, 0 at the iteration limit, -1 if the solve stalled and -2 if no point is feasible.

    `unbounded_sol` begins with the minimizer without bounds or constraints. It is computed when it is first read, as
    an attribute or with brackets, and A must not change before that. Only then is it among the keys, or in a copy.
    """

    # The arguments of `unbounded_solution`, until it is called.
    _pending: tuple[Any, ...] | None = None

    x: Reals
    cost: float
    fun: Reals
    optimality: float
    active_mask: NDArray[np.int_]
    nit: int
    status: int
    message: str
    success: bool
    unbounded_sol: tuple[Any, ...]

    def __missing__(self, key: str) -> Any:
        if key != "unbounded_sol" or (pending := self._pending) is None:
            raise KeyError(key)
        self[key] = unbounded_solution(*pending)
        vars(self).clear()
        return self[key]

    def __getstate__(self) -> None:
        """Keeps A out of a pickle."""

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError:
            advice = " Read it before copying or pickling the result." if name == "unbounded_sol" else ""
            raise AttributeError(f"This FitResult has no {name}.{advice}") from None

    def __setattr__(self, name: str, value: Any) -> None:
        self[name] = value


def nnls(A: MatrixLike, b: ArrayLike, maxiter: int | None = None, *, atol: float | None = None) -> tuple[Reals, float]:
    """Minimizes |Ax - b| subject to x >= 0, and returns x and that norm.

    A may be sparse. Raises RuntimeError if `maxiter` iterations, or the solver's own limit, do not reach a minimum.
    `atol` is ignored, as it is by SciPy.
    """
    if maxiter is None and (answer := plain_nnls(A, b)):
        return answer
    if stand_in := stand_in_for_no_columns(A):
        return np.zeros(0), nnls(np.zeros(stand_in), b)[1]
    limit = None if maxiter is None else min(_arrays.count("maxiter", maxiter, 0), MOST_ITERATIONS) or None
    solver = Solver(Objective.least_squares(A, b), iteration_limit=limit)
    solver.set_bounds(0.0)
    solution = solver.solve()
    if not solution.success:
        raise RuntimeError(f"nnls found no minimum. {OUTCOMES.get(solution.status.value, STALLED)[1]}")
    return solution.x, math.hypot(*solver.misfit().tolist())


def lsq_linear(
    A: MatrixLike,
    b: ArrayLike,
    bounds: Any = (-np.inf, np.inf),
    method: str = "trf",
    tol: float = 1e-10,
    lsq_solver: str | None = None,
    lsmr_tol: float | str | None = None,
    max_iter: int | None = None,
    verbose: int = 0,
    *,
    lsmr_maxiter: int | None = None,
    weights: ArrayLike | None = None,
    constraints: Any = None,
) -> FitResult:
    """Minimizes the sum of weights * (Ax - b)² / 2 subject to bounds on x and linear constraints.

    `bounds` is (lb, ub), each a number or a vector, or a scipy.optimize.Bounds; None is no bound. `constraints` is
    (C, lb, ub) for lb <= Cx <= ub, or a scipy.optimize.LinearConstraint, or a list of either. A and C may each be
    sparse; a LinearOperator is made dense.

    `verbose` 1 prints the answer, and 2 the iterations too. Each of `max_iter` iterations may change every variable,
    as one of SciPy's may, so a dense or constrained fit is allowed that many steps for each variable and constraint.
    `method`, `tol`, `lsq_solver`, `lsmr_tol` and `lsmr_maxiter` tune SciPy's algorithms, and are ignored.
    """
    if verbose not in (0, 1, 2):
        raise ValueError(f"verbose is {verbose!r}, but it must be 0, 1 or 2.")
    if constraints is None and (stand_in := stand_in_for_no_columns(A)):
        result = lsq_linear(np.zeros(stand_in), b, weights=weights)
        result.update(x=result.x[:0], active_mask=result.active_mask[:0])
        return defer_unbounded(result, np.zeros((stand_in[0], 0)), -result.fun, _arrays.weights(weights))
    is_plain = weights is None and constraints is None and max_iter is None and not verbose
    if is_plain and isinstance(A, np.ndarray) and A.ndim == 2:
        if fields := plain_lsq_linear(A, b, *box(bounds, A.shape[1])):
            return defer_unbounded(fit_result(fields, None), A, b, None)

    objective = Objective.least_squares(A, b)
    solver, terms = Solver(objective), objective._terms
    n, is_sparse = solver._variables, _arrays.is_sparse(A)
    lower, upper = box(bounds, n)
    solver._native.set_bounds(lower, upper)
    weights = _arrays.weights(weights)
    if weights is not None:
        solver.set_weights(weights)
    blocks = constraint_blocks(constraints, n)
    if max_iter is not None:
        # With constraints even a sparse fit may take an active-set method.
        rows = sum(_sparse.height(C) for C, _, _ in blocks)
        steps = 1 if is_sparse and not rows else n + rows
        solver.set_options(iteration_limit=min(_arrays.count("max_iter", max_iter, 1) * steps, MOST_ITERATIONS))
    if verbose:
        solver.set_options(print_level=1 if verbose == 1 else 10)
    solve_with_rows(solver, blocks, (lower, upper))
    result = fit_result(solver._native.fit(lower, upper), weights)
    return defer_unbounded(result, A if is_sparse else terms.rectangle, terms.observations, weights)


def defer_unbounded(result: FitResult, A: Any, b: Any, weights: Reals | None) -> FitResult:
    """The vectors are copied, since callers often fill the same ones for the next fit."""
    weights = None if weights is None else weights.copy()
    vars(result)["_pending"] = A, b.copy(), weights, result["x"].copy(), result["fun"].copy()
    return result


def fit_result(fields: tuple[Any, ...], weights: Reals | None) -> FitResult:
    ending, x, fun, optimality, active_mask, nit = fields
    status, message = OUTCOMES.get(ending, STALLED)
    return FitResult(
        x=x,
        cost=float(np.vdot(fun, fun if weights is None else weights * fun)) / 2,
        fun=fun,
        optimality=optimality,
        active_mask=active_mask,
        nit=nit,
        status=status,
        message=message,
        success=status > 0,
    )


def box(bounds: Any, variables: int) -> tuple[Reals, Reals]:
    lb, ub = (None, None) if bounds is None else parts("bounds", bounds, ("lb", "ub"))
    return _arrays.bounds(("bounds: lb", "bounds: ub"), lb, ub, variables)


def stand_in_for_no_columns(A: MatrixLike) -> tuple[int, int] | None:
    """The shape of a column of zeros, if A has no columns: a solver needs a variable, and SciPy's functions do not."""
    shape: tuple[int, ...] = getattr(A, "shape", ())
    return (shape[0], 1) if shape[1:] == (0,) else None


def parts(name: str, value: Any, attributes: tuple[str, ...]) -> tuple[Any, ...]:
    """The attributes of one of SciPy's objects, or the items of a sequence that stands for it."""
    try:
        items = tuple(getattr(value, key) for key in attributes) if hasattr(value, "lb") else tuple(value)
    except (TypeError, AttributeError):
        items = ()
    if len(items) != len(attributes):
        raise ValueError(f"{name} must be ({', '.join(attributes)}), or an object with those attributes.")
    return items


def is_array(value: Any) -> bool:
    return isinstance(value, (list, tuple)) or getattr(value, "ndim", 0) > 0


def constraint_blocks(constraints: Any, variables: int) -> list[Block]:
    if constraints is None:
        return []
    # The bounds in one triple are numbers or lists of numbers, whereas each triple of many begins with a matrix.
    is_many = isinstance(constraints, (list, tuple)) and all(
        hasattr(item, "lb") or (isinstance(item, (list, tuple)) and len(item) == 3 and is_array(item[0]))
        for item in constraints
    )
    blocks = []
    for constraint in constraints if is_many else [constraints]:
        given, lower, upper = parts("constraints", constraint, ("A", "lb", "ub"))
        C = _sparse.as_stored("constraints: A", given, variables)
        blocks.append((C, *_arrays.bounds(("constraints: lb", "constraints: ub"), lower, upper, _sparse.height(C))))
    return blocks
