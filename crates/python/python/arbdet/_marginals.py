"""Each arc's share of the total weight."""

from __future__ import annotations

from collections.abc import Hashable, Iterator, Mapping
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native, _pandas
from ._inputs import Weighing, ensemble
from ._numbers import Arrays, Extended, floats, logarithms
from ._settings import count, settings
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

Ends = tuple[Hashable, Hashable]


@dataclass(frozen=True, eq=False)
class Marginals(Mapping[Ends, Extended]):
    """A mapping from (source, target) to that arc's share of the total absolute weight.

    Parallel arcs are taken together, and a matrix's root is None. The arrays have one entry for
    each single arc, and make no Python object for it. For rates, arcs follow the probability.
    An undirected graph has one share for each edge, which either order of its ends gives.
    """

    entropy: float
    """That of an arborescence drawn by weight, in nats."""
    effective_count: Extended
    """The number of equal arborescences that would have this entropy."""
    log_total: float
    """The natural logarithm of the total."""
    accuracy: str
    """ "relative", or for a large sparse digraph "absolute": shares under 1e-13 are then noise."""
    labels: list[Hashable] = field(repr=False)
    """Each vertex's, and last the root's."""
    sources: NDArray[np.int32] = field(repr=False)
    """The place in `labels` of each arc's source."""
    targets: NDArray[np.int32] = field(repr=False)
    svg: str | None = field(repr=False)
    """The picture, if one was asked for."""
    _shares: Arrays = field(repr=False)
    _is_undirected: bool = field(default=False, repr=False)

    @property
    def shares(self) -> NDArray[np.float64]:
        """Each arc's share, which is also d ln(total) / d ln(its weight)."""
        return floats(self._shares, "use log_shares")

    @property
    def log_shares(self) -> NDArray[np.float64]:
        """Their natural logarithms, which hold any share."""
        return logarithms(self._shares)

    def to_pandas(self) -> Any:
        """A row for each single arc: from, to, share and ln_share."""
        ends = ([self.labels[v] for v in own.tolist()] for own in (self.sources, self.targets))
        shares = {"share": floats(self._shares, "use the column ln_share")}
        return _pandas.frame({**_pandas.ends(*ends), **shares, "ln_share": self.log_shares})

    def _items(self, arcs: Any) -> Iterator[tuple[Ends, Extended]]:
        columns = (self.sources, self.targets, *self._shares)
        for u, v, *parts in zip(*(column[arcs].tolist() for column in columns), strict=True):
            yield (self.labels[u], self.labels[v]), Extended(*parts)

    def largest(self, k: float = 10) -> list[tuple[Ends, Extended]]:
        """The `k` single arcs with the largest shares, by falling share."""
        mantissas, exponents = self._shares
        order = np.lexsort((-mantissas, -exponents, mantissas == 0))
        return list(self._items(order[: min(count(k, "k") or 0, len(order))]))

    @cached_property
    def _by_ends(self) -> dict[Ends, Extended]:
        found: dict[Ends, Extended] = {}
        for ends, share in self._items(slice(None)):
            if self._is_undirected and ends[::-1] in found:
                ends = ends[::-1]
            found[ends] = found[ends] + share if ends in found else share
        return found

    def __getitem__(self, ends: Ends) -> Extended:
        is_reversed = (
            self._is_undirected and isinstance(ends, tuple) and ends[::-1] in self._by_ends
        )
        return self._by_ends[ends[::-1] if is_reversed else ends]

    def __iter__(self) -> Iterator[Ends]:
        return iter(self._by_ends)

    def __len__(self) -> int:
        return len(self._by_ends)

    def _repr_svg_(self) -> str | None:
        return self.svg


def marginals(
    a: Any, *, draw: bool = False, memory: float | None = None, **reading: Unpack[Weighing]
) -> Marginals:
    """Each arc's share of the total absolute weight of the arborescences, and their entropy.

    Every share has a small relative error, unless the digraph is sparse with over 5,000 vertices.
    With `draw`, the result has a picture. With no arborescence, numpy.linalg.LinAlgError is raised.
    """
    budget = settings(memory=memory)
    source = ensemble(a, budget, **reading)
    flow = source.kind == "rates"
    found = _native.marginals(source.graph, budget, flow=flow, draw=draw)
    warn(found["warnings"])
    sources, targets, shares = found["sources"], found["targets"], found["shares"]
    if flow and reading.get("dt") is None:
        # The root arc of the state that the trees drain into is no transition.
        kept = sources < source.graph.size
        sources, targets, shares = sources[kept], targets[kept], (shares[0][kept], shares[1][kept])
    return Marginals(
        found["entropy"],
        Extended(*found["effective_count"]),
        found["log_total"],
        found["accuracy"],
        [*source.labels, source.root],
        targets if flow else sources,
        sources if flow else targets,
        found["svg"],
        shares,
        source.kind == "edges",
    )
