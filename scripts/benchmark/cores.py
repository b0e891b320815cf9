"""Speed against threads: measured on this machine's cores, and projected to many."""

import json

from .bench import Bench, Run

PROJECTED = (16, 64)


def threads(bench: Bench) -> None:
    stored, chart = (bench.results / f"threads.{ending}" for ending in ("json", "svg"))
    bench.run("arbdet", "bench", *["--quick"] * bench.quick, "--output", stored, "--plot", chart)
    rows: list[list[object]] = []
    for job in json.loads(stored.read_text(encoding="utf-8"))["jobs"]:
        if job["work"] == "faer-lu":
            continue
        name, ends = job["name"], (0, -1)
        seconds, ratios = ([job[key][end] for end in ends] for key in ("seconds", "over_lu"))
        rows.append([name, job["threads"][-1], *seconds, job["speedup"][-1], *ratios])
        if job["work"] == "determinant" and job["threads"][0] == 1:
            bench.versus(name, "faer's LU", Run(ratios[0]), Run(1))
        least = {"ranking": 1.8, "threshold": 1.85, "exhaustive": 1.85}.get(job["work"])
        if least and job["threads"][:2] == [1, 2]:
            bench.target(f"{name}, two threads", job["speedup"][1], "× one", least=least)
    header = ["job", "most threads", "on the fewest, s", "on the most, s", "speed-up"]
    bench.section(
        "Threads",
        "This is [`arbdet bench`](../docs/benchmarking.md), whose times are medians. To compare "
        "your machine, give it `--against bench-results/threads.json`. The determinants are "
        "subtraction-free.",
        f"![Speed against threads]({chart.name})",
        bench.table("threads", [*header, "ratio to faer's LU", "the same, on the most"], rows),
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
        (f"marginals, uniform:{n // 3}", f"explain uniform:{n // 3} marginals", 10),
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
