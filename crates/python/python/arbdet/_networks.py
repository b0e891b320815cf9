"""The coefficients of a rate network's steps."""

from __future__ import annotations

from collections.abc import Hashable
from typing import Any

from . import _native, _pandas
from ._equilibrium import equilibrium as equilibrium  # Pickled calls name this module.
from ._evolution import Trajectory as Trajectory  # Pickled trajectories name this module.
from ._inputs import network
from ._numbers import fraction
from ._settings import settings
from ._triples import USUAL_WEIGHT, Weight


def coefficients(
    rates: Any,
    entry: tuple[Hashable, Hashable] | None = None,
    *,
    as_frame: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Any:
    """The exact coefficients of dt**0 to dt**(n - 1) in the determinant of I + Λ·dt.

    With `entry` (i, j), they are those of the numerator of that entry of its inverse: the flow of
    probability from j to i in one step. There may be up to 128 states. The result is a list
    of fractions, or with `as_frame` a frame of them by power.
    """
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    places = None if entry is None else source.places(entry)
    if places is not None and len(places) != 2:
        raise ValueError(f"entry takes two states, not {entry!r}")
    ends = None if places is None else (places[0], places[1])
    found = [fraction(b) for b in _native.coefficients(source.graph, ends, budget)]
    if as_frame:
        return _pandas.frame({"coefficient": found}, _pandas.index(range(len(found)), "power"))
    return found
