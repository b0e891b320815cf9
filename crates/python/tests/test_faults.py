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
def test_a_small_call_does_not_wait_behind_an_enumeration():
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
