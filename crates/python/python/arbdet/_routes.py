"""The heaviest routes."""

from __future__ import annotations

import math
from collections.abc import Hashable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from . import _native, _pandas
from ._inputs import Source, Weighing, ensemble
from ._numbers import Extended
from ._settings import count, settings
from ._warnings import warn

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Routes

_WALKS = ("rates", "edges")
"""The kinds whose routes are walks with their loops erased."""


@dataclass(frozen=True)
class Route:
    """One route, with the arborescences that have it taken together."""

    rank: int
    """Its place, from 1."""
    path: list[Hashable]
    """Its vertices in order. Except among rates, the first is the root: None in a matrix."""
    share: Extended
    """Its share of the total absolute weight."""
    captured: Extended
    """The share of this route and all before it."""
    uncaptured: Extended
    """The share of all after it, with a small relative error."""
    is_proven: bool = True
    """False if the search had run out: the share is exact, but a heavier route may be missing."""

    def to_pandas(self) -> Any:
        """A row for each step: from and to."""
        return _pandas.frame(_pandas.ends(self.path[:-1], self.path[1:]))


class Routes(list[Route]):
    """A list of routes by falling share, with what is known of the others."""

    captured: Extended
    uncaptured: Extended
    largest_left: Extended
    """No route that is not listed has a larger share."""
    status: str
    """ "complete", "tolerance-not-met", "out-of-steps" or "out-of-memory"."""
    svg: str | None
    """The picture, if one was asked for."""

    def to_pandas(self) -> Any:
        """A row for each route, by rank: path, share, ln_share, captured and is_proven."""
        columns = {
            "path": [tuple(route.path) for route in self],
            **_pandas.with_logarithm("share", (route.share for route in self)),
            "captured": [math.exp(route.captured.ln_abs) for route in self],
            "is_proven": [route.is_proven for route in self],
        }
        return _pandas.frame(columns, _pandas.index((route.rank for route in self), "rank"))

    def _repr_svg_(self) -> str | None:
        return self.svg


def listed(found: _Routes, source: Source, *, with_root: bool) -> Routes:
    """The native half's routes, by the caller's labels."""
    labels, start = source.labels, [source.root] if with_root else []
    result = Routes(
        Route(
            rank,
            start + [labels[v] for v in route["path"]],
            Extended(*route["share"]),
            Extended(*route["captured"]),
            Extended(*route["uncaptured"]),
            route["is_proven"],
        )
        for rank, route in enumerate(found["routes"], 1)
    )
    result.captured = Extended(*found["captured"])
    result.uncaptured = Extended(*found["uncaptured"])
    result.largest_left = Extended(*found["largest_left"])
    result.status, result.svg = found["status"], found["svg"]
    warn(found["warnings"])
    if result.status != "complete":
        proven = sum(route.is_proven for route in result)
        ended = f"the search ended early ({result.status}) after {proven} routes"
        if more := len(result) - proven:
            ended += f", and adds {more} that may not be the heaviest"
        warn([f"{ended}; none that is left holds over about {result.largest_left:.2e}"])
    return result


def routes(
    a: Any,
    k: float | None = None,
    *,
    target: Hashable,
    source: Hashable | None = None,
    tol: float | None = None,
    max_steps: float | None = None,
    draw: bool = False,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Routes:
    """The `k` heaviest routes to `target` (by default 10), or those that leave out at most `tol`.

    Without `source`, routes start at the root, and shares are of the determinant. With it they are
    of entry (source, target) of the inverse. Among rates, routes follow the probability from
    `source`: shares are of the trees that drain into `target`, or with `dt` of one step's flow.
    Among edges, they are the paths between the two in a spanning tree.

    Where no few routes dominate, the search ends with a warning after some seconds' work, or after
    `max_steps`. Up to ten good routes follow then, whose `is_proven` is False. With `draw`, the
    result has a picture.
    """
    chosen = settings(k=k, tol=tol, memory=memory)
    from_root = source is None and reading.get("kind") not in _WALKS
    built = ensemble(a, chosen, **reading, _needs_root=from_root, _root_matters=from_root)
    flow = built.kind in _WALKS
    found = _native.routes(
        built.graph,
        chosen,
        source=None if source is None else built.place(source),
        target=built.places([target])[0],
        flow=flow,
        steps=count(max_steps, "max_steps"),
        draw=draw,
    )
    return listed(found, built, with_root=not flow)
