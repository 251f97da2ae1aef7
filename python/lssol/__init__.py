"""Constrained least squares, convex quadratic programs and linear programs.

`nnls` and `lsq_linear` stand in for SciPy's, and `solve_qp` and `solve_problem` for those of qpsolvers. A `Solver`
has the whole interface, and an `Accumulator` takes more rows than memory holds.
"""

from . import _native
from ._accumulator import Accumulator
from ._fits import FitResult, lsq_linear, nnls
from ._objective import Objective
from ._options import Options
from ._qp import solve_problem, solve_qp
from ._records import (
    Accuracy,
    Change,
    Factor,
    Progress,
    QPSolution,
    Residuals,
    Solution,
    Solutions,
    State,
    Statistics,
    Status,
)
from ._solver import Solver

__version__: str = _native.VERSION
__all__ = [
    "Accumulator",
    "Accuracy",
    "Change",
    "Factor",
    "FitResult",
    "Objective",
    "Options",
    "Progress",
    "QPSolution",
    "Residuals",
    "Solution",
    "Solutions",
    "Solver",
    "State",
    "Statistics",
    "Status",
    "lsq_linear",
    "nnls",
    "solve_problem",
    "solve_qp",
]

# Pickles and tracebacks then hold the public names, and the private modules stay free to move.
for _name in __all__:
    globals()[_name].__module__ = __name__
