"""Inputs and situations that must neither crash nor give a wrong number without a word."""

import math
import signal
import threading
import time
import tracemalloc
from fractions import Fraction

import networkx as nx
import numpy as np
import pytest

import arbdet


@pytest.mark.parametrize("n", [1, 40, 41, 600])
def test_a_matrix_with_nothing_to_eliminate(n):
    assert np.array_equal(arbdet.inverse(np.eye(n)), np.eye(n))
    assert arbdet.det(-np.eye(n)) == (-1) ** n
    assert len(arbdet.top(nx.star_graph(n), 2, root=0)) == 1


@pytest.mark.parametrize("brief", [False, True])
def test_a_panic_is_an_ordinary_exception(brief):
    with pytest.raises(RuntimeError, match="asked to panic"):
        arbdet._native.panic_in_engine(brief)
    assert arbdet.det(np.eye(100)) == 1


@pytest.mark.parametrize("mask", [-1e18, -1e32, np.finfo(np.float32).min, np.finfo(float).min])
@pytest.mark.parametrize("root", [0, None])
def test_a_mask_leaves_the_order_of_the_other_trees_alone(mask, root):
    scores = np.random.default_rng(1).normal(size=(5, 5))
    masked = np.random.default_rng(2).random((5, 5)) < 0.3
    listed, without = (
        [
            tree.score
            for tree in arbdet.arborescences(np.where(masked, fill, scores), score="max", root=root)
        ]
        for fill in (mask, -np.inf)
    )
    assert without and listed[: len(without)] == without
    assert len(listed) == (125 if root == 0 else 625)


def test_a_whole_determinant_acts_as_an_integer():
    trees = arbdet.det(nx.complete_graph(30), root=0)
    assert int(trees) == round(trees) == 30**28
    assert int(+trees) == 30**28
    assert float(trees**2) == pytest.approx(30.0**56)
    assert float(arbdet.det(nx.complete_graph(5), root=0)) == 125


def test_exact_input_is_not_rounded_on_the_way_in():
    assert arbdet.det([[2**60 + 1, 1.0], [2**60, 1.0]], method="exact").exact == 1
    step = arbdet.det([[0, 0.1], [0, 0]], kind="rates", dt=0.3, method="exact")
    assert step.exact == 1 + Fraction(0.1) * Fraction(0.3)


def test_an_inverse_of_rounding_alone_warns():
    with pytest.warns(arbdet.AccuracyWarning):
        arbdet.inverse(np.eye(2) - [[0.9, 0.1], [0.3, 0.7]])


def test_an_empty_graph_has_one_empty_arborescence():
    assert arbdet.det(nx.DiGraph()) == 1
    assert [tree.arcs for tree in arbdet.top(nx.DiGraph(), 2)] == [[]]
    assert all(not tree.arcs for tree in arbdet.arborescences(nx.DiGraph()))


def test_top_keeps_its_list_within_the_budget():
    a = np.random.default_rng(1).random((20, 20))
    tracemalloc.start()
    with pytest.warns(arbdet.AccuracyWarning, match="memory"):
        trees = arbdet.top(a, 1e6, kind="arcs", root=0, memory=1e7)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(trees) > 1000 and peak < 1e7


@pytest.mark.skipif(not hasattr(signal, "raise_signal"), reason="needs signals")
def test_a_small_call_does_not_wait_behind_an_enumeration(interruptible):
    # The enumeration would take hours, and ends only when the other thread has its result.
    found = []

    def meanwhile():
        time.sleep(0.3)
        found.append(arbdet.slogdet(2 * np.eye(600) - 1 / 600)[1])
        signal.raise_signal(signal.SIGINT)

    threading.Thread(target=meanwhile).start()
    with pytest.raises(KeyboardInterrupt):
        arbdet.det(nx.complete_graph(15), root=0, method="enumerate", max_arborescences=1e16)
    assert found == [pytest.approx(599 * math.log(2))]


def test_a_comparison_and_a_hash_use_the_exact_value():
    odd = arbdet.det([[2**53 + 1]])
    assert odd == 2**53 + 1
    assert odd != 2**53
    assert odd > float(2**53)
    assert hash(odd) == hash(2**53 + 1)
    assert arbdet.det([[Fraction(1, 3)]], method="exact") != 1 / 3


@pytest.mark.parametrize("mask", [-1e9, -1e18, -1e32, -1e300])
@pytest.mark.parametrize("k", [1, 4])
def test_a_mask_that_every_tree_has_leaves_the_order_of_the_rest(mask, k):
    for seed in range(20):
        scores = 10 * np.random.default_rng(seed).normal(size=(6, 6))
        scores[0] = 0
        expected = arbdet.scores.best(scores, k, single_root=True)[0]
        entropy = arbdet.scores.entropy(scores, single_root=True)
        scores[0] = mask
        assert np.array_equal(arbdet.scores.best(scores, k)[0], expected)
        assert arbdet.scores.entropy(scores) == pytest.approx(entropy, rel=1e-6, abs=1e-12)


def test_a_single_root_keeps_small_differences_on_a_long_path():
    n, losses = 50_000, [1e-7, 2e-7, 4e-7]
    graph = nx.path_graph(n, nx.DiGraph)
    graph.add_edges_from(((v + 1, v) for v in range(1, n - 1)), weight=1e-3)
    graph.add_edge(0, n - 1, weight=1e-3)
    graph.add_weighted_edges_from((1, 5 + v, math.exp(-loss)) for v, loss in enumerate(losses))
    trees = arbdet.top(graph, 8, root=0, single_root=True)
    assert [tree.weight.ln_abs for tree in trees] == pytest.approx(-1e-7 * np.arange(8), abs=1e-11)
