"""Ranking against networkx, enumeration against its baseline, and scaling with threads."""

import itertools
import math
import tracemalloc
from pathlib import Path

import networkx as nx
import numpy as np
import scipy.io

from .bench import CORES, Bench, Timer, timed
from .charts import chart

RANKERS = ("sorensen-janssens", "camerini")


def networkx_graph(matrix: Path) -> nx.DiGraph:
    a = scipy.io.mmread(matrix).toarray()
    graph = nx.DiGraph()
    for i, j in itertools.product(range(len(a)), repeat=2):
        weight = math.fsum(a[:, j]) if i == j else a[i, j]
        graph.add_edge(0 if i == j else i + 1, j + 1, weight=-np.log(abs(weight)))
    return graph


def networkx_timer(graph: nx.DiGraph, count: int) -> Timer:
    return timed(lambda: list(itertools.islice(nx.ArborescenceIterator(graph), count)), items=count)


def networkx_bytes(graph: nx.DiGraph, count: int) -> float:
    tracemalloc.start()
    ranking = iter(nx.ArborescenceIterator(graph))
    before = tracemalloc.get_traced_memory()[0]
    for _ in range(count):
        next(ranking)
    grown = tracemalloc.get_traced_memory()[0] - before
    tracemalloc.stop()
    return grown / count


def rankers(bench: Bench) -> None:
    cases = [
        ("uniform", 8, 5, 15_000),
        ("spread", 12, 6, 15_000),
        ("uniform", 20, 6, 40_000),
        ("uniform", 100, 5, 0),
        ("sparse", 1000, 5, 0),
    ]
    rows: list[list[object]] = []
    each: dict[str, float] = {}
    sizes: list[float] = []
    for family, n, power, least in cases:
        name, k, first = (
            f"{family}:{n}",
            10 ** (5 if bench.quick else power),
            5 if bench.quick else 30,
        )
        graph = networkx_graph(bench.generated(family, n)) if least else None
        timers = [bench.job(f"rank {name} {k} {ranker}") for ranker in RANKERS]
        runs = bench.race(*timers, *([networkx_timer(graph, first)] if graph else []), rounds=3)
        # The growth from one size to another leaves out what the process takes anyway.
        few, many = (50_000, 300_000) if bench.quick else (200_000, 2_000_000)
        peaks = [
            [bench.job(f"rank {name} {size} {ranker}", seconds=0)().peak for size in (few, many)]
            for ranker in RANKERS
        ]
        memory = [(large - small) / (many - few) for small, large in peaks]
        peer = (
            [runs[2].each, networkx_bytes(graph, 2 if bench.quick else 6)]
            if graph
            else [None, None]
        )
        lu = bench.job(f"faer-lu-in-place {name}", seconds=0.1)().seconds
        rows.append([name, k, runs[0].each, memory[0], runs[1].each, memory[1], *peer, lu])
        each[name], sizes = runs[0].each, sizes + memory
        if least:
            bench.target(f"ranking, {name}", runs[2].each / runs[0].each, "× networkx", least=least)
    for name, most in [("uniform:100", 8), ("sparse:1000", 15)]:
        bench.target(
            f"ranking, {name}",
            each[name] / each["uniform:20"],
            "× the time of uniform:20",
            most=most,
        )
    bench.target("ranking, memory, worst input and ranker", max(sizes), "bytes each", most=128)
    header = [
        "input",
        "k",
        "Sörensen–Janssens, s",
        "its bytes",
        "Camerini, s",
        "its bytes",
        "networkx, s",
        "its bytes",
        "faer's whole LU, s",
    ]
    bench.section(
        "Ranking in order",
        "Time and memory for each arborescence, on one thread. arbdet forms and sums each weight; "
        "networkx's `ArborescenceIterator` is timed on its first 30, and also builds each graph.",
        bench.table("ranking", header, rows),
    )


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
            bench.job(f"rank {name} {ranked} {RANKERS[0]}"),
            rounds=3,
        )
        rows.append([f"above a threshold, {name}", 1, above.items, above.each, above.peak / 1e6])
        bench.target(f"threshold, {name}", queue.each / above.each, "× the queue", least=30)
        bench.target(f"threshold, {name}, memory", above.peak / 1e6, "MB", most=50)
    bench.section(
        "Enumeration",
        "An arborescence counts only if its own weight was formed: in the exhaustive sum, as one "
        "product on a vector lane. A threshold's time includes the passes that find it. The "
        "baseline recurses on an array of parents. `one-root` is complete, with a single root arc.",
        bench.table(
            "enumeration", ["work", "threads", "arborescences", "each, s", "memory, MB"], rows
        ),
    )


def threads(bench: Bench) -> None:
    small = bench.quick
    jobs = {
        "ranking, uniform:100": f"rank uniform:100 100000 {RANKERS[0]}",
        "ranking, sparse:1000": f"rank sparse:1000 100000 {RANKERS[0]}",
        "exhaustive": f"enumerate uniform:{9 if small else 10 + (CORES > 8)}",
        "threshold": f"threshold uniform:20 {10**7 if small else 10**8}",
        "pentadiagonal": f"band 2 {10**6 if small else 10**7}",
        "dense elimination": f"det uniform:{1000 if small else 2000} eliminate",
    }
    counts = sorted(
        {*range(1, min(CORES, 4) + 1), *(2**power for power in range(CORES.bit_length())), CORES}
    )
    series = {}
    for name, words in jobs.items():
        runs = bench.race(
            *(bench.job(words, count) for count in counts), rounds=4 if CORES <= 4 else 2
        )
        series[name] = [
            (float(count), runs[0].each / run.each) for count, run in zip(counts, runs, strict=True)
        ]
        if name.startswith("ranking") and CORES > 1:
            bench.target(f"{name}, two threads", series[name][1][1], "× one", least=1.5)
    rows = [[name, *(gain for _, gain in points)] for name, points in series.items()]
    picture = chart(
        bench.results / "threads.svg",
        "Speed against threads",
        ("threads", "times one thread"),
        series,
        logarithmic=False,
    )
    bench.section("Threads", picture, bench.table("threads", ["work", *map(str, counts)], rows))
