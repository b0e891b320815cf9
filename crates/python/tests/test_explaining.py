"""Marginals, routes, draws and scores, against numpy's inverse and closed forms."""

import math
import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import arbdet

CHAIN = nx.DiGraph()
CHAIN.add_weighted_edges_from([("a", "b", 3), ("b", "c", 1), ("a", "c", 1), ("c", "a", 1)])


def textbook(scores):
    """The marginals and log-partition by the inverse, which is accurate for like scores."""
    weights = np.exp(scores.astype(float)) * (1 - np.eye(len(scores)))
    laplacian = (np.diag(weights.sum(0)) - weights)[1:, 1:]
    inverse = np.pad(np.linalg.inv(laplacian), ((1, 0), (1, 0)))
    return weights * (inverse.diagonal() - inverse.T), np.linalg.slogdet(laplacian)[1]


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_a_padded_batch_of_any_layout_agrees_with_the_inverse(dtype):
    rng = np.random.default_rng(1)
    batch = rng.normal(size=(9, 9, 3, 4)).astype(dtype).transpose(3, 2, 0, 1)
    lengths = rng.integers(2, 10, (4, 3))
    for at in np.ndindex(4, 3):
        batch[at][lengths[at] :] = np.nan
    shares = arbdet.scores.marginals(batch, lengths=lengths)
    logs = arbdet.scores.log_partition(batch, lengths=lengths)
    parents, totals = arbdet.scores.best(batch, 2, lengths=lengths)
    for at in np.ndindex(4, 3):
        n = lengths[at]
        expected, log = textbook(batch[at][:n, :n])
        assert shares[at] == pytest.approx(np.pad(expected, (0, 9 - n)), abs=1e-13)
        assert logs[at] == pytest.approx(log)
        own = batch[at][parents[at][0, 1:n], np.arange(1, n)]
        assert totals[at][0] == pytest.approx(own.sum(dtype=float))
        assert (parents[at][:, n:] == -1).all()


def test_one_array_of_scores_means_the_same_to_every_function():
    s = 3000 * np.random.default_rng(2).normal(size=(6, 6))
    s[0, 2], s[1, 3], s[4, 5] = 0, -np.inf, -1e32
    for single_root in False, True:
        how = {"kind": "scores", "single_root": single_root}
        log = arbdet.scores.log_partition(s, single_root=single_root)
        assert arbdet.det(s, **how).ln_abs == pytest.approx(log, rel=1e-14)
        assert arbdet.curve(s, 5, **how).reference.ln_abs == pytest.approx(log, rel=1e-14)
        assert arbdet.forecast(s, 1e-3, **how).k == 1
        totals = arbdet.scores.best(s, 4, single_root=single_root)[1].tolist()
        assert [tree.score for tree in arbdet.top(s, 4, **how)] == totals
        assert next(arbdet.arborescences(s, **how)).score == totals[0]
        assert arbdet.sample(s, seed=1, **how)[0].score == totals[0]
        shares = arbdet.scores.marginals(s, single_root=single_root)
        for (u, v), share in arbdet.marginals(s, **how).largest(5):
            assert float(share) == pytest.approx(shares[u, v])
    with pytest.raises(ValueError, match="neither"):
        arbdet.inverse(s, kind="scores")


def test_degenerate_batches():
    assert arbdet.scores.marginals(np.zeros((0, 4, 4))).shape == (0, 4, 4)
    assert arbdet.scores.log_partition(np.zeros((1, 1)), single_root=True) == 0
    cut_off = np.full((3, 3), -np.inf)
    assert arbdet.scores.log_partition(cut_off) == -np.inf
    assert (arbdet.scores.sample(cut_off, 2) == -1).all()
    assert arbdet.scores.entropy(np.full((4, 4), -1e32)) == pytest.approx(math.log(16))
    for bad, how in [
        (np.zeros((2, 3)), {}),
        (np.full((2, 2), np.nan), {}),
        (np.zeros((2, 3, 3)), {"lengths": [3, 0]}),
        (np.zeros((2, 3, 3)), {"lengths": [3]}),
    ]:
        with pytest.raises(ValueError, match=r"shape|NaN|length"):
            arbdet.scores.marginals(bad, **how)


def test_rates_are_explained_by_label_and_with_the_flow():
    found = arbdet.routes(CHAIN, source="a", target="c", kind="rates", draw=True)
    assert [(route.path, route.share) for route in found] == [
        (["a", "b", "c"], 0.75),
        (["a", "c"], 0.25),
    ]
    assert pickle.loads(pickle.dumps(found)).svg.startswith("<svg")
    shares = arbdet.marginals(nx.to_pandas_edgelist(CHAIN), kind="rates", root="c")
    assert dict(shares) == {("a", "b"): 0.75, ("a", "c"): 0.25, ("b", "c"): 1}
    assert shares.entropy == pytest.approx(-0.75 * math.log(0.75) - 0.25 * math.log(0.25))
    assert arbdet.curve(CHAIN, kind="rates", root="c", routes="a").routes[0].uncaptured == 0.25
    with pytest.raises(ValueError, match="source="):
        arbdet.routes(CHAIN, target="c", kind="rates")


def test_a_route_of_arcs_starts_at_its_root():
    edges = pd.DataFrame({"head": ["b", "b", "c"], "tail": ["a", "c", "a"], "score": [0, 0, 1]})
    for source in None, "a":
        found = arbdet.routes(edges, target="b", source=source, root="a", kind="scores")
        assert sorted(route.path for route in found) == [["a", "b"], ["a", "c", "b"]]


def test_a_flat_search_ends_with_a_warning():
    with pytest.warns(arbdet.AccuracyWarning, match="out-of-steps"):
        found = arbdet.routes(nx.grid_2d_graph(20, 20), target=(19, 19), root=(0, 0), max_steps=99)
    assert len(found) == 10 and not any(route.is_proven for route in found)
    assert all(route.path[0] == (0, 0) and route.path[-1] == (19, 19) for route in found)
    assert float(found.uncaptured) == pytest.approx(1)


def test_walks_draw_within_a_budget_that_no_elimination_fits():
    graph = nx.random_regular_graph(6, 3000, seed=1)
    trees = arbdet.sample(graph, 2, seed=1, root=0, memory=8e6)
    assert all(nx.is_arborescence(nx.DiGraph(tree.arcs)) for tree in trees)
    with pytest.raises(MemoryError):
        float(trees[0].share)
    tree = arbdet.sample(graph, seed=1, root=0)[0]
    assert tree.arcs == trees[0].arcs
    assert float(tree.share * arbdet.det(graph, root=0)) == pytest.approx(1)


def test_spanning_trees_are_drawn_uniformly_and_by_their_seed():
    trees = arbdet.sample(nx.cycle_graph(4), 4000, seed=3, root=0)
    counts = pd.Series([tuple(tree.arcs) for tree in trees]).value_counts()
    assert len(counts) == 4 and counts.between(860, 1140).all()
    assert trees[:9] == arbdet.sample(nx.cycle_graph(4), 9, seed=3, root=0)
    assert float(trees[0].share) == pytest.approx(0.25)
