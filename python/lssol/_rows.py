"""General constraints for the functions whose callers choose no tolerance, and may use tiny units.

The solver's Feasibility Tolerance is absolute, and so would excuse any violation of a row that is small enough.
"""

from __future__ import annotations

import numpy as np

from ._arrays import Reals
from ._records import Solution
from ._solver import Solver

# The default, which suits numbers near 1.
FEASIBILITY_TOLERANCE = 2.0**-26
# Below this a row, or a whole problem, may be the rounding error of a zero, which must not be magnified.
DUST = 2.0**-44

Block = tuple[Reals, Reals, Reals]


def solve_with_rows(solver: Solver, blocks: list[Block], box: tuple[Reals, Reals]) -> Solution:
    """Sets the constraints of `blocks`, each (C, lower, upper), and solves. `box` has the solver's bounds on x."""
    if not blocks:
        return solver.solve()
    C, lower, upper = map(np.concatenate, zip(*blocks, strict=True))
    if solver._options.get("feasibility_tolerance") is not None:
        solver._native.set_constraints(C, lower, upper)
        return solver.solve()

    # Powers of two that bring the largest entry of each short row near 1.
    largest = np.abs(C).max(axis=1, initial=0.0)
    scales = np.ldexp(1.0, -np.frexp(np.where(largest > DUST, np.minimum(largest, 0.5), 0.5))[1])
    with np.errstate(over="ignore"):
        C, lower, upper = C * scales[:, None], lower * scales, upper * scales
    solver._native.set_constraints(C, lower, upper)
    solution = solver.solve()
    if not solution.success:
        return solution

    sizes = np.abs(np.concatenate([lower, upper, *box, solution.x]))
    size = float(sizes[np.isfinite(sizes)].max())
    if DUST < size < 1 and solver.residuals().primal > FEASIBILITY_TOLERANCE * size:
        solver.set_options(feasibility_tolerance=FEASIBILITY_TOLERANCE * size)
        return solver.solve()
    return solution
