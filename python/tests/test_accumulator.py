"""Accumulator."""

import copy
import pickle

import numpy as np
import pytest
from lssol import Accumulator, Solver
from numpy.testing import assert_allclose, assert_array_equal
from scipy import optimize


def test_blocks_give_the_fit_of_all_the_rows(rng, fit):
    (A, b), weights = fit, rng.uniform(1, 2, 30)
    first, second = Accumulator(8), Accumulator(8)
    first.add(A[0], b[0], weights[0])
    first.add(A[:0], b[:0])
    first.add(A[1:20], b[1:20], weights[1:20])
    second.add(A[20:], b[20:], weights[20:])
    first.merge(second)
    solver = Solver(first.objective())
    solver.set_bounds(0)
    solution, (x, norm) = solver.solve(), optimize.nnls(A * np.sqrt(weights)[:, None], b * np.sqrt(weights))
    assert (first.rows, first.variables) == (30, 8)
    assert_allclose(solution.x, x, atol=1e-12)
    assert solution.objective == pytest.approx(norm**2 / 2)


@pytest.mark.parametrize(
    "duplicate", [lambda a: pickle.loads(pickle.dumps(a)), copy.copy, lambda a: Accumulator.from_state(a.state)]
)
def test_a_duplicate_goes_on_by_itself(fit, duplicate):
    original = Accumulator(8)
    original.add(*fit)
    other = duplicate(original)
    other.add(*fit)
    assert (original.rows, other.rows) == (30, 60)
    original.add(*fit)
    assert_array_equal(other.state, original.state)


def test_it_may_be_merged_with_itself():
    accumulator = Accumulator(1)
    accumulator.add([[1], [1]], [1, 3])
    accumulator.merge(accumulator)
    assert Solver(accumulator.objective()).solve().objective == pytest.approx(2)


def test_a_bad_block_changes_nothing_and_a_damaged_state_is_refused():
    accumulator = Accumulator(1)
    with pytest.raises(ValueError, match=r"b\[1\]"):
        accumulator.add([[1], [1]], [1, np.nan])
    assert_array_equal(accumulator.state, Accumulator(1).state)
    with pytest.raises(ValueError, match="state"):
        Accumulator.from_state(accumulator.state[:-1])


def test_its_solver_takes_no_new_observations():
    rows = Accumulator(2)
    rows.add([[1, 0], [0, 1], [1, 1]], [1, 2, 3])
    solver = Solver(rows.objective())
    with pytest.raises(ValueError, match="b cannot be replaced"):
        solver.set_observations([1, 2, 3])
    assert_allclose(solver.solve().x, [1, 2])
