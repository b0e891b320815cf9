"""What flows between a rate network's states at equilibrium."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _pandas
from ._inputs import Vertices, network
from ._numbers import Arrays, Extended, floats, logarithms
from ._settings import settings
from ._triples import USUAL_WEIGHT, Weight
from ._warnings import warn

Pair = tuple[Hashable, Hashable]
_ZERO = Extended(0.0, 0)


@dataclass(frozen=True, eq=False)
class Fluxes(Mapping[Pair, Extended]):
    """A mapping from (i, j) to the net flux from state i to state j.

    It lists each pair that has a transition once, in its positive direction, by falling net flux,
    and the arrays are in that order. Any two states can be looked up: against that direction the
    flux is negative, and between states with no transition it is 0.
    """

    states: list[Hashable]
    sources: NDArray[np.int64] = field(repr=False)
    """The place in `states` of the state that loses by each flux."""
    targets: NDArray[np.int64] = field(repr=False)
    svg: str | None = field(repr=False)
    """The picture, if one was asked for."""
    _columns: dict[str, Arrays] = field(repr=False)
    _has_positions: bool = field(repr=False)

    def _floats(self, name: str) -> NDArray[np.float64]:
        return floats(
            self._columns[name], "look them up by their states, or use to_pandas(log=True)"
        )

    @property
    def net(self) -> NDArray[np.float64]:
        return self._floats("net")

    @property
    def forward(self) -> NDArray[np.float64]:
        """The source's probability, times its rate to the target."""
        return self._floats("forward")

    @property
    def backward(self) -> NDArray[np.float64]:
        return self._floats("backward")

    @property
    def error(self) -> NDArray[np.float64]:
        """An estimate of each net flux's absolute error."""
        return self._floats("error")

    @cached_property
    def _vertices(self) -> Vertices:
        return Vertices(self.states, self._has_positions)

    @cached_property
    def _rows(self) -> dict[tuple[int, int], int]:
        pairs = zip(self.sources.tolist(), self.targets.tolist(), strict=True)
        return {pair: row for row, pair in enumerate(pairs)}

    def _both_ways(self, pair: Pair, along: str, against: str) -> tuple[Extended, Extended]:
        """The column `along` if the pair is listed so, and `against` if reversed; otherwise 0."""
        try:
            i, j = map(self._vertices.find, pair if isinstance(pair, tuple) else ())
        except ValueError:
            raise KeyError(pair) from None

        def number(name: str, row: int | None) -> Extended:
            mantissas, exponents = self._columns[name]
            return _ZERO if row is None else Extended(float(mantissas[row]), int(exponents[row]))

        return number(along, self._rows.get((i, j))), number(against, self._rows.get((j, i)))

    def __getitem__(self, pair: Pair) -> Extended:
        along, against = self._both_ways(pair, "net", "net")
        return along - against

    def one_way(self, i: Hashable, j: Hashable) -> Extended:
        """The probability of i, times the rate from i to j."""
        along, against = self._both_ways((i, j), "forward", "backward")
        return along + against

    def __iter__(self) -> Iterator[Pair]:
        return ((self.states[i], self.states[j]) for i, j in self._rows)

    def __len__(self) -> int:
        return len(self.sources)

    def to_pandas(self, *, log: bool = False) -> Any:
        """A row for each pair: from, to, net, forward, backward and error, or their logarithms."""
        ends = ([self.states[v] for v in own.tolist()] for own in (self.sources, self.targets))
        numbers = {
            "ln_" * log + name: logarithms(own) if log else self._floats(name)
            for name, own in self._columns.items()
        }
        return _pandas.frame({**_pandas.ends(*ends), **numbers})

    def _repr_svg_(self) -> str | None:
        return self.svg


def fluxes(
    rates: Any,
    *,
    draw: bool = False,
    weight: Weight = USUAL_WEIGHT,
    undirected: bool = False,
    memory: float | None = None,
) -> Fluxes:
    """The net and the one-way fluxes between states at equilibrium.

    Near detailed balance a net flux cancels. It is then worked out exactly if that takes no more
    than seconds, and otherwise draws a warning. With `draw`, the result has a picture.
    """
    budget = settings(memory=memory)
    source = network(rates, budget, weight, undirected)
    found = _native.fluxes(source.graph, bool(draw), budget)
    warn([found["warning"]] if found["warning"] else [])
    return Fluxes(
        list(source.labels),
        found["sources"],
        found["targets"],
        found["svg"],
        {
            "net": found["net"],
            "forward": found["forward"],
            "backward": found["backward"],
            "error": found["error"],
        },
        source.vertices.has_positions,
    )
