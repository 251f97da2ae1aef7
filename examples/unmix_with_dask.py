"""Finds the shares of five materials in each pixel of a spectral image, on a Dask cluster of two processes."""

import dask.array as da
import numpy as np
from dask.distributed import Client
from lssol import Objective, Solver
from numpy.typing import NDArray


def unmix(block: NDArray[np.float64], solver: Solver) -> NDArray[np.float64]:
    height, width, bands = block.shape
    return solver.solve_many(block.reshape(-1, bands)).x.reshape(height, width, -1)


if __name__ == "__main__":
    rng = np.random.default_rng(0)
    spectra, shares = rng.random((40, 5)), rng.dirichlet(np.ones(5), (64, 64))
    image = da.from_array(shares @ spectra.T, chunks=(32, 32, 40))

    solver = Solver(Objective.least_squares(spectra, np.zeros(40)))
    solver.set_bounds(0, None)
    solver.set_constraints(np.ones(5), 1, 1)
    # Give Client the address of your own cluster instead. Each task gets the solver as a pickle.
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        found = image.map_blocks(unmix, solver, chunks=(32, 32, 5), meta=np.empty((0, 0, 0))).compute()
    print(f"{found[..., 0].size} pixels, largest error {abs(found - shares).max():.6f}")
