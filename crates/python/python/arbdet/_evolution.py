"""A rate network's probabilities over time."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from . import _frames, _lists, _native
from ._arrays import real_array
from ._charts import Charted
from ._inputs import Source, Vertices, network, renumbered_network
from ._numbers import Arrays, floats, logarithms
from ._settings import count, settings
from ._triples import USUAL_WEIGHT, Weight
from ._warnings import InputWarning, warn


@dataclass(frozen=True, eq=False)
class Trajectory(Charted):
    """A network's probabilities over time."""

    states: list[Hashable]
    times: NDArray[np.float64]
    """From 0."""
    _values: Arrays = field(repr=False)

    @property
    def probabilities(self) -> NDArray[np.float64]:
        """One row for each time, and one column for each state."""
        return floats(self._values, "use log_probabilities").reshape(len(self.times), -1)

    @property
    def log_probabilities(self) -> NDArray[np.float64]:
        """Their natural logarithms, which hold any probability."""
        return logarithms(self._values).reshape(len(self.times), -1)

    def _figure(self, framing: _native.Framing) -> _native.Figure:
        labels, rows = [str(state) for state in self.states], self.log_probabilities.tolist()
        return _native.evolution_figure(labels, self.times.tolist(), rows, framing)

    def _names(self, label: str | Sequence[str], against: str) -> list[str]:
        """One label goes before each state's."""
        if isinstance(label, str):
            return [f"{label}, {state}" for state in self.states]
        return super()._names(label, against)


def evolve(
    rates: Any,
    dt: float,
    steps: int,
    start: Any,
    *,
    growth: float = 1.0,
    interpolation: Literal["linear", "log"] = "linear",
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Trajectory:
    """Implicit Euler steps, each `growth` times as long as the one before.

    `start` is a state, a dict or a Series of states' probabilities, or an array of them all.

    Rates may change, and each step takes those at its end. `rates` is then a function of time that
    gives them, or a DataFrame of edges with a time column. There each rate is interpolated between
    its own listed times, linearly or in its logarithm, and is constant outside them.
    """
    schedule = _native.Schedule(dt, count(steps, "steps") or 0, growth)
    budget = settings(memory=memory)
    if callable(rates):
        source = network(rates(schedule.first_time()), budget, weight, undirected)
        vertices = source.vertices
        run = _native.Evolution(source.graph, _shares(start, vertices), schedule, budget)
        _take_steps(
            run,
            source,
            lambda time: renumbered_network(rates(time), weight, undirected, vertices),
            budget,
        )
        found = run.trajectory()
    elif listed := _with_times(rates, weight, undirected, interpolation):
        varying, vertices = listed
        found = varying.evolve(_shares(start, vertices), schedule, budget)
    else:
        source = network(rates, budget, weight, undirected)
        vertices = source.vertices
        found = _native.evolve(source.graph, _shares(start, vertices), schedule, budget)
    return Trajectory(list(vertices.labels), np.array(found["times"]), found["probabilities"])


def _take_steps(
    run: _native.Evolution,
    first: Source,
    at: Callable[[float], _native.Graph],
    budget: _native.Settings,
) -> None:
    run.step(first.graph, budget)
    while (time := run.next_time()) is not None:
        try:
            graph = at(time)
        except ValueError as error:
            if type(error) is not ValueError:
                raise
            raise ValueError(f"at time {time}: {error}") from error
        run.step(graph, budget)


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
