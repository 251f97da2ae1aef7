"""Both ways into the library beside the fastest peer that gets the same problem right."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from statistics import geometric_mean
from time import perf_counter

import numpy as np
from families import SUITES, Family, generator, is_chosen
from ours import Call, Handle
from peers import SPARSE_PEER, peers_for, with_daqp
from problems import Problem, Timed
from scipy.linalg.lapack import dgeqrf

WAYS: dict[str, type[Call | Handle]] = {"call": Call, "handle": Handle}
ROUNDS = 3
SECONDS_A_ROUND = 0.05
# For each family, each way's time over the peer's.
Ratios = dict[str, dict[str, float]]


def best_time(run: Callable[[], Timed], budget: float) -> float:
    deadline, best = perf_counter() + budget, np.inf
    while timed := run():
        best = min(best, timed[0])
        if perf_counter() > deadline:
            break
    return float(best)


def with_neighbour(p: Problem, rng: np.random.Generator) -> Problem:
    """Starts from the solution for a linear term that differs by 2%."""
    nearby = with_daqp(replace(p, linear=p.linear * (1 + 0.02 * rng.standard_normal(p.n))))
    return replace(p, neighbour=nearby[1:] if nearby else None)


def qr_time(n: int) -> float:
    matrix, start = np.asfortranarray(np.random.default_rng(0).random((n, n))), perf_counter()
    dgeqrf(matrix, lwork=64 * n, overwrite_a=True)
    return perf_counter() - start


def race(p: Problem, options: list[str], budget: float) -> tuple[str, dict[str, float]] | None:
    """The fastest right peer, if any, its seconds, and each way's time over that. A wrong way takes for ever.

    Against the sparse peer, the call is allowed the time of one QR, for the dense R that it must return.
    """
    plain = p.plain or p
    runs: dict[str, Callable[[], Timed]] = {name: partial(peer, plain) for name, peer in peers_for(plain).items()}
    runs |= {name: way(p, [*p.options, *options]) for name, way in WAYS.items()}
    first = {
        name: timed[0]
        for name, run in runs.items()
        if (timed := run()) and (p if name in WAYS else plain).is_solved_by(*timed[1:])
    }
    peers = [name for name in first if name not in WAYS]
    if not peers:
        return None
    reach = 5 * min(first[name] for name in peers) + 1e-3
    timed_again = [name for name in first if name in WAYS or first[name] < reach]
    # The solvers take turns, since machines drift.
    rounds = [{name: best_time(runs[name], budget) for name in timed_again} for _ in range(ROUNDS)]
    best = {name: min(times.get(name, np.inf) for times in rounds) for name in runs}
    peer = min(peers, key=best.__getitem__)
    for_r = min(qr_time(p.n) for _ in range(ROUNDS)) if SPARSE_PEER in peers and len(p.matrix) else 0.0
    against_call = min(best[name] + for_r * (name == SPARSE_PEER) for name in peers)
    return peer, {"peer": best[peer], "call": best["call"] / against_call, "handle": best["handle"] / best[peer]}


def measure(name: str, family: Family, seed: int, options: list[str]) -> dict[str, float] | None:
    """Prints a family's row, and returns its ratios."""
    rng = generator(seed, name)
    problems = [with_neighbour(p, rng) if name.startswith("warm") else p for p in family(rng)]
    races = [outcome for p in problems if (outcome := race(p, options, SECONDS_A_ROUND / len(problems)))]
    if not races:
        print(f"| {name} | none is right | | | |", flush=True)
        return None
    winners = ", ".join(peer for peer, _ in Counter(peer for peer, _ in races).most_common())
    means = {key: geometric_mean(times[key] for _, times in races) for key in ("peer", *WAYS)}
    ratios = {way: means[way] for way in WAYS}
    cells = " | ".join(f"{ratio:.2f}" for ratio in ratios.values())
    print(f"| {name} | {winners} | {1e6 * means['peer']:,.1f} | {cells} |", flush=True)
    return ratios


def main(names: list[str], seed: int, options: list[str]) -> dict[str, Ratios]:
    """Prints the table, and returns the ratios of each suite."""
    print("| family | fastest right peer | its time, µs | call / peer | handle / peer |\n|---|---|--:|--:|--:|")
    suites: dict[str, Ratios] = {}
    for suite, families in SUITES.items():
        chosen = [name for name in families if suite in names or is_chosen(name, names)]
        if ratios := {name: row for name in chosen if (row := measure(name, families[name], seed, options))}:
            cells = " | ".join(f"**{geometric_mean(row[way] for row in ratios.values()):.2f}**" for way in WAYS)
            print(f"| **{suite}, geometric mean** | | | {cells} |", flush=True)
            suites[suite] = ratios
    return suites
