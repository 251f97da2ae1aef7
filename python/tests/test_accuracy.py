"""Solver.accuracy, where the minimizer is known exactly, is not unique, or does not exist."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from lssol import Accuracy, Objective, Solver, Status
from numpy.testing import assert_array_equal
from scipy import sparse


@pytest.mark.parametrize("stored", [np.array, sparse.csr_array])
def test_the_errors_are_just_above_the_true_ones(stored):
    solver = Solver(Objective.least_squares(stored([[3.0, 0, 0], [0, 7, 1], [0, 0, 1]]), [1, 3, 5]))
    solver.set_bounds(0, 1)
    x, accuracy = solver.solve().x, solver.accuracy()
    assert 0 < accuracy.backward_error < 1e-12
    for found, exact, error in zip(x, [Fraction(1, 3), Fraction(2, 7), 1], accuracy.errors, strict=True):
        assert abs(Fraction(found) - exact) <= Fraction(error) < 1e-14


def test_a_minimum_that_is_not_unique_has_infinite_errors():
    solver = Solver(Objective.least_squares([[1, 1]], [1]))
    assert solver.solve().status is Status.WEAK_MINIMUM
    assert solver.accuracy().backward_error < 1e-12
    assert_array_equal(solver.accuracy().errors, [np.inf, np.inf])


def test_only_a_minimum_has_an_accuracy():
    solver = Solver(Objective.linear([1]))
    with pytest.raises(ValueError, match="has not been solved"):
        solver.accuracy()
    assert solver.solve().status is Status.UNBOUNDED
    with pytest.raises(ValueError, match="Only a minimum.*unbounded"):
        solver.accuracy()


def test_an_accuracy_is_pickled_under_its_public_name():
    solver = Solver(Objective.least_squares([[3]], [1]))
    solver.solve()
    accuracy = solver.accuracy()
    stored = pickle.dumps(accuracy)
    copy = pickle.loads(stored)
    assert b"_records" not in stored and isinstance(copy, Accuracy)
    assert (copy.backward_error, list(copy.errors)) == (accuracy.backward_error, list(accuracy.errors))
