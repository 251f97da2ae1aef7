"""The plot of docs/performance.md: a panel for each suite, a line for each family."""

from __future__ import annotations

from pathlib import Path

from compare import WAYS, Ratios
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter


def draw(suites: dict[str, Ratios], path: Path) -> None:
    heights = [len(ratios) + 0.5 for ratios in suites.values()]
    figure = Figure(figsize=(7, 1.2 + 0.2 * sum(heights)), layout="constrained")
    panels = figure.subplots(len(suites), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    for axes, (suite, ratios) in zip(panels, suites.items(), strict=True):
        for way, marker, fill in zip(WAYS, "os", ("full", "none"), strict=True):
            axes.plot([row[way] for row in ratios.values()], list(ratios), marker, fillstyle=fill, label=way)
        axes.axvline(1, color="black", linewidth=1)
        axes.set(xscale="log", ylim=(len(ratios) - 0.25, -0.75))
        axes.set_title(suite, loc="left", fontsize="medium")
        axes.grid(alpha=0.3)
    axes.set_xlabel("time over that of the fastest right peer (left is faster)")
    axes.xaxis.set(major_locator=LogLocator(subs=(1, 2, 5)), major_formatter="{x:g}", minor_formatter=NullFormatter())
    figure.legend(*axes.get_legend_handles_labels(), loc="outside upper center", ncols=2)
    figure.savefig(path, dpi=100, metadata={"Software": None})
