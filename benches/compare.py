"""lssol_ beside every peer that gets a family right: a table and a plot."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import geometric_mean
from time import perf_counter

import numpy as np
from matplotlib.figure import Figure
from ours import Call
from peers import PEERS, Timed, with_daqp
from problems import FAMILIES, Problem

METHODS = ("Automatic", "Classic")
ROUNDS = 3
SECONDS_A_ROUND = 0.08


def best_time(run: Callable[[], Timed], budget: float) -> float:
    deadline, best = perf_counter() + budget, np.inf
    while timed := run():
        best = min(best, timed[0])
        if perf_counter() > deadline:
            break
    return float(best)


def with_neighbour(p: Problem, rng: np.random.Generator) -> Problem:
    """Starts from the solution for a linear term that differs by 2%."""
    nearby = with_daqp(replace(p, vector=p.vector * (1 + 0.02 * rng.standard_normal(p.n))))
    return replace(p, neighbour=nearby[1:] if nearby else None)


def measure(family: str) -> dict[str, float]:
    """The geometric mean of each solver's best times. The solvers take turns, since machines drift."""
    rng, (count, draw) = np.random.default_rng(list(family.encode())), FAMILIES[family]
    times: dict[str, list[float]] = {}
    for _ in range(count):
        p = with_neighbour(draw(rng), rng) if family.startswith("warm") else draw(rng)
        runs: dict[str, Callable[[], Timed]] = {method: Call(p, method) for method in METHODS}
        runs |= {name: partial(peer, p) for name, peer in PEERS.items()}
        right = {name: run for name, run in runs.items() if (timed := run()) and p.is_solved_by(*timed[1:])}
        rounds = [{name: best_time(run, SECONDS_A_ROUND / count) for name, run in right.items()} for _ in range(ROUNDS)]
        for name in right:
            times.setdefault(name, []).append(min(times[name] for times in rounds))
    return {name: geometric_mean(values) for name, values in times.items() if len(values) == count}


def plot(ratios: dict[str, list[float]], path: Path) -> None:
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for method, marker in zip(METHODS, "os", strict=True):
        axes.plot(ratios[method], list(FAMILIES), marker, label=f"Method {method}")
    axes.axvline(1, color="black", linewidth=1)
    axes.set(xscale="log", xlabel="time over that of the fastest peer (left is faster)")
    axes.set_xticks([0.2, 0.5, 1, 2, 5, 10], labels=["0.2", "0.5", "1", "2", "5", "10"])
    axes.invert_yaxis()
    axes.grid(alpha=0.3)
    figure.legend(loc="outside upper center", ncols=2)
    figure.savefig(path, dpi=110, metadata={"Software": None})


def main(folder: Path) -> None:
    print("| family | Automatic, µs | Classic, µs | fastest peer, µs | Automatic / peer |\n|---|--:|--:|--:|--:|")
    ratios: dict[str, list[float]] = {method: [] for method in METHODS}
    for family in FAMILIES:
        times = measure(family)
        ours = [times.pop(method, np.inf) for method in METHODS]
        peer = min(times, key=times.__getitem__)
        for method, seconds in zip(METHODS, ours, strict=True):
            ratios[method].append(seconds / times[peer])
        cells = " | ".join(f"{1e6 * seconds:,.1f}" for seconds in (*ours, times[peer]))
        print(f"| {family} | {cells} ({peer}) | {ratios['Automatic'][-1]:.2f} |", flush=True)
    print(f"| geometric mean | | | | {geometric_mean(ratios['Automatic']):.2f} |")
    plot(ratios, folder / "speed.png")
