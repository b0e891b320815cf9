"""Line charts of the results."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

Series = Mapping[str, Sequence[tuple[float, float]]]
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#000000"]


def chart(
    path: Path, title: str, labels: tuple[str, str], series: Series, *, logarithmic: bool
) -> str:
    """Writes an SVG, and returns the Markdown that shows it."""
    figure = Figure(figsize=(7.2, 4.4), layout="constrained")
    axes = figure.subplots()
    for (name, points), colour, marker in zip(series.items(), COLOURS, "osD^v<>", strict=False):
        axes.plot(*zip(*points, strict=True), label=name, color=colour, marker=marker, markersize=4)
    axes.set(title=title, xlabel=labels[0], ylabel=labels[1])
    if logarithmic:
        axes.set(xscale="log", yscale="log")
        axes.invert_xaxis()
    else:
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(color="#e4e4e4")
    axes.legend()
    with matplotlib.rc_context({"svg.fonttype": "none", "svg.hashsalt": "arbdet"}):
        figure.savefig(path, metadata={"Date": None, "Creator": None})
    return f"![{title}]({path.name})"
