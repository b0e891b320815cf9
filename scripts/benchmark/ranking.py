"""Ranking beside the published queues, and enumeration beside its baseline."""

import shlex
from collections.abc import Mapping

from .bench import Bench, Run

FAMILIES = {"landscape": 1000, "power-grid": 500, "nested": 500, "tied-mesh": 161, "hubs": 1000}
QUEUES = ("sorensen-janssens", "camerini")


def longest_ranking(bench: Bench, word: str, ranker: str, most: int) -> tuple[int, Run]:
    """The largest power of ten up to `most` that is ranked in a few seconds, and that run."""
    k, patience = 10, 0.03 if bench.quick else 0.2
    while True:
        run = bench.job(f"rank {shlex.quote(word)} {k} {ranker}", seconds=0.05)()
        if k >= most or run.items < k or run.seconds > patience:
            return k, run
        k *= 10


def table(bench: Bench, stem: str, inputs: Mapping[str, str]) -> list[str]:
    """A paragraph and a table for some inputs of the jobs, by name."""
    rows: list[list[object]] = []
    for name, word in inputs.items():
        k, first = longest_ranking(bench, word, "auto", 10**5 if bench.quick else 10**6)
        if first.items == 0:
            continue
        quoted = shlex.quote(word)
        jobs = [f"rank {quoted} {k} auto"]
        jobs += [f"iterate {quoted} {k} {what}" for what in ("weights", "lent")]
        planned, lazy, lent = bench.race(*(bench.job(job, seconds=0.1) for job in jobs), rounds=2)
        tried = {queue: longest_ranking(bench, word, queue, k) for queue in QUEUES}
        queue = min(tried, key=lambda queue: tried[queue][1].each)
        shorter = (f"rank {quoted} {tried[queue][0]} {ranker}" for ranker in ("auto", queue))
        ours, theirs = bench.race(*(bench.job(job, seconds=0.1) for job in shorter), rounds=2)
        each = [run.each for run in (planned, lazy, lent)]
        rows.append([name, planned.items, *each, ours.items, theirs.each, ours.each / theirs.each])
        bench.versus(f"ranking {ours.items:,}, {name}", "a queue", ours, theirs)
        bench.target(f"lazy ranking, {name}", lazy.each / planned.each, "× planned", most=2)
    header = ["input", "k", "each, s", "lazily, s", "with its arcs, s"]
    return [
        "The time for each of the k heaviest, on one thread. The first forms and sums each weight. "
        "A lazy ranking is not told k, and the third also lends each tree's arcs. The queue is the "
        "faster of Camerini's and Sörensen and Janssens's, as arbdet has them. It takes as many as "
        "it lists in a few seconds, and the ratio is for that k on both sides.",
        bench.table(stem, [*header, "the queue's k", "each by the queue, s", "ratio"], rows),
    ]


def rankers(bench: Bench) -> None:
    names = ["uniform:8", "uniform:20", "uniform:100", "spread:12", "signed:20", "sparse:1000"]
    names += ["chain:300", "ring:300", *(f"{family}:{n}" for family, n in FAMILIES.items())]
    bench.section(
        "Ranking in order",
        *table(bench, "ranking", {name: name for name in names}),
        "`chain` is symmetric and `ring` has equal weights, and both have weak root arcs. The last "
        "five [behave as real matrices do](../docs/benchmarking.md#families).",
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
        if name == plain_input:
            bench.versus(f"every arborescence, {name}", "a plain recursion", one, plain)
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
            bench.job(f"rank {name} {ranked} {QUEUES[0]}"),
            rounds=3,
        )
        rows.append([f"above a threshold, {name}", 1, above.items, above.each, above.peak / 1e6])
        bench.target(f"threshold, {name}", queue.each / above.each, "× the queue", least=30)
        bench.target(f"threshold, {name}, memory", above.peak / 1e6, "MB", most=50)
    for name, words in [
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
