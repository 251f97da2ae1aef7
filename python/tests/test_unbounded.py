"""The `unbounded_sol` of lsq_linear."""

import pickle
import weakref
from collections.abc import Callable
from typing import Any

import lssol
import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, sparse
from scipy.sparse.linalg import aslinearoperator

Fit = tuple[np.ndarray, np.ndarray]


@pytest.mark.parametrize("rows", [30, 3])
def test_it_is_scipys(fit: Fit, rows: int) -> None:
    problem = fit[0][:rows], fit[1][:rows], (0, 0.1)
    found, expected = lssol.lsq_linear(*problem).unbounded_sol, optimize.lsq_linear(*problem).unbounded_sol
    for part, theirs in zip(found, expected, strict=True):
        assert np.shape(part) == np.shape(theirs)
        assert_allclose(part, theirs)


@pytest.mark.parametrize("form", [np.asarray, np.ndarray.tolist, sparse.csr_array, sparse.dok_matrix, aslinearoperator])
def test_it_has_the_weights(rng: np.random.Generator, fit: Fit, form: Callable[[Any], Any]) -> None:
    (A, b), weights = fit, rng.choice([0, 0.5, 3], 30)
    expected = np.linalg.solve(A.T * weights @ A, A.T * weights @ b)
    result = lssol.lsq_linear(form(A), b, (0, 0.1), weights=weights)
    weights[:] = 1
    assert_allclose(result["unbounded_sol"][0], expected, atol=1e-9)


def test_it_is_computed_once_and_only_if_read(fit: Fit, monkeypatch: pytest.MonkeyPatch) -> None:
    calls = []
    monkeypatch.setattr(np.linalg, "lstsq", lambda *_, **__: calls.append(1) or ("solution",))
    A = fit[0].copy()
    result, reference = lssol.lsq_linear(A, fit[1]), weakref.ref(A)
    del A
    repr(result), dict(result)
    copy = pickle.loads(pickled := pickle.dumps(result))
    assert not calls and len(pickled) < fit[0].nbytes
    with pytest.raises(AttributeError, match="before copying or pickling"):
        _ = copy.unbounded_sol
    assert result.unbounded_sol == result["unbounded_sol"] == pickle.loads(pickle.dumps(result)).unbounded_sol
    assert calls == [1] and reference() is None


@pytest.mark.parametrize("form", [np.array, sparse.csr_array])
def test_vectors_may_change_and_a_changed_matrix_is_refused(fit: Fit, form: Callable[[Any], Any]) -> None:
    A, b = form(fit[0]), fit[1].copy()
    first, second = lssol.lsq_linear(A, b, (0, 1)), lssol.lsq_linear(A, b, (0, 1))
    b[:] = first.x[:] = first.fun[:] = 0
    assert_allclose(first.unbounded_sol[0], np.linalg.lstsq(*fit, rcond=None)[0])
    A *= 2
    with pytest.raises(RuntimeError, match="A has changed"):
        _ = second.unbounded_sol


@pytest.mark.parametrize("form", [np.asarray, sparse.csr_array])
@pytest.mark.parametrize("shape", [(2, 0), (0, 2)])
def test_empty_dimensions(form: Callable[[Any], Any], shape: tuple[int, int]) -> None:
    result = lssol.lsq_linear(form(np.zeros(shape)), np.ones(shape[0]))
    assert result.unbounded_sol[0].tolist() == [0] * shape[1]
