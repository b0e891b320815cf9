"""Reading a large file, against scipy."""

import shlex

import numpy as np
import scipy.io
import scipy.sparse
from threadpoolctl import threadpool_limits

from .bench import Bench, timed


def reading(bench: Bench) -> None:
    entries = 500_000 if bench.quick else 5_000_000
    n, rng, path = entries // 10, np.random.default_rng(1), bench.scratch / "large.mtx"
    scattered = scipy.sparse.coo_array(
        (rng.random(entries), rng.integers(n, size=(2, entries))), shape=(n, n)
    )
    rows: list[list[object]] = []
    for order, matrix in [("by column", scattered.tocsc()), ("in no order", scattered)]:
        scipy.io.mmwrite(path, matrix)
        with threadpool_limits(2):
            ours, theirs = bench.race(
                bench.job(f"load {shlex.quote(str(path))}", 2, 1),
                timed(lambda: scipy.io.mmread(path).tocsc()),
            )
        ratio, work = ours.seconds / theirs.seconds, f"reading a file, entries {order}"
        rows.append([order, ours.seconds, theirs.seconds, ratio, ours.peak / 1e6])
        bench.versus(work, "`mmread` and `tocsc`", ours._replace(items=1), theirs)
        bench.target(work, ratio, "× scipy's time", most=1)
        bench.target(
            f"{work}, memory", ours.peak / (16 * (ours.items + n)), "× the digraph", most=3
        )
    header = ["entries", "arbdet, s", "`mmread` and `tocsc`, s", "ratio", "memory, MB"]
    bench.section(
        "Files",
        f"From a Matrix Market file of {entries:,} entries to a matrix by columns, on two threads. "
        "arbdet also sums each column exactly as it was written.",
        bench.table("files", header, rows),
    )
