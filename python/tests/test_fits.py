"""nnls and lsq_linear, against SciPy's."""

import inspect
import pickle

import lssol
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

SHAPES = [(1, 1), (5, 3), (40, 10), (30, 30), (10, 40), (300, 80)]
FORMATS = [sparse.csr_array, sparse.csc_matrix, sparse.coo_array, sparse.lil_matrix, sparse.dok_array, sparse.bsr_array]


def bvls(A, b, bounds):
    return optimize.lsq_linear(A, b, bounds, method="bvls", tol=1e-14, max_iter=10_000)


@pytest.mark.parametrize("shape", SHAPES)
def test_nnls_agrees_with_scipy(rng, shape):
    for _ in range(10):
        A, b = rng.standard_normal(shape), rng.standard_normal(shape[0])
        (x, norm), (expected, expected_norm) = lssol.nnls(A, b), optimize.nnls(A, b)
        assert type(norm) is float and (x >= 0).all()
        assert norm == pytest.approx(expected_norm, abs=1e-10)
        assert_allclose(A @ x, A @ expected, atol=1e-9)


def test_an_answer_does_not_depend_on_earlier_calls(rng):
    A, b = rng.standard_normal((10, 40)), rng.standard_normal(10)
    first = lssol.nnls(A, b)[0]
    lssol.lsq_linear(np.triu(A) * 1e30, b, (-1, 1))
    assert_array_equal(lssol.nnls(A, b)[0], first)


def test_nnls_raises_at_maxiter(rng):
    A = rng.standard_normal((30, 8))
    with pytest.raises(RuntimeError, match="iteration limit"):
        lssol.nnls(rng.random((30, 60)), rng.random(30), maxiter=1)
    for maxiter in (0, 24, 10**12):
        assert_allclose(lssol.nnls(A, A @ np.ones(8), maxiter=maxiter)[0], 1)


@pytest.mark.parametrize("shape", [shape for shape in SHAPES if shape[0] >= shape[1]])
def test_lsq_linear_agrees_with_scipy(rng, shape):
    m, n = shape
    for _ in range(5):
        A, b = rng.standard_normal(shape), 3 * rng.standard_normal(m)
        bounds = rng.choice([-np.inf, -0.2, 0], n), rng.choice([np.inf, 0.1], n)
        found, expected = lssol.lsq_linear(A, b, bounds), bvls(A, b, bounds)
        assert found.success is True and found.status > 0 and found.optimality < 1e-9
        for key in ("x", "cost", "fun", "active_mask"):
            assert_allclose(found[key], expected[key], atol=1e-8)


def test_the_result_has_scipys_entries(fit):
    result = lssol.lsq_linear(*fit)
    assert_allclose(result.unbounded_sol[0], result.x)
    assert result.keys() == optimize.lsq_linear(*fit).keys()
    assert_allclose(result.x, np.linalg.lstsq(*fit, rcond=None)[0])
    assert pickle.loads(pickle.dumps(result)).cost == result["cost"]
    assert not hasattr(result, "jac")


def test_scipys_arguments_are_taken_in_scipys_order(fit):
    theirs = list(inspect.signature(optimize.lsq_linear).parameters)
    assert list(inspect.signature(lssol.lsq_linear).parameters)[: len(theirs)] == theirs
    found = lssol.lsq_linear(*fit, optimize.Bounds(0, 0.1), "bvls", 1e-3, "exact", "auto", 100, 0, lsmr_maxiter=5)
    assert_allclose(found.x, bvls(*fit, (0, 0.1)).x, atol=1e-12)


def test_max_iter_gives_status_zero_and_a_feasible_point(rng):
    A, b = sparse.random_array((200, 100), density=0.1, rng=rng), rng.standard_normal(200)
    result = lssol.lsq_linear(A, b, (0, 1), max_iter=1)
    assert (result.status, result.success) == (0, False)
    assert ((result.x >= 0) & (result.x <= 1)).all()


def test_a_fixed_variable_is_at_the_bound_that_holds_it_back():
    assert_array_equal(lssol.lsq_linear(np.eye(2), [5, -5], (1, 1)).active_mask, [1, -1])


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_weights_scale_the_squares(rng, fit, form):
    (A, b), weights = fit, rng.choice([0, 0.5, 3], 30)
    found = lssol.lsq_linear(form(A), b, (-0.1, 0.1), weights=weights)
    expected = bvls(A * np.sqrt(weights)[:, None], b * np.sqrt(weights), (-0.1, 0.1))
    assert_allclose(found.x, expected.x, atol=1e-10)
    assert_allclose(found.cost, expected.cost)
    assert_allclose(found.fun, A @ found.x - b, atol=1e-12)


def test_constraints_in_every_form(fit):
    A, b = fit
    total, rising = (np.ones(8), 1, 1), (np.diff(np.eye(8), axis=0), 0, np.inf)
    objects = [optimize.LinearConstraint(*total), optimize.LinearConstraint(*rising)]
    expected = optimize.minimize(
        lambda x: np.sum((A @ x - b) ** 2), np.zeros(8), jac=lambda x: 2 * A.T @ (A @ x - b),
        method="SLSQP", bounds=[(0, 1)] * 8, constraints=objects, tol=1e-13,
    )  # fmt: skip
    whole = np.vstack([total[0], rising[0]]), [1] + [0] * 7, [1] + [np.inf] * 7
    for constraints in (objects, tuple(objects), [total, rising], whole, optimize.LinearConstraint(*whole)):
        assert_allclose(lssol.lsq_linear(A, b, (0, 1), constraints=constraints).x, expected.x, atol=1e-6)


def test_constraints_that_conflict(fit):
    result = lssol.lsq_linear(*fit, (0, 1), constraints=(np.ones(8), 9, np.inf))
    assert (result.status, result.success) == (-2, False)


@pytest.mark.parametrize("form", [*FORMATS, aslinearoperator])
def test_sparse_formats_and_operators(rng, form):
    A, b = rng.standard_normal((60, 20)) * (rng.random((60, 20)) < 0.3), rng.standard_normal(60)
    found, expected = lssol.lsq_linear(form(A), b, (0, 0.2)), bvls(A, b, (0, 0.2))
    assert_allclose(found.x, expected.x, atol=1e-10)
    assert_array_equal(found.active_mask, expected.active_mask)
    assert_allclose(lssol.nnls(form(A), b)[0], optimize.nnls(A, b)[0], atol=1e-10)


def test_a_sparse_matrix_is_never_made_dense(rng):
    b = rng.standard_normal(200_000)
    assert_allclose(lssol.lsq_linear(sparse.eye_array(len(b)), b, (0, 1)).x, b.clip(0, 1), atol=1e-12)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("of_x", [1e-30, 1e-12, 1e-8, 1, 1e12, 1e30])
@pytest.mark.parametrize("of_A", [1e-30, 1, 1e12])
def test_units_do_not_matter(fit, form, of_A, of_x):
    A, b = fit
    scaled = form(A * of_A), b * of_A * of_x
    (x, norm), (expected, expected_norm) = lssol.nnls(*scaled), optimize.nnls(A, b)
    assert_allclose(x / of_x, expected, atol=1e-10)
    assert norm / of_A / of_x == pytest.approx(expected_norm)
    found, boxed = lssol.lsq_linear(*scaled, (-0.05 * of_x, 0.1 * of_x)), bvls(A, b, (-0.05, 0.1))
    assert found.success
    assert_allclose(found.x / of_x, boxed.x, atol=1e-10)
    assert_array_equal(found.active_mask, boxed.active_mask)


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
def test_empty_dimensions(form):
    x, norm = lssol.nnls(form(np.zeros((0, 3))), [])
    assert (x.tolist(), norm) == ([0, 0, 0], 0)
    x, norm = lssol.nnls(form(np.zeros((2, 0))), [3, 4])
    assert (x.shape, norm) == ((0,), 5)
    result = lssol.lsq_linear(form(np.zeros((0, 2))), [], (1, 2))
    assert result.success and result.cost == 0 and ((result.x >= 1) & (result.x <= 2)).all()
    result = lssol.lsq_linear(form(np.zeros((2, 0))), [3, 4])
    assert (result.x.shape, result.fun.tolist(), result.cost) == ((0,), [-3, -4], 12.5)


def test_constraints_in_every_kind_of_sequence():
    one, other = ([1, 1, 0], 1, 1), ([[0, 1, 1]], [2], [2])
    for constraints in (one, list(one), [one], (one,), (np.eye(3), [0.5, 0.5, 0], [1, 1, 0])):
        assert_allclose(lssol.lsq_linear(np.eye(3), [0, 0, 0], constraints=constraints).x, [0.5, 0.5, 0], atol=1e-15)
    for constraints in ((one, other), [one, other, one]):
        assert_allclose(lssol.lsq_linear(np.eye(3), [0, 0, 0], constraints=constraints).x, [0, 1, 1], atol=1e-15)
