"""The forecast against exact curves, for weights on a lattice.

If an arc weighs ±x**cost, the determinant is a polynomial in x whose coefficients count the
arborescences of each total cost. FLINT gives it exactly, from its value at a large power of two.
"""

import math
import time
import warnings
from typing import Any, NamedTuple

import flint
import numpy as np
from numpy.typing import NDArray

import arbdet

from .bench import Bench

Floats = NDArray[np.float64]


class Lattice(NamedTuple):
    """Arcs among n vertices and a root, which weigh exp(-step * cost) for a cost under `levels`."""

    name: str
    n: int
    levels: int
    step: float
    density: float = 1.0
    on_root_arcs: int = 0
    """What is added to the cost of each root arc."""
    negative: float = 0.0
    """The share of the arcs that are."""

    def arcs(self, seed: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """The cost and the sign of each arc i → j, with 0 for no arc. Vertex 0 is the root."""
        rng, shape = np.random.default_rng(seed), (self.n + 1, self.n + 1)
        costs = rng.integers(0, self.levels, shape)
        costs[0] += self.on_root_arcs
        signs = np.where(rng.random(shape) < self.negative, -1, 1)
        signs[1:] *= rng.random(shape)[1:] < self.density
        signs[:, 0] = signs[np.diag_indices(self.n + 1)] = 0
        return costs - costs.min(), signs


LATTICES = [
    Lattice("dense, weights of like size", 12, 100, 0.03),
    Lattice("dense, 11 decades", 20, 100, 0.25),
    Lattice("sparse", 40, 30, 0.2, density=0.1),
    Lattice("two levels, 55 times apart", 30, 2, 4.0),
    Lattice("four levels", 24, 4, 1.5),
    Lattice("weights within 10%", 16, 10, 0.01),
    Lattice("root arcs that dominate", 16, 40, 0.06, on_root_arcs=-60),
    Lattice("stiff", 16, 10, 0.5, on_root_arcs=40),
    Lattice("3% of the arcs negative", 14, 100, 0.04, negative=0.03),
    Lattice("15% of the arcs negative", 14, 100, 0.04, negative=0.15),
]


def by_cost(costs: NDArray[Any], signs: NDArray[Any]) -> Floats:
    """The sum of the signs of the arborescences of each total cost."""
    n = len(costs) - 1
    bits = math.ceil(n * math.log2(n + 1)) + 2
    weights = signs.astype(object) * 2 ** (bits * costs.astype(object))
    matrix = np.diag(weights.sum(0)) - weights
    value, terms = int(flint.fmpz_mat(matrix[1:, 1:].tolist()).det()), []
    for _ in range(n * int(costs.max()) + 1):
        higher = (value + (1 << bits - 1)) >> bits
        terms.append(float(value - (higher << bits)))
        value = higher
    return np.array(terms)


def exact_curve(costs: NDArray[Any], signs: NDArray[Any], step: float) -> tuple[Floats, Floats]:
    """The count after each set of ties, and the signed share of the determinant that is left."""
    counts = by_cost(costs, abs(signs))
    net = by_cost(costs, signs) if (signs < 0).any() else counts
    occupied = np.flatnonzero(counts)
    left = np.cumsum((net[occupied] * np.exp(step * (occupied[0] - occupied)))[::-1])[::-1]
    return np.append(0, np.cumsum(counts[occupied])), np.append(left, 0) / left[0]


def distance(k: float, error: float, exact: tuple[Floats, Floats]) -> float:
    """The least share by which a point must move, along both axes, to meet the exact curve."""
    low, high = 0.0, 10.0
    for _ in range(20):
        share = (low + high) / 2
        ends = k / (1 + share), k * (1 + share)
        corners = exact[1][(ends[0] < exact[0]) & (exact[0] < ends[1])]
        near = np.append(corners, np.interp(ends, *exact))
        least = 0 if near.min() < 0 < near.max() else abs(near).min()
        meets = least / (1 + share) <= error <= abs(near).max() * (1 + share)
        low, high = (low, share) if meets else (share, high)
    return high


def measure(lattice: Lattice, seed: int) -> tuple[float, int, float, float, float]:
    """The count, the points that are compared, their distance, that of `forecast`, and the time."""
    costs, signs = lattice.arcs(seed)
    weights, exact = signs * np.exp(-lattice.step * costs), exact_curve(costs, signs, lattice.step)
    start = time.perf_counter()
    curve = arbdet.curve(weights, 1, forecast=True, kind="arcs")
    seconds = time.perf_counter() - start
    k, error = 10**curve.forecast_log10_k, curve.forecast_error
    kept = (error > 1e-9) & (error < 0.9) & (k >= 1e4)
    # The middle of each line is compared too.
    middles = (np.sqrt(own[1:] * own[:-1])[kept[1:] & kept[:-1]] for own in (k, error))
    points = [*zip(k[kept], error[kept], strict=True), *zip(*middles, strict=True)]
    off = [
        float(arbdet.forecast(weights, tol, kind="arcs").k) / np.interp(-tol, -exact[1], exact[0])
        - 1
        for tol in ([] if lattice.negative else [0.9, 0.5, 1e-3, 1e-6, 1e-9])
    ]
    worst = max(distance(count, own, exact) for count, own in points)
    return exact[0][-1], int(kept.sum()), worst, max(map(abs, off), default=0.0), seconds


def forecasts(bench: Bench) -> None:
    seeds, rows = range(1, 2 if bench.quick else 6), []
    arbdet.set_threads(1)
    for lattice in LATTICES:
        with warnings.catch_warnings():
            warnings.simplefilter("error", arbdet.AccuracyWarning)
            counts, points, worst, off, seconds = np.array([measure(lattice, s) for s in seeds]).T
        rows.append(
            [
                lattice.name,
                lattice.n,
                f"{counts.max():.0e}".replace("+", ""),
                int(points.min()),
                100 * float(worst.max()),
                100 * float(off.max()) or None,
                float(np.median(seconds)),
            ]
        )
        bench.target(
            f"forecast, {lattice.name}", 100 * worst.max(), "%", most=5 if lattice.negative else 2
        )
    arbdet.set_threads(None)
    header = [
        "weights",
        "n",
        "arborescences",
        "points",
        "curve, % off",
        "k for a tolerance, % off",
        "time, s",
    ]
    bench.section(
        "Forecast",
        "Against exact curves for weights on a lattice, from k = 10,000 on and between errors of "
        f"0.9 and 1e-9: the worst of {len(seeds)} seeds. A curve is off by the share that a point, "
        "or the middle of a line, must move along both axes to meet the exact one. The k is that "
        "of `forecast` at five tolerances. The time is the median for the whole forecast, on one "
        "thread.",
        bench.table("forecast", header, rows),
    )
