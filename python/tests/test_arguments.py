"""What every call does with its arrays."""

import lssol
import numpy as np
import pytest
from lssol import Accumulator, Objective, Solver
from numpy.testing import assert_array_equal
from scipy import sparse


def misaligned(array):
    return np.frombuffer(b"\0" + array.tobytes(), offset=1).reshape(array.shape)


FORMS = {
    "list": np.ndarray.tolist,
    "integers": lambda array: array.astype(np.int16),
    "single": lambda array: array.astype(np.float32),
    "objects": lambda array: array.astype(object),
    "big-endian": lambda array: array.astype(">f8"),
    "by columns": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    "reversed": lambda array: array[::-1].copy()[::-1],
    "misaligned": misaligned,
    "read-only": lambda array: np.broadcast_to(array, array.shape),
    "as given": lambda array: array,
}


def answers(A, b, P, q, C, d, weights):
    accumulator = Accumulator(len(q))
    accumulator.add(A, b, weights)
    return np.concatenate(
        [
            lssol.nnls(A, b)[0],
            lssol.lsq_linear(A, b, (-0.1, 0.1)).x,
            lssol.lsq_linear(A, b, (0, 1), weights=weights, constraints=(C, None, d)).x,
            lssol.solve_qp(P, q, C, d),
            Solver(accumulator.objective(q)).solve().x,
        ]
    )


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_same_bits_and_is_left_alone(rng, form):
    A, b, q, C, d, weights = (1.0 * rng.integers(-9, 9, shape) for shape in [(20, 6), 20, 6, (3, 6), 3, 20])
    data = A, b, np.tril(A.T @ A), q, C, abs(d), abs(weights)
    given = [FORMS[form](array.copy()) for array in data]
    expected = answers(*(array.copy() for array in data))
    assert np.isfinite(expected).all() and expected.any()
    assert_array_equal(answers(*given), expected)
    for array, original in zip(given, data, strict=True):
        assert_array_equal(array, original)


def test_repeated_sparse_entries_are_summed_and_left_alone():
    A = sparse.coo_array(([1, 3, 1], ([1, 0, 0], [1, 0, 0])))
    assert_array_equal(lssol.lsq_linear(A, [8, 1]).x, [2, 1])
    assert A.data.tolist() == [1, 3, 1]


EYE, ONES = np.eye(2), np.ones(2)


def solver():
    return Solver(Objective.least_squares(EYE, ONES))


MISTAKES = [
    (r"^A\[0, 1\] is nan", lambda: lssol.nnls(np.array([[1, np.nan], [0, 1]]), ONES)),
    (r"^b\[1\] is inf", lambda: lssol.nnls(EYE, np.array([1, np.inf]))),
    ("^b has shape", lambda: lssol.nnls(EYE, np.ones(3))),
    ("^b has shape", lambda: lssol.nnls(EYE, EYE)),
    ("^A has shape", lambda: lssol.nnls(np.ones((2, 2, 2)), ONES)),
    ("^A must", lambda: lssol.nnls(1j * EYE, ONES)),
    ("^A must", lambda: lssol.nnls([[1, 2], [3]], ONES)),
    ("^A must", lambda: lssol.nnls(None, ONES)),
    ("^b must", lambda: lssol.nnls(EYE, ["1", "2"])),
    ("^b has masked", lambda: lssol.nnls(EYE, np.ma.array(ONES, mask=[0, 1]))),
    ("^maxiter", lambda: lssol.nnls(EYE, ONES, maxiter=-1)),
    (r"^A\[1, 0\] is nan", lambda: lssol.lsq_linear(sparse.csr_array([[1, 0], [np.nan, 1]]), ONES)),
    ("^A must", lambda: lssol.lsq_linear(sparse.csr_array(1j * EYE), ONES)),
    ("^A is not a matrix", lambda: lssol.nnls(ONES, ONES)),
    ("^A is not a matrix", lambda: lssol.lsq_linear([1, 2], ONES)),
    ("^R is not a matrix", lambda: Objective.triangular_least_squares(ONES, ONES)),
    (r"^A has shape \(3,\)", lambda: Accumulator(1).add(np.ones(3), np.ones(3))),
    (r"^P has shape \(2,\)", lambda: lssol.solve_qp([1, 1], ONES)),
    (r"^b must.* b\[1\] is None", lambda: lssol.nnls(EYE, [1, None])),
    ("^h has shape", lambda: lssol.solve_qp(EYE, ONES, np.zeros((0, 0)), [1])),
    ("^bounds must", lambda: lssol.lsq_linear(EYE, ONES, (0, 1, 2))),
    ("^bounds: lb", lambda: lssol.lsq_linear(EYE, ONES, (1, 0))),
    ("^bounds: lb", lambda: lssol.lsq_linear(EYE, ONES, (np.inf, np.inf))),
    ("^bounds: ub", lambda: lssol.lsq_linear(EYE, ONES, (0, [1, np.nan]))),
    ("^bounds: ub", lambda: lssol.lsq_linear(EYE, ONES, (0, [1, 1, 1]))),
    (r"^weights\[1\]", lambda: lssol.lsq_linear(EYE, ONES, weights=[1, -1])),
    ("weights", lambda: lssol.lsq_linear(EYE, ONES, weights=[1, 1, 1])),
    ("^constraints: A", lambda: lssol.lsq_linear(EYE, ONES, constraints=(np.eye(3), 0, 1))),
    ("^constraints: A has shape", lambda: lssol.lsq_linear(EYE, ONES, constraints=(sparse.eye_array(3), 0, 1))),
    (r"^G\[0, 1\] is inf", lambda: lssol.solve_qp(EYE, ONES, sparse.csc_array([[0, np.inf]]), [1])),
    (r"^P\[1, 1\] is nan", lambda: lssol.solve_qp(sparse.diags_array([1, np.nan]), ONES)),
    (r"^P\[0, 1\] is 0.0.*mirror", lambda: Objective.quadratic(sparse.csr_array([[2, 0, 1], [1, 2, 0], [1, 0, 2]]))),
    ("^P must", lambda: lssol.solve_qp(sparse.csr_array(1j * EYE), ONES)),
    ("^P has shape", lambda: lssol.solve_qp(sparse.csr_array((2, 3)), ONES)),
    ("^P has shape", lambda: lssol.solve_qp(sparse.csr_array((0, 0)), [])),
    ("^max_iter", lambda: lssol.lsq_linear(EYE, ONES, max_iter=0)),
    ("^verbose", lambda: lssol.lsq_linear(EYE, ONES, verbose=3)),
    ("^P has shape", lambda: lssol.solve_qp(np.ones((2, 3)), ONES)),
    ("^P has shape", lambda: lssol.solve_qp(np.ones((0, 0)), [])),
    ("^q has shape", lambda: lssol.solve_qp(EYE, [1])),
    ("^G and h", lambda: lssol.solve_qp(EYE, ONES, G=EYE)),
    ("^A and b", lambda: lssol.solve_qp(EYE, ONES, b=ONES)),
    ("^G has shape", lambda: lssol.solve_qp(EYE, ONES, np.eye(3), np.ones(3))),
    ("^h has shape", lambda: lssol.solve_qp(EYE, ONES, EYE, [1])),
    (r"^h\[0\] is nan", lambda: lssol.solve_qp(EYE, ONES, EYE, [np.nan, 1])),
    ("^ub has shape", lambda: lssol.solve_qp(EYE, ONES, ub=np.ones(3))),
    ("^objective", lambda: Solver(EYE)),
    (r"^R\[1, 0\]", lambda: Objective.factored_quadratic(np.ones((2, 2)))),
    ("^order", lambda: Objective.factored_quadratic(EYE, order=[1, 1])),
    ("^variables", lambda: Accumulator(0)),
    ("^other", lambda: Accumulator(2).merge(Accumulator(3))),
    (r"\bb\b", lambda: solver().set_observations([1])),
    ("^C has shape", lambda: solver().set_constraints(np.eye(3))),
    ("^sigma", lambda: solver().set_weights(sigma=-1)),
    ("states", lambda: solver().set_start(ONES, [0, 7])),
    ("states", lambda: solver().set_start(ONES, [0])),
    ("^callback", lambda: solver().solve(3)),
    ("^tolerance is not", lambda: solver().set_options(tolerance=1)),
    ("^method", lambda: solver().set_options(method="fast")),
    ("^time_limit", lambda: solver().set_options(time_limit="1")),
    ("^feasibility_tolerance", lambda: solver().set_options(feasibility_tolerance=-1)),
    ("^iteration_limit", lambda: solver().set_options(iteration_limit=1.5)),
]


@pytest.mark.parametrize(("message", "call"), MISTAKES)
def test_bad_input_is_named(message, call):
    with pytest.raises(ValueError, match=message):
        call()
