"""Passage times, fates, effective rates and changing rates, against numpy and closed forms."""

import pickle
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import arbdet

LEAKY = [[0.9, 0.1, 1e-20, 0], [0.3, 0.7, 0, 1e-20], [0, 0, 1, 0], [0, 0, 0, 1]]


def generator(n=9):
    rates = np.random.default_rng(1).random((n, n))
    return rates - np.diag(rates.sum(1))


def test_a_leaky_chain():
    np.testing.assert_allclose(arbdet.fates(LEAKY)[0], [0.75, 0.25], rtol=1e-14)
    assert arbdet.closed_classes(LEAKY) == [[2], [3]]
    assert arbdet.passage_times(LEAKY, 2).tolist() == [np.inf, np.inf, 0, np.inf]
    assert arbdet.passage_times(LEAKY, np.arange(4) > 1)[0] == pytest.approx(1e20)
    (route,) = arbdet.arrival_routes(LEAKY, source=0, targets=3, avoid=2)
    assert route.path == [0, 1, 3]
    with pytest.raises(ValueError, match="fates"):
        arbdet.equilibrium(LEAKY)
    with pytest.warns(arbdet.AccuracyWarning, match="never reach"):
        arbdet.effective_rates(LEAKY, [0, 2])


@pytest.mark.parametrize("form", [np.asarray, scipy.sparse.csr_array, pd.DataFrame])
def test_benign_rates_agree_with_numpy(form):
    q, kept, rest = generator(), [7, 0, 1], [2, 3, 4, 5, 6, 8]
    inner = np.linalg.inv(-q[np.ix_(rest, rest)])
    onward = inner @ q[np.ix_(rest, kept)]
    np.testing.assert_allclose(arbdet.passage_times(form(q), kept)[rest], inner.sum(1))
    np.testing.assert_allclose(arbdet.fates(form(q), [7, [0, 1]])[rest, 0], onward[:, 0])
    reduced = (q[np.ix_(kept, kept)] + q[np.ix_(kept, rest)] @ onward) * (1 - np.eye(3))
    np.testing.assert_allclose(arbdet.effective_rates(form(q), kept), reduced)
    np.testing.assert_allclose(arbdet.effective_rates(q, kept, sparse=True).toarray(), reduced)


def test_a_graph_goes_by_its_nodes_and_logarithms_hold_any_time():
    graph = nx.DiGraph()
    graph.add_weighted_edges_from([("a", (1, 2), 1), ((1, 2), "a", 1e200), ((1, 2), "c", 1e-200)])
    assert arbdet.passage_times(graph, "c", log=True)["a"] == pytest.approx(400 * np.log(10))
    assert arbdet.passage_times(graph, (1, 2))["a"] == 1
    assert arbdet.fates(graph)["a"] == [1]
    assert arbdet.effective_rates(graph, [(1, 2), "c"]) == {((1, 2), "c"): 1e-200}
    with pytest.warns(arbdet.AccuracyWarning, match="log=True"):
        arbdet.passage_times(graph, "c")


def test_a_function_of_time_and_a_time_column_agree_with_numpy():
    q, expected = generator(50), np.eye(50)[0]
    for step in range(1, 5):
        expected = np.linalg.solve(np.eye(50) - 0.01 * (1 + 0.01 * step) * q.T, expected)
    called = arbdet.evolve(lambda time: (1 + time) * q, 0.01, 4, 0)
    np.testing.assert_allclose(called.probabilities[-1], expected)
    rows = [(t, i, j, (1 + t) * q[i, j]) for t in (0, 1) for i, j in np.ndindex(q.shape)]
    listed = arbdet.evolve(pd.DataFrame(rows, columns=["time", "from", "to", "rate"]), 0.01, 4, 0)
    np.testing.assert_allclose(pickle.loads(pickle.dumps(listed)).probabilities[-1], expected)


def test_later_rates_are_matched_by_their_labels():
    def rates(time):
        edges = (
            [("a", "b", 1), ("c", "a", 0)] if time < 1.5 else [("b", "c" if time < 2.5 else "d", 3)]
        )
        return pd.DataFrame(edges, columns=["from", "to", "rate"])

    assert arbdet.evolve(rates, 1, 2, "a").probabilities[-1].tolist() == [0.5, 0.125, 0.375]
    with pytest.raises(ValueError, match=r"at time 3.*'d'"):
        arbdet.evolve(rates, 1, 3, "a")


def test_coefficients_are_fractions():
    rates = [[0, Fraction(1, 3)], [2, 0]]
    assert arbdet.coefficients(rates) == [1, Fraction(7, 3)]
    assert arbdet.coefficients(rates, (1, 0)) == [0, Fraction(1, 3)]
