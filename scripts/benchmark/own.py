"""Accuracy curves and timings for a user's own files."""

import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

import scipy.io
import scipy.sparse as sp

from . import cases, ranking
from .bench import Bench, timed
from .solvers import ORDERS, beside_the_fastest


class Reading(NamedTuple):
    """What the files mean."""

    meaning: str
    root: str | None
    step: str | None

    def flags(self) -> list[str]:
        pairs = zip(("--as", "--root", "--dt"), self, strict=True)
        return [f"{flag}={value}" for flag, value in pairs if value is not None]


def distinct_names(paths: Sequence[Path]) -> dict[str, Path]:
    """Names that are safe in a file name, a link and a table."""
    named: dict[str, Path] = {}
    for path in paths:
        name = first = re.sub(r"[^\w.-]", "_", path.name)
        while name in named:
            name = f"{first}-{len(named) + 1}" if name == first else f"{name}_"
        named[name] = path
    return named


def beside_a_solver(name: str, path: Path) -> cases.Case:
    a = sp.csc_array(scipy.io.mmread(path))
    return beside_the_fastest(name, a, None, ORDERS[:1] if a.nnz > 10**5 else ORDERS)


def measure(bench: Bench, paths: Sequence[Path], reading: Reading) -> None:
    named, matrices = distinct_names(paths), dict[str, Path]()
    rows: list[list[object]] = []
    # Every file is read before any long work, so that a bad one stops the run at once.
    for name, path in named.items():
        det = partial(bench.run, "arbdet", "det", *reading.flags(), "--json", "--", path)
        found = json.loads(det())
        error = found.get("proven_error", found.get("estimated_error"))
        kind = "proven" if "proven_error" in found else "estimated"
        accuracy = "no digit is certain" if error is None else f"{error:.1e}, {kind}"
        (run,) = bench.race(timed(det, seconds=0.1), rounds=1)
        rows.append([name, found["det"], accuracy, found["method"], run.seconds])
        matrices[name] = bench.scratch / f"{name}.mtx"
        meaning = [value or "" for value in reading]
        bench.run("measure", "matrix", path, *meaning, matrices[name])
    header = ["file", "determinant", "relative error", "method", "the whole command, s"]
    bench.section("Determinants", bench.table("determinants", header, rows))
    listed = (beside_a_solver(name, path) for name, path in matrices.items())
    words = {name: str(path) for name, path in matrices.items()}
    bench.section(
        "Timings",
        "Python's `slogdet` on one thread, beside the fastest of KLU, UMFPACK, CHOLMOD, scipy's "
        "`splu` and numpy. Those give no error.",
        cases.table(bench, "timings", listed),
        *ranking.table(bench, "timings-ranking", words),
    )

    pictures = []
    for name, path in named.items():
        k, run = ranking.longest_ranking(
            bench, words[name], "auto", 10**4 if bench.quick else 10**6
        )
        if run.items == 0:
            pictures.append(f"{name} has no arborescence, and so no curve.")
            continue
        stem = bench.results / f"curve-{name}"
        outputs = [f"--plot={stem}.svg", f"--csv={stem}.csv"]
        bench.run("arbdet", "curve", *reading.flags(), "-k", k, "--forecast", *outputs, "--", path)
        pictures.append(f"![Error against k, {name}]({stem.name}.svg)")
    bench.section("Error against the number of arborescences", *pictures)
