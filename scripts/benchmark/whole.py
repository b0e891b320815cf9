"""Whole determinants against LAPACK and faer, and their growth with size."""

import numpy as np
from scipy.linalg import lapack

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
        (4, 10**5, 1, 0),
        (8, 10**5, 1, 0),
        (16, 10**5, 1, 1),
        (32, 10**5, 1, 0),
        (64, 10**5, 1, 0),
    ]
    rows: list[list[object]] = []
    for half_width, n, threads, least in cases:
        runs = bench.race(
            bench.job(f"band {half_width} {n}", threads, 0.4),
            lapack_timer(half_width, n, signed=False),
        )
        name, times = f"half-width {half_width}", [run.each for run in runs]
        rows.append([name, n, threads, *times, times[1] / times[0]])
        if threads == 1 and n > 10**4:
            bench.versus(f"band of {name}", "LAPACK", *runs)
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
        ("signed, half-width 64", "signed-band", 64),
    ]:
        own, peer = bench.race(
            bench.job(f"{kind} {half_width} 100000", 1, 0.2),
            lapack_timer(half_width, 10**5, signed=kind != "continuant"),
            rounds=2,
        )
        rows.append([name, 10**5, 1, own.each, peer.each, peer.each / own.each])
        if kind == "signed-band":
            bench.versus(f"signed band of half-width {half_width}", "LAPACK", own, peer)
        if half_width == 16:
            bench.target(f"band, {name}", peer.each / own.each, "× LAPACK", least=1)
    bench.section(
        "Bands",
        "Time for each row, from the diagonals. LAPACK is scipy's `dgttrf` or `dgbtrf` with its "
        "overwrite flags, on input that is already in its layout. Signed bands go to band LU, "
        "which also estimates its error.",
        bench.table(
            "bands",
            ["band", "n", "threads", "arbdet, s", "LAPACK, s", "times LAPACK"],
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
            if threads == 1 and name != "uniform:200":
                bench.versus(f"subtraction-free determinant, {name}", "faer's LU", ours, faer)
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
