"""Rate networks and their formulas, against QuantEcon, PyGT, KDA, FLINT and scipy."""

import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import flint
import networkx as nx
import numpy as np
import scipy.sparse as sp
from kda import calculations, diagrams, graph_utils
from PyGT.GT import blockGT
from quantecon import gth_solve
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

import arbdet

from .bench import Bench, timed

Call = Callable[[], Any]
Case = tuple[str, Call, str, Call | None, float | None]
"""The work, our call, what is beside it and its call, and the most for our time over that."""
OWN = "its determinant"


def equilibrium(bench: Bench) -> None:
    n, side = (600, 100) if bench.quick else (2000, 300)
    # Symmetric couplings over weights have those weights as their equilibrium.
    rng = np.random.default_rng(1)
    couplings, weights = rng.random((n, n)), 2.0 ** -rng.integers(0, 100, n)
    rates, expected = (couplings + couplings.T) / weights[:, None], weights / weights.sum()
    errors = [
        float(np.abs(solve(rates) / expected - 1).max())
        for solve in (arbdet.equilibrium, gth_solve)
    ]
    np.save(file := bench.scratch / "rates.npy", rates)
    stiff, patience = 10 ** (-300 * couplings), 0.2 if bench.quick else 1
    one, two, python, command, wide, gth = bench.race(
        *(bench.job(f"dense-equilibrium {n}", threads) for threads in (1, 2)),
        timed(arbdet.equilibrium, lambda: [rates], seconds=patience),
        timed(partial(bench.run, "arbdet", "equilibrium", file, "--json"), seconds=patience),
        timed(partial(arbdet.equilibrium, stiff, log=True), seconds=2 * patience),
        timed(partial(gth_solve, overwrite=True), lambda: [rates.copy()]),
        rounds=3,
    )
    grid, det = bench.race(
        bench.job(f"equilibrium grid:{side}", 2, 1), bench.job(f"det grid:{side} eliminate", 2, 1)
    )
    bench.versus(f"equilibrium, dense {n}", "QuantEcon", one._replace(items=1), gth)
    bench.target("equilibrium, one thread", gth.seconds / one.seconds, "× QuantEcon", least=15)
    bench.target("equilibrium, command", gth.seconds / command.seconds, "× QuantEcon", least=18)
    bench.target("equilibrium, 300 decades", wide.seconds / python.seconds, "× benign", most=3)
    bench.target("equilibrium, grid", grid.seconds / det.seconds, "× the determinant", most=1.5)
    bench.target("equilibrium, grid, memory", grid.peak / 1e6, "MB", most=1000)
    rows: list[list[object]] = [
        [f"dense {n}, one thread", one.seconds, None],
        [f"dense {n}, two threads", two.seconds, None],
        [f"dense {n}, from Python", python.seconds, errors[0]],
        [f"dense {n}, from Python, rates over 300 decades", wide.seconds, None],
        [f"dense {n}, the whole command on a `.npy` file", command.seconds, None],
        [f"dense {n}, QuantEcon's `gth_solve`", gth.seconds, errors[1]],
        [f"grid:{side}, two threads", grid.seconds, None],
    ]
    bench.section(
        "Equilibrium",
        "Dense times start from the table of rates. Python and the command use all cores, and "
        "QuantEcon has one.",
        bench.table("equilibrium", ["network", "time, s", "worst relative error"], rows),
    )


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
    calls = [
        partial(blockGT, removed, layout, waits, block=block)
        for layout in layouts
        for block in (50, 200, 800)
    ]
    return min(calls, key=lambda call: timed(call, seconds=0)().seconds)


def arrivals(rng: np.random.Generator, small: int, large: int) -> Iterator[Case]:
    rates, ends = grid_rates(rng, small), [0, small**2 - 1]
    pair = graph_transformation(rates, ends)
    reduced, waits = pair()
    theirs, ours = waits[1] / reduced[0, 1], arbdet.passage_times(rates, [0])[-1]
    assert np.isclose(theirs, ours), "both find the same passage time"
    call = partial(arbdet.passage_times, rates, [0])
    yield f"passage times, grid:{small}", call, "PyGT", pair, 0.01
    kept = list(range(0, small**2, small**2 // 10))
    call = partial(arbdet.effective_rates, rates, kept)
    yield f"effective rates, grid:{small}", call, "PyGT", graph_transformation(rates, kept), None

    rates = grid_rates(rng, large)
    matrix, call = generator(rates), partial(arbdet.passage_times, rates, [0])

    def solve(inner: slice, right: Any) -> Any:
        return splu(matrix[inner, inner], permc_spec="MMD_AT_PLUS_A").solve(right)

    det = partial(arbdet.det, rates, kind="rates", root=0)
    yield f"passage times, grid:{large}", call, OWN, det, 1.5
    times = partial(solve, slice(1, None), np.ones(large**2 - 1))
    yield f"passage times, grid:{large}", call, "`splu`", times, None
    call = partial(arbdet.fates, rates, [0, large**2 - 1])
    committor = partial(solve, slice(1, -1), rates[1:-1, [0, -1]].toarray())
    yield f"fates, grid:{large}", call, "`splu`", committor, None


def steps(rng: np.random.Generator, side: int, states: int) -> Iterator[Case]:
    rates, count = grid_rates(rng, side), 20
    matrix, identity = generator(rates).T, sp.eye_array(side**2)

    def by_lu() -> None:
        state = np.eye(1, side**2)[0]
        for step in range(1, count + 1):
            system = sp.csc_array(identity + 0.1 * (1 + 0.1 * step) * matrix)
            state = splu(system, permc_spec="MMD_AT_PLUS_A").solve(state)

    call = partial(arbdet.evolve, lambda time: rates * (1 + time), 0.1, count, 0)
    yield f"{count} steps with changing rates, grid:{side}", call, "`splu`", by_lu, None
    whole = rng.integers(1, 1000, (states, states)) * (1 - np.eye(states, dtype=int))
    charpoly = flint.fmpz_mat((whole - np.diag(whole.sum(1))).tolist()).charpoly
    exact = partial(arbdet.coefficients, whole)
    yield f"coefficients of a step, {states} states", exact, "FLINT", charpoly, None


def formulas(states: int) -> Iterator[Case]:
    graph = nx.MultiDiGraph()
    graph_utils.generate_edges(graph, np.ones((states, states)))

    def by_kda() -> Any:
        trees = diagrams.generate_directional_diagrams(graph, return_edges=True)
        return calculations.calc_state_probs_from_diags(graph, trees, "name", output_strings=True)

    def expanded() -> list[str]:
        complete = np.ones((states, states))
        return [arbdet.formula(complete, state=s, expand=True).text for s in range(states)]

    yield f"expanded formulas, {states} states", expanded, "KDA", by_kda, None
    nested = partial(arbdet.formula, np.ones((30, 30)), state=0)
    yield "a nested formula, 30 states", nested, "", None, None


def others(bench: Bench) -> None:
    rng, rows = np.random.default_rng(1), list[list[object]]()
    small, large, states, named = (20, 100, 40, 5) if bench.quick else (80, 300, 100, 6)
    arbdet.set_threads(1)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("ignore", PendingDeprecationWarning)
        for group in (arrivals(rng, small, large), steps(rng, small, states), formulas(named)):
            for name, call, peer, peer_call, most in group:
                timers = [timed(work, seconds=0.1) for work in (call, peer_call) if work]
                ours, *theirs = bench.race(*timers, rounds=3)
                if not theirs:
                    rows.append([name, ours.seconds, None, None, None])
                    continue
                ratio = ours.seconds / theirs[0].seconds
                rows.append([name, ours.seconds, peer, theirs[0].seconds, ratio])
                if peer != OWN:
                    bench.versus(name, peer, ours, theirs[0])
                if most:
                    bench.target(name, ratio, f"× the time of {peer}", most=most)
    arbdet.set_threads(None)
    bench.section(
        "Passage times, fates, steps and formulas",
        "From Python, on one thread. PyGT has the best of three block sizes, and gives the times "
        "between two states where arbdet gives those from every state. It would take minutes on "
        "grid:300. `splu` subtracts, so its results are lost on a stiff network. FLINT finds a "
        "characteristic polynomial of integers. "
        "The formulas are for complete networks, and KDA's are left as strings.",
        bench.table("networks", ["work", "arbdet, s", "beside", "its time, s", "ratio"], rows),
    )
