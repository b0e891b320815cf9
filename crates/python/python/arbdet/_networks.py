"""Inverses and rate networks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import Reading, count, digraph, network, places, real_array
from ._numbers import Arrays, Extended, floats, logarithms, warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


def inverse(
    a: Any, *, memory: float | None = None, **reading: Unpack[Reading]
) -> NDArray[np.float64]:
    """The inverse. With non-negative arc weights every entry has a small relative error.

    A graph's rows and columns are in the order of its nodes, without the root. A singular matrix
    raises numpy.linalg.LinAlgError.
    """
    graph, _ = digraph(a, **reading)
    entries, messages = _native.inverse(graph, count(memory, "memory"))
    warn(messages)
    return floats(entries, "inverse_entry gives them").reshape(graph.size(), graph.size())


def inverse_entry(
    a: Any, i: Hashable, j: Hashable, *, memory: float | None = None, **reading: Unpack[Reading]
) -> Extended:
    """One entry of the inverse, however tiny it is."""
    graph, names = digraph(a, **reading)
    row, column = places([i, j], graph.size(), names)
    parts, messages = _native.inverse_entry(graph, row, column, count(memory, "memory"))
    warn(messages)
    return Extended(*parts)


def equilibrium(
    rates: Any,
    *,
    clusters: Iterable[tuple[Iterable[Hashable], float]] = (),
    log: bool = False,
    weight: str = "weight",
    memory: float | None = None,
) -> Any:
    """The equilibrium probabilities: an array, or for a graph a dict by node.

    rates[i, j] is the rate from state i to state j. The diagonal is ignored, so a generator or a
    row-stochastic matrix will do. Each of `clusters` is some states and their share, for a
    quasi-equilibrium. With `log` the result is natural logarithms, which hold any probability.
    """
    graph, names = network(rates, weight)
    groups = [(places(states, graph.size(), names), float(share)) for states, share in clusters]
    found = _native.equilibrium(graph, groups, count(memory, "memory"))
    values = logarithms(found) if log else floats(found, "give log=True")
    return values if names is None else dict(zip(names, values.tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Trajectory:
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


def evolve(
    rates: Any,
    dt: float,
    steps: int,
    start: Any,
    *,
    growth: float = 1.0,
    weight: str = "weight",
    memory: float | None = None,
) -> Trajectory:
    """Implicit Euler steps, each `growth` times as long as the one before.

    `start` is a state, a dict of states' probabilities, or an array of them all.
    """
    graph, names = network(rates, weight)
    n = graph.size()
    if isinstance(start, Mapping):
        shares = list(zip(places(start, n, names), map(float, start.values()), strict=True))
    elif np.ndim(start) == 0 or (
        names is not None and isinstance(start, Hashable) and start in names
    ):
        shares = [(places([start], n, names)[0], 1.0)]
    else:
        shares = list(enumerate(real_array(start, 1).astype(float).tolist()))
        if len(shares) != n:
            raise ValueError(f"start has {len(shares)} probabilities for {n} states")
    times, values = _native.evolve(
        graph, shares, (dt, count(steps, "steps") or 0, growth), count(memory, "memory")
    )
    return Trajectory(list(names or range(n)), np.array(times), values)
