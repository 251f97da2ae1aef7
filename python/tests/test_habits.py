"""Inputs that are untidy in the ways that programs written for SciPy and qpsolvers are."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pytest
from lssol import Objective, Solver, lsq_linear, solve_qp
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse

EYE, TARGET = np.eye(2), np.array([-1.0, 2.0])


def with_solver(setter: Callable[[Solver], object]) -> np.ndarray:
    solver = Solver(Objective.least_squares(EYE, TARGET))
    solver.set_constraints(EYE)
    setter(solver)
    return solver.solve().x


# Each way to ask for the point nearest to TARGET between two bounds.
NEAREST = {
    "bounds": lambda *sides: lsq_linear(EYE, TARGET, sides).x,
    "sparse": lambda *sides: lsq_linear(sparse.csr_array(EYE), TARGET, sides).x,
    "Bounds": lambda *sides: lsq_linear(EYE, TARGET, optimize.Bounds(*sides)).x,
    "constraints": lambda *sides: lsq_linear(EYE, TARGET, constraints=(EYE, *sides)).x,
    "solve_qp": lambda lb, ub: solve_qp(EYE, -TARGET, lb=lb, ub=ub),
    "set_bounds": lambda *sides: with_solver(lambda solver: solver.set_bounds(*sides)),
    "set_constraints": lambda *sides: with_solver(lambda solver: solver.set_constraints(EYE, *sides)),
    "set_constraint_bounds": lambda *sides: with_solver(lambda solver: solver.set_constraint_bounds(*sides)),
}


@pytest.mark.parametrize("way", NEAREST)
def test_none_among_bounds(way: str) -> None:
    assert_allclose(NEAREST[way]([0, None], [None, 1]), [0, 1], atol=1e-15)
    assert_allclose(NEAREST[way]([None, 0], [1, None]), TARGET)


def test_none_in_h_and_for_all_the_bounds() -> None:
    assert_allclose(solve_qp(EYE, -TARGET, EYE, [None, 1]), [-1, 1])
    assert_allclose(lsq_linear(EYE, TARGET, None).x, TARGET)


@pytest.mark.parametrize("way", NEAREST)
@pytest.mark.parametrize("lower", [np.full(2, 0.1 + 0.2), np.full(2, 0.3, np.float32)], ids=["double", "single"])
def test_bounds_crossed_by_rounding(way: str, lower: np.ndarray) -> None:
    upper = np.full(2, 0.3)
    x = NEAREST[way](lower, upper)
    assert_array_equal(x, NEAREST[way](upper, upper))
    assert_allclose(x, upper)
    assert float(lower[0]) > 0.3


@pytest.mark.parametrize("way", NEAREST)
@pytest.mark.parametrize(("lower", "upper"), [(0.3 + 1e-14, 0.3), (2e-30, 1e-30), (1e-30, 0), (1e308, -1e308)])
def test_bounds_truly_crossed(way: str, lower: float, upper: float) -> None:
    with pytest.raises(ValueError, match=r"\[1\] is .* no more than"):
        NEAREST[way]([0, lower], [np.inf, upper])


@pytest.mark.parametrize("unit", [1e-20, 1, 1e20])
@pytest.mark.parametrize(("kind", "noise"), [(np.float64, 1e-17), (np.float64, 2e-16), (np.float32, 1e-8)])
def test_asymmetric_rounding_error_beside_a_zero_diagonal(unit: float, kind: type, noise: float) -> None:
    P = (unit * np.array([[1, noise], [-2 * noise, 0]])).astype(kind)
    assert_allclose(solve_qp(P, [-unit, unit], lb=0, ub=2), [1, 0], rtol=1e-6)
    with pytest.raises(ValueError, match=r"^P\[0, 1\]"):
        solve_qp(unit * np.array([[1, 1e-9], [-1e-9, 0]]), [-unit, unit], lb=0, ub=2)


def test_a_hessian_with_a_block_of_rounding_error(rng: np.random.Generator) -> None:
    for _ in range(20):
        Q, curvatures = np.linalg.qr(rng.standard_normal((6, 6)))[0], np.array([3, 2, 1, 0, 0, 0])
        P = Q.T @ (Q * curvatures @ Q.T) @ Q
        assert (P != P.T)[3:, 3:].any()
        assert_allclose(solve_qp(P, -np.ones(6), lb=0, ub=2), [1 / 3, 1 / 2, 1, 2, 2, 2])


def test_rounding_error_below_a_triangle() -> None:
    assert_allclose(Solver(Objective.triangular_least_squares([[1, 1], [1e-16, 1]], [3, 2])).solve().x, [1, 2])


@pytest.mark.parametrize("empty", [[], [[]], np.zeros((0, 0)), np.zeros((0, 2)), sparse.csc_array((0, 0))], ids=repr)
def test_an_empty_matrix_is_no_constraint(empty: Any) -> None:
    assert_array_equal(solve_qp(EYE, -TARGET, empty, [], empty, np.zeros((0, 0))), TARGET)
    assert_array_equal(lsq_linear(EYE, TARGET, constraints=(empty, [], [])).x, TARGET)
    assert_array_equal(with_solver(lambda solver: solver.set_constraints(empty)), TARGET)


def test_the_arguments_of_qpsolvers_by_position(capsys: pytest.CaptureFixture[str]) -> None:
    assert_allclose(solve_qp(EYE, -TARGET, None, None, None, None, None, None, "daqp", [0, 0], True), TARGET)
    assert capsys.readouterr().out


def test_a_vector_is_one_row_of_a_fit() -> None:
    assert_allclose(lsq_linear([1, 1], [4], (0, 2)).x, [2, 2])
