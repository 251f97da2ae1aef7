"""Solves a fit and a QP in an environment that has only the package and what it requires."""

import sys
from importlib import metadata, resources

import lssol
import numpy as np

assert lssol.__file__.startswith(sys.prefix), lssol.__file__
installed = {package.name.lower() for package in metadata.distributions()} - {"pip", "setuptools"}
assert installed == {"lssol", "numpy"}, installed
assert lssol.__version__ == metadata.version("lssol"), "python/Cargo.toml and Cargo.toml differ in version"
assert all(resources.files(lssol).joinpath(name).is_file() for name in ("py.typed", "_native.pyi"))

A, b = [[1, 0], [1, 0], [0, 1]], [2, 1, -1]
np.testing.assert_allclose(lssol.nnls(A, b)[0], [1.5, 0])
np.testing.assert_allclose(lssol.lsq_linear(A, b, bounds=(-0.5, 1)).x, [1, -0.5])
np.testing.assert_allclose(lssol.solve_qp(np.eye(2), [-1, -3], G=[[1, 1]], h=[1]), [-0.5, 1.5])
print(f"lssol {lssol.__version__} solves a fit and a QP")
