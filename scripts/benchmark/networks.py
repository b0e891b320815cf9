"""Rate networks and their formulas, against QuantEcon, PyGT, KDA, FLINT and scipy."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import flint
import networkx as nx
import numpy as np
import pandas as pd
import scipy.sparse as sp
from kda import calculations, diagrams, graph_utils
from PyGT.GT import blockGT
from quantecon import gth_solve
from scipy.sparse.linalg import splu

import arbdet

from . import cases
from .bench import Bench
from .cases import OWN, Call, Case, fastest


def equilibria(rng: np.random.Generator, n: int) -> Iterator[Case]:
    # Symmetric couplings over weights have those weights as their equilibrium.
    couplings, weights = rng.random((n, n)), 2.0 ** -rng.integers(0, 100, n)
    rates = (couplings + couplings.T) / weights[:, None]
    ours, gth = partial(arbdet.equilibrium, rates), partial(gth_solve, rates)
    for call in (ours, gth):
        assert np.allclose(call(), weights / weights.sum(), rtol=1e-12, atol=0), "both are right"
    yield Case(f"equilibrium, dense {n:,}", ours, "QuantEcon", gth, 1 / 15)
    wide = partial(arbdet.equilibrium, 10 ** (-300 * couplings), log=True)
    yield Case("the same, with rates over 300 decades", wide, "its own over 30", ours, 3)
    stack = rng.random((2000, 20, 20))
    scan, singly = partial(arbdet.equilibrium, stack), lambda: list(map(gth_solve, stack))
    yield Case("a scan of 2,000 equilibria of 20 states", scan, "QuantEcon", singly)
    table = pd.DataFrame(stack[0], *[[f"state {v}" for v in range(20)]] * 2)
    framed, bare = (partial(arbdet.equilibrium, own) for own in (table, stack[0]))
    yield Case("one of those, as a frame", framed, "its own as an array", bare, 3, 100)


def grid_rates(rng: np.random.Generator, side: int) -> Any:
    line = sp.diags_array([1.0, 1.0], offsets=[-1, 1], shape=(side, side))
    rates = sp.csr_array(sp.kronsum(line, line))
    rates.eliminate_zeros()
    rates.data = 0.1 + rng.random(rates.nnz)
    return rates


def generator(rates: Any) -> Any:
    return sp.csc_array(sp.diags_array(rates.sum(1)) - rates)


def graph_transformation(rates: Any, kept: list[int]) -> Call:
    """PyGT's removal of all other states, at the best of several block sizes and layouts."""
    waits = 1 / rates.sum(1)
    branching = sp.csr_matrix((sp.diags_array(waits) @ rates).T)
    removed = np.ones(len(waits), bool)
    removed[kept] = False
    layouts = [branching, *[branching.toarray()] * (len(waits) <= 1000)]
    blocks = itertools.product(layouts, (50, 200, 800))
    return fastest(partial(blockGT, removed, own, waits, block=block) for own, block in blocks)


def arrivals(rng: np.random.Generator, small: int, large: int) -> Iterator[Case]:
    rates, ends = grid_rates(rng, small), [0, small**2 - 1]
    pair = graph_transformation(rates, ends)
    reduced, waits = pair()
    theirs, ours = waits[1] / reduced[0, 1], arbdet.passage_times(rates, [0])[-1]
    assert np.isclose(theirs, ours), "both find the same passage time"
    call = partial(arbdet.passage_times, rates, [0])
    yield Case(f"passage times, grid:{small}", call, "PyGT", pair, 0.01)
    kept = list(range(0, small**2, small**2 // 10))
    call = partial(arbdet.effective_rates, rates, kept)
    yield Case(f"effective rates, grid:{small}", call, "PyGT", graph_transformation(rates, kept))

    rates = grid_rates(rng, large)
    matrix, call = generator(rates), partial(arbdet.passage_times, rates, [0])

    def solve(inner: slice, right: Any) -> Any:
        return splu(matrix[inner, inner], permc_spec="MMD_AT_PLUS_A").solve(right)

    times = partial(solve, slice(1, None), np.ones(large**2 - 1))
    yield Case(f"passage times, grid:{large}", call, "`splu`", times)
    det = partial(arbdet.det, rates, kind="rates", root=0)
    yield Case(f"fluxes, grid:{large}", partial(arbdet.fluxes, rates), OWN, det)
    call = partial(arbdet.fates, rates, [0, large**2 - 1])
    committor = partial(solve, slice(1, -1), rates[1:-1, [0, -1]].toarray())
    yield Case(f"fates, grid:{large}", call, "`splu`", committor)


def steps(rng: np.random.Generator, side: int, states: int) -> Iterator[Case]:
    rates, count = grid_rates(rng, side), 20
    matrix, identity = generator(rates).T, sp.eye_array(side**2)

    def by_lu() -> None:
        state = np.eye(1, side**2)[0]
        for step in range(1, count + 1):
            system = sp.csc_array(identity + 0.1 * (1 + 0.1 * step) * matrix)
            state = splu(system, permc_spec="MMD_AT_PLUS_A").solve(state)

    call = partial(arbdet.evolve, lambda time: rates * (1 + time), 0.1, count, 0)
    yield Case(f"{count} steps with changing rates, grid:{side}", call, "`splu`", by_lu)
    whole = rng.integers(1, 1000, (states, states)) * (1 - np.eye(states, dtype=int))
    charpoly = flint.fmpz_mat((whole - np.diag(whole.sum(1))).tolist()).charpoly
    exact = partial(arbdet.coefficients, whole)
    yield Case(f"coefficients of a step, {states} states", exact, "FLINT", charpoly)


def formulas(states: int) -> Iterator[Case]:
    graph = nx.MultiDiGraph()
    graph_utils.generate_edges(graph, np.ones((states, states)))

    def by_kda() -> Any:
        trees = diagrams.generate_directional_diagrams(graph, return_edges=True)
        return calculations.calc_state_probs_from_diags(graph, trees, "name", output_strings=True)

    def expanded() -> list[str]:
        complete = np.ones((states, states))
        return [arbdet.formula(complete, state=s, expand=True).text for s in range(states)]

    yield Case(f"expanded formulas, {states} states", expanded, "KDA", by_kda)


def networks(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    n, small, large = (600, 20, 100) if bench.quick else (2000, 80, 300)
    states, named = (40, 5) if bench.quick else (100, 6)
    groups = equilibria(rng, n), arrivals(rng, small, large), steps(rng, small, states)
    bench.section(
        "Rate networks",
        "PyGT has the best of three block sizes, and gives the times between two states where "
        "arbdet gives those from every state. It would take minutes on grid:300. `splu` subtracts, "
        "so its results are lost on a stiff network. FLINT finds a characteristic polynomial of "
        "integers. The formulas are for a complete network, and KDA's are left as strings.",
        cases.table(bench, "networks", itertools.chain(*groups, formulas(named))),
    )
