"""How time and memory grow with the problem, and how fast the factorizations run."""

from __future__ import annotations

import multiprocessing
import subprocess
from collections.abc import Callable
from pathlib import Path

import applications
import generated
import numpy as np
from compare import best_time
from families import generator, is_chosen
from numpy.random import Generator
from ours import Call, Handle
from problems import UNUSED, Problem

# The sizes of each family, from the usual one to ten times that, and how to draw a problem of a size.
GROWING: dict[str, tuple[tuple[int, ...], Callable[[Generator, int], Problem]]] = {
    "qp": ((200, 500, 1000, 2000), generated.dense_qp),
    "lp": ((100, 300, 1000), generated.dense_lp),
    "fit": ((20_000, 60_000, 200_000), lambda rng, m: generated.constrained_fit(rng, m, 100, 100)),
    "portfolio": ((300, 900, 3000), lambda rng, n: applications.portfolio(rng, n, 10 * n // 3)),
    "calibration": ((600, 1800, 6000), lambda rng, n: applications.calibration(rng, n, 10)),
    "library": ((500, 1500, 5000), lambda rng, n: applications.library_search(rng, 100, n)),
    "predictive-states": ((180, 540, 1800), lambda rng, n: applications.predictive_states(rng, 3, n // 9)),
    "least-deviations": ((400, 1200, 4000), lambda rng, m: applications.least_deviations(rng, m, 10)),
}


def resident_megabytes(field: str = "VmRSS") -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def time_and_memory(way: type[Call | Handle], p: Problem, options: list[str]) -> tuple[float, float]:
    """To be run in a new process, where the library has allocated nothing yet. A wrong answer takes for ever."""
    run, before = way(p, options), resident_megabytes()
    timed = run()
    memory = resident_megabytes() - before
    if not (timed and p.is_solved_by(*timed[1:])):
        return np.inf, memory
    return timed[0] if timed[0] > 2 else min(timed[0], best_time(run, 0.5)), memory


def sizes(names: list[str], seed: int, options: list[str]) -> None:
    def measure(way: type[Call | Handle], p: Problem) -> tuple[float, float]:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            return pool.apply(time_and_memory, (way, p, options))

    print("| family | variables | rows of A | rows of C | call, ms | handle, ms | call, MB | handle, MB | data, MB |")
    print("|---" + "|--:" * 8 + "|")
    for family, (ladder, draw) in GROWING.items():
        for size in ladder if is_chosen(family, names) else ():
            p = draw(generator(seed, f"{family}-{size}"), size)
            seconds, memory = zip(measure(Call, p), measure(Handle, p), strict=True)
            cells = [f"{count:,}" for count in (p.n, len(p.matrix), len(p.rows))]
            cells += [f"{1e3 * time:,.1f}" for time in seconds]
            cells += [f"{megabytes:,.0f}" for megabytes in (*memory, (p.matrix.nbytes + p.rows.nbytes) / 1e6)]
            print(f"| {family} | {' | '.join(cells)} |", flush=True)


def factorizations() -> None:
    """Whole solves of problems that are little but a factorization, against faer's product."""
    product = subprocess.check_output(["cargo", "bench", "-q", "--bench", "product"], cwd=Path(__file__).parent)
    peak, rng = float(product), np.random.default_rng(0)
    print(
        f"| factorization | Gflop/s | of the peak |\n|---|--:|--:|\n| faer's product, order 1000 | {peak:.0f} | 100% |"
    )

    def row(name: str, kind: str, matrix: np.ndarray, method: str, flops: float) -> None:
        n = matrix.shape[1]
        # One empty row keeps block pivoting, with its own factorizations, out of the time.
        limits, vector = np.full(n + 1, np.inf), rng.standard_normal(len(matrix))
        p = Problem(kind, np.zeros((1, n)), -limits, limits, matrix, vector, vector if kind == "QP2" else UNUSED)
        speed = flops / best_time(Call(p, [f"Method {method}"]), 1) / 1e9
        print(f"| {name} | {speed:.0f} | {speed / peak:.0%} |", flush=True)

    hessian, tall = generated.dense_qp(rng, 2000).matrix, rng.standard_normal((20_000, 500))
    row("Cholesky, order 2000", "QP2", hessian, "Automatic", 2000**3 / 3)
    row("pivoted Cholesky, order 2000", "QP2", hessian, "Classic", 2000**3 / 3)
    row("Gram matrix, 20,000 by 500", "LS1", tall, "Automatic", 20_000 * 500**2)
    row("Householder QR, 20,000 by 500", "LS1", tall, "Classic", 2 * 20_000 * 500**2)
