"""Rankings against networkx and brute force."""

import itertools
import math
import random

import networkx as nx
import numpy as np
import pytest

import arbdet


def scored(seed, kind=nx.DiGraph):
    rng, graph = random.Random(seed), kind()
    graph.add_nodes_from("abcde")
    for _ in range(14):
        graph.add_edge(*rng.sample("abcde", 2), weight=rng.randint(-3, 5))
    return graph


def brute_force(graph):
    """Each arborescence under any root, as its root and its edges."""
    keys = {"keys": True} if graph.is_multigraph() else {}
    for root in graph:
        for edges in itertools.product(*(graph.in_edges(v, **keys) for v in graph if v != root)):
            if nx.is_directed_acyclic_graph(nx.DiGraph([edge[:2] for edge in edges])):
                yield root, frozenset(edges)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("order", ["min", "max"])
def test_scores_come_in_the_order_of_networkx(seed, order):
    rng = random.Random(seed)
    graph = nx.complete_graph("abcd", nx.DiGraph)
    nx.set_edge_attributes(graph, {edge: rng.randint(1, 30) for edge in graph.edges}, "weight")
    expected = [
        tree.size("weight") for tree in nx.ArborescenceIterator(graph, minimum=order == "min")
    ]
    assert [tree.score for tree in arbdet.arborescences(graph, score=order)] == expected


@pytest.mark.parametrize("seed", range(10))
@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_every_arborescence_comes_once_with_its_names(seed, kind):
    graph = scored(seed, kind)
    expected = set(brute_force(graph))
    found = list(arbdet.arborescences(graph, score="max"))
    assert len(found) == len(expected)
    assert {(tree.root, frozenset(tree.arcs)) for tree in found} == expected
    assert all(tree.score == sum(graph.edges[arc]["weight"] for arc in tree.arcs) for tree in found)

    products = [
        math.prod(graph.edges[arc]["weight"] for arc in arcs)
        for root, arcs in expected
        if root == "b"
    ]
    heaviest = arbdet.top(graph, 1000, root="b")
    assert [abs(tree.weight) for tree in heaviest] == sorted(
        filter(None, map(abs, products)), reverse=True
    )
    assert arbdet.det(graph, root="b", method="exact").exact == sum(products)


def test_a_parser_s_scores_with_constraints():
    scores = np.array([[-np.inf, 5, 0], [9, -np.inf, 4], [9, 7, -np.inf]])
    ranked = [(tree.score, tree.arcs) for tree in arbdet.arborescences(scores, score="max", root=0)]
    assert ranked == [(9, [(0, 1), (1, 2)]), (7, [(2, 1), (0, 2)]), (5, [(0, 1), (0, 2)])]
    constrained = arbdet.arborescences(
        scores, score="max", root=0, require=[(0, 2)], forbid=[(2, 1)]
    )
    assert [tree.score for tree in constrained] == [5]


def test_the_iterator_is_lazy():
    first = next(arbdet.arborescences(nx.complete_graph(60, nx.DiGraph)))
    assert nx.is_arborescence(nx.DiGraph(first.arcs))


def test_spanning_trees_and_equilibria_by_node_name():
    assert arbdet.det(nx.petersen_graph(), root=3, method="exact").exact == 2000
    chain = nx.DiGraph([("x", "y", {"rate": 1}), ("y", "x", {"rate": 3})])
    assert arbdet.equilibrium(chain, weight="rate") == pytest.approx({"x": 0.75, "y": 0.25})
    with pytest.raises(ValueError, match="root="), pytest.warns(arbdet.InputWarning, match="rate"):
        arbdet.det(chain)
