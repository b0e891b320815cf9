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
            peers = (
                timed(scipy.io.mmread, lambda: [path]),
                timed(lambda: scipy.io.mmread(path).tocsc()),
            )
            parse, load, read, convert = bench.race(
                bench.job(f"parse {shlex.quote(str(path))}", 2),
                bench.job(f"load {shlex.quote(str(path))}", 2, 1),
                *peers,
            )
        rows.append(
            [order, parse.seconds, read.seconds, load.seconds, convert.seconds, load.peak / 1e6]
        )
        bench.versus(f"reading a file, entries {order}", "`mmread`", load._replace(items=1), read)
        bench.target(
            f"file {order}, to triplets",
            parse.seconds / read.seconds,
            "× the time of `mmread`",
            most=1,
        )
        bench.target(
            f"file {order}, to a digraph",
            load.seconds / read.seconds,
            "× the time of `mmread`",
            most=1,
        )
        bench.target(
            f"file {order}, peak memory",
            load.peak / (16 * (load.items + n)),
            "× the digraph's",
            most=3,
        )
    bench.section(
        "Files",
        f"A Matrix Market file of {entries:,} entries, on two threads. `mmread` stops at "
        "triplets. A digraph is also grouped by column, with each column summed exactly as it "
        "was written.",
        bench.table(
            "files",
            [
                "entries",
                "to triplets, s",
                "`mmread`, s",
                "to a digraph, s",
                "`mmread` and `tocsc`, s",
                "memory, MB",
            ],
            rows,
        ),
    )
