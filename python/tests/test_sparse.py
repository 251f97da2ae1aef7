"""Sparse Hessians and constraints."""

import pickle

import lssol
import numpy as np
import pytest
from lssol import Objective, Solver, State, Status
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse

FORMATS = [
    sparse.csr_array,
    sparse.csc_matrix,
    sparse.coo_array,
    sparse.lil_matrix,
    sparse.dok_array,
    sparse.bsr_array,
    sparse.dia_array,
]
METHODS = ["automatic", "sparse"]


def differences(n):
    return sparse.diags_array([-1.0, 1.0], offsets=[0, 1], shape=(n - 1, n), format="csr")


def chain(rng, n):
    """A banded problem that is built around its minimizer, and that minimizer."""
    G, x, is_active = differences(n), rng.standard_normal(n), rng.random(n - 1) < 0.3
    P, A = G.T @ G + sparse.eye_array(n), sparse.csr_array(np.ones((1, n)))
    q = -(P @ x + G.T @ (is_active * (1 + rng.random(n - 1))) + 0.5)
    return {"P": P, "q": q, "G": G, "h": G @ x + ~is_active, "A": A, "b": A @ x}, x


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("names", ["P", "G", "A", "PGA"])
def test_any_format_beside_dense_matrices(rng, names, form, method):
    problem, x = chain(rng, 12)
    problem |= {name: (form if name in names else np.asarray)(problem[name].toarray()) for name in "PGA"}
    assert_allclose(lssol.solve_qp(**problem, method=method), x, atol=1e-10)


@pytest.mark.parametrize("part", [sparse.csr_array, sparse.triu, sparse.tril])
def test_a_qp_too_large_to_be_dense(rng, part):
    problem, x = chain(rng, 100_000)  # 80 GB for each of P and G
    assert_allclose(lssol.solve_qp(**problem | {"P": part(problem["P"])}), x, atol=1e-8)


def test_an_isotonic_fit_too_large_to_be_dense():
    n = 100_000
    means = np.arange(n // 2).repeat(2) / 8
    rising = optimize.LinearConstraint(differences(n), 0, np.inf)
    result = lssol.lsq_linear(sparse.eye_array(n), means + np.tile([1, -1], n // 2), constraints=rising)
    assert result.status == 1
    assert_allclose(result.x, means, atol=1e-9)
    assert_allclose(result.cost, n / 2)


@pytest.mark.parametrize("of_A", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("of_C", [np.asarray, sparse.csr_array, lambda C: sparse.coo_array(C[0])])
def test_a_fit_on_the_simplex(of_A, of_C):
    result = lssol.lsq_linear(
        of_A(np.eye(3)), [1, 1, -1], (0, None), weights=[3, 1, 1], constraints=(of_C(np.ones((1, 3))), 1, 1), max_iter=2
    )
    assert_allclose(result.x, [0.75, 0.25, 0], atol=1e-14)
    assert (result.status, result.active_mask.tolist()) == (1, [0, 0, -1])
    assert_allclose(result.unbounded_sol[0], [1, 1, -1])


def test_repeated_entries_are_summed_and_left_alone():
    # The two below the diagonal cancel, which leaves a triangle.
    P = sparse.csr_array(([1.0, 1, 1, 5, 2, -5], [0, 1, 0, 0, 1, 0], [0, 3, 6]))
    G = sparse.coo_array(([1 + 2.0**-40, -1], ([0, 0], [0, 0])), shape=(1, 2))
    assert_allclose(lssol.solve_qp(P, [-3, -3], G, [0]), [0, 1.5], atol=1e-14)
    assert (P.data.tolist(), P.indices.tolist(), G.nnz) == ([1, 1, 1, 5, 2, -5], [0, 1, 0, 0, 1, 0], 2)


@pytest.mark.parametrize("dtype", [bool, np.uint8, int, np.float32])
def test_any_real_type(dtype):
    ones = sparse.csr_array(np.ones((2, 2), dtype))
    assert_allclose(lssol.solve_qp(ones, [-3, -1], ones, [2, 2], lb=0), [2, 0], atol=1e-14)


def test_a_small_asymmetry_is_averaged():
    P = sparse.csr_array([[2, 1 + 1e-7], [1 - 1e-7, 2]])
    assert_allclose(lssol.solve_qp(P, [-3, -3]), [1, 1], rtol=1e-14)


@pytest.mark.parametrize("P", [[[1, 1e-17], [1e-17, 0]], [[1, 0], [0, -1e-17]], [[1, 1e-17], [-3e-17, 0]]])
def test_rounding_error_beside_a_zero_diagonal(P):
    assert_allclose(lssol.solve_qp(sparse.csr_array(P), [-1, 1], lb=0), [1, 0], atol=1e-14)


@pytest.mark.parametrize("blocks", [1, 50_000])
def test_an_indefinite_hessian_is_refused(blocks):
    P = sparse.kron(sparse.eye_array(blocks), [[1, 2], [2, 1]])
    with pytest.raises(ValueError, match=r"\bP\b"):
        lssol.solve_qp(P, np.zeros(2 * blocks), lb=-1, ub=1)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("s", [1e-12, 1, 1e8])
def test_the_unit_of_a_row_hides_no_conflict(s, method):
    assert lssol.solve_qp(sparse.eye_array(2), [0, 0], sparse.csr_array([[s, 0]]), [-s], lb=0, method=method) is None


@pytest.mark.parametrize("method", METHODS)
def test_a_linear_program_is_solved_again(method):
    solver = Solver(Objective.linear([-1, -2]), method=method)
    solver.set_bounds(0, 3)
    solver.set_constraints(sparse.csr_array([[1, 1]]), upper=4)
    solution = solver.solve()
    assert_allclose([*solution.x, *solution.multipliers], [1, 3, 0, -1, -1], atol=1e-14)
    assert solution.states.tolist() == [State.INACTIVE, State.AT_UPPER, State.AT_UPPER]
    solver.set_constraint_bounds(upper=2)
    assert_allclose(solver.solve().x, [0, 2], atol=1e-14)


def test_method_sparse_takes_dense_matrices(fit):
    solver = Solver(Objective.least_squares(*fit), method="sparse")
    assert_allclose(solver.solve().x, np.linalg.lstsq(*fit)[0])
    assert solver.statistics().factor_entries > 0


@pytest.mark.parametrize("method", METHODS)
def test_the_least_violation_is_optional(method):
    solver = Solver(Objective.feasible_point(1), method=method, minimum_sum_of_infeasibilities=False)
    solver.set_constraints(sparse.csr_array(np.ones((3, 1))), [None, 1, 1], [0, None, None])
    assert solver.solve().status is Status.INFEASIBLE
    solver.set_options(minimum_sum_of_infeasibilities=True)
    assert_allclose(solver.solve().objective, 1)


@pytest.mark.parametrize("n", [6, 300])
@pytest.mark.parametrize("hessian", [False, True])
def test_the_factor_is_that_of_the_dense_problem(rng, capsys, n, hessian):
    problem, x = chain(rng, n)
    P, q, G, h = problem["P"], problem["q"] + 0.5, problem["G"], problem["h"]
    solver, dense = Solver(Objective.quadratic(P, 0 * q), hessian=hessian, print_level=1), P.toarray()
    solver.set_constraints(G, upper=h + 9)
    solver.set_linear_term(q)
    solver.set_constraint_bounds(upper=h)
    for array in (P.data, q, G.data, h):
        array[:] = 7
    with pytest.raises(ValueError, match="not been solved"):
        solver.factor()
    states = solver.solve().states
    capsys.readouterr()

    factor = solver.factor()
    assert not capsys.readouterr().out
    if hessian:
        assert_allclose(factor.R.T @ factor.R, dense[np.ix_(factor.order, factor.order)], atol=1e-12)
    assert_allclose(np.linalg.svdvals(factor.R)[::-1] ** 2, np.linalg.eigvalsh(dense))
    again = solver.solve()
    assert capsys.readouterr().out and again.iterations == 0
    assert_allclose(again.x, x, atol=1e-10)
    assert_array_equal(again.states, states)


@pytest.mark.parametrize("n", [4, 200])
def test_the_covariance_beside_sparse_constraints(rng, n):
    solver = Solver(Objective.least_squares(np.eye(n), rng.standard_normal(n)))
    solver.set_weights(np.full(n, 2))
    solver.set_constraints(sparse.csr_array(np.ones((1, n))), 1, 1)
    solver.solve()
    assert_allclose(solver.covariance(2), np.eye(n) - 1 / n, atol=1e-13)


def test_a_factor_neither_finishes_a_solve_nor_uses_up_a_start():
    solver, seen = Solver(Objective.least_squares(np.eye(2), [5, 5])), []
    solver.set_constraints(sparse.eye_array(2), upper=[1, 2])
    assert solver.solve(lambda _: True).status is Status.STOPPED
    with pytest.raises(ValueError, match="was solved"):
        solver.covariance(1)
    solver.set_start([-3, -4])
    assert solver.factor().R.shape == (2, 2)
    assert_array_equal(solver.misfit(), [-5, -5])
    assert_allclose(solver.solve(lambda progress: seen.append(progress.x)).x, [1, 2])
    assert_array_equal(seen[0], [-3, -4])


def test_a_sparse_fit_has_no_factor():
    solver = Solver(Objective.least_squares(sparse.eye_array(2), [5, 5]))
    solver.set_constraints(sparse.eye_array(2), upper=1)
    solver.solve()
    for call in (solver.factor, solver.covariance):
        with pytest.raises(ValueError, match="no dense factor"):
            call()


def test_pickles_old_and_new():
    # Objective.feasible_point(2), from when Terms had nine fields.
    old = (
        b"\x80\x02clssol._objective\nObjective\n)\x81N}X\x06\x00\x00\x00_terms"
        b"clssol._objective\nTerms\n(K\x02NNNNNNNNt\x81s\x86b."
    )
    assert_array_equal(Solver(pickle.loads(old)).solve().x, [0, 0])
    new = pickle.dumps(Objective.quadratic(sparse.eye_array(2), [-1, -2]))
    assert_allclose(Solver(pickle.loads(new)).solve().x, [1, 2])
