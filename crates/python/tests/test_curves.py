"""Curves, studies and their figures."""

import io
import math
import pickle
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure
from numpy.testing import assert_allclose

import arbdet


def texts(svg):
    return [
        "".join(own.itertext())
        for own in ElementTree.fromstring(svg).iter()
        if own.tag.endswith("text")
    ]


def test_a_generated_matrix_keeps_its_root_arcs_and_goes_everywhere():
    stiff = arbdet.generate("stiff", 5, seed=2, decades=30)
    assert 1e-31 < float(arbdet.det(pickle.loads(pickle.dumps(stiff)))) < 1e-27
    a = arbdet.generate("uniform", 5)
    dense = np.asarray(a)
    assert (a.tocsr().toarray() == dense).all()
    assert_allclose(arbdet.slogdet(a), np.linalg.slogdet(dense))
    assert_allclose(arbdet.inverse(a), np.linalg.inv(dense))
    assert_allclose(float(arbdet.minor(a, [1], [1])), float(arbdet.minor(dense, [1], [1])))
    assert_allclose(float(arbdet.formula(a).value), np.linalg.det(dense))
    for reading in [{}, {"root": 2}, {"single_root": True}]:
        assert arbdet.top(a, 3, **reading)[2].arcs == arbdet.top(dense, 3, **reading)[2].arcs
    for bad in [("nothing", 3), ("spread", 0), ("spread", 3, -1), ("spread", 3, 1, 400)]:
        with pytest.raises(ValueError):
            arbdet.generate(*bad)


def test_a_matrix_by_rows_warns_until_it_is_oriented():
    a = np.asarray(arbdet.generate("spread", 7, decades=6))
    calls = [
        lambda a, **how: arbdet.curve(a, 50, **how).bound[-1],
        lambda a, **how: arbdet.det(a, k=50, **how).proven_error,
        lambda a, **how: float(arbdet.top(a, 3, **how)[0].share),
        lambda a, **how: float(arbdet.forecast(a, 0.1, **how).k),
    ]
    for call in calls:
        with pytest.warns(arbdet.InputWarning, match="transposed; orient=True"):
            call(a.T)
        assert call(a.T, orient=True) == pytest.approx(call(a))
    assert arbdet.det(-a.T, orient=True).orientation == "negated in 7 columns, and transposed"
    assert float(arbdet.det(-a.T, tol=1e-9, orient=True)) == pytest.approx(-np.linalg.det(a))
    assert arbdet.det(a, orient=True).orientation is None
    hopeless = np.asarray(arbdet.generate("spread", 30, decades=6)).T
    with pytest.warns(arbdet.InputWarning, match="orient"), pytest.raises(ValueError):
        arbdet.det(hopeless, tol=1e-6)


def test_the_table_and_the_groups_of_a_study_agree():
    study = arbdet.study(["spread", "stiff"], [4, 7], decades=[3, 9], seeds=6, k=300, tol=0.01)
    table = study.to_pandas()
    assert len(study.groups) == 8 and {1, 10, 100, 300} <= set(table.k)
    for group in study.groups:
        rows = table.query(
            "family == @group.family and n == @group.n and decades == @group.decades"
        )
        errors = rows.groupby("k").error
        assert_allclose(
            [group.low, group.median, group.high], [errors.quantile(q) for q in (0.1, 0.5, 0.9)]
        )
        assert_allclose(10 ** group.log10_k_needed[1], (10**rows.log10_k_needed).median())
    assert "stiff, 9 decades, n = 7" in texts(study.to_svg())
    assert "mine, stiff, 9 decades" in texts(study.to_svg(against="n", label="mine"))
    for bad in [{"n": []}, {"seeds": 0}, {"quantile": 0.7}, {"k": math.inf}, {"k": 5, "at": [2]}]:
        with pytest.raises(ValueError):
            arbdet.study("spread", **{"n": 4, **bad})


def test_a_chart_takes_its_title_names_and_limits():
    both = arbdet.curves([arbdet.generate("spread", n) for n in (6, 9)], 100, timed=True)
    shown = texts(both.to_svg(title="<Mine>", label=["six", "nine"], xlim=(2, 50), ylim=(1e-3, 1)))
    assert {"<Mine>", "six", "nine", "error of faer's LU", "10−3"} <= set(
        shown
    ) and "10−4" not in shown
    assert "faer's LU" in texts(both.to_svg(against="time"))
    assert [k for k, *_ in both[0].times] == [1, 2, 5, 10, 20, 50, 100] and both[0].lu_seconds > 0
    assert both[0].times[-1][2] == pytest.approx(
        both.to_pandas().query("curve == 0").error.iloc[-1]
    )
    for bad in [{"label": "one"}, {"ylim": (1, 0.1)}, {"xlim": (0, 5)}, {"against": "n"}]:
        with pytest.raises(ValueError):
            both.to_svg(**bad)


def test_matplotlib_gets_lines_only_where_they_are_true():
    a, figure = arbdet.generate("uniform", 30), Figure()
    ax, other = figure.subplots(1, 2)
    whole, apart = (
        arbdet.curve(a, 100, forecast=True),
        arbdet.curve(arbdet.generate("spread", 8), at=[1, 30, 900]),
    )
    assert whole.plot(ax, label="whole", title="Mine") is apart.plot(ax, label="apart") is ax
    labels = ax.get_legend_handles_labels()[1]
    assert ax.get_title() == "Mine" and len(labels) == len(set(labels)) and "apart" in labels
    lines = {tuple(line.get_xdata()): line for line in ax.lines}
    assert_allclose(lines[tuple(whole.k)].get_ydata(), whole.error)
    assert lines[tuple(apart.k)].get_linestyle() == "None"
    assert lines[tuple(apart.k)].get_color() != lines[tuple(whole.k)].get_color()

    whole.plot(other)
    width = other.transAxes.inverted().transform(other.transData.transform((100, 1)))[0]
    assert width == pytest.approx(0.4)
    arbdet.study("spread", 5, seeds=3).plot(ax)
    arbdet.evolve([[0, 1], [3, 0]], dt=0.1, steps=5, start=1).plot(
        figure.add_subplot(), label="run"
    )
    figure.savefig(written := io.BytesIO(), format="pdf")
    assert written.getvalue().startswith(b"%PDF")
