"""A non-negative fit from Python, through ctypes and NumPy. The loader must find liblssol.so."""

import ctypes

import numpy as np
from numpy.ctypeslib import as_array, ndpointer

LS1, ROW_MAJOR, OPTIMAL = 6, 0, 0  # from lssol.h


class Solution(ctypes.Structure):
    """The first members of lssol_solution."""

    _fields_ = [
        *((name, ctypes.c_int) for name in ("status", "feasible", "n", "constraints", "iterations", "ill_conditioned")),
        ("objective", ctypes.c_double),
        ("x", ctypes.POINTER(ctypes.c_double)),
    ]


lssol = ctypes.CDLL("liblssol.so.0")
handle, integer, reals = ctypes.c_void_p, ctypes.c_int, ndpointer(np.float64, flags="C_CONTIGUOUS")
lssol.lssol_create.restype = handle
lssol.lssol_set_objective.argtypes = [handle, *[integer] * 3, reals, integer, integer, reals, handle, handle, integer]
lssol.lssol_set_bounds.argtypes = [handle, reals, handle]
lssol.lssol_get_solution.restype = ctypes.POINTER(Solution)
lssol.lssol_message.restype = ctypes.c_char_p


def nonnegative_fit(a: np.ndarray, b: np.ndarray) -> np.ndarray:
    (m, n), solver = a.shape, handle(lssol.lssol_create())
    try:
        status = (
            lssol.lssol_set_objective(solver, LS1, m, n, a, ROW_MAJOR, n, b, None, None, 0)
            or lssol.lssol_set_bounds(solver, np.zeros(n), None)
            or lssol.lssol_solve(solver)
        )
        if status != OPTIMAL:
            raise ValueError(f"status {status}: {lssol.lssol_message(solver).decode()}")
        return as_array(lssol.lssol_get_solution(solver).contents.x, (n,)).copy()
    finally:
        lssol.lssol_destroy(solver)


if __name__ == "__main__":
    print("x =", nonnegative_fit(np.array([[1.0, 0.0], [1.0, 0.0], [0.0, 1.0]]), np.array([2.0, 1.0, -1.0])).round(6))
