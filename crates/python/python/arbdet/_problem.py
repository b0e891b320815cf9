"""From the caller's digraph and constraints to the native half's, and from its trees back."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable
from functools import cached_property
from typing import TYPE_CHECKING, Any

from . import _native
from ._arborescence import Arborescence, Edge, rows_of
from ._inputs import Source, Weighing, build
from ._numbers import Extended
from ._triples import is_graph

if TYPE_CHECKING:
    from ._native import _First


class Edges(dict[int, Edge]):
    """The caller's name for each of a digraph's arcs, made when it is first needed."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self.root = source.root
        self._keys = source.keys

    @cached_property
    def _labels(self) -> list[Hashable]:
        return [*self.source.labels, self.root]

    def __missing__(self, arc: int) -> Edge:
        source, target = self.source.graph.ends(arc)
        edge: Edge = (self._labels[source], self._labels[target])
        if self._keys and (entry := self.source.graph.entry(arc)) is not None:
            edge = (*edge, self._keys[entry % len(self._keys)])
        self[arc] = edge
        return edge

    def of_tree(self, tree: _First) -> list[Edge]:
        """The edge into each vertex."""
        if self._keys:
            return list(map(self.__getitem__, tree["arcs"].tolist()))
        sources = map(self._labels.__getitem__, tree["sources"].tolist())
        return list(zip(sources, self._labels, strict=False))

    def named(self, edge: Edge) -> list[int]:
        """The arcs that an edge names: without a key, all from its source to its target."""
        if len(edge) not in (2, 3):
            raise ValueError(f"expected (source, target) or (source, target, key), not {edge!r}")
        source = None if edge[0] is None else self.source.place(edge[0])
        target = self.source.place(edge[1])
        arcs = [] if target is None else self.source.graph.arcs_between(source, target)
        return [arc for arc in arcs if len(edge) == 2 or self[arc][2:] == edge[2:]]

    def positions(self, edge: Edge) -> list[int]:
        """Those of the edges that it names in an undirected graph."""
        arcs = self.named(edge) + self.named((edge[1], edge[0], *edge[2:]))
        return list({own for own in map(self.source.graph.edge, arcs) if own is not None})


def total(scores: list[float]) -> float:
    """The sum, rounded once."""
    try:
        return math.fsum(scores)
    except OverflowError:
        return sum(scores)


class Problem:
    """A digraph, and one listing of its arborescences."""

    first: _First
    """The first of the listing, from which the others are told apart."""

    def __init__(
        self,
        a: Any,
        budget: _native.Settings,
        reading: Weighing,
        score: str | None,
        *,
        any_root: bool,
    ) -> None:
        if score not in (None, "max", "min"):
            raise ValueError(f'score must be "max" or "min", not {score!r}')
        if score is not None and reading.get("kind") not in (None, "arcs", "edges"):
            raise ValueError('scores belong to arcs or edges: give kind="arcs" or kind="edges"')
        scored = score is not None
        source = build(a, budget, **reading, _any_root=any_root, _scored=scored)
        self.source, self.graph, self.budget = source, source.graph, budget
        self.edges = Edges(source)
        self.has_head = self.graph.has_any_root or self.graph.is_undirected
        self._is_undirected = bool(reading.get("undirected")) or (
            is_graph(a) and not a.is_directed()
        )
        self._sign = -1.0 if score == "min" else 1.0

    def order(
        self, require: Iterable[Edge], forbid: Iterable[Edge], ranker: str | None
    ) -> _native.Order:
        named = self.edges.positions if self.graph.is_undirected else self.edges.named
        required = []
        for edge in map(tuple, require):
            arcs = named(edge)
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
            sign=self._sign,
            required=required,
            forbidden=[arc for edge in forbidden for arc in named(edge)],
        )

    def trees(
        self, found: _native.Trees, first_rank: int = 1, *, defers_shares: bool = False
    ) -> list[Arborescence]:
        """Some of the listing, which begins with rank 1."""
        if first_rank == 1:
            self.first = found.first()
        return rows_of((_DeferredShares if defers_shares else _Table)(self, found, first_rank))

    @cached_property
    def total_weight(self) -> Extended:
        return Extended(*_native.total_weight(self.graph, self.budget))

    @cached_property
    def first_edges(self) -> list[Edge]:
        return self.edges.of_tree(self.first)


class _Table:
    """The fields of some consecutive arborescences."""

    def __init__(self, problem: Problem, found: _native.Trees, first_rank: int) -> None:
        self._problem, self._found, self._first_rank = problem, found, first_rank

    def __len__(self) -> int:
        return len(self._found)

    def _edges(self, row: int) -> list[Edge]:
        edges, named = self._problem.first_edges.copy(), self._problem.edges
        for vertex, arc in self._found.changes(row):
            edges[vertex] = named[arc]
        return edges

    def _head(self, edges: list[Edge]) -> int | None:
        """Under any root or among edges, the vertex that heads the tree."""
        if self._problem.has_head and edges:
            return next(vertex for vertex, edge in enumerate(edges) if edge[0] is None)
        return None

    def rank(self, row: int) -> int:
        return self._first_rank + row

    def arcs(self, row: int) -> list[Edge]:
        edges = self._edges(row)
        if (head := self._head(edges)) is not None:
            del edges[head]
        return edges

    def root(self, row: int) -> Hashable | None:
        edges = self._edges(row) if self._problem.has_head else []
        head = self._head(edges)
        return self._problem.edges.root if head is None else edges[head][1]

    def weight(self, row: int) -> Extended | None:
        return None if self._problem.graph.has_scores else Extended(*self._found.weight(row))

    def score(self, row: int) -> float | None:
        if not self._problem.graph.has_scores:
            return None
        arcs = self._problem.first["arcs"].copy()
        for vertex, arc in self._found.changes(row):
            arcs[vertex] = arc
        return total(self._problem.graph.scores(arcs))

    def share(self, row: int) -> Extended | None:
        share = self._found.share(row)
        return None if share is None else Extended(*share)


class _DeferredShares(_Table):
    """Trees that may have no shares until one is read, since those take an elimination."""

    def share(self, row: int) -> Extended | None:
        share, weight = super().share(row), self.weight(row)
        if share is None and weight is not None:
            return min(abs(weight) / self._problem.total_weight, Extended(1.0, 0))
        return share
