"""A chart from Rust on matplotlib's axes. Places on a logarithmic axis come as their logarithms."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

_Data = dict[str, Any]
_POINTS_TO_A_PIXEL = 0.75
_LARGEST_POWER = 300
"""matplotlib works in floats, so a forecast ends here."""
_FEW = 40


def _power(logarithms: Any) -> NDArray[np.float64]:
    """The values, with whole numbers whole again."""
    values = 10.0 ** np.clip(logarithms, -_LARGEST_POWER, _LARGEST_POWER)
    is_whole = abs(values - values.round()) < 1e-14 * values
    return np.asarray(np.where(is_whole, values.round(), values), np.float64)


class _Painter:
    def __init__(self, figure: _Data, ax: Any) -> None:
        self.ax = ax
        self.across = np.asarray if figure["linear_x"] else _power
        self.colours: dict[int, Any] = {}

    def style(self, pen: _Data) -> _Data:
        width = _POINTS_TO_A_PIXEL * pen["width"]
        dashes = [] if pen["dashes"] == "none" else pen["dashes"].split()
        pattern = (0, [_POINTS_TO_A_PIXEL * float(dash) / width for dash in dashes])
        return {
            "color": self.colours.get(pen["group"], pen["colour"]),
            "linewidth": width,
            "linestyle": pattern if dashes else "-" if width else "none",
            "alpha": pen["opacity"],
            "marker": {"All": "o", "Diamond": "D"}.get(pen["mark"], "none"),
            "markersize": 4.5,
            "markeredgewidth": 0,
            "solid_capstyle": "butt",
        }

    def key(self, pen: _Data, label: str) -> None:
        """A line with no points, for the legend. A group takes the next of the axes' colours."""
        style = self.style(pen)
        if pen["group"] is not None:
            del style["color"]
        elif label in self.ax.get_legend_handles_labels()[1]:
            return
        (line,) = self.ax.plot([], [], label=label, **style)
        if pen["group"] is not None:
            self.colours[pen["group"]] = line.get_color()

    def series(self, pen: _Data, points: list[Any]) -> None:
        places = np.array([place for place, _ in points]).reshape(-1, 2)
        x, y, style = self.across(places[:, 0]), _power(places[:, 1]), self.style(pen)
        gaps = _gaps(points)
        if len(gaps) or len(x) == 1:
            size = 4.5 if len(x) <= _FEW else 2.0
            marker = "o" if style["marker"] == "none" else style["marker"]
            dots = {"marker": marker, "markersize": max(size, 1.3 * style["linewidth"])}
            self.ax.plot(x, y, **{**style, **dots, "linestyle": "none"}, markevery=_alone(points))
        self.ax.plot(np.insert(x, gaps, np.nan), np.insert(y, gaps, np.nan), **style)

    def band(self, pen: _Data, spans: list[Any]) -> None:
        x, low, high = np.array([span for span, _ in spans]).reshape(-1, 3).T
        x, low, high, gaps, alone = (
            self.across(x),
            _power(low),
            _power(high),
            _gaps(spans),
            _alone(spans),
        )
        style = {key: self.style(pen)[key] for key in ("color", "alpha", "linewidth")}
        self.ax.vlines(x[alone], low[alone], high[alone], **style)
        broken = [np.insert(values, gaps, np.nan) for values in (x, low, high)]
        self.ax.fill_between(*broken, **{**style, "linewidth": 0})


def _gaps(items: list[Any]) -> NDArray[np.intp]:
    """The places of those that no line joins to the one before."""
    return np.flatnonzero([not joins for _, joins in items[1:]]) + 1


def _alone(items: list[Any]) -> NDArray[np.bool_]:
    joins = np.array([False, *(joins for _, joins in items[1:]), False])
    return np.asarray(~(joins[:-1] | joins[1:])[: len(items)], np.bool_)


def _bend(ax: Any, knee: float, share: float) -> None:
    """Give the counts up to 10**knee this share of the width."""
    end = min(np.ceil(np.log10(ax.dataLim.x1)), _LARGEST_POWER)
    if knee >= share * end:
        return
    scale = knee * (1 - share) / (share * (end - knee))

    def stretched(factor: float) -> Any:
        def change(x: NDArray[np.float64]) -> NDArray[np.float64]:
            log = np.log10(np.maximum(x, 1e-300))
            bent = np.where(log > knee, knee + (log - knee) * factor, log)
            return np.power(10.0, np.minimum(bent, 308))

        return change

    ax.set_xscale("functionlog", functions=(stretched(scale), stretched(1 / scale)))
    below = np.arange(knee, -0.5, -np.ceil(knee / 4))
    above = np.arange(end, knee + (end - knee) / 8, -np.ceil((end - knee) / 4))
    powers = sorted([*below, *above])
    ax.set_xticks(_power(powers), [f"$10^{{{power:.0f}}}$" for power in powers])
    ax.set_xticks([], minor=True)
    ax.set_xlim(1, 10.0**end)
    ax.axvline(10.0**knee, color="0.4", linewidth=0.6)


def draw(figure: _Data, ax: Any) -> Any:
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.subplots(layout="constrained")[1]
    painter = _Painter(figure, ax)
    for pen, label in [*figure["names"], *figure["kinds"]]:
        painter.key(pen, label)
    for band in figure["bands"]:
        painter.band(band["pen"], band["spans"])
    for series in figure["series"]:
        painter.series(series["pen"], series["points"])
    for pen, level in figure["levels"]:
        ax.axhline(float(_power(level)), **painter.style(pen))
    ax.set(xscale="linear" if figure["linear_x"] else "log", yscale="log")
    if figure["x_limits"]:
        ax.set_xlim(*painter.across(figure["x_limits"]))
    elif figure["knee"]:
        _bend(ax, *figure["knee"])
    if figure["y_limits"]:
        ax.set_ylim(*_power(figure["y_limits"]))
    elif figure["ceiling"] is not None:
        ax.set_ylim(top=float(_power(figure["ceiling"])), auto=None)
    ax.set(xlabel=figure["x_label"], ylabel=figure["y_label"])
    if figure["has_own_title"] or not ax.get_title():
        ax.set_title(figure["title"])
    ax.legend(fontsize="small")
    return ax
