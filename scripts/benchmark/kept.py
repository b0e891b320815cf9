"""Kept sums from Python, against numpy over the same trees and against the whole determinant."""

from functools import partial
from typing import Any

import numpy as np

import arbdet

from .bench import Bench, timed


def gathered(weights: Any, indices: Any) -> Any:
    return weights[:, indices].prod(-1).sum(-1)


def kept(bench: Bench) -> None:
    rng = np.random.default_rng(1)
    rows: list[list[object]] = []
    arbdet.set_threads(1)
    for n, k, sets in [(8, 300, 5000), (40, 10_000, 64)]:
        matrix = arbdet.generate("spread", n)
        trees = arbdet.dominant(matrix, k)
        weights = trees.weights * rng.uniform(0.5, 2, (sets, n * n))
        *ours, peer = bench.race(
            timed(partial(trees.evaluate, weights, bound=False), items=sets),
            timed(partial(trees.evaluate, weights, gradient=True), items=sets),
            timed(partial(trees.whole, weights), items=sets),
            timed(partial(gathered, weights, trees.indices), items=sets),
        )
        choosing = bench.race(timed(partial(arbdet.dominant, matrix, k)))[0]
        rows.append([f"spread:{n}", k, choosing.seconds, *(run.each for run in [*ours, peer])])
        bench.versus(f"a kept sum of {k:,} trees", "numpy", ours[0], peer)
        for run, what, most in zip(
            ours, ["values", "with bounds and gradients"], [0.1, 0.5], strict=False
        ):
            bench.target(f"kept sums of {k:,}, {what}", run.each / peer.each, "× numpy", most=most)
    arbdet.set_threads(None)
    header = ["input", "trees", "choosing them, s", "their sum, s", "with bound and gradient, s"]
    bench.section(
        "Kept sums",
        "The times after the first are for each set of weights in a "
        "batch. numpy gathers and multiplies the weights of the same trees, for the sum alone.",
        bench.table("kept", [*header, "the whole determinant, s", "numpy, s"], rows),
    )
