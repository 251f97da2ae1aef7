"""usage: refresh.py OUTPUT [PLOT]

Copies each whole table in the saved OUTPUT of a run to the pages under docs/, in place of the table that follows the
line <!-- bench: PART -->. With the table of `speed` goes PLOT, by default build/bench/speed.png.
"""

from __future__ import annotations

import re
import shutil
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TABLE = r"((?:\|.*\n)+)"


def refresh(output: Path, plot: Path = ROOT / "build/bench/speed.png") -> None:
    for part, table in re.findall(rf"^## (\w+)\n\n{TABLE}", output.read_text(), re.MULTILINE):
        outcome = "no page has its mark"
        for page in (ROOT / "docs").glob("*.md"):
            text = page.read_text()
            if old := re.search(rf"<!-- bench: {part} -->\n\n{TABLE}", text):
                page.write_text(text[: old.start(1)] + table + text[old.end(1) :])
                outcome = f"written to docs/{page.name}"
        if part == "speed":
            shutil.copyfile(plot, ROOT / "docs/speed.png")
        print(f"{part}: {outcome}")


if __name__ == "__main__":
    if len(sys.argv) not in (2, 3):
        sys.exit(__doc__)
    refresh(*map(Path, sys.argv[1:]))
