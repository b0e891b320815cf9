"""Charts of the results."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from .bench import figure as three_digits

Series = Mapping[str, Sequence[tuple[float, float]]]
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000", "#888888"]
LEVEL = 1.1
"""Two times within this factor count as level."""


def save(figure: Figure, path: Path, title: str) -> str:
    """Writes an SVG, and returns the Markdown that shows it."""
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "arbdet"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
    return f"![{title}]({path.name})"


def chart(path: Path, title: str, labels: tuple[str, str], series: Series) -> str:
    """On logarithmic axes, with x falling."""
    figure = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.subplots()
    for (name, points), colour, marker in zip(series.items(), COLOURS, "osD^v<>p", strict=False):
        axes.plot(*zip(*points, strict=True), label=name, color=colour, marker=marker, markersize=4)
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1], xscale="log", yscale="log")
    axes.invert_xaxis()
    axes.grid(color="#e4e4e4")
    axes.legend()
    return save(figure, path, title)


def ratio_chart(path: Path, ratios: Sequence[tuple[str, str, float]]) -> str:
    """A bar for each work, from 1 to our time over the peer's."""
    title = "arbdet's time over each peer's: under 1, arbdet is faster"
    ordered = sorted(ratios, key=lambda row: row[2], reverse=True)
    figure = Figure(figsize=(9, 1.1 + 0.215 * len(ordered)), layout="constrained")
    axes = figure.subplots()
    for place, (_, _, ratio) in enumerate(ordered):
        colour = COLOURS[0 if ratio < 1 / LEVEL else 1 if ratio > LEVEL else -1]
        axes.barh(place, ratio - 1, left=1, color=colour, height=0.7)
        label = three_digits(ratio)
        gap, side = (3, "left") if ratio < 1 else (-3, "right")
        axes.annotate(
            label, (1, place), (gap, 0), textcoords="offset points", ha=side, va="center", size=8
        )
    names = [f"{work}  ·  {peer}".replace("`", "") for work, peer, _ in ordered]
    axes.set_yticks(range(len(ordered)), names, size=8, parse_math=False)
    axes.set(title=title, xscale="log", ylim=(-0.7, len(ordered) - 0.3))
    axes.set_xlim(min(0.1, ordered[-1][2] / 1.5), max(10, 1.5 * ordered[0][2]))
    axes.axvline(1, color="black", linewidth=0.8)
    axes.grid(axis="x", color="#e4e4e4")
    axes.set_axisbelow(True)
    return save(figure, path, title)
