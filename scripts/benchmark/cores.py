"""Speed against threads: measured on this machine's cores, and projected to many."""

from .bench import CORES, Bench
from .charts import chart

PROJECTED = (16, 64)


def threads(bench: Bench) -> None:
    small = bench.quick
    jobs = {
        "ranking, uniform:20": f"rank uniform:20 {10**6 if small else 10**8} auto",
        "ranking, sparse:1000": f"rank sparse:1000 {10**6 if small else 10**8} auto",
        "exhaustive": f"enumerate uniform:{9 if small else 10 + (CORES > 8)}",
        "threshold": f"threshold uniform:20 {10**7 if small else 10**8}",
        "pentadiagonal": f"band 2 {10**6 if small else 10**7}",
        "dense elimination": f"det uniform:{1000 if small else 2000} eliminate",
        "elimination, 2-D grid": f"det grid:{150 if small else 300} eliminate",
        "elimination, 3-D grid": f"det cube:{20 if small else 30} eliminate",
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
            (float(count), min(runs[0].each / run.each, float(count)))
            for count, run in zip(counts, runs, strict=True)
        ]
        least = {"ranking": 1.8, "threshold": 1.85, "elimination": 1.6}.get(name.split(",")[0])
        if least and CORES > 1:
            bench.target(f"{name}, two threads", series[name][1][1], "× one", least=least)
    rows = [[name, *(gain for _, gain in points[1:])] for name, points in series.items()]
    picture = chart(
        bench.results / "threads.svg",
        "Speed against threads",
        ("threads", "times one thread"),
        series,
        logarithmic=False,
    )
    bench.section(
        "Threads",
        "The measured speed, over that of one thread. Rankings and threshold sums take 1e8, or "
        "fewer in a quick run. A gain above the number of threads is noise, and is cut to that.",
        picture,
        bench.table("threads", ["work", *(f"{count} threads" for count in counts[1:])], rows),
    )


def projection(bench: Bench) -> None:
    k, members, n = (10**7, 2000, 1000) if bench.quick else (10**8, 20_000, 3000)
    side, many = n // 10, f"{k:.0e}".replace("+0", "")
    # Each job has the speed-up that 64 cores should allow it, or 0.
    jobs = [
        ("exhaustive, uniform:10", "enumerate uniform:10", 40),
        ("exhaustive, one-root:11", "enumerate one-root:11", 40),
        (f"threshold, {many} of uniform:20", f"threshold uniform:20 {k}", 40),
        (f"threshold, {many} of spread:12", f"threshold spread:12 {k}", 40),
        *(
            (f"ranking, {many} of {name}", f"rank {name} {k} auto", 40)
            for name in ("uniform:20", "sparse:1000", "landscape:1000", "tied-mesh:161")
        ),
        (f"{10 * members:,} determinants of size 10", f"batch determinants {10 * members} 10", 40),
        (f"marginals of {members:,} parses", f"batch marginals {members} 31", 40),
        (f"the best of {members:,} parses", f"batch best {members} 31", 40),
        (f"pentadiagonal, n = {k // 10:,}", f"band 2 {k // 10}", 0),
        (f"elimination, uniform:{n}", f"det uniform:{n} eliminate", 0),
        (f"elimination, grid:{side}", f"det grid:{side} eliminate", 0),
        (f"marginals, uniform:{n // 3}", f"explain uniform:{n // 3} marginals", 0),
        (f"1,000 draws, grid:{side // 10}", f"explain grid:{side // 10} draws", 0),
    ]
    rows: list[list[object]] = []
    for name, words, least in jobs[:: 3 if bench.quick else 1]:
        gains = []
        for cores in PROJECTED:
            printed = bench.run("measure", "project", cores, *words.split()).split()
            total, outside, longest, sections, projected = map(float, printed)
            gains.append(total / projected)
        rows.append([name, total, outside, longest, int(sections), *gains])
        if least:
            bench.target(f"{name}, projected to {cores} cores", gains[-1], "× one", least=least)
    header = ["work", "one thread, s", "outside parallel sections, s", "longest task, s"]
    header += ["sections", *(f"projected to {cores} cores" for cores in PROJECTED)]
    bench.section(
        "Many cores: a projection",
        "**These speed-ups are projected, and not measured.** Each job runs on one thread, divided "
        "as it would be for that many, and every task is timed. A parallel section is then given "
        "its longest task or an equal share of all its tasks, whichever is longer. Memory "
        "bandwidth and the cost of waking threads are left out, so a real machine will get less. "
        f"The times are those of the division for {PROJECTED[-1]}.",
        bench.table("cores", header, rows),
    )
