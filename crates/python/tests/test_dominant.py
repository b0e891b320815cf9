"""The dominant arborescences, kept and used at other weights."""

import pickle
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from numpy.testing import assert_allclose

import arbdet

RNG = np.random.default_rng(1)
CELLS = 10 ** RNG.uniform(-3, 0, (5, 5)) * (RNG.random((5, 5)) < 0.8) * (1 - np.eye(5))
LINES = pd.DataFrame(
    [
        ("b", "a", 2.0),
        ("r", "a", 0.0),
        ("a", "b", 3.0),
        ("r", "b", 0.5),
        ("b", "a", 1.5),
        ("a", "r", 4.0),
    ],
    columns=["from", "to", "weight"],
)
INPUTS = [
    (np.diag(CELLS.sum(0) + np.array([1e-9, 1, 1e-9, 2, 1e-9])) - CELLS, {}),
    (scipy.sparse.csc_array(np.diag(CELLS.sum(0) + 1) - CELLS), {"root": 2}),
    (CELLS, {"kind": "arcs", "root": 1}),
    (CELLS, {"kind": "arcs", "root": 0, "single_root": True}),
    (CELLS - np.diag(CELLS.sum(1)), {"kind": "rates", "root": 3}),
    (scipy.sparse.csc_array(CELLS), {"kind": "rates", "dt": 0.25}),
    (np.triu(CELLS), {"kind": "arcs", "root": 4, "undirected": True}),
    (LINES, {"root": "r"}),
    (LINES, {"kind": "rates", "root": "a"}),
    (nx.from_pandas_edgelist(LINES, "from", "to", True, nx.MultiDiGraph), {"root": "r"}),
    (nx.cycle_graph(4), {"root": 2}),
    (arbdet.generate("stiff", 4, decades=30), {}),
]


@pytest.mark.parametrize("a, reading", INPUTS)
def test_any_input_keeps_the_trees_of_top(a, reading):
    kept, top = arbdet.dominant(a, tol=0.05, **reading), arbdet.top(a, tol=0.05, **reading)
    assert [own.arcs for own in kept.trees] == [own.arcs for own in top]
    assert_allclose([float(own.share) for own in kept.trees], [float(own.share) for own in top])
    assert_allclose(kept.weights[kept.indices].prod(1), [float(own.weight) for own in top])
    assert len(kept.sources) == len(kept.targets) == len(kept.weights)
    copy = pickle.loads(pickle.dumps(kept))
    for found in [kept.evaluate(kept.weights), copy.evaluate(a)]:
        assert found.value == pytest.approx(sum(float(own.weight) for own in top), rel=1e-12, abs=0)
        assert found.error == pytest.approx(1 - sum(float(own.share) for own in top), abs=1e-12)
    assert kept.whole(a).ln_abs == pytest.approx(arbdet.det(a, **reading).ln_abs)
    for syntax in ["text", "python", "latex"]:
        assert float(copy.formula(syntax=syntax)()) == pytest.approx(found.value, rel=1e-12, abs=0)


def test_the_arcs_are_in_the_callers_order_and_a_zero_may_grow():
    kept = arbdet.dominant(LINES, 2, root="r")
    assert (kept.sources == LINES["from"]).all() and (kept.weights == LINES.weight).all()
    assert kept.indices.tolist() == [[3, 0], [3, 4]]
    found = kept.evaluate(LINES.assign(weight=[0, 1, 3, 0.5, 1.5, 4]), gradient=True)
    assert found.value == 0.75 and found.error == pytest.approx(3.5 / 4.25)
    assert found.gradient.tolist() == [0, 0, 0, 1, 1, 0]
    rates = arbdet.dominant(CELLS, 3, kind="rates", root=0)
    assert (CELLS[rates.sources, rates.targets] == rates.weights).all()
    assert (rates.weights == CELLS[CELLS > 0]).all()


def test_stacks_of_matrices_and_of_weights_keep_their_shapes():
    a = np.diag(np.round(CELLS * 64).sum(0) + np.array([0, 1, 0, 2, 1])) - np.round(CELLS * 64)
    kept, stack = arbdet.dominant(a, 1e6), a * np.arange(1, 7).reshape(2, 3, 1, 1) + np.eye(5)
    assert_allclose(kept.whole(stack).ln_abs, np.linalg.slogdet(stack)[1])
    found = kept.evaluate(stack, gradient=True)
    # Root arcs that were zero now have trees, which were not kept.
    assert_allclose(found.error, 1 - found.value / np.linalg.det(stack))
    assert found.gradient.shape == (2, 3, len(kept.weights))
    assert (kept.cover(stack, tol=1e-9).evaluate(stack).error < 1e-9).all()
    assert kept.evaluate(np.empty((0, len(kept.weights))), bound=False).ln_abs.shape == (0,)
    for bad in [np.ones(3), np.ones((5, 5)), kept.weights * np.nan]:
        with pytest.raises(ValueError):
            kept.evaluate(bad)


def test_scores_are_kept_as_logarithms():
    scores = np.where(CELLS > 0, 900 + np.log(CELLS + 1e-9), -np.inf)
    kept = arbdet.dominant(scores, tol=0.01, kind="scores", root=0, single_root=True)
    assert (kept.scores == scores[CELLS > 0]).all()
    whole = arbdet.det(scores, kind="scores", root=0, single_root=True).ln_abs
    assert kept.evaluate(scores).ln_abs == pytest.approx(whole, abs=0.011)
    assert kept.trees[0].score == pytest.approx(kept.scores[kept.indices[0]].sum())
    with pytest.warns(arbdet.AccuracyWarning, match="1 of 2 sets"):
        kept.evaluate([kept.scores, kept.scores / 50], log=True)


def test_threads_share_one_and_a_hopeless_tolerance_is_refused():
    kept = arbdet.dominant(arbdet.generate("spread", 9), 5000)
    sets = kept.weights * RNG.uniform(0.5, 2, (300, 81))
    with ThreadPoolExecutor(4) as pool:
        singly = list(pool.map(lambda own: kept.evaluate(own).ln_abs, sets))
    assert (kept.evaluate(sets).ln_abs == singly).all()
    for call in [arbdet.dominant, arbdet.top]:
        with pytest.raises(ValueError, match=r"about 5\.\d+e24"):
            call(arbdet.generate("uniform", 20), tol=1e-3)
    with pytest.warns(arbdet.AccuracyWarning, match="tolerance"):
        arbdet.dominant(arbdet.generate("uniform", 20), 5, tol=1e-3)


def test_a_pickle_of_version_1_opens():
    kept = arbdet.Dominant.__new__(arbdet.Dominant)
    lists = {"n": 1, "arcs": [[1, 0, 1], [1, 0, 0]], "first": [1], "changes": [], "ends": [0]}
    weighed = {"weights": [3.0, 1.0], "has_scores": False, "single_root": False, "tolerance": 0.5}
    ends = {
        "sources": np.zeros(2, int),
        "targets": np.ones(2, int),
        "numbers": np.array([3.0, 1.0]),
    }
    names = {
        "keys": None,
        "inputs": range(2),
        "labels": [1],
        "root": 0,
        "reading": {"kind": "arcs"},
    }
    kept.__setstate__({"version": 1, "kept": lists | weighed, "arcs": ends | names})
    assert kept.evaluate([9, 1]).error == pytest.approx(0.1) and kept.trees[0].arcs == [(0, 1)]


def test_a_formula_is_called_in_extended_range_and_is_not_long_unasked():
    tiny = CELLS * 1e-200
    for form in [{}, {"expand": True}, {"k": 1e6, "factor": True}]:
        with pytest.warns(arbdet.AccuracyWarning, match="underflows"):
            found = arbdet.formula(tiny, state=0, syntax="python", **form)
        assert float(found() / found.value) == pytest.approx(1)
        doubled = {name: 2 * value for name, value in found.symbols.items()}
        assert float(found(doubled) / found.value) == pytest.approx(16)
    with pytest.raises(ValueError, match="no symbol"):
        found(other=1)
    many = arbdet.generate("uniform", 7)
    count = len(arbdet.top(many, tol=0.5))
    with pytest.raises(ValueError, match=f"{count} .*max_arborescences"):
        arbdet.formula(many, tol=0.5)
    assert arbdet.formula(many, tol=0.5, max_arborescences=1e5).terms == count
