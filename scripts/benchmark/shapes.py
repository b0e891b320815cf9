"""Timings for any matrix file, and the families that have the shapes of real ones."""

import shlex
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp
from scipy.sparse.linalg import splu
from threadpoolctl import threadpool_limits

from .bench import CORES, Bench, Run, Timer, timed

FAMILIES = {"landscape": 1000, "power-grid": 500, "nested": 500, "tied-mesh": 161, "hubs": 1000}
LARGEST_DENSE = 3000


def longest_ranking(bench: Bench, path: Path, ranker: str, most: int) -> tuple[int, Run]:
    """The largest power of ten up to `most` that is ranked in a few seconds, and that run."""
    k, patience = 10, 0.1 if bench.quick else 0.5
    while True:
        run = bench.job(f"rank {shlex.quote(str(path))} {k} {ranker}", seconds=0.05)()
        if k >= most or run.items < k or run.seconds > patience:
            return k, run
        k *= 10


def fastest_lu(path: Path) -> tuple[str, Timer]:
    matrix = sp.csc_array(scipy.io.mmread(path))

    def factor(order: str) -> None:
        # A singular matrix is found to be so, which is an answer too.
        with suppress(RuntimeError):
            splu(matrix, permc_spec=order)

    calls: list[tuple[str, Callable[[], object]]]
    calls = [("`splu`", partial(factor, order)) for order in ("COLAMD", "MMD_AT_PLUS_A")]
    if matrix.shape[0] <= LARGEST_DENSE:
        calls.append(("numpy", partial(np.linalg.slogdet, matrix.toarray())))
    elif matrix.nnz > 10**5:
        # Row exchanges can make the symmetric order take minutes.
        calls.pop()
    timers = [(name, timed(call, seconds=0.05)) for name, call in calls]
    return min(timers, key=lambda named: named[1]().seconds)


def timings(bench: Bench, stem: str, matrices: Mapping[str, Path]) -> list[str]:
    """The paragraphs and tables for some Matrix Market files, by name."""
    whole: list[list[object]] = []
    ranked: list[list[object]] = []
    for name, path in matrices.items():
        n, _, entries = scipy.io.mminfo(path)[:3]
        with threadpool_limits(1):
            peer, timer = fastest_lu(path)
            det = bench.job(f"det {shlex.quote(str(path))} auto", seconds=0.1)
            ours, theirs = bench.race(det, timer)
        bench.versus(f"determinant, {name}", peer, ours, theirs)
        whole.append([name, n, entries, ours.seconds, peer, theirs.seconds])

        k, one = longest_ranking(bench, path, "auto", 10**5 if bench.quick else 10**6)
        if one.items == 0:
            ranked.append([name, 0, None, None, None, None])
            continue
        words = f"rank {shlex.quote(str(path))} {k} auto"
        one, every = bench.race(*(bench.job(words, count, 0.2) for count in (1, CORES)), rounds=2)
        queues = [
            longest_ranking(bench, path, by, k)[1] for by in ("sorensen-janssens", "camerini")
        ]
        queue = min(queues, key=lambda run: run.each)
        ranked.append([name, one.items, one.each, every.each, queue.items, queue.each])
    header = ["input", "ranked", "each, s", f"on {CORES} threads, s", "by a queue", "each there, s"]
    return [
        "The whole determinant with its error, on one thread, beside the fastest of numpy's LU and "
        "scipy's `splu`. Those give no error. By default arbdet does a small matrix exactly if it "
        "has both signs or only integers, which takes far longer than LU.",
        bench.table(stem, ["input", "n", "entries", "arbdet, s", "peer", "its time, s"], whole),
        "Ranking in order by default, and by the faster queue. Each takes up to a million, or as "
        "many as it lists in a few seconds.",
        bench.table(f"{stem}-ranking", header, ranked),
    ]


def families(bench: Bench) -> None:
    matrices = {f"{family}:{n}": bench.generated(family, n) for family, n in FAMILIES.items()}
    bench.section(
        "Real shapes",
        "These families [behave as real matrices do](../docs/benchmarking.md#families).",
        *timings(bench, "shapes", matrices),
    )
