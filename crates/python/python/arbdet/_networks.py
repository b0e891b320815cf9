"""The equilibrium of a rate network, and the coefficients of its steps."""

from __future__ import annotations

from collections.abc import Hashable, Iterable
from fractions import Fraction
from typing import TYPE_CHECKING, Any

from . import _native
from ._evolution import Trajectory as Trajectory  # Pickled trajectories name this module.
from ._inputs import network
from ._numbers import floats, fraction, logarithms
from ._settings import settings
from ._triples import USUAL_WEIGHT, Weight

if TYPE_CHECKING:
    pass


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
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    groups = [_native.Cluster(source.places(states), float(share)) for states, share in clusters]
    found = _native.equilibrium(source.graph, groups, budget)
    return source.by_vertex(logarithms(found) if log else floats(found, "give log=True"))


def coefficients(
    rates: Any,
    entry: tuple[Hashable, Hashable] | None = None,
    *,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> list[Fraction]:
    """The exact coefficients of dt**0 to dt**(n - 1) in the determinant of I + Λ·dt.

    With `entry` (i, j), they are those of the numerator of that entry of its inverse: the flow of
    probability from j to i in one step. There may be up to 128 states.
    """
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    places = None if entry is None else source.places(entry)
    if places is not None and len(places) != 2:
        raise ValueError(f"entry takes two states, not {entry!r}")
    ends = None if places is None else (places[0], places[1])
    return [fraction(b) for b in _native.coefficients(source.graph, ends, budget)]
