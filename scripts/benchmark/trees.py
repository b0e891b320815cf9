"""Ranked trees from Python, beside networkx and a parser's decoder."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import networkx as nx
import numpy as np
from ufal.chu_liu_edmonds import chu_liu_edmonds

import arbdet

from . import cases
from .bench import Bench
from .cases import Case


def weighted(graph: Any, random: np.random.Generator) -> Any:
    for _, _, attributes in graph.edges(data=True):
        attributes["weight"] = random.random()
    return graph


def rooted(graph: Any) -> Any:
    """With arcs both ways, and one from a new root into each vertex."""
    directed = nx.DiGraph(graph)
    directed.add_edges_from([(-1, v) for v in graph])
    return directed


def cheapest(graph: Any, k: int, **root: Any) -> list[Any]:
    return [tree.arcs for tree in arbdet.top(graph, k, score="min", **root)]


def by_networkx(graph: Any, k: int) -> list[Any]:
    ranker = nx.ArborescenceIterator if graph.is_directed() else nx.SpanningTreeIterator
    return [list(tree.edges) for tree in itertools.islice(ranker(graph), k)]


def beside_networkx(work: str, graph: Any, k: int) -> Case:
    ours, theirs = partial(cheapest, graph, k), partial(by_networkx, graph, k)
    own, other = (
        [sum(graph.edges[edge]["weight"] for edge in tree) for tree in call()]
        for call in (ours, theirs)
    )
    assert np.allclose(own, other), "both list the same costs"
    return Case(f"{k:,} {work}", ours, "networkx", theirs)


def rankings(random: np.random.Generator, scale: int) -> Iterator[Case]:
    for name, shape, k in [
        ("dense 8", nx.complete_graph(8), 10),
        ("dense 20", nx.complete_graph(20), 2),
        ("a chain of 30", nx.path_graph(30), 2),
        ("a ring of 30", nx.cycle_graph(30), 2),
    ]:
        yield beside_networkx(f"arborescences, {name}", weighted(rooted(shape), random), k * scale)
    mesh = weighted(nx.convert_node_labels_to_integers(nx.grid_2d_graph(5, 5)), random)
    yield beside_networkx("spanning trees, a 5 × 5 mesh", mesh, 100 * scale)
    free, held = (partial(cheapest, mesh, 10**4, **root) for root in ({}, {"root": 0}))
    yield Case("10,000 of the same", free, "its own under a given root", held, 2.0)


def best(random: np.random.Generator, n: int) -> Iterator[Case]:
    stack = random.standard_normal((8000 // n, n, n))
    by_heads = [np.ascontiguousarray(s.T) for s in stack]
    work, peer = f"the best of {len(stack)} parses, n = {n}", "ufal.chu_liu_edmonds"

    def theirs() -> list[Any]:
        return [chu_liu_edmonds(s) for s in by_heads]

    def singly() -> list[Any]:
        return [next(arbdet.arborescences(s, score="max", root=0)) for s in stack]

    yield Case(f"{work}, one by one", singly, peer, theirs, 1.5)
    yield Case(f"{work}, as a batch", partial(arbdet.scores.best, stack), peer, theirs, 0.25)


def from_python(bench: Bench) -> None:
    random = np.random.default_rng(1)
    groups = rankings(random, 2 if bench.quick else 10), best(random, 31), best(random, 101)
    bench.section(
        "Trees in hand",
        "Beside networkx, both start from the same graph with random costs, list the same number "
        "of trees, and end with each one's list of arcs.",
        cases.table(bench, "trees", itertools.chain(*groups)),
    )
