"""Accuracy curves and forecasts."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Final

import numpy as np
from numpy.typing import NDArray

from . import _cluster, _native
from ._inputs import Weighing, ensemble
from ._numbers import Arrays, Determinant, Extended, determinant, floats, logarithms, optional
from ._routes import Routes, listed
from ._settings import settings
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

_COLUMNS: Final = ("sum", "error", "error_vs_lu", "bound", "forecast_k", "forecast_bound")


@dataclass(frozen=True, eq=False)
class Curve:
    """How a truncated sum approaches the determinant. In a notebook it shows as its chart."""

    k: NDArray[np.int64] = field(repr=False)
    """How many arborescences each point sums."""
    last: Determinant
    """The sum at the last point, with its proof."""
    reference: Determinant
    """The most accurate whole determinant at hand."""
    lu: Extended | None
    """faer's LU."""
    svg: str = field(repr=False)
    """The chart."""
    _columns: list[Arrays] = field(repr=False)
    routes: Routes | None = field(default=None, repr=False)
    """The heaviest routes, each with the share that is left after it, if they were asked for."""

    def _column(self, name: str) -> Arrays:
        return self._columns[_COLUMNS.index(name)]

    @property
    def sums(self) -> list[Extended]:
        """The sum at each point."""
        mantissas, exponents = self._column("sum")
        return [
            Extended(*parts) for parts in zip(mantissas.tolist(), exponents.tolist(), strict=True)
        ]

    @property
    def error(self) -> NDArray[np.float64]:
        """Each sum's relative distance from the reference."""
        return floats(self._column("error"), "use sums")

    @property
    def error_vs_lu(self) -> NDArray[np.float64] | None:
        """Each sum's relative distance from LU's result, unless that is zero."""
        return floats(self._column("error_vs_lu"), "use sums") if self.lu else None

    @property
    def bound(self) -> NDArray[np.float64]:
        """The proven bound on each sum's relative error."""
        return floats(self._column("bound"), "the terms cancel too far for a useful bound")

    @property
    def forecast_log10_k(self) -> NDArray[np.float64]:
        """The decimal logarithms of the counts of the forecast, if one was asked for."""
        return logarithms(self._column("forecast_k")) / math.log(10)

    @property
    def forecast_bound(self) -> NDArray[np.float64]:
        """The estimate of the bound at those counts."""
        return floats(self._column("forecast_bound"), "the terms cancel too far for a useful bound")

    def _repr_svg_(self) -> str:
        return self.svg


def curve(
    a: Any,
    k: float | None = None,
    *,
    tol: float | None = None,
    forecast: bool = False,
    routes: Hashable | None = None,
    name: str = "matrix",
    method: str = "auto",
    ranker: str | None = None,
    max_arborescences: float | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Curve:
    """The error of the truncated sum up to `k` (by default 10,000; math.inf is all) or `tol`.

    `routes` names a vertex, whose heaviest routes from the root are charted beside the trees.
    """
    chosen = settings(method, k, tol, ranker, max_arborescences, memory)
    source = ensemble(a, chosen, **reading)
    end = None if routes is None else source.places([routes])[0]
    found = _native.curve(source.graph, chosen, forecast, name, end)
    return Curve(
        np.array(found["k"], np.int64),
        determinant(found["last"], source.labels),
        determinant(found["reference"], source.labels),
        optional(found["lu"]),
        found["svg"],
        [found[column] for column in _COLUMNS],
        None if found["routes"] is None else listed(found["routes"], source, with_root=True),
    )


def curves(
    matrices: Iterable[Any], k: float | None = None, *, client: Any = None, **options: Any
) -> list[Curve]:
    """`curve` of each matrix, across the workers of a dask.distributed `client` if one is given."""
    calls = [partial(curve, a, k, **options) for a in matrices]
    if client is None:
        return [call() for call in calls]
    found = _cluster.spread(client, calls)
    warn([message for one in found for message in (*one.last.warnings, *one.reference.warnings)])
    return found


@dataclass(frozen=True)
class Forecast:
    """The number of arborescences that a tolerance needs."""

    k: Extended
    """The estimate."""
    at_least: Extended
    """A proven floor."""
    total: Extended
    """How many there are in all."""
    counted: bool
    """Whether k is so small that it was counted, and not estimated."""
    unproven_k: Extended | None = None
    """Where the proof's rounding, and not the sum, sets k: about how many the sum itself needs."""

    @property
    def log10_k(self) -> float:
        return self.k.log10_abs

    @property
    def log10_k_at_least(self) -> float:
        return self.at_least.log10_abs


def forecast(
    a: Any, tol: float, *, memory: float | None = None, **reading: Unpack[Weighing]
) -> Forecast:
    """Predict the k that proves the relative error `tol`, however large k is."""
    budget = settings(memory=memory)
    found = _native.forecast(ensemble(a, budget, **reading).graph, tol, budget)
    k, at_least, total = (Extended(*found[key]) for key in ("k", "at_least", "total"))
    unproven = found["unproven_k"]
    return Forecast(k, at_least, total, found["counted"], Extended(*unproven) if unproven else None)
