"""Arborescences in order, or at random."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._inputs import Source, Weighing, build
from ._numbers import Arrays, Extended, determinant
from ._settings import count, seed_or_random, settings
from ._triples import is_graph

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._native import _Trees

Edge = tuple[Hashable, ...]

_BYTES_PER_TREE = 640
"""What an Arborescence and its two numbers take, apart from its arcs."""
_BYTES_PER_ARC = 16
"""A place in its list, and twice one in the native array while that grows."""
_ARCS_PER_BATCH = 8192


@dataclass(frozen=True)
class Arborescence:
    """A spanning tree, directed away from its root."""

    rank: int
    """Its place, from 1."""
    arcs: list[Edge]
    """(source, target), or (source, target, key) in a multigraph. A matrix's root is None."""
    root: Hashable | None
    weight: Extended | None
    """The product of its arc weights, unless it is ranked by score."""
    score: float | None = None
    """The sum of its arcs' scores, if it is ranked by them."""
    share: Extended | None = None
    """From `sample`, and `top` without `score`: its absolute weight over that of them all."""


class Edges(dict[int, Edge]):
    """The caller's name for each of a digraph's arcs, made when it is first needed."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.root = source.root
        self._labels = [*source.labels, self.root]
        self._keys = None if source.triples is None else source.triples.keys
        self._triple_of = source.graph.entry_of_each_arc() if self._keys else None

    def __missing__(self, arc: int) -> Edge:
        source, target = self.source.graph.ends(arc)
        edge: Edge = (self._labels[source], self._labels[target])
        if self._keys and self._triple_of is not None and self._triple_of[arc] >= 0:
            edge = (*edge, self._keys[self._triple_of[arc] % len(self._keys)])
        self[arc] = edge
        return edge

    def named(self, edge: Edge) -> list[int]:
        """The arcs that an edge names: without a key, all from its source to its target."""
        if len(edge) not in (2, 3):
            raise ValueError(f"expected (source, target) or (source, target, key), not {edge!r}")
        source = None if edge[0] is None else self.source.place(edge[0])
        target = self.source.place(edge[1])
        arcs = [] if target is None else self.source.graph.arcs_between(source, target)
        return [arc for arc in arcs if len(edge) == 2 or self[arc][2:] == edge[2:]]


def _extended(arrays: Arrays) -> Iterator[Extended]:
    return map(Extended, arrays[0].tolist(), arrays[1].tolist())


def _sum(scores: list[float]) -> float:
    try:
        return math.fsum(scores)
    except OverflowError:
        return sum(scores)


class Problem:
    """A digraph, and the way from the native half's trees to the caller's."""

    def __init__(self, a: Any, reading: Weighing, score: str | None, *, any_root: bool) -> None:
        if score not in (None, "max", "min"):
            raise ValueError(f'score must be "max" or "min", not {score!r}')
        if score is not None and reading.get("kind") not in (None, "arcs"):
            raise ValueError('scores belong to arcs: leave out kind, or give kind="arcs"')
        if score is not None:
            reading = {**reading, "kind": "arcs"}
        scored = score is not None
        source = build(a, **reading, _any_root=any_root, _tracks_arcs=True, _scored=scored)
        self.graph = source.graph
        self.edges = Edges(source)
        self._is_undirected = bool(reading.get("undirected")) or (
            is_graph(a) and not a.is_directed()
        )
        self._sign = -1.0 if score == "min" else 1.0
        self._is_by_score = scored
        self._scores: NDArray[np.float64] | None = self.graph.scores()
        if scored and source.triples is not None:
            given = source.triples.values.astype(float)
            triple_of = self.graph.entry_of_each_arc()
            self._scores = np.zeros(len(triple_of))
            self._scores[triple_of >= 0] = given[triple_of[triple_of >= 0] % max(len(given), 1)]

    def order(
        self, require: Iterable[Edge], forbid: Iterable[Edge], ranker: str | None
    ) -> _native.Order:
        required = []
        for edge in map(tuple, require):
            arcs = self.edges.named(edge)
            if len(arcs) != 1:
                why = "names several arcs" if arcs else "is no arc that an arborescence could have"
                raise ValueError(f"{edge!r} {why}")
            required += arcs
        forbidden = [tuple(edge) for edge in forbid]
        if self._is_undirected:
            forbidden += [(v, u, *key) for u, v, *key in forbidden if u is not None]
        return _native.Order(
            self.graph,
            ranker=ranker,
            scores=self._sign * self._scores
            if self._is_by_score and self._scores is not None
            else None,
            required=required,
            forbidden=[arc for edge in forbidden for arc in self.edges.named(edge)],
        )

    def trees(self, found: _Trees, first_rank: int) -> Iterator[Arborescence]:
        rows = found["arcs"].reshape(len(found["weights"][0]), self.graph.size)
        shares = _extended(found["shares"])
        for rank, (row, weight) in enumerate(
            zip(rows, _extended(found["weights"]), strict=True), first_rank
        ):
            arcs, root = list(map(self.edges.__getitem__, row.tolist())), self.edges.root
            if self.graph.has_any_root and arcs:
                root = arcs.pop(next(at for at, arc in enumerate(arcs) if arc[0] is None))[1]
            if self._scores is None:
                yield Arborescence(rank, arcs, root, weight, share=next(shares, None))
            else:
                score = _sum(self._scores[row].tolist())
                yield Arborescence(rank, arcs, root, None, score, next(shares, None))


def top(
    a: Any,
    k: float,
    *,
    score: str | None = None,
    require: Iterable[Edge] = (),
    forbid: Iterable[Edge] = (),
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> list[Arborescence]:
    """The `k` heaviest arborescences in order, each with its share of the total.

    `score`, `require` and `forbid` are as in `arborescences`. Shares stay those of all
    arborescences. The list counts against `memory`, and is cut short with a warning if it must be.
    """
    problem = Problem(a, reading, score, any_root=score is not None)
    chosen = _native.Settings(
        "kbest",
        k=count(k, "k"),
        ranker=ranker,
        memory=count(memory, "memory"),
        bytes_kept_each=_BYTES_PER_TREE + _BYTES_PER_ARC * problem.graph.size,
    )
    found = _native.top(problem.graph, problem.order(require, forbid, ranker), chosen)
    determinant(found["sum"])
    return list(problem.trees(found["trees"], 1))


def arborescences(
    a: Any,
    *,
    score: str | None = None,
    require: Iterable[Edge] = (),
    forbid: Iterable[Edge] = (),
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> Iterator[Arborescence]:
    """A lazy iterator over arborescences, by falling absolute weight.

    With `score="max"` or `"min"` the numbers are scores that add, and the largest or smallest sum
    comes first. Cell (i, j) of an array is then the score of the arc i → j: zero is a score like
    any other, and an infinity means that there is no such arc.

    Arcs are ranked under `root`, or without it under any root. Each tree has every edge of
    `require`, in that direction, and no edge of `forbid`: if the input is undirected, in neither.
    """
    problem = Problem(a, reading, score, any_root=True)
    ranking = _native.Ranking(problem.graph, problem.order(require, forbid, ranker))
    return _stream(ranking, problem, settings(memory=memory))


def sample(
    a: Any,
    k: float = 1,
    *,
    seed: int | None = None,
    memory: float | None = None,
    **reading: Unpack[Weighing],
) -> list[Arborescence]:
    """`k` independent arborescences, drawn exactly in proportion to absolute weight.

    The time does not depend on how stiff the weights are. A `seed` gives the same draws on any
    number of threads. With no arborescence, numpy.linalg.LinAlgError is raised.
    """
    problem = Problem(a, reading, None, any_root=False)
    found = _native.sample(
        problem.graph,
        settings(memory=memory),
        k=count(k, "k") or 1,
        seed=seed_or_random(seed),
        bytes_kept_each=_BYTES_PER_TREE + _BYTES_PER_ARC * problem.graph.size,
    )
    return list(problem.trees(found, 1))


def _stream(
    ranking: _native.Ranking, problem: Problem, chosen: _native.Settings
) -> Iterator[Arborescence]:
    given, most = 0, 1 + _ARCS_PER_BATCH // (problem.graph.size + 1)
    while batch := list(problem.trees(ranking.take(min(given + 1, most), chosen), given + 1)):
        given += len(batch)
        yield from batch
