"""Accuracy curves and timings for a user's own files."""

import json
import re
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import NamedTuple

from . import shapes
from .bench import Bench, timed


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
    bench.section("Timings", *shapes.timings(bench, "timings", matrices))

    pictures = []
    for name, path in named.items():
        k, run = shapes.longest_ranking(
            bench, matrices[name], "auto", 10**4 if bench.quick else 10**6
        )
        if run.items == 0:
            pictures.append(f"{name} has no arborescence, and so no curve.")
            continue
        stem = bench.results / f"curve-{name}"
        outputs = [f"--plot={stem}.svg", f"--csv={stem}.csv"]
        bench.run("arbdet", "curve", *reading.flags(), "-k", k, "--forecast", *outputs, "--", path)
        pictures.append(f"![Error against k, {name}]({stem.name}.svg)")
    bench.section("Error against the number of arborescences", *pictures)
