"""Signed determinants, exact values, proofs and inverses from Python, each beside its peer."""

import re
import warnings
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import flint
import numpy as np
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

import arbdet

from .bench import Bench, timed

Call = Callable[[], Any]
Case = tuple[str, Call, str, Call, float | None]
"""The work, our call, the peer and its call, and the most that our time may be over theirs."""


def repeated(call: Callable[..., Any], times: int, *arguments: Any) -> Call:
    return lambda: [call(*arguments) for _ in range(times)]


def dense(random: np.random.Generator, large: int) -> Iterator[Case]:
    for n, times, most in [(10, 200, 1.5), (100, 10, 1.0), (large, 1, 1.1)]:
        a = random.standard_normal((n, n))
        ours, peer = (repeated(call, times, a) for call in (arbdet.slogdet, np.linalg.slogdet))
        yield f"signed dense {n}" + f", {times} calls" * (times > 1), ours, "numpy", peer, most
    weights = random.random((10, 10))
    small = np.diag(weights.sum(0) + 1) - weights
    ours, peer = (repeated(call, 200, small) for call in (arbdet.slogdet, np.linalg.slogdet))
    yield "M-matrix 10, 200 calls", ours, "numpy", peer, None
    stack = random.standard_normal((10_000, 10, 10))
    ours, peer = (partial(call, stack) for call in (arbdet.slogdet, np.linalg.slogdet))
    yield "a stack of 10,000 of size 10", ours, "numpy", peer, 0.7
    weights = random.random((large, large))
    plain = np.diag(weights.sum(0) + 1) - weights
    ours, peer = (partial(call, plain) for call in (arbdet.inverse, np.linalg.inv))
    yield f"inverse of an M-matrix, {large}", ours, "numpy", peer, 1.2


def tridiagonal(random: np.random.Generator) -> Iterator[Case]:
    signed = [random.standard_normal(10**5 - abs(k)) for k in (-1, 0, 1)]
    plain = [-random.random(9999), np.full(10_000, 2.5), -random.random(9999)]
    for name, diagonals, times, most in [
        ("signed tridiagonal 100,000", signed, 1, 0.7),
        ("non-negative tridiagonal 10,000, 20 calls", plain, 20, 0.125),
    ]:
        calls = (arbdet.det_tridiagonal, lapack.dgttrf)
        ours, peer = (repeated(call, times, *diagonals) for call in calls)
        yield name, ours, "`dgttrf`", peer, most


def sparse(random: np.random.Generator, side: int) -> Iterator[Case]:
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    mesh, identity = sp.csc_array(sp.kronsum(line, line)), sp.eye_array(side**2)
    skewed = mesh.copy()
    skewed.data = skewed.data + random.uniform(-1.5, 1.5, skewed.nnz)
    leaves = np.repeat(np.arange(100, 5000), 2)
    ties = (random.uniform(-1, 1, len(leaves)), (random.integers(0, 100, len(leaves)), leaves))
    spokes = sp.csc_array(ties, shape=(5000, 5000))
    spokes = spokes + spokes.T
    for name, matrix, orders in [
        ("definite", mesh @ mesh + identity, ["MMD_AT_PLUS_A", "COLAMD"]),
        # Row exchanges make the symmetric order take minutes here.
        ("indefinite", mesh - 0.6 * identity, ["COLAMD"]),
        ("unsymmetric", skewed, ["MMD_AT_PLUS_A", "COLAMD"]),
        ("100 hubs", spokes + sp.diags_array(abs(spokes).sum(0) + 1), ["MMD_AT_PLUS_A"]),
    ]:
        a = sp.csc_array(matrix)
        peers = [partial(splu, a, permc_spec=order) for order in orders]
        best = min(peers, key=lambda peer: timed(peer, seconds=0)().seconds)
        yield f"sparse {a.shape[0]:,}, {name}", partial(arbdet.slogdet, a), "`splu`", best, 1.0


def certain(random: np.random.Generator, large: int) -> Iterator[Case]:
    for n in (100, 400):
        a = random.integers(-99, 100, (n, n))
        peer = flint.fmpz_mat(a.tolist()).det
        yield f"exact, integers, {n}", partial(arbdet.det, a, method="exact"), "FLINT", peer, 1.0
    small, big = (random.standard_normal((n, n)) for n in (200, large))
    prove = partial(arbdet.det, prove=True)
    balls = flint.arb_mat(small.tolist())
    yield "proven, 200", partial(prove, small), "FLINT's `arb_mat`", balls.det, None
    unproven = partial(np.linalg.slogdet, big)
    yield f"proven, {large}", partial(prove, big), "numpy, with no proof", unproven, 7.0


def signed(bench: Bench) -> None:
    random, rows = np.random.default_rng(1), list[list[object]]()
    sizes = (400, 60, 300) if bench.quick else (1500, 200, 1000)
    arbdet.set_threads(1)
    with threadpool_limits(1), warnings.catch_warnings():
        warnings.simplefilter("error", arbdet.AccuracyWarning)
        groups = (dense(random, sizes[0]), tridiagonal(random), sparse(random, sizes[1]))
        for group in (*groups, certain(random, sizes[2])):
            for name, call, peer, peer_call, most in group:
                ours, theirs = bench.race(timed(call, seconds=0.1), timed(peer_call, seconds=0.1))
                ratio = ours.seconds / theirs.seconds
                rows.append([name, ours.seconds, peer, theirs.seconds, ratio])
                bench.versus(re.sub(r", \d+ calls", "", name), peer, ours, theirs)
                if most:
                    bench.target(name, ratio, f"× the time of {peer.split(',')[0]}", most=most)
    arbdet.set_threads(None)
    bench.section(
        "Any signs",
        "From Python on one thread, with arbdet's error estimate or proof. Entries are signed "
        "unless the row says otherwise. `splu` has the better of its orders.",
        bench.table("signed", ["work", "arbdet, s", "peer", "its time, s", "ratio"], rows),
    )
