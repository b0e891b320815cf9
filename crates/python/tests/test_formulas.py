"""Formulas, read by sympy and compared with its determinant."""

import networkx as nx
import numpy as np
import pandas as pd
import pytest
import sympy

import arbdet


def expression(formula):
    known = {}
    for line in formula.text.splitlines():
        name, _, right = line.rpartition(" = ")
        known[name] = last = sympy.sympify(right, locals=known)
    return last


@pytest.mark.parametrize("expand", [False, True])
def test_the_papers_general_three_by_three(expand):
    v = {(i, j): sympy.Symbol(f"v_{i}_{j}") for i in range(4) for j in range(1, 4) if i != j}
    into = [sum(v[i, j] for i in range(4) if i != j) for j in range(1, 4)]
    matrix = sympy.Matrix(3, 3, lambda i, j: into[j] if i == j else -v[i + 1, j + 1])
    numbers = pd.DataFrame([[4, -1, -1], [-1, 4, -3], [-1, -2, 5]], [1, 2, 3], [1, 2, 3])
    found = arbdet.formula(numbers, expand=expand, syntax="python")
    assert sympy.cancel(expression(found) - matrix.det()) == 0
    assert "-" not in found.text
    assert found.terms == (16 if expand else None)
    assert expression(found).subs(found.symbols) == pytest.approx(float(found.value)) == 42


@pytest.mark.parametrize("expand", [False, True])
def test_a_matrix_of_names(expand):
    names = [["a", "-b", 0], ["c", "d", "e"], ["b", 0, "-a"]]
    matrix = sympy.Matrix(names)
    for given in (names, matrix, pd.DataFrame(names)):
        found = arbdet.formula(given, expand=expand, syntax="python")
        assert sympy.cancel(expression(found) - matrix.det()) == 0
        assert found.value is None
    cofactor = arbdet.formula(names, rows=[0], cols=[1], expand=expand, syntax="python")
    assert sympy.cancel(expression(cofactor) - matrix.cofactor(0, 1)) == 0


def test_graphs_and_lists_have_names_beside_numbers_or_in_their_place():
    rows = [("E", "S", "on", 100), ("S", "E", "off", 4), ("S", "P", "cat", 1), ("P", "E", "go", 2)]
    frame = pd.DataFrame(rows, columns=["from", "to", "name", "weight"])
    graph = nx.from_pandas_edgelist(frame, "from", "to", True, nx.DiGraph)
    for given in (frame, graph):
        assert arbdet.formula(given, state="E", expand=True).text == "off*go\n+ cat*go"
        heaviest = arbdet.formula(given, 1, state="E")
        assert (heaviest.text, heaviest.value.proven_error) == ("off*go", pytest.approx(0.2))
    for bare in (
        arbdet.formula(frame.drop(columns="weight"), state="P"),
        arbdet.formula(graph, state="P", weight="name"),
    ):
        assert (expression(bare), bare.symbols["on"]) == (sympy.sympify("on*cat"), None)


def test_any_name_is_one_symbol_of_its_own():
    names = [
        "lambda",
        "E",
        "beta",
        "a+b",
        "a b",
        "a_b",
        "__import__('os')",
        "k₁",
        "k1",
        "p1",
        "total",
        "β",
    ]
    frame = pd.DataFrame({"from": 0, "to": 1, "name": names, "weight": 2.0 ** np.arange(12)})
    with pytest.warns(arbdet.InputWarning, match="had to change"):
        found = arbdet.formula(frame, syntax="python")
    assert {str(symbol) for symbol in expression(found).args} == set(found.symbols)
    assert len(found.symbols) == len(names)
    assert found.symbols["a_b"] == 32


@pytest.mark.parametrize("n", [100, 101, 10_001])
def test_long_sums_and_products_compile(n):
    sums = pd.DataFrame(
        {"from": 0, "to": 1, "weight": np.ones(n), "name": ["a", "-b"] * (n // 2) + ["a"] * (n % 2)}
    )
    chain = pd.DataFrame({"from": range(n), "to": range(1, n + 1), "weight": 1})
    for edges, value in [(sums, n), (chain, 1)]:
        found = arbdet.formula(edges, expand=True, syntax="python")
        assert eval(found.text, dict(found.symbols)) == value
