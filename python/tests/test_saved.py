"""Saved problems, pickles and copies."""

import copy
import pickle

import numpy as np
import pytest
from lssol import Accumulator, Objective, Solver, State
from numpy.testing import assert_array_equal
from scipy import sparse


@pytest.mark.parametrize("stored", [np.asarray, sparse.csr_array])
def test_a_copy_behaves_as_its_original(fit, stored, tmp_path):
    A, b = fit
    solver = Solver(Objective.quadratic(stored(A.T @ A), -A.T @ b), hessian=True, feasibility_iteration_limit=999)
    solver.set_constraints(stored(A[:3]), upper=-1)
    solver.save(tmp_path / "problem.json")
    copies = Solver.load(tmp_path / "problem.json"), copy.deepcopy(solver), pickle.loads(pickle.dumps(solver))
    x, R = solver.solve().x, solver.factor().R
    for other in copies:
        other.set_options(time_limit=None)
        assert_array_equal(other.solve().x, x)
        assert_array_equal(other.factor().R, R)
    assert [path.name for path in tmp_path.iterdir()] == ["problem.json"]


def test_an_accumulated_objective_keeps_its_count(fit):
    rows = Accumulator(8)
    rows.add(*fit)
    solver = Solver(rows.objective())
    other = copy.deepcopy(solver)
    assert_array_equal(other.solve().x, solver.solve().x)
    assert_array_equal(other.covariance(), solver.covariance())


def test_a_pickle_of_version_1_opens():
    text = (
        b'{"format":"lssol problem","version":1,"options":[],"variables":1,"c":[1],'
        b'"constraints":{"rows":1,"columns":1,"values":[1]},"lower":[2,0],"upper":["inf",1],"x":[0]}'
    )
    solver = pickle.loads(b"\x80\x03clssol\nSolver\n)\x81C" + bytes([len(text)]) + text + b"b.")
    assert not solver.solve().feasible and solver.conflict().tolist() == [State.AT_LOWER, State.AT_UPPER]


def test_errors_name_the_file(tmp_path):
    with pytest.raises(OSError, match="missing"):
        Solver(Objective.linear([1])).save(tmp_path / "missing/problem.json")
    (tmp_path / "short.json").write_text('{"format":')
    with pytest.raises(ValueError, match=r"short\.json: The file is cut short"):
        Solver.load(tmp_path / "short.json")
