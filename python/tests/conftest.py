import numpy as np
import pytest


@pytest.fixture
def rng(request):
    """Each case of each test has numbers of its own, the same on every run."""
    return np.random.default_rng(list(request.node.name.encode()))


@pytest.fixture
def fit(rng):
    """A and b of a well-conditioned fit."""
    return rng.standard_normal((30, 8)), rng.standard_normal(30)
