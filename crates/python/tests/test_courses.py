"""Courses in time, fluxes, scans, and results as frames."""

import pickle
import threading
import warnings
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import scipy.sparse as sp
from numpy.testing import assert_allclose
from scipy.linalg import expm

import arbdet
from arbdet import _tables

CYCLE = pd.DataFrame({"from": list("abcbca"), "to": list("bcaabc"), "rate": [2.0, 3, 5, 1, 1, 1]})
PAPER = pd.DataFrame([[4, -1, -1], [-1, 4, -3], [-1, -2, 5]], list("xyz"), list("xyz"))


def test_a_course_is_the_exponential_in_the_order_of_its_times():
    rates, times = np.random.default_rng(1).random((6, 6)), [2.0, 0, 0.1]
    run = arbdet.evolve(rates, times=times, start=2)
    assert (run.promise, run.error, run.step_error) == ("relative", 1e-10, None)
    truth = [expm(time * (rates - np.diag(rates.sum(1))))[2] for time in times]
    assert_allclose(run.probabilities, truth, rtol=1e-12)
    assert_allclose(arbdet.evolve(rates, times=2, start=2).probabilities, truth[:1], rtol=1e-12)


@pytest.mark.parametrize("n", [2, 60])
def test_a_function_of_time_runs_in_the_callers_thread_and_may_raise(n):
    threads = set()

    def rates(time):
        threads.add(threading.get_ident())
        if time > 3:
            raise ZeroDivisionError
        return 2 * time * np.eye(n, k=1)

    run = arbdet.evolve(rates, times=[0.5, 2], start=0, tol=1e-8)
    assert (run.promise, threads) == ("absolute", {threading.get_ident()})
    assert_allclose(run.probabilities[:, 0], np.exp(-(run.times**2)), rtol=0, atol=1e-8)
    with pytest.raises(ZeroDivisionError):
        arbdet.evolve(rates, times=[9], start=0)


def test_listed_rates_have_a_course_and_a_step_error():
    ramp = pd.DataFrame({"from": "a", "to": "b", "time": [0, 2], "rate": [0, 4]})
    assert arbdet.evolve(ramp, times=[2], start="a").probabilities[0, 0] == pytest.approx(
        np.exp(-4), abs=1e-6
    )
    run = arbdet.evolve(ramp, 0.01, 200, "a")
    stored = pickle.loads(pickle.dumps(run))
    off = abs(run.probabilities[:, 0] - np.exp(-(run.times**2))).max()
    assert run.step_error == pytest.approx(off, rel=0.1)
    assert stored.step_error is None
    assert pickle.loads(pickle.dumps(run)).step_error == run.step_error


@pytest.mark.parametrize(
    "keywords", [{}, {"dt": 1}, {"times": [1], "steps": 2}, {"dt": 1, "steps": 2, "tol": 1e-3}]
)
def test_steps_and_times_do_not_mix(keywords):
    with pytest.raises(TypeError, match="times"):
        arbdet.evolve(CYCLE, start="a", **keywords)


def test_fluxes_are_looked_up_either_way():
    # The cycle weighs 30 one way and 1 the other, and the trees of a, b and c weigh 21, 13 and 10.
    found = arbdet.fluxes(CYCLE, draw=True)
    assert set(found) == {("a", "b"), ("b", "c"), ("c", "a")} and "<svg" in found.svg
    assert float(found["b", "a"]) == pytest.approx(-29 / 44) and found["a", "a"] == 0
    assert float(found.one_way("a", "b") - found.one_way("b", "a")) == pytest.approx(29 / 44)
    assert ("a", "z") not in found and "a" not in found
    assert_allclose(found.to_pandas(log=True).ln_net, np.log(29 / 44))


def test_a_flux_of_the_last_bits_is_exact_and_says_so():
    rates, push = np.ones((3, 3)), Fraction(2) ** -50
    rates[0, 1] += push
    with pytest.warns(arbdet.AccuracyWarning, match="last bits"):
        found = arbdet.fluxes(rates)
    assert float(found[0, 1]) == pytest.approx(float(push / (9 + 3 * push)), rel=1e-12, abs=0)


def test_a_stack_has_the_shape_and_the_rules_of_its_members():
    stack = np.random.default_rng(2).random((2, 3, 4, 4))
    for keywords in [{}, {"undirected": True}, {"clusters": [([0, 1], 0.25)]}]:
        alone = [[arbdet.equilibrium(own, **keywords) for own in row] for row in stack]
        assert_allclose(arbdet.equilibrium(stack, **keywords), alone, rtol=1e-13)
        assert_allclose(arbdet.equilibrium(np.log(stack), log_rates=True, **keywords), alone)
    assert arbdet.equilibrium(stack[:0]).shape == (0, 3, 4)
    assert arbdet.equilibrium(stack, as_frame=True).shape == (6, 4)
    by_columns = stack[0, 0] - np.diag(stack[0, 0].sum(0))
    with pytest.raises(ValueError, match=r"member 1, .*column"):
        arbdet.equilibrium([by_columns.T, by_columns])


def test_a_list_of_frames_goes_by_its_labels():
    found = arbdet.equilibrium([CYCLE, CYCLE[::-1]], as_frame=True)
    assert list(found) == list("abc")
    assert_allclose(found, [list(arbdet.equilibrium(CYCLE).values())] * 2)
    with pytest.raises(ValueError, match="member 1, the states"):
        arbdet.equilibrium([CYCLE, CYCLE.replace("a", "z")])


def test_logarithms_in_every_container():
    table = np.array([[-np.inf, -3000.0], [-2000.0, np.nan]])
    edges = pd.DataFrame({"from": [0, 1], "to": [1, 0], "rate": [-3000.0, -2000.0]})
    graph = nx.from_pandas_edgelist(edges, "from", "to", "rate", nx.DiGraph)
    sparse = sp.coo_array((edges.rate, (edges["from"], edges.to)))
    for rates in [table, pd.DataFrame(table), sparse, edges, graph]:
        weight = {"weight": "rate"} if rates is graph else {}
        found = arbdet.equilibrium(rates, log_rates=True, log=True, **weight)
        assert found[1] == pytest.approx(-1000)
    assert arbdet.equilibrium([[0, 0], [0, 0]], log_rates=True).tolist() == [0.5, 0.5]
    one_way = pd.DataFrame({"from": ["a"], "to": ["b"], "kf": [0.0], "kr": [np.nan]})
    assert arbdet.equilibrium(one_way, log_rates=True) == {"a": 0, "b": 1}


def test_arrays_as_frames_keep_their_labels():
    assert arbdet.equilibrium(CYCLE, as_frame=True).probability.to_dict() == arbdet.equilibrium(
        CYCLE
    )
    times = arbdet.passage_times(CYCLE, "a", as_frame=True)
    assert times.time.to_dict() == arbdet.passage_times(CYCLE, "a")
    assert list(arbdet.fates(CYCLE, [["a", "b"], "c"], as_frame=True)) == [("a", "b"), "c"]
    assert list(arbdet.fates([[0, 1], [0, 0]], as_frame=True)) == [1]
    few = arbdet.equilibrium(arbdet.effective_rates(CYCLE, ["a", "b"], as_frame=True))
    whole = arbdet.equilibrium(CYCLE)
    assert few["a"] / few["b"] == pytest.approx(whole["a"] / whole["b"])
    assert arbdet.coefficients(CYCLE, as_frame=True).coefficient[1] == 13
    inverse = arbdet.inverse(PAPER, as_frame=True)
    assert_allclose(inverse @ PAPER, np.eye(3), atol=1e-15)
    for select in ("diagonal", "pattern"):
        for _, (row, column, value) in arbdet.inverse(
            PAPER, select=select, as_frame=True
        ).iterrows():
            assert value == pytest.approx(inverse.loc[row, column])
    solved = arbdet.solve(PAPER, PAPER[["z"]][::-1], as_frame=True)
    assert solved.z.to_dict() == pytest.approx({"x": 0, "y": 0, "z": 1})


def test_every_result_class_has_a_frame():
    trees, kept = arbdet.top(PAPER, 16), arbdet.dominant(PAPER, 16)
    assert trees.to_pandas().weight.sum() == pytest.approx(42)
    assert kept.to_pandas().share.sum() == pytest.approx(1)
    arcs = trees[0].to_pandas().fillna("root").itertuples(index=False, name=None)
    assert list(arcs) == [(source or "root", target) for source, target in trees[0].arcs]
    assert arbdet.top(np.ones((3, 3)), 2, score="max").to_pandas().score.tolist() == [2, 2]
    assert len(arbdet.sample(PAPER, 3).to_pandas()) == 3
    assert arbdet.marginals(PAPER).to_pandas().share.sum() == pytest.approx(3)
    routes = arbdet.routes(PAPER, 100, target="z")
    assert routes.to_pandas().share.sum() == pytest.approx(1)
    assert routes[0].to_pandas().to.iloc[-1] == "z"
    for result in [arbdet.det(PAPER), arbdet.det(1j * PAPER.to_numpy()), kept.whole(kept.weights)]:
        assert result.to_pandas().ln_abs[0] == pytest.approx(np.log(42))
    assert arbdet.forecast(PAPER, 0.1).to_pandas().log10_total[0] == pytest.approx(np.log10(16))
    assert len(arbdet.formula(PAPER).to_pandas()) == 9
    assert arbdet.generate("uniform", 3).to_pandas().shape == (3, 3)
    assert "median" in arbdet.study("uniform", n=[3], seeds=2).groups[0].to_pandas()
    classes = [getattr(arbdet, name) for name in arbdet.__all__ if name[0].isupper()]
    lacking = {own.__name__ for own in classes if not hasattr(own, "to_pandas")}
    assert lacking == {"AccuracyWarning", "InputWarning", "Extended", "SlogdetResult"}


def test_the_short_way_for_a_small_frame_gives_what_the_long_way_does():
    def outcome(call, frame):
        with warnings.catch_warnings(record=True) as said:
            warnings.simplefilter("always")
            try:
                found = np.asarray(call(frame), float)
            except ValueError as error:
                return str(error)
        return np.round(found, 10).tolist(), [str(own.message) for own in said]

    rng, short = np.random.default_rng(5), 0
    for _ in range(200):
        n = rng.integers(1, 6)
        labels = rng.permutation(["a", "b", "from", "to", "rate", "7", "Total"])[:n].tolist()
        cells = rng.random((n, n)) * (rng.random((n, n)) < 0.8)
        cells[0, -1] = rng.choice([cells[0, -1], np.nan, -1.0], p=[0.8, 0.1, 0.1])
        frame = pd.DataFrame(cells, labels, labels)
        short += _tables.as_it_stands(frame, "rates") is not None
        named = frame.rename_axis("state")
        assert _tables.as_it_stands(named, "rates") is None
        for call in (arbdet.equilibrium, lambda a: float(arbdet.det(a))):
            assert outcome(call, frame) == outcome(call, named)
    assert 50 < short < 200
