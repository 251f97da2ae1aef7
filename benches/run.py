"""Prints the tables of docs/performance.md and realtime.md. LSSOL_LIBRARY is the library to time."""

from __future__ import annotations

import argparse
import os
import shlex
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import compare
import growth
import hot
import large
import sparse_fits
import sparse_programs
from families import SUITES, is_chosen
from ours import FOLDER, LIBRARY_PATH

HERE = Path(__file__).parent


def speed(names: list[str], seed: int, options: list[str]) -> None:
    import plot  # matplotlib is slow to load, and would count in the memory of the large problems

    if suites := compare.main(names, seed, options):
        plot.draw(suites, FOLDER / ("trial.png" if names or options else "speed.png"))


def steps() -> None:
    program, compiler = FOLDER / "steps", shlex.split(os.environ["CC"])
    arguments = ["-O2", f"-I{HERE.parent / 'include'}", "-o", str(program), str(HERE / "steps.c"), LIBRARY_PATH, "-lm"]
    subprocess.run(compiler + arguments, check=True)
    # Preloading finds the library even if its file is not named as its soname.
    subprocess.run([program], env=os.environ | {"LD_PRELOAD": LIBRARY_PATH}, check=True)


def python_package(seed: int, part: str) -> None:
    """In a process of its own, since the package holds a second copy of the library."""
    subprocess.run([HERE.parent / "python/build-wheel"], stdout=sys.stderr, check=True)
    environment = os.environ | {"PYTHONPATH": str(HERE.parent / "build/python/site")}
    subprocess.run([sys.executable, "-B", HERE / "from_python.py", str(seed), part], env=environment, check=True)


def main() -> None:
    parts: dict[str, Callable[[], None]] = {
        "speed": lambda: speed(names, args.seed, args.option),
        "hot": lambda: hot.main(args.seed),
        "steps": steps,
        "factorizations": growth.factorizations,
        "growth": lambda: growth.sizes(names, args.seed, args.option),
        "sparse": lambda: sparse_fits.shapes(args.seed),
        "sequences": lambda: sparse_fits.sequences(args.seed),
        "constraints": lambda: sparse_programs.beside_peers(args.seed),
        "tenfold": lambda: sparse_programs.growth(args.seed),
        "changes": lambda: sparse_programs.after_a_change(args.seed),
        "large": large.main,
        "python": lambda: python_package(args.seed, "python"),
        "many": lambda: python_package(args.seed, "many"),
    }
    parser = argparse.ArgumentParser(prog="benches/run", description=__doc__)
    parser.add_argument("name", nargs="*", help=f"a part ({', '.join(parts)}), a suite, a family or its first words")
    parser.add_argument(
        "--seed", type=int, default=0, help="draws other problems for all but steps, factorizations and large"
    )
    parser.add_argument("--option", action="append", default=[], help="an option of lssol, for speed and growth")
    args = parser.parse_intermixed_args()

    names = [name for name in args.name if name not in parts]
    chosen = [name for name in args.name if name in parts] or (["speed"] if names else list(parts))
    known = [name for suite, families in SUITES.items() for name in (suite, *families)] * ("speed" in chosen)
    known += list(growth.GROWING) * ("growth" in chosen)
    for name in names:
        if not any(is_chosen(family, [name]) for family in known):
            parser.error(f"{name} is no part, and no suite or family of {' or '.join(chosen)}")
    for part in chosen:
        # refresh.py takes only the tables whose heading is bare.
        changes = names + args.option if part in ("speed", "growth") else []
        print(f"\n## {', '.join([part, *changes])}\n", flush=True)
        parts[part]()


if __name__ == "__main__":
    main()
