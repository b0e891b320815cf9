"""Accuracy curves and forecasts."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any, Final

import numpy as np
from numpy.typing import NDArray

from . import _cluster, _native, _pandas
from ._charts import Charted
from ._inputs import Weighing, ensemble
from ._numbers import Arrays, Determinant, Extended, determinant, floats, logarithms, optional
from ._routes import Routes, listed
from ._settings import settings, several
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

_COLUMNS: Final = ("sum", "error", "error_vs_lu", "bound", "forecast_k", "forecast_bound")


@dataclass(frozen=True, eq=False)
class Curve(Charted):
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
    forecast_error: NDArray[np.float64] = field(default_factory=lambda: np.empty(0), repr=False)
    """The estimate of the error itself at the forecast's counts; NaN where terms cancel too far."""
    joins: NDArray[np.bool_] | None = field(default=None, repr=False)
    """Whether the line to each error from the one before, on log axes, is true within a tenth."""
    lu_error: float | None = None
    """LU's own relative error, unless the reference is itself from LU."""
    times: Sequence[tuple[int, float, float]] = field(default=(), repr=False)
    """If it was `timed`: the count, the seconds and the error of some sums, each run by itself."""
    lu_seconds: float | None = field(default=None, repr=False)
    orientation: str | None = field(default=None, repr=False)
    """What `orient=True` did to the matrix, if it did anything."""
    warnings: Sequence[str] = field(default=(), repr=False)
    """What was also issued as AccuracyWarning about the forecast."""
    _traces: str = field(default="", repr=False)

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

    def to_pandas(self) -> Any:
        """A row for each point: k, error, bound and error_vs_lu."""
        against_lu = self.error_vs_lu
        columns = {"k": self.k, "error": self.error, "bound": self.bound}
        return _pandas.frame(columns).assign(
            error_vs_lu=np.nan if against_lu is None else against_lu
        )

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        return _native.curves_figure([self._traces], framing)

    def _repr_svg_(self) -> str:
        return self.svg


class Curves(list[Curve], Charted):
    """A list of curves, which shows as one chart of them all."""

    def to_pandas(self) -> Any:
        """The rows of each curve, with its place in the list and its n."""
        frames = (one.to_pandas().assign(curve=i, n=one.last.n) for i, one in enumerate(self))
        return _pandas.joined(frames)

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        return _native.curves_figure([one._traces for one in self], framing)


def curve(
    a: Any,
    k: float | None = None,
    *,
    tol: float | None = None,
    at: Iterable[float] | None = None,
    forecast: bool = False,
    timed: bool = False,
    routes: Hashable | None = None,
    name: str = "matrix",
    method: str = "auto",
    ranker: str | None = None,
    max_arborescences: float | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Curve:
    """The error of the truncated sum up to `k` (by default 10,000; math.inf is all) or `tol`.

    With `at` it has exactly those counts. `forecast` continues it to the last arborescence, and
    `timed` also times some of the sums and faer's LU, for a chart with `against="time"`.
    `routes` names a vertex, whose heaviest routes from the root are charted beside the trees.
    """
    chosen = settings(method, k, tol, ranker, max_arborescences, memory, at=at)
    source = ensemble(a, chosen, **reading)
    end = None if routes is None else source.places([routes])[0]
    with source.truncating(chosen):
        found = _native.curve(source.graph, chosen, forecast, timed, name, end)
    warn(found["warnings"])
    return Curve(
        np.array(found["k"], np.int64),
        determinant(found["last"], source.labels),
        determinant(found["reference"], source.labels),
        optional(found["lu"]),
        found["svg"],
        [found[column] for column in _COLUMNS],
        None if found["routes"] is None else listed(found["routes"], source, with_root=True),
        forecast_error=np.array(found["forecast_error"]),
        joins=np.array(found["joins"], bool),
        lu_error=found["lu_error"],
        times=found["times"],
        lu_seconds=found["lu_seconds"],
        orientation=source.orientation,
        warnings=found["warnings"],
        _traces=found["traces"],
    )


def curves(
    matrices: Iterable[Any], k: float | None = None, *, client: Any = None, **options: Any
) -> Curves:
    """`curve` of each matrix, across the workers of a dask.distributed `client` if one is given."""
    if options.get("at") is not None:
        options["at"] = several(options["at"])
    calls = [
        partial(curve, a, k, **{"name": f"matrix {place}", **options})
        for place, a in enumerate(matrices)
    ]
    if client is None:
        return Curves(call() for call in calls)
    found = Curves(_cluster.spread(client, calls))
    for one in found:
        warn([*one.last.warnings, *one.reference.warnings, *one.warnings])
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
    is_rough: bool = False
    """Whether the work or the memory that was allowed has left k in doubt by more than 2%."""
    orientation: str | None = None
    """What `orient=True` did to the matrix, if it did anything."""

    @property
    def log10_k(self) -> float:
        return self.k.log10_abs

    @property
    def log10_k_at_least(self) -> float:
        return self.at_least.log10_abs

    def to_pandas(self) -> Any:
        """One row: log10_k, log10_k_at_least, log10_total, counted and is_rough."""
        logarithms = self.log10_k, self.log10_k_at_least, self.total.log10_abs
        names = ["log10_k", "log10_k_at_least", "log10_total", "counted", "is_rough"]
        return _pandas.records([(*logarithms, self.counted, self.is_rough)], names)


def forecast(
    a: Any, tol: float, *, memory: float | None = None, **reading: Unpack[Weighing]
) -> Forecast:
    """Predict the k that proves the relative error `tol`, however large k is."""
    budget = settings(memory=memory)
    source = ensemble(a, budget, **reading)
    warn(source.graph.unoriented(budget))
    found = _native.forecast(source.graph, tol, budget)
    warn(found["warnings"])
    k, at_least, total = (Extended(*found[key]) for key in ("k", "at_least", "total"))
    unproven, is_rough = optional(found["unproven_k"]), bool(found["warnings"])
    return Forecast(k, at_least, total, found["counted"], unproven, is_rough, source.orientation)
