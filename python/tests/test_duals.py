"""solve_problem, and the two ways through solve_qp."""

from types import SimpleNamespace

import numpy as np
import pytest
from lssol import Status, solve_problem, solve_qp
from numpy.testing import assert_allclose
from scipy import sparse


def drawn(rng, unit):
    root, G, A = rng.standard_normal((9, 6)), unit * rng.standard_normal((4, 6)), unit * np.ones((1, 6))
    vectors = {"q": 9 * rng.standard_normal(6), "h": G.mean(axis=1), "b": np.array([unit]), "lb": np.full(6, -0.1)}
    return {"P": root.T @ root, "G": G, "A": A, **vectors}


@pytest.mark.parametrize("unit", [1.0, 1e-9])
@pytest.mark.parametrize("stored", [np.asarray, sparse.csc_matrix])
def test_the_multipliers_have_the_signs_of_qpsolvers(rng, stored, unit):
    p = SimpleNamespace(**{name: stored(a) if a.ndim == 2 else a for name, a in drawn(rng, unit).items()})
    found = solve_problem(p)
    assert found.found and found.z.min() >= 0 and found.z_box.max() <= 0
    assert_allclose(p.P @ found.x + p.G.T @ found.z + p.A.T @ found.y + found.z_box, -p.q, rtol=1e-9)
    assert found.obj == pytest.approx(found.x @ (p.P @ found.x / 2 + p.q))


@pytest.mark.parametrize("unit", [1.0, 1e-9])
def test_arrays_and_lists_give_the_same_answer(rng, unit):
    for data in (drawn(rng, unit) for _ in range(20)):
        assert_allclose(solve_qp(**data), solve_qp(**{name: a.tolist() for name, a in data.items()}), atol=1e-13)


def test_without_a_minimum_there_is_only_a_status():
    found = solve_problem(SimpleNamespace(P=np.zeros((1, 1)), q=np.ones(1)))
    assert (found.found, found.status, found.x) == (False, Status.UNBOUNDED, None)
    assert solve_qp(np.zeros((1, 1)), np.ones(1)) is None
