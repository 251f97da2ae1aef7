"""What a solver gives back. Each record is a copy, which no later call changes."""

from __future__ import annotations

from dataclasses import dataclass
from enum import Enum, IntEnum
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._arrays import Reals


class Status(Enum):
    """How a solve ended. Only at OPTIMAL and WEAK_MINIMUM, where there may be others, is x a minimizer.

    INVALID is that of a problem of `Solver.solve_many` whose data are not finite.
    """

    OPTIMAL = "optimal"
    WEAK_MINIMUM = "weak minimum"
    UNBOUNDED = "unbounded"
    INFEASIBLE = "infeasible"
    ITERATION_LIMIT = "iteration limit"
    TIME_LIMIT = "time limit"
    STOPPED = "stopped"
    STALLED = "stalled"
    INVALID = "invalid"


class State(IntEnum):
    """Where a bound or constraint stands, with the values of LSSOL's ISTATE. The negative ones are violations."""

    BELOW = -2
    ABOVE = -1
    INACTIVE = 0
    AT_LOWER = 1
    AT_UPPER = 2
    EQUAL = 3
    TEMPORARY = 4


@dataclass(eq=False, slots=True)
class Solution:
    """The answer of `Solver.solve`.

    `objective` is the sum of violations if x is not `feasible`. `multipliers` and `states` have the variables first
    and then the general constraints; at a minimum a multiplier is positive at a lower bound and negative at an upper.
    `ill_conditioned` is the last constraint, if any, to enter the working set while nearly dependent on the others.
    """

    status: Status
    feasible: bool
    x: Reals
    objective: float
    constraint_values: Reals
    multipliers: Reals
    states: NDArray[np.int8]
    iterations: int
    ill_conditioned: int | None

    @property
    def success(self) -> bool:
        """Whether x is a minimizer."""
        return self.status is Status.OPTIMAL or self.status is Status.WEAK_MINIMUM


@dataclass(frozen=True, eq=False)
class Solutions:
    """The answers of `Solver.solve_many`, with a row or an entry for each problem.

    `status` holds members of `Status`. A problem whose data are not finite has NaN for its `x` and `objective`.
    """

    x: Reals
    objective: Reals
    status: NDArray[np.object_]
    success: NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class QPSolution:
    """The answer of `solve_problem`, with the signs of qpsolvers: Px + q + G'z + A'y + z_box = 0.

    The multipliers of what the problem lacks are empty. Unless a minimum was `found`, only `status` says more.
    """

    found: bool
    status: Status
    x: Reals | None = None
    y: Reals | None = None
    z: Reals | None = None
    z_box: Reals | None = None
    obj: float | None = None


@dataclass(frozen=True)
class Change:
    """A constraint that entered or left the working set. An artificial one has no state, and its column of Z."""

    index: int
    state: State | None


@dataclass(frozen=True, eq=False)
class Progress:
    """What a callback sees of an iteration: the point, and the columns of the log.

    While any constraint is `violated`, the objective and the multipliers are those of the sum of violations.
    """

    iteration: int
    x: Reals
    objective: float
    violated: int
    step: float
    added: Change | None
    deleted: Change | None
    constraint_values: Reals
    states: NDArray[np.int8]
    multipliers: Reals
    artificial_multipliers: Reals
    working_bounds: int
    working_rows: int
    subspace_dimension: int
    projected_gradient_norm: float
    free_gradient_norm: float
    working_set_condition: float
    factor_condition: float
    t_diagonal: Reals
    r_diagonal: Reals


def progress(fields: dict[str, Any]) -> Progress:
    for name in ("added", "deleted"):
        if fields[name] is not None:
            index, state = fields[name]
            fields[name] = Change(index, None if state is None else State(state))
    return Progress(**fields)


@dataclass(frozen=True)
class Residuals:
    """The largest absolute error in each of the optimality conditions."""

    primal: float
    dual: float
    complementarity: float


@dataclass(frozen=True, eq=False)
class Accuracy:
    """How good a minimum is.

    x exactly minimizes a problem whose linear term, observations and working bounds differ from the given ones by at
    most `backward_error`, each relative to the terms of its own equation. `errors` estimates from above each variable's
    distance from the exact minimizer. All are infinite unless that is shown to be unique, with a multiplier for every
    inequality that it touches.
    """

    backward_error: float
    errors: Reals


@dataclass(frozen=True, eq=False)
class Factor:
    """An upper-trapezoidal R with as many rows as the Hessian's rank, and the variable of each column."""

    R: Reals
    order: NDArray[np.intp]


@dataclass(frozen=True)
class Statistics:
    """What a sparse solve cost: the numbers stored for its factor, and seconds."""

    factor_entries: int
    analysis: float
    factoring: float
