"""solve_qp."""

import lssol
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse


def drawn(rng, n):
    """A problem that is built around its minimizer, and that minimizer."""
    root, x = rng.standard_normal((2 * n, n)), rng.standard_normal(n)
    P, G, A = root.T @ root, rng.standard_normal((n, n)), rng.standard_normal((n // 4, n))
    in_G, at_lb = np.arange(n) % 4 == 0, np.arange(n) % 4 == 1
    q = -P @ x - G.T @ (in_G * rng.uniform(1, 2, n)) + A.T @ rng.standard_normal(len(A)) + at_lb
    return dict(P=P, q=q, G=G, h=G @ x + ~in_G, A=A, b=A @ x, lb=x - ~at_lb, ub=x + 1), x


@pytest.mark.parametrize("n", [1, 2, 8, 60])
@pytest.mark.parametrize("form", [np.asarray, np.triu, np.tril, sparse.csc_matrix, sparse.triu])
def test_the_whole_or_either_triangle(rng, n, form):
    problem, x = drawn(rng, n)
    assert_allclose(lssol.solve_qp(**problem | {"P": form(problem["P"])}), x, atol=1e-9)


def test_asymmetry_is_refused_unless_it_is_rounding(rng):
    problem, x = drawn(rng, 8)
    problem["P"][0, 1] *= 1 + 1e-14
    assert_allclose(lssol.solve_qp(**problem), x, atol=1e-9)
    problem["P"][0, 1] += 0.01
    with pytest.raises(ValueError, match=r"P\[0, 1\]"):
        lssol.solve_qp(**problem)


def test_an_indefinite_hessian_is_refused():
    with pytest.raises(ValueError, match=r"\bP\b"):
        lssol.solve_qp([[1, 2], [2, 1]], [0, 0], lb=-1, ub=1)


def test_a_linear_program_agrees_with_scipy(rng):
    problem, _ = drawn(rng, 20)
    P, q, G, h, A, b, lb, ub = problem.values()
    expected = optimize.linprog(q, G, h, A, b, np.column_stack([lb, ub]))
    assert_allclose(lssol.solve_qp(0 * P, q, G, h, A, b, lb, ub), expected.x, atol=1e-7)


def test_no_solution_is_none(rng):
    assert lssol.solve_qp(np.eye(2), [0, 0], G=[[1, 1]], h=[-1], lb=[0, 0]) is None
    assert lssol.solve_qp(np.diag([1, 0]), [0, -1], lb=[0, 0]) is None
    assert lssol.solve_qp(**drawn(rng, 20)[0], iteration_limit=1) is None


def test_what_qpsolvers_allows(rng):
    assert_allclose(lssol.solve_qp(np.eye(2), [-1, -3], G=np.ones(2), h=1, solver="lssol"), [-0.5, 1.5])
    assert_allclose(lssol.solve_qp(np.eye(2), [[-1], [-3]], G=np.eye(2), h=[np.inf, 2], initvals=[9, 9]), [1, 2])
    assert_array_equal(lssol.solve_qp(np.eye(2), [-1, -3], np.zeros((0, 2)), [], [], []), [1, 3])


@pytest.mark.parametrize("size", [1e12, 1e25])
def test_a_large_bound_is_a_bound(size):
    assert_array_equal(lssol.solve_qp([[1]], [-2 * size], ub=[size]), [size])
    assert_array_equal(lssol.solve_qp([[0]], [-1], G=[[1]], h=[size]), [size])


@pytest.mark.parametrize("far", [1e20, 1e30, np.finfo(float).max])
def test_a_far_bound_changes_nothing(rng, far):
    problem, x = drawn(rng, 20)
    assert_allclose(lssol.solve_qp(**problem | {"ub": far}), x, atol=1e-9)


@pytest.mark.parametrize("of_x", [1e-20, 1e-10, 1, 1e12, 1e25])
@pytest.mark.parametrize("of_objective", [1e-20, 1, 1e20])
def test_units_do_not_matter(rng, of_objective, of_x):
    problem, x = drawn(rng, 12)
    problem |= {key: problem[key] * of_x for key in ("q", "h", "b", "lb", "ub")}
    problem |= {key: problem[key] * of_objective for key in ("P", "q")}
    assert_allclose(lssol.solve_qp(**problem) / of_x, x, atol=1e-8)


def test_singular_problems_in_tiny_units(rng):
    for _ in range(100):
        root, G, q = abs(rng.standard_normal((8, 24))), rng.standard_normal((48, 24)), rng.standard_normal(24)
        P, h = root.T @ root, rng.random(48)
        x, tiny = (lssol.solve_qp(P, q * size, G, h * size, lb=-size, ub=size) for size in (1, 1e-12))
        assert_allclose(tiny / 1e-12, x, atol=1e-7)


@pytest.mark.parametrize("s", [1e-12, 1e-8, 1, 1e8])
def test_the_unit_of_a_row_hides_no_conflict(s):
    assert lssol.solve_qp(np.eye(2), [0, 0], G=[[s, 0]], h=[-s], lb=0) is None
    assert lssol.solve_qp(np.eye(2), [0, 0], A=[[s, s], [s, s]], b=[s, 3 * s]) is None
    assert_allclose(lssol.solve_qp(np.eye(2), [0, 0], A=[[s, s]], b=[s], warm_start=True), [0.5, 0.5])
    assert lssol.lsq_linear(np.eye(2), [s, s], (0, s), constraints=[[1, 1], 5 * s, 5 * s]).status == -2


def test_rounding_error_that_stands_for_zero_is_no_constraint():
    assert_allclose(lssol.solve_qp(np.eye(2), [-1, -1], G=[[1e-17, 1e-17]], h=[0]), [1, 1])
    assert_allclose(lssol.solve_qp(np.eye(2), [0, 0], A=[[1, 1], [1, 1]], b=[0, 1e-17]), [0, 0], atol=1e-16)
