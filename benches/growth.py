"""How time and memory grow with the problem, and how fast the factorizations run."""

from __future__ import annotations

import multiprocessing
import subprocess
from pathlib import Path

import numpy as np
from compare import best_time
from ours import Call
from problems import Problem, constrained_fit, dense_qp


def resident_megabytes(field: str = "VmRSS") -> float:
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) * 1024 / 1e6


def time_and_memory(p: Problem) -> tuple[float, float]:
    """To be run in a new process, where the library has allocated nothing yet."""
    call, before = Call(p, "Automatic"), resident_megabytes()
    _, x, multipliers = call()
    memory = resident_megabytes() - before
    assert p.is_solved_by(x, multipliers)
    return best_time(call, 1), memory


def sizes() -> None:
    rng = np.random.default_rng(0)
    print("| problem | ms | MB beyond the caller's arrays | MB of the problem's data |\n|---|--:|--:|--:|")
    cases = [(f"QP, n = {n}, {2 * n} rows", dense_qp(rng, n)) for n in (200, 500, 1000, 2000)]
    cases += [(f"fit, {m:,} by 100, 50 rows", constrained_fit(rng, m, 100, 100)) for m in (20_000, 60_000, 200_000)]
    for name, p in cases:
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            seconds, memory = pool.apply(time_and_memory, (p,))
        print(f"| {name} | {1e3 * seconds:,.1f} | {memory:.0f} | {(p.matrix.nbytes + p.rows.nbytes) / 1e6:.0f} |")


def factorizations() -> None:
    """Whole solves of problems that are little but a factorization, against faer's product."""
    product = subprocess.run(["cargo", "bench", "-q", "--bench", "product"], check=True, stdout=subprocess.PIPE)
    peak, rng = float(product.stdout), np.random.default_rng(0)
    print(f"| factorization | Gflop/s | share |\n|---|--:|--:|\n| faer's product, order 1000 | {peak:.0f} | 100% |")

    def row(name: str, kind: str, matrix: np.ndarray, method: str, flops: float) -> None:
        n = matrix.shape[1]
        # One empty row keeps block pivoting, with its own factorizations, out of the time.
        limits = np.full(n + 1, np.inf)
        p = Problem(kind, np.zeros((1, n)), -limits, limits, matrix, rng.standard_normal(len(matrix)))
        speed = flops / best_time(Call(p, method), 1) / 1e9
        print(f"| {name} | {speed:.0f} | {speed / peak:.0%} |", flush=True)

    hessian, tall = dense_qp(rng, 2000).matrix, rng.standard_normal((20_000, 500))
    row("Cholesky, order 2000", "QP2", hessian, "Automatic", 2000**3 / 3)
    row("pivoted Cholesky, order 2000", "QP2", hessian, "Classic", 2000**3 / 3)
    row("Gram matrix, 20,000 by 500", "LS1", tall, "Automatic", 20_000 * 500**2)
    row("Householder QR, 20,000 by 500", "LS1", tall, "Classic", 2 * 20_000 * 500**2)
