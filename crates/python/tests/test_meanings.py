"""Whatever in an input says what it means is used, or the caller is told."""

import itertools
import math
import pickle
import warnings

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse as sp

import arbdet

pytestmark = pytest.mark.filterwarnings("error")

STEPS = pd.DataFrame({"from": list("abbc"), "to": list("bacb"), "rate": [1.0, 3, 2, 4]})
SETTLED = {"a": 2 / 3, "b": 2 / 9, "c": 1 / 9}
TABLE = STEPS.pivot(index="from", columns="to", values="rate")
TURNED = STEPS.pivot(index="to", columns="from", values="rate")


@pytest.mark.parametrize(
    "rates",
    [
        STEPS.set_index(["from", "to"]),
        STEPS.set_index(["to", "from"])["rate"],
        STEPS.set_index("from"),
        STEPS.groupby(["from", "to"]).agg({"rate": ["sum"]}),
        STEPS.set_index(["from", "to"]).rename_axis([None, None])["rate"].rename(None),
        STEPS.convert_dtypes(),
        STEPS.astype("category"),
        STEPS.assign(unit="1/s", note=list("wxyz")),
        pl.DataFrame(STEPS.to_dict("list")),
        pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"], "kf": [1, 2], "kr": [3.0, 4.0]}),
    ],
)
def test_lists_of_rates(rates):
    assert arbdet.equilibrium(rates) == pytest.approx(SETTLED)


@pytest.mark.parametrize(
    "rates",
    [
        TABLE,
        TURNED,
        TURNED.rename_axis(None),
        TURNED.reset_index(),
        TABLE.reset_index()[["c", "a", "b", "from"]],
        TABLE.convert_dtypes(),
        TABLE.astype("category"),
        STEPS.pivot(index="from", columns="to", values=["rate"]),
        pl.DataFrame(TURNED.reset_index().to_dict("list")),
    ],
)
def test_tables_of_rates(rates):
    assert arbdet.equilibrium(rates) == pytest.approx(list(SETTLED.values()))


def test_a_header_makes_rates_unless_a_kind_is_given():
    assert arbdet.det(STEPS, root="a") == 3 * 4
    assert arbdet.det(STEPS, root="a", kind="arcs") == 1 * 2
    kept = pickle.loads(pickle.dumps(arbdet.dominant(STEPS, 1, root="a")))
    assert kept.evaluate(STEPS.assign(rate=2.0)).value == 4
    with pytest.warns(arbdet.InputWarning, match='kind="scores"'):
        arbdet.det(STEPS.rename(columns={"rate": "score"}), root="a")
    with pytest.warns(arbdet.InputWarning, match='kind="rates"'):
        graph = nx.from_pandas_edgelist(STEPS, "from", "to", "rate", nx.DiGraph)
        assert arbdet.det(graph, root="a", weight="rate") == 2


def test_a_row_of_totals_is_left_out():
    totalled = STEPS.copy()
    totalled.loc["Total"] = STEPS.sum(numeric_only=True)
    with pytest.warns(arbdet.InputWarning, match="total"):
        assert arbdet.equilibrium(totalled) == pytest.approx(SETTLED)
    totalled.loc["Total", "rate"] = 99
    with pytest.raises(ValueError, match="not the sum"):
        arbdet.equilibrium(totalled)


def test_columns_that_are_not_read():
    def twice(name):
        return pd.concat([STEPS.assign(**{name: "x"}), STEPS.assign(**{name: "y"})])

    with pytest.warns(arbdet.InputWarning, match="add up"):
        arbdet.equilibrium(twice("run"))
    for name in ("unit", "time"):
        graph = nx.from_pandas_edgelist(twice(name), "from", "to", True, nx.MultiDiGraph)
        for rates in (twice(name), graph):
            with pytest.raises(ValueError, match=name):
                arbdet.equilibrium(rates, weight="rate")
    with pytest.raises(ValueError, match="total_seconds"):
        arbdet.evolve(STEPS.assign(time=pd.Timedelta(1, "s")), 0.1, 1, "a")


def test_diagonals():
    with pytest.warns(arbdet.InputWarning, match="state b loses.*add a sink"):
        arbdet.equilibrium(pd.DataFrame([[-1, 1], [2, -2.001]], list("ab"), list("ab")))
    for by_columns in ([[-1, 0], [1, -0.5]], [[1, 0, 30], [0, 2, 70], [1, 2, 100]]):
        with pytest.raises(ValueError, match="by columns"):
            arbdet.equilibrium(by_columns)
    rates = np.random.default_rng(1).random((30, 30))
    generator = rates - np.diag(rates.sum(1))
    for stored in (generator, generator.round(3), generator.astype(np.float32)):
        assert arbdet.equilibrium(stored) == pytest.approx(arbdet.equilibrium(rates), rel=1e-2)


@pytest.mark.parametrize(
    ("values", "kind"), [([3, -1, 4], "rates"), ([1.0, 2, 4], "scores"), ([True] * 3, "arcs")]
)
def test_repeats_in_a_sparse_matrix_add_in_any_format(values, kind):
    stored = sp.coo_array((values, ([0, 0, 1], [1, 1, 0])))
    unsummed = sp.csr_array((values, [1, 1, 0], [0, 2, 3]))
    root = 1 if kind == "rates" else 0
    found = [arbdet.top(a, 9, kind=kind, root=root) for a in (stored, unsummed, stored.tolil())]
    assert found[0] == found[1] == found[2] and len(found[0]) == 1


def test_masks_and_strings():
    masked = np.ma.masked_equal([[0, 1, 5], [0, 0, 1], [0, 3, 0.0]], 5)
    assert arbdet.scores.best([list(masked)])[0].tolist() == [[[-1, 0, 1]]]
    with pytest.raises(ValueError, match="masked"):
        arbdet.slogdet([masked])
    chain = nx.DiGraph([("A", "B"), ("A", "AB"), ("B", "AB")])
    assert arbdet.fates(chain, "AB") == {"A": [1], "B": [1], "AB": [1]}
    assert arbdet.minor(chain, "AB", "AB", kind="rates") == 2


def multigraph(seed):
    rng = np.random.default_rng(seed)
    n = int(rng.integers(1, 7))
    graph = nx.MultiGraph()
    graph.add_nodes_from(rng.permutation(n).tolist() if seed % 2 else "uvwxyz"[:n])
    for u, v in rng.integers(0, n, (int(rng.integers(0, 11)), 2)):
        graph.add_edge(list(graph)[u], list(graph)[v], weight=float(rng.uniform(0.1, 5)))
    return graph, rng


def named(edges):
    return frozenset((frozenset((u, v)), key) for u, v, key in edges)


def spanning_trees(graph):
    for edges in itertools.combinations(graph.edges(keys=True), len(graph) - 1):
        tree = nx.MultiGraph(edges)
        tree.add_nodes_from(graph)
        if nx.is_tree(tree):
            yield named(edges), [graph.edges[edge]["weight"] for edge in edges]


@pytest.mark.parametrize("seed", range(150))
def test_spanning_trees_against_brute_force(seed):
    graph, rng = multigraph(seed)
    trees = dict(spanning_trees(graph))
    if not trees:
        with pytest.warns(arbdet.InputWarning, match="several parts"):
            assert arbdet.det(graph) == 0 and arbdet.top(graph, 5) == []
        return
    total = sum(map(math.prod, trees.values()))
    assert float(arbdet.det(graph)) == pytest.approx(total)
    edges = [edge for edge in graph.edges(keys=True) if edge[0] != edge[1]]
    chosen = [edges[k] for k in rng.permutation(len(edges))[:4]]
    require, forbid = [(v, u, key) for u, v, key in chosen[: seed % 4]], chosen[3:]
    allowed = {own for own in trees if named(require) <= own and not named(forbid) & own}
    listed = arbdet.top(graph, 999, require=require, forbid=forbid)
    assert len(listed) == len(allowed) and {named(tree.arcs) for tree in listed} == allowed
    for tree in listed:
        assert float(tree.share) == pytest.approx(math.prod(trees[named(tree.arcs)]) / total)
        assert nx.is_arborescence(nx.MultiDiGraph(tree.arcs)) if tree.arcs else tree.root in graph
    scored = arbdet.arborescences(graph, score="min", require=require, forbid=forbid)
    assert [tree.score for tree in scored] == pytest.approx(
        sorted(sum(trees[own]) for own in allowed)
    )
    shares = arbdet.marginals(graph)
    for u, v, _ in edges:
        having = [own for own in trees if any(ends == {u, v} for ends, _ in own)]
        assert float(shares[v, u]) == pytest.approx(
            sum(math.prod(trees[t]) for t in having) / total
        )
    assert all(named(tree.arcs) in trees for tree in arbdet.sample(graph, 5, seed=1))
    if edges:
        kept = arbdet.dominant(graph, 999)
        assert {named(tree.arcs) for tree in kept.trees} == set(trees)
        assert kept.evaluate(2 * kept.weights).value == pytest.approx(total * 2 ** (len(graph) - 1))


def test_tables_of_edges():
    graph = nx.petersen_graph()
    table = nx.to_numpy_array(graph)
    for a in (
        table,
        np.triu(table),
        np.tril(table),
        sp.coo_array(table),
        nx.to_pandas_adjacency(graph),
    ):
        assert arbdet.det(a, kind="edges") == 2000
        assert len(arbdet.marginals(a, kind="edges")) == 15
    assert arbdet.det(3 * table, kind="edges", weight=None) == 2000
    assert arbdet.dominant(table, 2000, kind="edges").evaluate(2 * table).value == 2000 * 2**9
    assert float(arbdet.formula(table, kind="edges")()) == pytest.approx(2000)
    assert float(arbdet.curve(graph).reference) == pytest.approx(2000)
    assert float(arbdet.routes(nx.cycle_graph(4), source=1, target=2)[0].share) == pytest.approx(
        0.75
    )
    with pytest.warns(arbdet.InputWarning, match="Laplacian"):
        arbdet.det(nx.laplacian_matrix(graph), kind="edges")
    table[0, 1] = 2
    with pytest.raises(ValueError, match=r"\(0, 1\) and \(1, 0\) differ"):
        arbdet.det(table, kind="edges")


def test_a_graph_with_a_root_or_a_kind_keeps_its_arcs():
    graph = nx.complete_graph(4)
    assert len(list(arbdet.arborescences(graph, kind="arcs"))) == 4 * 16
    assert len(list(arbdet.arborescences(graph, root=0, require=[(1, 2)]))) == 4
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert arbdet.inverse(graph) == pytest.approx((np.eye(3) + 1) / 4)
