"""A second try for problems in tiny units, for the functions whose callers choose no tolerance."""

from __future__ import annotations

import numpy as np

from ._arrays import Reals
from ._records import Solution, Status
from ._solver import Solver

# The default, which suits bounds near 1.
FEASIBILITY_TOLERANCE = 2.0**-26


def solve_in_any_units(solver: Solver, sides: list[Reals]) -> Solution:
    """`sides` are all the bounds. A solve may wander if the tolerance is not small beside them.

    The default comes first, because bounds that are tiny may also be zeros with rounding error, and in conflict.
    """
    solution = solver.solve()
    if solution.status not in (Status.STALLED, Status.ITERATION_LIMIT):
        return solution
    chosen = [solver._options.get(key) for key in ("feasibility_tolerance", "iteration_limit")]
    sizes = np.abs(np.concatenate([*sides, solution.x]))
    largest = float(sizes[np.isfinite(sizes)].max())
    if chosen != [None, None] or not 0 < FEASIBILITY_TOLERANCE * largest < FEASIBILITY_TOLERANCE:
        return solution
    solver.set_options(feasibility_tolerance=FEASIBILITY_TOLERANCE * largest, warm_start=False)
    return solver.solve()
