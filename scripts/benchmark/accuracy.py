"""Errors: against the number of arborescences, and against stiffness."""

import json
import warnings
from fractions import Fraction
from typing import Any

import numpy as np

import arbdet

from .bench import Bench, CommandError, Run
from .charts import chart
from .ranking import FAMILIES

SIZES = {
    "uniform": (6, 9, 20),
    "spread": (8, 12, 30),
    "dominant": (6, 10, 20),
    "sparse": (8, 11, 100),
    "tridiagonal": (10, 19, 100),
    "pentadiagonal": (8, 13, 100),
    "signed": (6, 9, 20),
    "stiff": (6, 9, 20),
}


TITLES = {
    "uniform": "every arc, with weights of like size",
    "spread": "every arc, with weights over 12 decades",
    "dominant": "root arcs that outweigh the rest",
    "sparse": "six arcs into each vertex",
    "tridiagonal": "a band of half-width 1",
    "pentadiagonal": "a band of half-width 2",
    "signed": "every arc, with a random sign",
    "stiff": "root arcs 12 decades under the rest",
    "landscape": "Arrhenius rates among wells",
    "power-grid": "symmetric lines, with few root arcs",
    "nested": "a chain of nested cycles",
    "tied-mesh": "a square mesh with equal weights",
    "hubs": "preferential attachment",
}


def command(bench: Bench, *arguments: object) -> Any:
    return json.loads(bench.run("arbdet", *arguments, "--json"))


def curves(bench: Bench) -> None:
    k, pictures = 10**4 if bench.quick else 10**7, []
    for family, sizes in (SIZES | dict.fromkeys(FAMILIES, (10, 20, 40))).items():
        files, stem = [bench.generated(family, n) for n in sizes], bench.results / f"curve-{family}"
        bench.run(
            "arbdet",
            "curve",
            *files,
            "-k",
            k,
            "--forecast",
            f"--title={family}: {TITLES[family]}",
            f"--names={','.join(f'n = {n}' for n in sizes)}",
            "--plot",
            f"{stem}.svg",
            "--csv",
            f"{stem}.csv",
        )
        pictures.append(f'<img src="{stem.name}.svg" width="49%" alt="Error against k, {family}">')
    text = f"Each family at three sizes, measured to k = {k:,} and forecast from there."
    seeds = 5 if bench.quick else 50
    others = {
        "study-errors": ["study", "spread", "-n", "8,12,16", "--seeds", seeds, "-k", 10**5],
        "study-needs": [
            *["study", "spread", "dominant", "landscape", "tridiagonal"],
            *["-n", "5,10,15,20,30", "--seeds", seeds, "--tol", 1e-6],
        ],
        "time": [
            "curve",
            *(bench.generated("spread", n) for n in (8, 12)),
            "-k",
            k,
            "--against=time",
            "--threads=1",
        ],
    }
    for name, arguments in others.items():
        bench.run("arbdet", *arguments, "--plot", bench.results / f"{name}.svg")
    more = [
        f'<img src="{name}.svg" width="49%" alt="{name.replace("-", ", ")}">' for name in others
    ]
    bench.section(
        "Error against the number of arborescences",
        text,
        "\n".join(pictures),
        f"Studies over {seeds} seeds, and the error against the time on one thread:",
        "\n".join(more),
    )


def forecast(bench: Bench, family: str, n: int, tolerance: float) -> Any:
    """None if rounding alone is over the tolerance."""
    try:
        return command(bench, "forecast", bench.generated(family, n), "--tol", tolerance)
    except CommandError as error:
        if "no number of arborescences" not in str(error):
            raise
        return None


def too_many(needs: Any) -> str:
    text, unproven = f"k ≈ 1e{needs['log10_k']:.0f}", needs["log10_k_unproven"]
    if unproven is None or round(unproven) == round(needs["log10_k"]):
        return text
    return f"{text} for the proof's rounding; 1e{unproven:.0f} for the sum"


def tolerances(bench: Bench) -> None:
    most, rows = 6 if bench.quick else 8.5, []
    for family, n in ((family, n) for family, sizes in SIZES.items() for n in sizes):
        row: list[object] = [f"{family}:{n}"]
        for tolerance in (1e-3, 1e-6, 1e-12):
            needs = forecast(bench, family, n, tolerance)
            if needs is None or needs["log10_k"] > most:
                row.append(too_many(needs) if needs else "cancels")
            else:
                row.append(bench.job(f"tolerance {family}:{n} {tolerance}", 1, 0.05)().seconds)
        whole = [
            bench.job(words, 1, 0.02)().seconds
            for words in (f"det {family}:{n} auto", f"faer-lu {family}:{n}")
        ]
        rows.append([*row, *whole])
        if family == "spread" and isinstance(seconds := row[2], float):
            work = f"a truncated sum to 1e-6, {family}:{n}"
            bench.versus(work, "faer's LU", Run(seconds), Run(whole[1]))
        if (family, n) == ("signed", 20):
            bench.versus(f"exact by default, {family}:{n}", "faer's LU", *map(Run, whole))
    bench.section(
        "Time to a proven tolerance",
        "One thread. LU beats every truncated sum, by orders of magnitude: such a sum is for its "
        "explanation, and not for speed. Runs that would be long show the forecast of their k, and "
        '"cancels" means that rounding among terms of both signs is over the tolerance. Near '
        "1e-12, a proof's allowance for rounding can use up the tolerance. The table then also "
        "gives the k at which the sum itself is that close, as the curves show it.",
        bench.table(
            "tolerances",
            [
                "input",
                "1e-3, s",
                "1e-6, s",
                "1e-12, s",
                "arbdet's whole determinant, s",
                "faer's LU, s",
            ],
            rows,
        ),
    )


def errors(a: Any, methods: tuple[str, ...], **reading: Any) -> list[float]:
    """Each method's relative error, against exact arithmetic."""
    truth = arbdet.det(a, method="exact", **reading).exact
    assert truth, "the matrix is not singular"
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", arbdet.AccuracyWarning)
        values = [arbdet.det(a, method=method, **reading).parts for method in methods]
    exact = [Fraction(value) * Fraction(2) ** int(power) for value, power in values]
    return [float(min(abs(value / truth - 1), Fraction(10**300))) for value in exact]


def stiffness(bench: Bench) -> None:
    n, rows = 30, []
    dense = np.random.default_rng(1).random((n + 1, n + 1))
    dense[:, 0] = 0
    band = np.triu(np.tril(dense, 1), -1)
    for scale in (10.0**-power for power in range(0, 31, 2)):
        dense[0], band[0] = (scale * np.random.default_rng(2).random(n + 1),) * 2
        rows.append(
            [
                scale,
                *errors(dense, ("eliminate", "lu"), kind="arcs"),
                *errors(band, ("banded", "lu"), kind="arcs"),
            ]
        )
    names = [
        "dense, elimination",
        "dense, faer's LU",
        "tridiagonal, recursion",
        "tridiagonal, faer's LU",
    ]
    bench.save("stiffness", ["root arcs", *names], rows)
    worst = max(max(row[1], row[3]) for row in rows)
    bench.target(
        "subtraction-free error at any stiffness", worst / (n * 2**-53), "× n·2^-53", most=10
    )
    series = {
        name: [(row[0], max(row[column], 1e-18)) for row in rows]
        for column, name in enumerate(names, 1)
    }
    picture = chart(
        bench.results / "stiffness.svg",
        "Error as the root arcs shrink",
        ("scale of the root arcs", "relative error"),
        series,
    )
    bench.section(
        "Error against stiffness",
        f"n = {n}, against exact arithmetic on the same arc weights.",
        picture,
    )
