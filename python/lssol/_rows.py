"""General constraints for the functions whose callers choose no tolerance, and may use tiny units.

The solver's Feasibility Tolerance is absolute, and so would excuse any violation of a row that is small enough.
"""

from __future__ import annotations

import numpy as np

from . import _sparse
from ._arrays import Reals
from ._records import Solution
from ._solver import Solver
from ._sparse import Stored

# The default, which suits numbers near 1.
FEASIBILITY_TOLERANCE = 2.0**-26
# Below this a row, or a whole problem, may be the rounding error of a zero, which must not be magnified.
DUST = 2.0**-44

Block = tuple["Stored", Reals, Reals]


def solve_with_rows(solver: Solver, blocks: list[Block], box: tuple[Reals, Reals]) -> Solution:
    """Sets the constraints of `blocks`, each (C, lower, upper), and solves. `box` has the solver's bounds on x."""
    if not blocks:
        return solver.solve()
    matrices, lowers, uppers = zip(*blocks, strict=True)
    C, lower, upper = _sparse.stacked(matrices), np.concatenate(lowers), np.concatenate(uppers)
    if solver._options.get("feasibility_tolerance") is not None:
        solver._set_rows(C, lower, upper)
        return solver.solve()

    # Powers of two that bring the largest entry of each short row near 1.
    largest = _sparse.largest_in_rows(C)
    scales = np.ldexp(1.0, -np.frexp(np.where(largest > DUST, np.minimum(largest, 0.5), 0.5))[1])
    with np.errstate(over="ignore"):
        C, lower, upper = _sparse.with_scaled_rows(C, scales), lower * scales, upper * scales
    solver._set_rows(C, lower, upper)
    solution = solver.solve()
    sizes = np.abs(np.concatenate([lower, upper, *box, solution.x]))
    size = float(sizes[np.isfinite(sizes)].max(initial=0.0))
    if solution.success and DUST < size < 1 and solver.residuals().primal > FEASIBILITY_TOLERANCE * size:
        solver.set_options(feasibility_tolerance=FEASIBILITY_TOLERANCE * size)
        solution = solver.solve()
    solution.multipliers[len(solution.x) :] *= scales
    solution.constraint_values /= scales
    return solution
