"""Ranking against networkx, and enumeration against its baseline."""

import itertools
import math
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.io

from .bench import Bench, Timer, timed

RANKERS = ("auto", "sorensen-janssens", "camerini")


def networkx_graph(matrix: Path) -> nx.DiGraph:
    a = scipy.io.mmread(matrix).toarray()
    graph = nx.DiGraph()
    for i, j in itertools.product(range(len(a)), repeat=2):
        weight = math.fsum(a[:, j]) if i == j else a[i, j]
        graph.add_edge(0 if i == j else i + 1, j + 1, weight=-np.log(abs(weight)))
    return graph


def networkx_timer(graph: nx.DiGraph, count: int) -> Timer:
    return timed(lambda: list(itertools.islice(nx.ArborescenceIterator(graph), count)), items=count)


def rankers(bench: Bench) -> None:
    cases = [("uniform:8", 0), ("spread:12", 0), ("uniform:20", 8), ("uniform:100", 5)]
    cases += [("sparse:1000", 5), ("tied:6", 5)]
    k, first = (10**5, 5) if bench.quick else (10**6, 30)
    rows: list[list[object]] = []
    for name, least in cases:
        family, n = name.split(":")
        timers = [bench.job(f"rank {name} {k} {ranker}", seconds=0.2) for ranker in RANKERS]
        if family != "tied" and int(n) <= 20:
            timers.append(networkx_timer(networkx_graph(bench.generated(family, int(n))), first))
        runs = bench.race(*timers, rounds=2)
        each = [run.each for run in runs]
        if name in ("uniform:8", "uniform:20"):
            bench.versus(f"ranking, {name}", "networkx", runs[0], runs[-1])
        # The growth from one size to another leaves out what the process takes anyway.
        few, many = (bench.job(f"rank {name} {size} auto", seconds=0)() for size in (k, 4 * k))
        memory = max(many.peak - few.peak, 0) / (many.items - few.items)
        lu = bench.job(f"faer-lu-in-place {name}", seconds=0.1)().seconds
        rows.append([name, each[0], memory, *[*each[1:], None][:3], lu])
        if least:
            bench.target(f"ranking, {name}", each[1] / each[0], "× the queue", least=least)
        bench.target(f"ranking, {name}, memory", memory, "bytes each", most=32)
    header = ["input", "default, s", "its bytes", "Sörensen–Janssens, s", "Camerini, s"]
    bench.section(
        "Ranking in order",
        f"Time and memory for each of the heaviest {k:,}, on one thread. arbdet forms and sums "
        f"each weight; networkx's `ArborescenceIterator` is timed on its first {first}, and also "
        "builds each graph. `tied` is a 6 × 6 mesh with equal weights.",
        bench.table("ranking", [*header, "networkx, s", "faer's whole LU, s"], rows),
        "The default's time over that of the faster queue, in a short ranking:",
        short_rankings(bench),
    )


def short_rankings(bench: Bench) -> str:
    counts = [1, 10, 100, 1000, 10_000]
    rows: list[list[object]] = []
    for name in ("uniform:8", "uniform:20", "sparse:1000", "tied:6"):
        ratios = []
        for k in counts:
            jobs = (bench.job(f"rank {name} {k} {ranker}", seconds=0.03) for ranker in RANKERS)
            default, *queues = (run.each for run in bench.race(*jobs))
            ratios.append(default / min(queues))
        rows.append([name, *ratios])
        bench.target(f"short rankings, {name}", max(ratios), "× the faster queue", most=1.2)
    return bench.table("short-rankings", ["input", *(f"k = {k:,}" for k in counts)], rows)


def enumeration(bench: Bench) -> None:
    plain_input = "uniform:8" if bench.quick else "uniform:10"
    plain = bench.job(f"plain-enumerate {plain_input}", seconds=0)()
    rows: list[list[object]] = [
        [f"plain recursion, {plain_input}", 1, plain.items, plain.each, plain.peak / 1e6]
    ]
    for name in ("uniform:10", "one-root:11"):
        one, two = bench.race(
            *(bench.job(f"enumerate {name}", threads, 1) for threads in (1, 2)), rounds=5
        )
        rows += [
            [f"all of {name}", threads, run.items, run.each, run.peak / 1e6]
            for threads, run in [(1, one), (2, two)]
        ]
        if name == "uniform:10":
            bench.target(
                "exhaustive, uniform:10", plain.each / one.each, "× plain recursion", least=15
            )
            bench.target("exhaustive, uniform:10", 1e-9 / one.each, "billion a second", least=2.8)
        bench.target(f"exhaustive, {name}, two threads", one.each / two.each, "× one", least=1.85)
    for name in ("uniform:20", "spread:12"):
        k, ranked = (10**7, 10**5) if bench.quick else (10**8, 10**6)
        above, queue = bench.race(
            bench.job(f"threshold {name} {k}"),
            bench.job(f"rank {name} {ranked} {RANKERS[1]}"),
            rounds=3,
        )
        rows.append([f"above a threshold, {name}", 1, above.items, above.each, above.peak / 1e6])
        bench.target(f"threshold, {name}", queue.each / above.each, "× the queue", least=30)
        bench.target(f"threshold, {name}, memory", above.peak / 1e6, "MB", most=50)
    for name, words in [
        ("above a threshold, uniform:8", "threshold uniform:8 100000"),
        ("all of uniform:8", "enumerate uniform:8"),
        ("all of a cycle of 10,000", "enumerate cycle:10000"),
    ]:
        (run,) = bench.race(bench.job(words, seconds=0.2))
        rows.append([name, 1, run.items, run.each, run.peak / 1e6])
    bench.section(
        "Enumeration",
        "An arborescence counts only if its own weight was formed: in the exhaustive sum, as one "
        "product on a vector lane. A threshold's time includes the passes that find it. The "
        "baseline recurses on an array of parents. `one-root` is complete, with a single root arc.",
        bench.table(
            "enumeration", ["work", "threads", "arborescences", "each, s", "memory, MB"], rows
        ),
    )
