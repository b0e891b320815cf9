"""Bands against LAPACK."""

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
    # Each has the most that its time should be over LAPACK's, or 0.
    listed = [
        ("band", 1, large, 1, 0),
        ("band", 1, large, 2, 0.1),
        ("band", 2, large, 1, 1 / 6),
        ("band", 2, large, 2, 0.1),
        *(("band", half_width, 10**5, 1, 1) for half_width in (4, 16, 64)),
        *(("signed-band", half_width, 10**5, 1, 0) for half_width in (1, 2, 16, 64)),
    ]
    rows: list[list[object]] = []
    for kind, half_width, n, threads, most in listed:
        ours, theirs = bench.race(
            bench.job(f"{kind} {half_width} {n}", threads, 0.3),
            lapack_timer(half_width, n, signed=kind != "band"),
            rounds=3,
        )
        name, ratio = (
            f"{kind.replace('-', ' ')} of half-width {half_width}",
            ours.each / theirs.each,
        )
        rows.append([name, n, threads, ours.each, theirs.each, ratio])
        if threads == 1:
            bench.versus(name, "LAPACK", ours, theirs)
        if most:
            bench.target(f"{name}, threads: {threads}", ratio, "× LAPACK's time", most=most)
    bench.section(
        "Bands",
        "The time for each row, from the diagonals. LAPACK is scipy's `dgttrf` or `dgbtrf` with "
        "its overwrite flags, on input that is already in its layout, and has one thread. Signed "
        "bands go to band LU, which also estimates its error.",
        bench.table("bands", ["band", "n", "threads", "arbdet, s", "LAPACK, s", "ratio"], rows),
    )
