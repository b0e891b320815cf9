"""Labelled data goes by its labels, and by the rules of the command line."""

import json
import os
import subprocess

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse

import arbdet

pytestmark = pytest.mark.filterwarnings("error::arbdet.InputWarning")

STATES = ["open", "closed", "blocked"]
RATES = pd.DataFrame([[0, 1, 0], [2, 0, 4], [0, 8, 0]], STATES, STATES, dtype=float)
SETTLED = [4 / 7, 2 / 7, 1 / 7]
EDGES = pd.DataFrame(
    [(STATES[i], STATES[j], RATES.iloc[i, j]) for i, j in np.argwhere(RATES.to_numpy())],
    columns=["from", "to", "rate"],
)


def test_a_frame_is_aligned_by_label_and_results_follow_its_index():
    shuffled = RATES[["blocked", "open", "closed"]]
    assert arbdet.equilibrium(shuffled) == pytest.approx(SETTLED)
    assert arbdet.equilibrium(shuffled.iloc[::-1]) == pytest.approx(SETTLED[::-1])
    assert arbdet.det(shuffled, kind="rates", root="blocked") == 4
    step = np.eye(3) + np.diag(RATES.sum(axis=1)) - RATES.to_numpy().T
    entry = arbdet.inverse_entry(shuffled, "closed", "open", kind="rates", dt=1)
    assert float(entry) == pytest.approx(np.linalg.inv(step)[1, 0])


def test_a_series_starts_in_the_states_that_it_names():
    start = pd.Series({"blocked": 0.75, "open": 0.25})
    assert arbdet.evolve(RATES, 1, 1, start).probabilities[0].tolist() == [0.25, 0, 0.75]
    assert arbdet.evolve(RATES, 1, 1, "closed").probabilities[0].tolist() == [0, 1, 0]
    with pytest.raises(ValueError, match="shut"):
        arbdet.evolve(RATES, 1, 1, pd.Series({"shut": 1.0}))


def test_a_list_of_edges_and_its_pivot_are_the_same_network():
    assert arbdet.equilibrium(EDGES) == pytest.approx(dict(zip(STATES, SETTLED, strict=True)))
    pivot = EDGES.pivot(index="from", columns="to", values="rate")
    assert arbdet.equilibrium(pivot) == pytest.approx(SETTLED[::-1])


@pytest.mark.parametrize("by_columns", [[[0.9, 0.5], [0.1, 0.5]], [[-1, 3], [1, -3]]])
def test_rates_stored_by_columns_are_refused(by_columns):
    for rates in by_columns, scipy.sparse.csr_array(by_columns), pd.DataFrame(by_columns):
        with pytest.raises(ValueError, match="transpose"):
            arbdet.equilibrium(rates)
    assert arbdet.equilibrium(np.transpose(by_columns))[0] > 0.7


def test_weight_names_an_attribute_or_is_a_function():
    chain = nx.from_pandas_edgelist(EDGES, "from", "to", "rate", nx.DiGraph)
    with pytest.raises(ValueError, match=r"flux.*rate"):
        arbdet.equilibrium(chain, weight="flux")
    with pytest.warns(arbdet.InputWarning, match="rate"):
        arbdet.equilibrium(chain)
    found = arbdet.equilibrium(chain, weight=lambda u, v, data: 2 * data["rate"])
    assert list(found.values()) == pytest.approx(SETTLED)


def test_messages_count_from_zero_and_name_labels():
    with pytest.raises(ValueError, match=r"\b0\b.*\b1\b"):
        arbdet.equilibrium([[0, -1], [1, 0]])
    with pytest.raises(ValueError, match=r"closed.*open|open.*closed"):
        arbdet.equilibrium(-RATES)


def test_forbid_takes_both_directions_of_an_edge_and_any_useless_arc():
    square = nx.cycle_graph(4)
    for edge in (1, 2), (2, 1):
        assert len(list(arbdet.arborescences(square, root=0, forbid=[edge]))) == 1
    assert len(arbdet.top(square, 9, root=0, forbid=[(0, 2)])) == 4
    assert len(arbdet.top(square, 9, root=0, require=[(1, 2)])) == 2


def test_a_stored_zero_is_no_arc():
    stored = scipy.sparse.coo_array(([0.0, -1.0, -1.0], ([0, 0, 2], [1, 2, 1])), shape=(3, 3))
    assert [tree.score for tree in arbdet.top(stored, 9, score="max", root=0)] == [-2]


@pytest.mark.skipif("ARBDET" not in os.environ, reason="ARBDET does not name the built command")
@pytest.mark.parametrize("layout", ["csr", "csc", "coo", "dia", "bsr"])
def test_the_command_reads_what_scipy_saves(layout, tmp_path):
    a = np.array([[4, 1, 0, 0], [2, 5, 0, 7], [0, 3, 6, 0], [0, 0, 1, 2]])
    scipy.sparse.save_npz(tmp_path / "a.npz", scipy.sparse.coo_array(a).asformat(layout))
    command = [os.environ["ARBDET"], "inverse", tmp_path / "a.npz", "--json"]
    inverse = json.loads(subprocess.check_output(command))["inverse"]
    assert np.array(inverse, dtype=float) == pytest.approx(np.linalg.inv(a))
