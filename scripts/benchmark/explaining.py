"""Marginals, routes and draws from Python, against the determinant and against numpy."""

from functools import partial
from typing import Any

import networkx as nx
import numpy as np
import scipy.sparse
from threadpoolctl import threadpool_limits

import arbdet

from .bench import Bench, timed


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
    jobs: list[tuple[str, Any, str, Any, float]] = [
        (
            "marginals of 256 × 30 words",
            partial(arbdet.scores.marginals, batch),
            "numpy's textbook formula",
            partial(textbook_marginals, batch),
            1,
        ),
        (
            "log-partitions of 256 × 30 words",
            partial(arbdet.scores.log_partition, batch),
            "numpy's textbook formula",
            partial(textbook_log_partition, batch),
            0,
        ),
        (
            "a random spanning tree, grid:6",
            partial(arbdet.sample, mesh, root=(0, 0)),
            "networkx",
            partial(nx.random_spanning_tree, mesh),
            0,
        ),
        *(
            (name, partial(arbdet.marginals, a), "the determinant", partial(arbdet.det, a), most)
            for name, a, most in [
                (f"marginals, dense {n}", dense, 10),
                (f"marginals, grid:{side}", sparse, 5),
            ]
        ),
        ("ten routes, landscape", routes, "the determinant", det, 0),
    ]
    for name, call in [
        ("marginals, landscape", partial(arbdet.marginals, rates, kind="rates", root=500)),
        ("100 draws, landscape", partial(arbdet.sample, rates, 100, kind="rates", root=500)),
    ]:
        jobs.append((name, call, "the determinant", det, 0))
    rows: list[list[object]] = []
    arbdet.set_threads(1)
    with threadpool_limits(1):
        for name, ours, against, theirs, most in jobs:
            own, other = bench.race(timed(ours), timed(theirs))
            ratio = own.seconds / other.seconds
            rows.append([name, own.seconds, against, other.seconds, ratio])
            if against != "the determinant":
                bench.versus(name, against.split("'")[0], own, other)
            if most:
                bench.target(name, ratio, f"× {against}", most=most)
    arbdet.set_threads(None)
    bench.section(
        "Explaining",
        "From Python, on one thread. The landscape has 1,000 wells in a ring, with rates over 87 "
        "decades. Where no peer does the work, it stands beside arbdet's own determinant.",
        bench.table("explaining", ["work", "time, s", "against", "its time, s", "ratio"], rows),
    )
