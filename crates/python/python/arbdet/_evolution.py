"""A rate network's probabilities over time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _frames, _lists, _native, _pandas
from ._arrays import real_array
from ._charts import Charted
from ._inputs import Vertices, network, renumbered_network
from ._numbers import Arrays, floats, logarithms
from ._settings import count, settings
from ._triples import USUAL_WEIGHT, Weight
from ._warnings import InputWarning, warn

if TYPE_CHECKING:
    from ._native import _Rates, _Trajectory

_NO_START: Any = object()


@dataclass(frozen=True, eq=False)
class Trajectory(Charted):
    """A network's probabilities over time."""

    states: list[Hashable]
    times: NDArray[np.float64]
    """Those that were asked for, or the ends of the steps from 0."""
    _values: Arrays = field(repr=False)
    promise: Literal["relative", "absolute"] | None = None
    """Whether `error` is relative to each probability. Fixed steps promise nothing."""
    error: float | None = None
    """The error that is promised. Under an absolute one, a probability has no digits."""
    _estimate: Callable[[Trajectory], float] | None = field(default=None, repr=False)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """One row for each time, and one column for each state."""
        return floats(self._values, "use log_probabilities").reshape(len(self.times), -1)

    @property
    def log_probabilities(self) -> NDArray[np.float64]:
        """Their natural logarithms, which hold any probability."""
        return logarithms(self._values).reshape(len(self.times), -1)

    @cached_property
    def step_error(self) -> float | None:
        """For fixed steps, an estimate of the largest absolute error of any probability.

        It is worked out when it is first read, in about twice the time that the steps took, and a
        function of time is then called again. It is None with `times`, and in a copy or a pickle
        that was made before it was read.
        """
        return self._estimate(self) if self._estimate else None

    def to_pandas(self, *, log: bool = False) -> Any:
        """A row for each time and a column for each state; with `log`, of natural logarithms."""
        cells = self.log_probabilities if log else self.probabilities
        times, states = _pandas.index(self.times, "time"), _pandas.index(self.states, "state")
        return _pandas.table(cells, times, states)

    def __getstate__(self) -> dict[str, Any]:
        """The rates do not travel."""
        return {**vars(self), "_estimate": None}

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        labels, rows = [str(state) for state in self.states], self.log_probabilities
        if self.promise == "absolute" and self.error:
            rows[rows < np.log(self.error)] = -np.inf
        return _native.evolution_figure(labels, self.times.tolist(), rows.tolist(), framing)

    def _names(self, label: str | Sequence[str], against: str) -> list[str]:
        """One label goes before each state's."""
        if isinstance(label, str):
            return [f"{label}, {state}" for state in self.states]
        return super()._names(label, against)


def evolve(
    rates: Any,
    dt: float | None = None,
    steps: int | None = None,
    start: Any = _NO_START,
    *,
    times: ArrayLike | None = None,
    tol: float | None = None,
    growth: float = 1.0,
    interpolation: Literal["linear", "log"] = "linear",
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Trajectory:
    """The true probabilities at some `times`, or else a number of implicit Euler `steps`.

    `start` is a state, a dict or a Series of states' probabilities, or an array of them all.

    With `times` and constant rates on up to 1,500 states, each probability has a relative error
    under 1e-10. Larger networks and rates that change get the absolute error `tol`, by default
    1e-6; giving `tol` accepts that for any network. The result's `promise` says which.

    Steps begin with the length `dt`, and each is `growth` times as long as the one before. They
    are of first order, and the result's `step_error` estimates how far off they are.

    Rates may change, and a fixed step takes those at its end. `rates` is then a function of time
    that gives them, or a DataFrame of edges with a time column. There each rate is interpolated
    between its own listed times, linearly or in its logarithm, and is constant outside them.
    """
    if start is _NO_START:
        raise TypeError("evolve needs start")
    if times is not None and (dt, steps, growth) != (None, None, 1.0):
        raise TypeError("times chooses its own steps, and takes no dt, steps or growth")
    if times is None and (dt is None or steps is None or tol is not None):
        raise TypeError("evolve needs times, with or without tol; or else dt and steps")
    budget = settings(memory=memory)
    schedule = None if dt is None else _native.Schedule(dt, count(steps, "steps") or 0, growth)
    given: _Rates
    if callable(rates):
        source = network(
            rates(schedule.first_time() if schedule else 0.0), budget, weight, undirected
        )
        vertices = source.vertices
        given = partial(_rates_at, rates, weight, undirected, vertices)
    elif listed := _with_times(rates, weight, undirected, interpolation):
        given, vertices = listed
    else:
        source = network(rates, budget, weight, undirected)
        given, vertices = source.graph, source.vertices
    shares, n = _shares(start, vertices), len(vertices.labels)

    def estimate(run: Trajectory) -> float:
        return _native.step_error(given, n, run.times.tolist(), run._values, budget)

    if schedule is None:
        assert times is not None, "there are times or steps"
        wanted = real_array(times if np.ndim(times) else [times], 1).astype(float).tolist()
        found = _native.course(given, n, shares, _native.Times(wanted, tol), budget)
    elif isinstance(given, _native.Graph):
        found = _native.evolve(given, shares, schedule, budget)
    elif isinstance(given, _native.VaryingRates):
        found = given.evolve(shares, schedule, budget)
    else:
        run = _native.Evolution(source.graph, shares, schedule, budget)
        found = _take_steps(run, source.graph, given, budget)
    warn([found["warning"]] if found["warning"] else [])
    promise, error = found["promise"] or (None, None)
    return Trajectory(
        list(vertices.labels),
        np.array(found["times"]),
        found["probabilities"],
        promise,
        error,
        estimate if schedule else None,
    )


def _rates_at(
    rates: Callable[[float], Any], weight: Weight, undirected: bool, states: Vertices, time: float
) -> _native.Graph:
    try:
        return renumbered_network(rates(time), weight, undirected, states)
    except ValueError as error:
        if type(error) is not ValueError:
            raise
        raise ValueError(f"at time {time}: {error}") from error


def _take_steps(
    run: _native.Evolution,
    first: _native.Graph,
    at: Callable[[float], _native.Graph],
    budget: _native.Settings,
) -> _Trajectory:
    run.step(first, budget)
    while (time := run.next_time()) is not None:
        run.step(at(time), budget)
    return run.trajectory()


def _with_times(
    rates: Any, weight: Weight, undirected: bool, interpolation: str
) -> tuple[_native.VaryingRates, Vertices] | None:
    """The rates and their states, if this is a list of edges with a time column."""
    if not _frames.is_frame(rates):
        return None
    frame = _frames.frame_of(rates)
    columns = _lists.list_columns(frame, "rates", weight, "times")
    if columns is None or columns["extra"] is None:
        return None
    frame = _lists.without_total(frame, columns)
    listed = frame.column(columns["extra"])
    if len(listed) and not _frames.holds_numbers(listed):
        raise ValueError(
            f"the column {frame.across[columns['extra']]!r} must hold plain numbers, in the unit "
            "of the rates; for timedeltas in seconds, take their total_seconds()"
        )
    times = (
        _frames.as_numbers(listed, np.nan)
        .astype(float)
        .repeat(1 + (columns["reverse"] is not None))
    )
    edges = _lists.of_list(frame, columns, weight)
    if len(edges.values) < len(times):
        raise ValueError("with a time column, weight must give a number for every edge")
    vertices = Vertices(edges.labels, has_positions=False)
    values = np.ascontiguousarray(edges.values, np.float64)
    varying = _native.VaryingRates(
        vertices.texts() or [],
        (edges.rows, edges.columns),
        values,
        times,
        interpolation,
        bool(undirected),
    )
    warning = varying.warning()
    warn([warning] if warning else [], InputWarning)
    return varying, vertices


def _shares(start: Any, states: Vertices) -> list[tuple[int, float]]:
    """Each starting state's place and probability."""
    n = len(states.labels)
    # A Series that was given no index has positions, unless those are the states' own labels.
    if _frames.is_series(start) and (
        not _frames.is_unlabelled(start.index) or all(map(states.has, start.index))
    ):
        return list(zip(map(states.find, start.index), map(float, start), strict=True))
    if isinstance(start, Mapping):
        return [(states.find(state), float(share)) for state, share in start.items()]
    if states.has(start) or np.ndim(start) == 0:
        return [(states.find(start), 1.0)]
    shares = list(enumerate(real_array(start, 1).astype(float).tolist()))
    if len(shares) != n:
        raise ValueError(f"start has {len(shares)} probabilities for {n} states")
    return shares
