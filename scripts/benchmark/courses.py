"""A network's course in time, beside scipy's three ways, with each one's error.

Each network is two independent ones side by side, so its true course is the product of theirs.
"""

import itertools
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.integrate import solve_ivp
from scipy.linalg import expm
from scipy.sparse.linalg import expm_multiply

import arbdet

from . import cases
from .bench import Bench
from .cases import Call, Case

TOLERANCE = 1e-6


def generator(rates: Any) -> Any:
    """It acts on a column of probabilities."""
    return sp.csc_array(rates.T - sp.diags_array(rates.sum(1)))


def ours(rates: Any, time: float, tol: float | None = None) -> Any:
    return arbdet.evolve(rates, times=[time], start=0, tol=tol).probabilities[0]


def with_errors(case: Case, error: Callable[[Any], Any], kind: str) -> Case:
    worst = (float(np.abs(error(call())).max()) for call in (case.ours, case.theirs))
    return case._replace(more=(kind, *worst))


def mixer(n: int, speed: float, time: float) -> tuple[Any, Any]:
    """Rates that depend only on where they lead, over 15 decades, and their course from state 0."""
    settled = np.logspace(0, -15, n) / np.logspace(0, -15, n).sum()
    course = -np.expm1(-speed * time) * settled + np.exp(-speed * time) * np.eye(1, n)[0]
    return speed * settled * (1 - np.eye(n)), course


def dense(slow_states: int) -> Iterator[Case]:
    n = 20 * slow_states
    (slow, first), (fast, second) = mixer(slow_states, 1, 1), mixer(20, 1e10, 1)
    stiff = np.kron(slow, np.eye(20)) + np.kron(np.eye(slow_states), fast), np.kron(first, second)
    for name, (rates, truth) in [("", mixer(n, 10, 1)), (", stiff", stiff)]:
        matrix = rates.T - np.diag(rates.sum(1))
        theirs = partial(lambda matrix: expm(matrix)[:, 0], matrix)
        case = Case(f"course of {n} states{name}", partial(ours, rates, 1), "`expm`", theirs, 5)
        yield with_errors(case, partial(lambda truth, x: x / truth - 1, truth), "relative")


def mesh(random: np.random.Generator, side: int, speed: float, time: float) -> tuple[Any, Any]:
    """Two chains, of which one is `speed` times as fast, and their course from state 0."""
    slow, fast = (
        scale
        * sp.diags_array(0.5 + random.random((2, side - 1)), offsets=[-1, 1], shape=(side,) * 2)
        for scale in (1, speed)
    )
    courses = (expm(time * generator(chain).toarray())[:, 0] for chain in (slow, fast))
    return sp.csr_array(sp.kronsum(fast, slow)), np.kron(*courses)


def by_bdf(matrix: Any, time: float, pace: Callable[[float], float] | None, rtol: float) -> Any:
    return solve_ivp(
        lambda t, p: (pace(t) if pace else 1) * (matrix @ p),
        (0, time),
        np.eye(1, matrix.shape[0])[0],
        "BDF",
        [time],
        jac=matrix if pace is None else lambda t, _: pace(t) * matrix,
        rtol=rtol,
        atol=rtol / 100,
    ).y[:, 0]


def loosest(solve: Callable[[float], Any], truth: Any) -> Call:
    """With the loosest tolerance that turns out to be right."""
    calls = (partial(solve, 10.0**-digits) for digits in range(1, 10))
    return next(call for call in calls if np.abs(call() - truth).max() <= TOLERANCE)


def sparse(random: np.random.Generator, side: int) -> Iterator[Case]:
    name = f"course of {side**2:,} states"
    rates, truth = mesh(random, side, 1, 100)
    theirs = partial(expm_multiply, 100 * generator(rates), np.eye(1, side**2)[0])
    case = Case(name, partial(ours, rates, 100), "`expm_multiply`", theirs, 1)
    yield with_errors(case, lambda found: found - truth, "absolute")
    rates, truth = mesh(random, side, 1e5, 100)
    # At the pace 2t, a time of 10 is as long as one of 100.
    for kind, given, time, pace in [
        ("stiff", rates, 100, None),
        ("stiff and changing", lambda t: 2 * t * rates, 10, lambda t: 2 * t),
    ]:
        own, bdf = partial(ours, given, time), partial(by_bdf, generator(rates), time, pace)
        tuned = loosest(bdf, truth)
        for case in (
            Case(f"{name}, {kind}", own, "BDF, tuned", tuned, 1),
            Case(f"{name}, {kind}, tuned", loosest(own, truth), "BDF, tuned", tuned, 1),
        ):
            yield with_errors(case, lambda found: found - truth, "absolute")


def courses(bench: Bench) -> None:
    slow_states, side = (8, 40) if bench.quick else (25, 100)
    groups = itertools.chain(dense(slow_states), sparse(np.random.default_rng(1), side))
    bench.section(
        "The course in time",
        "At one time, with the worst error of any probability. The smaller networks have rare "
        "states and a closed form, and the larger are meshes. BDF is scipy's `solve_ivp`. *Tuned* "
        f"means the loosest tolerance whose error turned out under {TOLERANCE:g}, which takes "
        "knowing the answer. Otherwise arbdet has its defaults, which promise that error.",
        cases.table(bench, "courses", groups, ["error", "arbdet's", "the peer's"]),
    )
