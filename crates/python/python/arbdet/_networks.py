"""Inverses and rate networks."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._arrays import real_array
from ._frames import is_series, is_unlabelled
from ._inputs import Reading, Source, digraph, network
from ._numbers import Arrays, Extended, floats, logarithms, warn_of_misfits
from ._settings import count, settings
from ._triples import USUAL_WEIGHT, Weight
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack


def inverse(
    a: Any, *, memory: float | None = None, **reading: Unpack[Reading]
) -> NDArray[np.float64]:
    """The inverse. With non-negative arc weights every entry has a small relative error.

    Rows and columns are in the order of a graph's nodes or a frame's index, without the root. A
    singular matrix raises numpy.linalg.LinAlgError.
    """
    graph = digraph(a, **reading).graph
    found = _native.inverse(graph, settings(memory=memory))
    warn(found["warnings"])
    warn_of_misfits(found["misfits"], "inverse_entry gives them")
    return found["entries"].reshape(graph.size, graph.size)


def inverse_entry(
    a: Any, i: Hashable, j: Hashable, *, memory: float | None = None, **reading: Unpack[Reading]
) -> Extended:
    """One entry of the inverse, however tiny it is."""
    source = digraph(a, **reading)
    row, column = source.places([i, j])
    found = _native.inverse_entry(source.graph, row, column, settings(memory=memory))
    warn(found["warnings"])
    return Extended(*found["value"])


def equilibrium(
    rates: Any,
    *,
    clusters: Iterable[tuple[Iterable[Hashable], float]] = (),
    log: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """The equilibrium probabilities: an array, or for a graph or a list of edges a dict by node.

    rates[i, j] is the rate from state i to state j. The diagonal is ignored, so a generator or a
    row-stochastic matrix will do. Each of `clusters` is some states and their share, for a
    quasi-equilibrium. With `log` the result is natural logarithms, which hold any probability.
    """
    source = network(rates, weight, undirected)
    groups = [_native.Cluster(source.places(states), float(share)) for states, share in clusters]
    found = _native.equilibrium(source.graph, groups, settings(memory=memory))
    return source.by_vertex(logarithms(found) if log else floats(found, "give log=True"))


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
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Trajectory:
    """Implicit Euler steps, each `growth` times as long as the one before.

    `start` is a state, a dict or a Series of states' probabilities, or an array of them all.
    """
    source = network(rates, weight, undirected)
    found = _native.evolve(
        source.graph,
        _shares(start, source),
        dt=dt,
        steps=count(steps, "steps") or 0,
        growth=growth,
        settings=settings(memory=memory),
    )
    return Trajectory(list(source.labels), np.array(found["times"]), found["probabilities"])


def _shares(start: Any, source: Source) -> list[tuple[int, float]]:
    """Each starting state's place and probability."""
    n = source.graph.size
    # A Series that was given no index has positions, unless those are the states' own labels.
    if is_series(start) and not (is_unlabelled(start.index) and not source.has_all(start.index)):
        return list(zip(source.places(start.index), map(float, start), strict=True))
    if isinstance(start, Mapping):
        return list(zip(source.places(start), map(float, start.values()), strict=True))
    if source.has_all([start]) or np.ndim(start) == 0:
        return [(source.places([start])[0], 1.0)]
    shares = list(enumerate(real_array(start, 1).astype(float).tolist()))
    if len(shares) != n:
        raise ValueError(f"start has {len(shares)} probabilities for {n} states")
    return shares
