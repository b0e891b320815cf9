"""Determinants, solves and inverses from Python, each beside its peer."""

import itertools
from collections.abc import Iterator
from functools import partial
from typing import Any

import flint
import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.linalg import lapack
from scipy.sparse.linalg import splu

import arbdet

from . import cases
from .bench import Bench
from .cases import OWN, Case, fastest
from .solvers import ORDERS, beside_the_fastest

FAMILIES = {"circuit": 1813, "linear-program": 822, "plant": 479, "power-grid": 500, "nested": 500}


def beside_numpy(work: str, a: Any, most: float | None, calls: int = 1) -> Case:
    ours, theirs = (partial(call, a) for call in (arbdet.slogdet, np.linalg.slogdet))
    return Case(f"determinant, {work}", ours, "numpy", theirs, most, calls)


def dense(random: np.random.Generator, large: int) -> Iterator[Case]:
    for n, calls, most in [(10, 200, 1.5), (100, 10, 1.0), (large, 1, 1.1)]:
        yield beside_numpy(f"dense {n:,}", random.standard_normal((n, n)), most, calls)
    stack = random.standard_normal((10_000, 10, 10))
    yield beside_numpy("a stack of 10,000 of size 10", stack, 0.7)
    real, imaginary = random.standard_normal((2, large, large))
    yield beside_numpy(f"complex {large:,}", real + 1j * imaginary, 1.25)
    for n in (300, large):
        factors = random.standard_normal((n, 2 * n))
        a = factors @ factors.T
        cholesky = partial(lapack.dpotrf, a.T)
        yield Case(
            f"determinant, covariance {n:,}", partial(arbdet.slogdet, a), "`dpotrf`", cholesky, 1.25
        )
    points = random.uniform(0, 10, 250)
    kernel = np.exp(-(np.subtract.outer(points, points) ** 2) / 2) + 1e-8 * np.eye(250)
    yield beside_numpy("ill-conditioned Gaussian kernel 250", kernel, 12)
    weights = random.random((large, large))
    plain = np.diag(weights.sum(0) + 1) - weights
    ours, peer = (partial(call, plain) for call in (arbdet.inverse, np.linalg.inv))
    yield Case(f"inverse of an M-matrix, {large:,}", ours, "numpy", peer, 1.2)


def bands(random: np.random.Generator, long: int) -> Iterator[Case]:
    plain = [-random.random(9999), np.full(10_000, 2.5), -random.random(9999)]
    ours, peer = (partial(call, *plain) for call in (arbdet.det_tridiagonal, lapack.dgttrf))
    yield Case("determinant, non-negative tridiagonal 10,000", ours, "`dgttrf`", peer, 0.125, 20)
    offsets = [1 - long, -1, 0, 1, long - 1]
    ring = sp.diags_array([-1.0, -1.0, 1.3, -1.0, -1.0], offsets=offsets, shape=(long, long))
    yield beside_the_fastest(f"periodic tridiagonal {long:,}", sp.csc_array(ring), None, ["COLAMD"])


def meshes(random: np.random.Generator, side: int) -> Iterator[Case]:
    line = sp.diags_array([-1.0, 2.0, -1.0], offsets=[-1, 0, 1], shape=(side, side))
    mesh, identity = sp.csc_array(sp.kronsum(line, line)), sp.eye_array(side**2)
    skewed, definite = mesh.copy(), sp.csc_array(mesh @ mesh + identity)
    skewed.data = skewed.data + random.uniform(-1.5, 1.5, skewed.nnz)
    name, indefinite = f"mesh {side**2:,}", sp.csc_array(mesh - 0.6 * identity)
    yield beside_the_fastest(f"{name}, definite", definite)
    yield beside_the_fastest(f"{name}, indefinite", indefinite, None, ["COLAMD"])
    yield beside_the_fastest(f"{name}, unsymmetric", skewed)
    solve = partial(arbdet.solve, definite, random.standard_normal(side**2))
    factor = fastest(partial(splu, definite, permc_spec=order) for order in ORDERS)
    yield Case(f"solve, {name}", solve, "`splu`", factor, 1.0)
    selected = partial(arbdet.inverse, definite, select="pattern")
    yield Case(f"selected inverse, {name}", selected, OWN, partial(arbdet.slogdet, definite), 4.0)


def families(bench: Bench) -> Iterator[Case]:
    for family, n in (FAMILIES | {"hubs": 1000}).items():
        a = sp.csc_array(scipy.io.mmread(bench.generated(family, n)))
        yield beside_the_fastest(f"{family}:{n}", a, 3.0)


def certain(random: np.random.Generator, large: int) -> Iterator[Case]:
    for n in (100, 400):
        a = random.integers(-99, 100, (n, n))
        exact, peer = partial(arbdet.det, a, method="exact"), flint.fmpz_mat(a.tolist()).det
        yield Case(f"exact determinant, integers, {n}", exact, "FLINT", peer, 1.0)
    small, big = (random.standard_normal((n, n)) for n in (200, large))
    prove, balls = partial(arbdet.det, prove=True), flint.arb_mat(small.tolist())
    yield Case("proven determinant, 200", partial(prove, small), "FLINT's `arb_mat`", balls.det)
    unproven = partial(np.linalg.slogdet, big)
    yield Case(
        f"proven determinant, {large:,}", partial(prove, big), "numpy, with no proof", unproven, 7.0
    )


def algebra(bench: Bench) -> None:
    random = partial(np.random.default_rng, 1)
    n, side, long, proven = (400, 60, 30_000, 300) if bench.quick else (1500, 200, 300_000, 1000)
    groups = dense(random(), n), bands(random(), long), families(bench), meshes(random(), side)
    bench.section(
        "Linear algebra",
        "A plain determinant is `slogdet`, with its error estimate. Unless a row says so, entries "
        "have both signs. The peers give no error. A sparse matrix stands beside the "
        "fastest of SuiteSparse's KLU, UMFPACK and CHOLMOD, scipy's `splu` and numpy, each with "
        "its analysis. The named families [behave as real matrices do]"
        "(../docs/benchmarking.md#families).",
        cases.table(bench, "algebra", itertools.chain(*groups, certain(random(), proven))),
    )
