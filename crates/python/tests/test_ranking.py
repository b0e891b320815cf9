"""Trees that are kept in arrays, and the short way to the best of dense scores."""

import copy
import dataclasses
import gc
import itertools
import pickle

import networkx as nx
import numpy as np
import pytest

import arbdet

PAPER = [[4, -1, -1], [-1, 4, -3], [-1, -2, 5]]
RANKERS = ["auto", "sweep", "camerini", "sorensen-janssens"]


def test_a_tree_from_arrays_is_the_dataclass_of_its_fields():
    def fresh():
        return arbdet.top(PAPER, 5)[4]

    read = fresh()
    plain = arbdet.Arborescence(5, read.arcs, None, read.weight, share=read.share)
    assert fresh() == plain and plain == fresh() and fresh() != arbdet.top(PAPER, 5)[3]
    assert repr(fresh()) == repr(plain) and vars(fresh()) == vars(plain)
    assert dataclasses.asdict(fresh()) == dataclasses.asdict(plain)
    assert dataclasses.replace(fresh(), rank=9) == dataclasses.replace(plain, rank=9)
    assert copy.copy(fresh()) == copy.deepcopy(fresh()) == plain
    for protocol in range(pickle.HIGHEST_PROTOCOL + 1):
        assert pickle.loads(pickle.dumps(fresh(), protocol)) == plain
    assert read.arcs is read.arcs and arbdet.Arborescence.score is None
    with pytest.raises(dataclasses.FrozenInstanceError):
        fresh().arcs = []


def test_a_pickle_of_the_first_release_loads():
    stored = (
        b"ccopy_reg\n_reconstructor\n(carbdet._ranking\nArborescence\nc__builtin__\nobject\nNtR"
        b"(dVrank\nI1\nsVarcs\n(l(I0\nI1\ntasVroot\nI0\nsVweight\nNsVscore\nF2.0\nsVshare\nNsb."
    )
    assert pickle.loads(stored) == arbdet.Arborescence(1, [(0, 1)], 0, None, 2.0)


def test_changing_one_list_of_arcs_leaves_the_others_alone():
    trees, expected = arbdet.top(PAPER, 16), arbdet.top(PAPER, 16)
    trees[0].arcs.clear()
    assert trees[1:] == expected[1:]


@pytest.mark.parametrize("ranker", RANKERS)
@pytest.mark.parametrize("levels", [2, 1000])
def test_a_long_listing_has_every_tree_with_its_own_weight(ranker, levels):
    w = np.random.default_rng(1).integers(1, levels + 1, (7, 7)).astype(float)
    trees = arbdet.top(w, 1e5, kind="arcs", root=0, ranker=ranker)
    assert gc.isenabled() and len({tuple(tree.arcs) for tree in trees}) == len(trees) == 7**5
    weights = [np.prod([w[arc] for arc in tree.arcs]) for tree in trees]
    assert np.allclose([float(tree.weight) for tree in trees], weights, rtol=1e-14, atol=0)
    lazily = arbdet.arborescences(w, kind="arcs", root=0, ranker=ranker)
    assert [tree.arcs for tree in lazily] == [tree.arcs for tree in trees]


def test_parallel_edges_keep_their_keys():
    graph = nx.MultiDiGraph()
    for key, (u, v, x) in enumerate([(1, 2, 0), (0, 1, 5), (0, 1, 7), (1, 1, 9), (1, 2, 1)]):
        graph.add_edge(u, v, key=key, weight=x)
    found = [(tree.score, tree.arcs) for tree in arbdet.top(graph, 2, score="max")]
    assert found == [(8, [(0, 1, 2), (1, 2, 4)]), (7, [(0, 1, 2), (1, 2, 0)])]
    assert arbdet.top(graph, 1, root=0)[0].arcs == [(0, 1, 2), (1, 2, 4)]


@pytest.mark.parametrize("seed", range(120))
def test_the_short_way_to_the_first_tree_changes_no_listing(seed):
    random = np.random.default_rng(seed)
    n = int(random.integers(2, 12))
    s = random.standard_normal((n, n)) if seed % 3 else random.integers(0, 4, (n, n)) * 1.0
    s[random.random((n, n)) < 0.2] = [-np.inf, np.inf, -1e32, 0.0][seed % 4]
    np.fill_diagonal(s, [np.nan, 9.0][seed % 2])
    s = [s, s.T, s.astype(np.float32)][seed // 4 % 3]
    keywords = {
        "score": ["max", "min"][random.integers(2)],
        "root": [None, 0, n - 1][random.integers(3)],
        "single_root": bool(random.integers(2)),
    }
    expected = list(itertools.islice(arbdet.arborescences(s, ranker="auto", **keywords), 5))
    listing = arbdet.arborescences(s, **keywords)
    s[...] = 0
    assert list(itertools.islice(listing, 5)) == expected


def test_a_score_that_is_no_number_is_refused_with_its_place():
    s = np.ones((3, 3))
    s[1, 2] = np.nan
    with pytest.raises(ValueError, match=r"\(1, 2\)"):
        arbdet.arborescences(s, score="max", root=0)


@pytest.mark.parametrize("single_root", [False, True])
def test_the_best_of_a_batch_is_the_first_of_several(single_root):
    random = np.random.default_rng(2)
    s = random.standard_normal((200, 17, 17))
    s[:50] = s[:50].round()
    s[100:][random.random((100, 17, 17)) < 0.6] = -np.inf
    s[150:][random.random((50, 17, 17)) < 0.5] = -1e32
    keywords = {"lengths": random.integers(1, 18, 200), "single_root": single_root}
    (one, total), (two, totals) = (arbdet.scores.best(s, k, **keywords) for k in (1, 2))
    assert np.allclose(total[:, 0], totals[:, 0], rtol=1e-14, atol=0)
    assert (one[50:150, 0] == two[50:150, 0]).all()


@pytest.mark.parametrize("n", [199, 200])
def test_shares_that_wait_until_they_are_read_are_those_of_the_total(n):
    rng = np.random.default_rng(n)
    arcs = rng.random((n + 1, n + 1)) * (rng.random((n + 1, n + 1)) < 0.03)
    arcs[0, 1:], arcs[:, 0] = 50.0, 0.0
    np.fill_diagonal(arcs, 0)
    log_total = np.linalg.slogdet((np.diag(arcs.sum(0)) - arcs)[1:, 1:])[1]
    trees = arbdet.top(arcs, 600, kind="arcs")
    assert (type(trees[0]._table).__name__ == "_DeferredShares") == (n == 200)
    for tree in trees[::100]:
        log_weight = sum(np.log(arcs[u, v]) for u, v in tree.arcs)
        assert float(tree.share) == pytest.approx(np.exp(log_weight - log_total), rel=1e-10)
