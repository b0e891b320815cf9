"""What it costs to get the arcs of ranked trees, and the single best tree."""

import subprocess

import numpy as np
import scipy.sparse as sp
from ufal.chu_liu_edmonds import chu_liu_edmonds

import arbdet

from .bench import Bench, timed


def json_speed(bench: Bench, family: str, n: int, k: int) -> float:
    """In MB a second, from the start of the process to its end."""
    words = ["top", bench.generated(family, n), "-k", k, "--json", "--threads", 1]
    command = [str(bench.binaries / "arbdet"), *map(str, words)]
    size = len(subprocess.run(command, capture_output=True, check=True).stdout)
    unread = subprocess.DEVNULL
    (run,) = bench.race(timed(lambda: subprocess.run(command, stdout=unread, stderr=unread)))
    return size / run.seconds / 1e6


def arcs(bench: Bench) -> None:
    k = 10**5 if bench.quick else 10**6
    rows: list[list[object]] = []
    for family, n in [("uniform", 8), ("uniform", 20), ("sparse", 1000)]:
        name = f"{family}:{n}"
        jobs = (bench.job(f"iterate {name} {k} {what}") for what in ("weights", "lent", "owned"))
        weights, lent, owned = (run.each for run in bench.race(*jobs, rounds=2))
        speed = json_speed(bench, family, n, 4 * k // n)
        rows.append([name, weights, lent, owned, speed])
        bench.target(f"lent arcs, {name}", lent / weights, "× the weights alone", most=2)
        bench.target(f"JSON, {name}", speed, "MB/s", least=500)
    header = ["input", "weights alone, s", "lent, s", "owned, s", "`top --json`, MB/s"]
    bench.section(
        "Arcs in hand",
        f"The time for each of {k:,} from Rust's lazy `Ranking`, which is not told how many will "
        "be taken, and the command line's speed into a null device. All are on one thread.",
        bench.table("arcs", header, rows),
    )


def dense_rows(bench: Bench, n: int) -> list[list[object]]:
    many = 8000 // n
    stack = np.random.default_rng(n).standard_normal((many, n, n))
    by_heads = [np.ascontiguousarray(s.T) for s in stack]
    calls = [
        lambda: [next(arbdet.arborescences(s, score="max", root=0)) for s in stack],
        lambda: arbdet.scores.best(stack),
        lambda: [chu_liu_edmonds(s) for s in by_heads],
    ]
    first, batch, peer = bench.race(*(timed(call, items=many, seconds=0.1) for call in calls))
    bench.target(f"first tree, n = {n}", first.each / peer.each, "× ufal's time", most=1.5)
    bench.target(f"best of a batch, n = {n}", batch.each / peer.each, "× ufal's time", most=0.25)
    bench.versus(f"the best parse of a batch, n = {n}", "ufal.chu_liu_edmonds", batch, peer)
    return [
        [f"the iterator's first, n = {n}", first.each, "ufal.chu_liu_edmonds", peer.each],
        [f"`scores.best`, n = {n}", batch.each, "ufal.chu_liu_edmonds", peer.each],
    ]


def from_python(bench: Bench) -> None:
    arbdet.set_threads(1)
    random, n = np.random.default_rng(1), 10**5
    rows = dense_rows(bench, 31) + dense_rows(bench, 101)
    # A random tree lets the root reach every vertex.
    sources = np.r_[random.integers(0, n, 10 * n), random.integers(0, np.arange(1, n))]
    targets = np.r_[random.integers(0, n, 10 * n), np.arange(1, n)]
    large = sp.csr_array((1 + random.random(len(sources)), (sources, targets)))
    weights = random.random((21, 21))
    best, top, queue = bench.race(
        timed(lambda: next(arbdet.arborescences(large, score="min", root=0))),
        timed(lambda: arbdet.top(weights, n, kind="arcs", root=0), items=n),
        timed(
            lambda: arbdet.det(weights, k=n, ranker="sorensen-janssens", kind="arcs", root=0),
            items=n,
        ),
    )
    rows.append(["the first, of 1e5 vertices and 1.1e6 arcs", best.each, None, None])
    rows.append(["`top`, 1e5 on 20 vertices", top.each, "a queue's sum", queue.each])
    bench.target("Python's top", top.each / queue.each, "× a queue's sum", most=1.5)
    arbdet.set_threads(None)
    bench.section(
        "Trees from Python",
        "The time for one tree, on one thread, with random scores. `top` makes a tree's list of "
        "arcs only when it is read, which is not timed here.",
        bench.table("trees", ["work", "arbdet, s", "beside", "its time, s"], rows),
    )
