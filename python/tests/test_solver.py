"""Solver: its objectives, its options, solving again, and what it tells of an answer."""

import pickle

import lssol
import numpy as np
import pytest
from lssol import Objective, Solver, State, Status
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize, sparse


def boxed(objective, **options):
    solver = Solver(objective, **options)
    solver.set_bounds(-0.05, 0.1)
    return solver


def expected(A, b):
    return optimize.lsq_linear(A, b, (-0.05, 0.1), method="bvls", tol=1e-14).x


@pytest.mark.parametrize("has_linear_term", [False, True])
def test_every_curved_objective(rng, fit, has_linear_term):
    (A, b), order, shift = fit, rng.permutation(8), has_linear_term * rng.standard_normal(30)
    (Q, R), c = np.linalg.qr(A[:, order]), A.T @ shift
    given = c if has_linear_term else None
    for objective in (
        Objective.least_squares(A, b, given),
        Objective.least_squares(sparse.csr_array(A), b, given),
        Objective.triangular_least_squares(R, Q.T @ b, given, order=order),
        Objective.quadratic(A.T @ A, c - A.T @ b),
        Objective.factored_quadratic(R, c - A.T @ b, order=order),
    ):
        solution = boxed(objective).solve()
        assert solution.status is Status.OPTIMAL and solution.success
        assert_allclose(solution.x, expected(A, b - shift), atol=1e-10)


def test_a_linear_program_has_scipys_multipliers(rng):
    c, C = rng.standard_normal(6), rng.standard_normal((9, 6))
    solver, oracle = Solver(Objective.linear(c)), optimize.linprog(c, C, np.ones(9), bounds=(-1, 1))
    solver.set_bounds(-1, 1)
    solver.set_constraints(C, upper=1)
    solution = solver.solve()
    multipliers = np.concatenate([oracle.lower.marginals + oracle.upper.marginals, oracle.ineqlin.marginals])
    assert solution.objective == pytest.approx(oracle.fun)
    assert_allclose(solution.multipliers, multipliers, atol=1e-9)
    assert_allclose(solution.constraint_values, C @ oracle.x, atol=1e-9)
    assert_array_equal(solution.states == State.AT_LOWER, multipliers > 0)
    assert_array_equal(solution.states == State.AT_UPPER, multipliers < 0)
    residuals = solver.residuals()
    assert max(residuals.primal, residuals.dual, residuals.complementarity) < 1e-12


def test_feasible_infeasible_and_unbounded():
    solver = Solver(Objective.feasible_point(2))
    solver.set_constraints([[1, 1], [1, -1]], [3, 1], [3, 1])
    assert_allclose(solver.solve().x, [2, 1])
    solver.set_bounds(upper=0)
    solution = solver.solve()
    assert (solution.status, solution.feasible, solution.success) == (Status.INFEASIBLE, False, False)
    assert Solver(Objective.linear([1])).solve().status is Status.UNBOUNDED


def test_solving_again_goes_on_from_the_last_answer(fit):
    A, b = fit
    solver = boxed(Objective.least_squares(A, b))
    first = solver.solve()
    assert solver.solve().iterations == 0 < first.iterations
    solver.set_observations(-b)
    assert_allclose(solver.solve().x, expected(A, -b), atol=1e-12)
    solver.set_linear_term(A.T @ b)
    assert_allclose(solver.solve().x, expected(A, -2 * b), atol=1e-12)
    assert_allclose(first.x, expected(A, b), atol=1e-12)
    assert_array_equal(pickle.loads(pickle.dumps(first)).x, first.x)


def test_new_bounds_and_objectives():
    solver = Solver(Objective.quadratic(np.eye(2)))
    solver.set_constraints([1, 1], 2)
    assert_allclose(solver.solve().x, [1, 1])
    solver.set_constraint_bounds(4)
    solver.set_objective(Objective.quadratic(np.diag([1, 3])))
    assert_allclose(solver.solve().x, [3, 1])
    solver.set_objective(Objective.quadratic(np.eye(3), [-1e30, 0, 0]))
    solver.set_bounds(upper=1e25)
    assert_array_equal(solver.solve().x, [1e25, 0, 0])


def test_a_warm_start(fit):
    cold, solver = boxed(Objective.least_squares(*fit)).solve(), boxed(Objective.least_squares(*fit), method="classic")
    solver.set_start(cold.x, cold.states)
    assert solver.solve().iterations == 0 < cold.iterations


def test_the_data_are_copied(fit):
    A, b = fit
    solver, x = boxed(Objective.least_squares(A, b)), expected(A, b)
    A[:] = b[:, None] = 0
    assert_allclose(solver.solve().x, x, atol=1e-12)


def test_options_accumulate_and_none_restores_a_default(fit):
    solver = boxed(Objective.least_squares(*fit), iteration_limit=1)
    with pytest.raises(ValueError, match="^crash_tolerance"):
        solver.set_options(iteration_limit=None, crash_tolerance=2)
    solver.set_options(method="classic")
    assert solver.solve().status is Status.ITERATION_LIMIT
    solver.set_options(iteration_limit=None, time_limit=1e-12, warm_start=False)
    assert solver.solve().status is Status.TIME_LIMIT
    solver.set_options(time_limit=None)
    assert solver.solve().success


def test_every_option_reaches_the_solver(capsys):
    options = dict(
        method="classic", warm_start=False, crash_tolerance=0.11, feasibility_tolerance=1.2e-7,
        optimality_tolerance=1.3e-7, rank_tolerance=1.4e-7, infinite_bound=1.5e15, infinite_step=1.6e15,
        feasibility_iteration_limit=1717, iteration_limit=1818, time_limit=1900, hessian=True, print_level=10,
        long_lines=False, list=True, minimum_sum_of_infeasibilities=False,
    )  # fmt: skip
    assert options.keys() == lssol.Options.__optional_keys__
    Solver(Objective.quadratic([[1]]), **options).solve()
    printout = capsys.readouterr().out
    for text in ("1.10E-01", "1.20E-07", "1.30E-07", "1.40E-07", "1.50E+15", "1.60E+15", "1717", "1818", "1.90E+03"):
        assert text in printout


@pytest.mark.parametrize(
    ("keyword", "values"),
    [
        ("method", ("automatic", "classic")),
        ("warm_start", (None, False)),
        ("long_lines", (True, False)),
        ("list", (True, False)),
    ],
)
def test_every_choice_changes_the_printout(
    capsys: pytest.CaptureFixture[str], fit: tuple[np.ndarray, np.ndarray], keyword: str, values: tuple[object, object]
) -> None:
    def printout(value: object) -> str:
        solver = boxed(Objective.least_squares(*fit), print_level=10, **{"method": "classic", keyword: value})
        solver.solve(), solver.solve()
        return capsys.readouterr().out

    assert printout(values[0]) == printout(values[0]) != printout(values[1])


def test_covariance_factor_and_misfit(fit):
    A, b = fit
    solver = Solver(Objective.least_squares(A, b), hessian=True)
    with pytest.raises(ValueError, match="not been solved"):
        solver.covariance()
    x, factor = solver.solve().x, solver.factor()
    _, covariance = optimize.curve_fit(lambda _, *x: A @ x, np.arange(30), b, x, jac=lambda *_: A)
    assert_allclose(solver.covariance(), covariance, atol=1e-10)
    assert_allclose(solver.covariance(2), 2 * np.linalg.inv(A.T @ A), atol=1e-12)
    assert_allclose(factor.R.T @ factor.R, A[:, factor.order].T @ A[:, factor.order], atol=1e-10)
    assert_allclose(solver.misfit(), A @ x - b, atol=1e-12)


def test_a_sparse_fit_with_sigma(fit):
    A, b = fit
    solver = Solver(Objective.least_squares(sparse.csr_array(A), b))
    solver.set_weights(sigma=2)
    assert_allclose(solver.solve().x, np.linalg.solve(A.T @ A + 2 * np.eye(8), A.T @ b))
    assert solver.statistics().factor_entries >= 8 * 9 / 2


def test_the_callback_sees_every_iteration_and_may_stop(fit):
    seen = []
    solution = boxed(Objective.least_squares(*fit)).solve(seen.append)
    assert [progress.iteration for progress in seen] == list(range(solution.iterations + 1))
    assert_allclose(seen[-1].x, solution.x)
    assert seen[0].objective > seen[-1].objective == pytest.approx(solution.objective)
    added = [(progress.added, progress.states) for progress in seen if progress.added]
    assert added and all(states[change.index] == change.state for change, states in added)

    stopped = boxed(Objective.least_squares(*fit)).solve(lambda progress: progress.iteration == 1)
    assert (stopped.status, stopped.iterations) == (Status.STOPPED, 1)
