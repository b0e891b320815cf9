"""Marginals, routes and draws from Python, against the determinant and against numpy."""

from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse

import arbdet

from . import cases
from .bench import Bench
from .cases import OWN, Call, Case


def textbook_marginals(scores: Any) -> Any:
    """A difference of two entries of the inverse, which cancels."""
    n = scores.shape[-1]
    weights = np.exp(scores) * (1 - np.eye(n))
    inner = weights[:, 1:, 1:]
    inverse = np.linalg.inv(weights.sum(1)[:, 1:, None] * np.eye(n - 1) - inner)
    return inner * (np.diagonal(inverse, 0, 1, 2)[:, None] - inverse.transpose(0, 2, 1))


def textbook_log_partition(scores: Any) -> Any:
    n = scores.shape[-1]
    weights = np.exp(scores) * (1 - np.eye(n))
    return np.linalg.slogdet(weights.sum(1)[:, 1:, None] * np.eye(n - 1) - weights[:, 1:, 1:])


def grid(side: int) -> Any:
    line = scipy.sparse.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    return scipy.sparse.csc_array(scipy.sparse.kronsum(line, line))


def landscape(rng: np.random.Generator, states: int = 1000) -> Any:
    """Arrhenius rates among random wells, joined in a ring and to a few near neighbours."""
    wells = np.arange(4 * states) % states
    others = (wells + np.r_[np.ones(states, int), rng.integers(2, 40, 3 * states)]) % states
    depths = 100 * rng.random(states)
    barriers = np.maximum(depths[wells], depths[others]) + 100 * rng.random(len(wells))
    ends = np.r_[wells, others], np.r_[others, wells]
    rates = np.exp(depths[ends[0]] - np.tile(barriers, 2))
    return scipy.sparse.csr_array((rates, ends), shape=(states, states))


def explaining(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    n, side = (300, 100) if bench.quick else (1000, 300)
    weights, batch, rates = rng.random((n, n)), rng.normal(size=(256, 31, 31)), landscape(rng)
    dense, sparse = np.diag(weights.sum(0) + 1) - weights, grid(side)
    mesh = nx.grid_2d_graph(6, 6)
    det: Any = partial(arbdet.det, rates, kind="rates", root=500)
    routes = partial(arbdet.routes, rates, 10, source=0, target=500, kind="rates")
    listed = [
        Case(
            f"{name} of 256 × 30 words", partial(ours, batch), "numpy", partial(theirs, batch), most
        )
        for name, ours, theirs, most in [
            ("marginals", arbdet.scores.marginals, textbook_marginals, 1),
            ("log-partitions", arbdet.scores.log_partition, textbook_log_partition, None),
        ]
    ]
    draws = (partial(draw, mesh) for draw in (arbdet.sample, nx.random_spanning_tree))
    listed.append(Case("a random spanning tree, grid:6", next(draws), "networkx", next(draws)))
    for name, a, most in [(f"dense {n:,}", dense, 10), (f"grid:{side}", sparse, 5)]:
        shares, whole = partial(arbdet.marginals, a), partial(arbdet.det, a)
        listed.append(Case(f"marginals, {name}", shares, OWN, whole, most))
    calls: list[tuple[str, Call]] = [
        ("ten routes", routes),
        ("marginals", partial(arbdet.marginals, rates, kind="rates", root=500)),
        ("100 draws", partial(arbdet.sample, rates, 100, kind="rates", root=500)),
    ]
    listed += [Case(f"{name}, landscape", call, OWN, det) for name, call in calls]
    bench.section(
        "Explaining",
        "numpy has the textbook's formulas, which cancel. The landscape has 1,000 wells in a ring, "
        "with rates over 87 decades.",
        cases.table(bench, "explaining", listed),
    )
