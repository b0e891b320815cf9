"""Whole determinants, networks and files against LAPACK, faer, QuantEcon and scipy."""

from functools import partial

import numpy as np
import scipy.io
import scipy.sparse
from quantecon import gth_solve
from scipy.linalg import lapack
from threadpoolctl import threadpool_limits

import arbdet

from .bench import Bench, Timer, timed


def lapack_timer(half_width: int, n: int, *, signed: bool) -> Timer:
    band = np.asfortranarray(
        0.5 * signed - np.random.default_rng(1).random((3 * half_width + 1, n))
    )
    band[2 * half_width] += 2 * half_width + 1
    if half_width == 1:
        return timed(
            lambda *diagonals: lapack.dgttrf(*diagonals, 1, 1, 1),
            lambda: [band[3, :-1].copy(), band[2].copy(), band[1, 1:].copy()],
            items=n,
        )
    return timed(
        lambda copy: lapack.dgbtrf(copy, half_width, half_width, overwrite_ab=1),
        lambda: [band.copy("F")],
        items=n,
    )


def bands(bench: Bench) -> None:
    large = 10**6 if bench.quick else 10**7
    cases = [
        (1, 10**4, 1, 8),
        (1, large, 1, 0),
        (1, large, 2, 10),
        (2, large, 1, 6),
        (2, large, 2, 10),
        (16, 10**5, 1, 1),
        (32, 10**5, 1, 0),
    ]
    rows: list[list[object]] = []
    for half_width, n, threads, least in cases:
        ours, read = (
            bench.job(f"{kind} {half_width} {n}", threads, 0.4) for kind in ("band", "read-band")
        )
        runs = bench.race(ours, lapack_timer(half_width, n, signed=False), read)
        rows.append(
            [
                f"half-width {half_width}",
                n,
                threads,
                *(run.each for run in runs),
                runs[1].each / runs[0].each,
            ]
        )
        if least:
            bench.target(
                f"band of half-width {half_width}, n = {n:,}, threads: {threads}",
                runs[1].each / runs[0].each,
                "× LAPACK",
                least=least,
            )
    for name, kind, half_width in [
        ("continuant", "continuant", 1),
        ("signed, half-width 1", "signed-band", 1),
        ("signed, half-width 2", "signed-band", 2),
        ("signed, half-width 16", "signed-band", 16),
        ("signed, half-width 32", "signed-band", 32),
    ]:
        own, peer = bench.race(
            bench.job(f"{kind} {half_width} 100000", 1, 0.2),
            lapack_timer(half_width, 10**5, signed=kind != "continuant"),
            rounds=2,
        )
        rows.append([name, 10**5, 1, own.each, peer.each, None, peer.each / own.each])
        if half_width == 16:
            bench.target(f"band, {name}", peer.each / own.each, "× LAPACK", least=1)
    bench.section(
        "Bands",
        "Time for each row, from the diagonals. LAPACK is scipy's `dgttrf` or `dgbtrf` with its "
        "overwrite flags, on input that is already in its layout. Reading touches each cache line "
        "once. Signed bands go to band LU, which also estimates its error.",
        bench.table(
            "bands",
            ["band", "n", "threads", "arbdet, s", "LAPACK, s", "reading alone, s", "times LAPACK"],
            rows,
        ),
    )


def elimination(bench: Bench) -> None:
    dense = [
        (f"uniform:{n}", "faer-lu-in-place", 1.1)
        for n in (200, 1000, 2000)[: 2 if bench.quick else 3]
    ]
    rows: list[list[object]] = []
    for name, peer, most in [
        *dense,
        (f"grid:{100 if bench.quick else 300}", "faer-sparse-lu", 2.0),
    ]:
        for threads in (1, 2):
            ours, faer = bench.race(
                bench.job(f"det {name} eliminate", threads), bench.job(f"{peer} {name}", threads)
            )
            rows.append([name, threads, ours.seconds, faer.seconds])
            bench.target(
                f"elimination, {name}, threads: {threads}",
                ours.seconds / faer.seconds,
                "× the time of faer's LU",
                most=most,
            )
    bench.section(
        "Elimination",
        "faer's dense LU is one copy factored in place; its sparse LU is `sp_lu`.",
        bench.table("elimination", ["input", "threads", "arbdet, s", "faer's LU, s"], rows),
    )


def networks(bench: Bench) -> None:
    n, side = (600, 100) if bench.quick else (2000, 300)
    # Symmetric couplings over weights have those weights as their equilibrium.
    rng = np.random.default_rng(1)
    couplings, weights = rng.random((n, n)), 2.0 ** -rng.integers(0, 100, n)
    rates, expected = (couplings + couplings.T) / weights[:, None], weights / weights.sum()
    errors = [
        float(np.abs(solve(rates) / expected - 1).max())
        for solve in (arbdet.equilibrium, gth_solve)
    ]
    peer = timed(partial(gth_solve, overwrite=True), lambda: [rates.copy()])
    one, two, python, gth = bench.race(
        *(bench.job(f"dense-equilibrium {n}", threads) for threads in (1, 2)),
        timed(arbdet.equilibrium, lambda: [rates]),
        peer,
        rounds=3,
    )
    bench.target(
        f"equilibrium, dense {n}, one thread", gth.seconds / one.seconds, "× QuantEcon", least=15
    )
    grid, det = bench.race(
        bench.job(f"equilibrium grid:{side}", 2, 1), bench.job(f"det grid:{side} eliminate", 2, 1)
    )
    bench.target(
        f"equilibrium, grid:{side}",
        grid.seconds / det.seconds,
        "× the determinant's time",
        most=1.5,
    )
    bench.target(f"equilibrium, grid:{side}, memory", grid.peak / 1e6, "MB", most=1000)
    rows: list[list[object]] = [
        [f"dense {n}, one thread", one.seconds, None],
        [f"dense {n}, two threads", two.seconds, None],
        [f"dense {n}, from Python", python.seconds, errors[0]],
        [f"dense {n}, QuantEcon's `gth_solve`", gth.seconds, errors[1]],
        [f"grid:{side}, two threads", grid.seconds, None],
    ]
    bench.section(
        "Equilibrium",
        "Dense times start from the table of rates.",
        bench.table("equilibrium", ["network", "time, s", "worst relative error"], rows),
    )


def files(bench: Bench) -> None:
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
                bench.job(f"parse {path}", 2), bench.job(f"load {path}", 2, 1), *peers
            )
        rows.append(
            [order, parse.seconds, read.seconds, load.seconds, convert.seconds, load.peak / 1e6]
        )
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
        "triplets. A "
        "digraph is also grouped by column, with each column summed exactly as it was written.",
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


def growth(bench: Bench) -> None:
    scale = 10 if bench.quick else 1
    cases = [
        ("tridiagonal", "band 1 {}", 10**7 // scale, 10, "10"),
        ("half-width 8", "band 8 {}", 10**5 // scale, 10, "10"),
        (
            "dense elimination",
            "det uniform:{} eliminate",
            100 if bench.quick else 300,
            10,
            "1,000 and 100",
        ),
        (
            "grid elimination, by side",
            "det grid:{} eliminate",
            50 if bench.quick else 200,
            10**0.5,
            "32 and 12",
        ),
    ]
    rows: list[list[object]] = []
    for name, words, size, factor, order in cases:
        small, large = bench.race(
            *(bench.job(words.format(round(n)), 1, 0.3) for n in (size, size * factor)), rounds=2
        )
        rows.append([name, size, large.seconds / small.seconds, large.peak / small.peak, order])
    bench.section(
        "Ten times the vertices",
        bench.table(
            "growth",
            ["work", "from size", "times the time", "times the memory", "the method's order"],
            rows,
        ),
    )
