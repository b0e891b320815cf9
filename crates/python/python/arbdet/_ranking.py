"""Arborescences in order."""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterable, Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from . import _native
from ._inputs import (
    Reading,
    Triples,
    arcs_root,
    count,
    digraph,
    is_graph,
    places,
    settings,
    triples,
)
from ._numbers import Extended, determinant, optional

if TYPE_CHECKING:
    from typing_extensions import Unpack

Edge = tuple[Hashable, ...]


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
    """From `top`: its absolute weight over that of all arborescences."""


@dataclass
class _Problem:
    """A native digraph, with what each of its arcs stands for."""

    graph: _native.Graph
    edges: list[Edge]
    root: Hashable | None = None
    any_root: bool = False
    scores: list[float] | None = None

    def tree(
        self,
        rank: int,
        weight: tuple[float, int],
        indices: list[int],
        share: Extended | None = None,
    ) -> Arborescence:
        arcs, root = [self.edges[index] for index in indices], self.root
        if self.any_root:
            root = arcs.pop(next(at for at, arc in enumerate(arcs) if arc[0] is None))[1]
        if self.scores is None:
            return Arborescence(rank, arcs, root, Extended(*weight), share=share)
        return Arborescence(
            rank, arcs, root, None, math.fsum(self.scores[index] for index in indices)
        )

    def indices(self, arcs: Iterable[Edge]) -> list[int]:
        wanted = [tuple(arc) for arc in arcs]
        known = {edge: index for index, edge in enumerate(self.edges)} if wanted else {}
        for arc in wanted:
            if arc not in known:
                raise ValueError(f"{arc!r} is no arc that an arborescence could have")
        return [known[arc] for arc in wanted]


def _of_arcs(found: Triples, root: int | None, *, scored: bool) -> _Problem:
    """Under `root`, or else under any one vertex."""
    names = list(found.names or range(found.n))
    edges: list[Edge] = found.edges or list(
        zip(found.rows.tolist(), found.columns.tolist(), strict=True)
    )
    top, name = (found.n, None) if root is None else (root, names[root])
    if root is None:
        every = np.arange(found.n, dtype=np.int64)
        edges = [*edges, *((None, vertex) for vertex in names)]
        found = Triples(
            found.n + 1,
            np.append(found.rows, np.full_like(every, top)),
            np.append(found.columns, every),
            np.append(found.values, np.full(found.n, not scored, found.values.dtype)),
        )
    # The same digraph with each arc's position as its weight tells which arc is which.
    kept = ~np.isinf(found.values.astype(float)) if scored else found.values != 0
    positions = replace(found, values=np.arange(1.0, len(edges) + 1) * kept).graph("arcs", top)
    order = [int(position) - 1 for _, _, position in positions.arcs()]
    edges = [edges[position] for position in order]
    if scored:
        return _Problem(
            positions, edges, name, root is None, found.values.astype(float)[order].tolist()
        )
    return _Problem(found.graph("arcs", top), edges, name, root is None)


def _problem(a: Any, reading: Reading, *, any_root: bool = False, scored: bool = False) -> _Problem:
    kind, root = (
        reading.get("kind") or ("arcs" if scored or is_graph(a) else "matrix"),
        reading.get("root"),
    )
    if (
        kind == "arcs"
        and reading.get("dt") is None
        and not reading.keys() - Reading.__annotations__
    ):
        found = triples(a, reading.get("weight", "weight"), zeros=scored)
        if root is None:
            return _of_arcs(found, None if any_root else arcs_root(found, None), scored=scored)
        return _of_arcs(found, places([root], found.n, found.names)[0], scored=scored)
    graph, names = digraph(a, **reading)
    if scored:
        raise ValueError('scores belong to arcs: leave out kind, or give kind="arcs"')
    label = names or range(graph.size())
    return _Problem(
        graph, [(None if u is None else label[u], label[v]) for u, v, _ in graph.arcs()]
    )


def top(
    a: Any,
    k: float,
    *,
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> list[Arborescence]:
    """The `k` heaviest arborescences in order, each with its share of the total."""
    problem = _problem(a, reading)
    found, report = _native.top(problem.graph, settings("kbest", k, None, ranker, None, memory))
    determinant(report)
    return [
        problem.tree(rank, *tree, optional(share)) for rank, (tree, share) in enumerate(found, 1)
    ]


def arborescences(
    a: Any,
    *,
    score: str | None = None,
    require: Iterable[Edge] = (),
    forbid: Iterable[Edge] = (),
    ranker: str | None = None,
    memory: float | None = None,
    **reading: Unpack[Reading],
) -> Iterator[Arborescence]:
    """A lazy iterator over arborescences, by falling absolute weight.

    With `score="max"` or `"min"` the numbers are scores that add, and the largest or smallest sum
    comes first. Cell (i, j) of an array is then the score of the arc i → j: zero is a score like
    any other, and an infinity means that there is no such arc.

    Arcs are ranked under `root`, or without it under any root.
    """
    if score not in (None, "max", "min"):
        raise ValueError(f'score must be "max" or "min", not {score!r}')
    problem = _problem(a, reading, any_root=True, scored=score is not None)
    scores = problem.scores
    if scores is not None and score == "min":
        scores = [-value for value in scores]
    ranking = _native.Ranking(
        problem.graph,
        ranker,
        scores,
        problem.any_root,
        problem.indices(require),
        problem.indices(forbid),
    )
    return _stream(ranking, problem, count(memory, "memory"))


def _stream(
    ranking: _native.Ranking, problem: _Problem, memory: int | None
) -> Iterator[Arborescence]:
    rank, most = 0, 1 + 8192 // (problem.graph.size() + 1)
    while batch := ranking.take(min(rank + 1, most), memory):
        for tree in batch:
            rank += 1
            yield problem.tree(rank, *tree)
