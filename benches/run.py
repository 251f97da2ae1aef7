"""usage: run.py FOLDER [PART...]. Prints the tables of docs/performance.md and realtime.md, and puts the plot in FOLDER."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable
from pathlib import Path

import compare
import growth
import hot
import large


def steps() -> None:
    subprocess.run([Path(sys.argv[1]) / "steps"], check=True)


PARTS: dict[str, Callable[[], None]] = {
    "speed": lambda: compare.main(Path(sys.argv[1])),
    "hot": hot.main,
    "steps": steps,
    "factorizations": growth.factorizations,
    "growth": growth.sizes,
    "large": large.main,
}

if __name__ == "__main__":
    for part in sys.argv[2:] or PARTS:
        print(f"\n## {part}\n", flush=True)
        PARTS[part]()
