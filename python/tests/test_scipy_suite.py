"""SciPy's own tests of nnls and lsq_linear, from its wheel, with this package's functions in their place."""

import re
import warnings
from types import ModuleType

import lssol
import pytest

with warnings.catch_warnings():
    warnings.simplefilter("ignore", pytest.PytestUnknownMarkWarning)
    from scipy.optimize.tests import test_lsq_linear as their_lsq_linear
    from scipy.optimize.tests import test_nnls as their_nnls

# Tests of how SciPy works rather than of what it computes, with the words that each must fail with.
EXCUSED = {
    # It demands a wrong answer at LSMR's default iteration limit.
    "test_sparse_ill_conditioned": "DID NOT RAISE",
    # These settings are ignored, and so not checked.
    "test_option_lsmr_tol": "DID NOT RAISE",
    "test_option_lsmr_maxiter": "DID NOT RAISE",
    "test_atol_deprecation_warning": "DID NOT WARN",
    # The ValueError is raised, in other words.
    "test_2D_not_singleton_RHS_input_2": "did not match",
    # It wants a norm of exactly 0, where |Ax - b| has rounding error.
    "test_2D_singleton_RHS_input": "DESIRED: array(0.)",
}

CASES = [
    pytest.param(module, function, group, name, id=f"{group.__name__}.{name}")
    for module, function in ((their_nnls, "nnls"), (their_lsq_linear, "lsq_linear"))
    for title, group in vars(module).items()
    if title.startswith("Test")
    for name in dir(group)
    if name.startswith("test_")
]


def test_the_suite_was_found() -> None:
    names = [case.values[-1] for case in CASES]
    assert len(names) >= 37 and EXCUSED.keys() <= set(names)


@pytest.mark.parametrize(("module", "function", "group", "name"), CASES)
def test_scipys(monkeypatch: pytest.MonkeyPatch, module: ModuleType, function: str, group: type, name: str) -> None:
    monkeypatch.setattr(module, function, getattr(lssol, function))
    tests = group()
    if hasattr(tests, "setup_method"):
        tests.setup_method()
    if name in EXCUSED:
        with pytest.raises((AssertionError, pytest.fail.Exception), match=re.escape(EXCUSED[name])):
            getattr(tests, name)()
    else:
        getattr(tests, name)()
