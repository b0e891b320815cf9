"""Timing, and the collection of results."""

import csv
import os
import shlex
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

ROOT = Path(__file__).parents[2]
CORES = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class CommandError(RuntimeError):
    """One of the built programs failed. The message is its own."""


class Run(NamedTuple):
    """The time of one run, how many items it did, and the peak memory in bytes."""

    seconds: float
    items: int = 1
    peak: int = 0

    @property
    def each(self) -> float:
        return self.seconds / max(self.items, 1)


Timer = Callable[[], Run]


def timed(
    call: Callable[..., Any],
    prepare: Callable[[], Sequence[Any]] = tuple,
    *,
    items: int = 1,
    seconds: float = 0.3,
) -> Timer:
    """Times `call(*prepare())` without the preparation, as often as `seconds` allow."""

    def timer() -> Run:
        shortest, end = float("inf"), time.perf_counter() + seconds
        while shortest == float("inf") or time.perf_counter() < end:
            arguments = prepare()
            start = time.perf_counter()
            call(*arguments)
            shortest = min(shortest, time.perf_counter() - start)
        return Run(shortest, items)

    return timer


def duration(seconds: float) -> str:
    units = [(1.0, "s"), (1e-3, "ms"), (1e-6, "µs")]
    scale, unit = next(((scale, unit) for scale, unit in units if seconds >= scale), (1e-9, "ns"))
    return f"{figure(seconds / scale)} {unit}"


def figure(value: float) -> str:
    """To three digits."""
    return f"{float(f'{value:.3g}'):,.0f}" if 100 <= value < 1e9 else f"{value:.3g}"


@dataclass
class Bench:
    binaries: Path
    scratch: Path
    results: Path
    quick: bool
    targets: list[list[str]] = field(default_factory=list)
    ratios: list[tuple[str, str, float]] = field(default_factory=list)
    sections: list[str] = field(default_factory=list)

    def job(self, words: str, threads: int = 1, seconds: float = 0.5) -> Timer:
        """A job of the `measure` program, in a process of its own."""

        def timer() -> Run:
            limit = seconds / 5 if self.quick else seconds
            printed = self.run("measure", threads, limit, *shlex.split(words)).split()
            return Run(float(printed[0]), int(printed[1]), int(printed[2]))

        return timer

    def run(self, program: str, *arguments: object) -> str:
        command = [str(self.binaries / program), *map(str, arguments)]
        done = subprocess.run(command, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            raise CommandError(done.stderr or f"{shlex.join(command)} failed")
        return done.stdout

    def race(self, *timers: Timer, rounds: int = 4) -> list[Run]:
        """The best run of each. They take turns, so that a noisy spell falls on all."""
        turns = [[timer() for timer in timers] for _ in range(1 if self.quick else rounds)]
        return [min(runs, key=lambda run: run.each) for runs in zip(*turns, strict=True)]

    def generated(self, family: str, n: int) -> Path:
        path = self.scratch / f"{family}-{n}"
        if not path.exists():
            self.run("arbdet", "generate", family, "-n", n, "--output", path)
        return path

    def target(
        self, what: str, value: float, unit: str, *, least: float = 0, most: float = 0
    ) -> None:
        goal = f"at least {figure(least)}" if least else f"at most {figure(most)}"
        met = value >= least if least else value <= most
        self.targets.append([what, f"{figure(value)} {unit}", goal, "yes" if met else "NO"])

    def versus(self, work: str, peer: str, ours: Run, theirs: Run) -> None:
        """Adds a bar to the opening chart. Both runs must count the same kind of item."""
        self.ratios.append((work, peer, ours.each / theirs.each))

    def save(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
        with (self.results / f"{name}.csv").open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows([header, *rows])

    def section(self, title: str, *paragraphs: str) -> None:
        self.sections.append("\n\n".join([f"### {title}", *paragraphs]))

    def part(self, title: str, text: str) -> None:
        self.sections.append(f"## {title}\n\n{text}")

    def table(self, name: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
        """Saves rows as CSV and returns them as Markdown. A column named "…, s" holds times."""
        self.save(name, header, rows)

        def cell(title: str, value: object) -> str:
            if isinstance(value, float):
                return duration(value) if title.endswith(", s") else figure(value)
            return f"{value:,}" if isinstance(value, int) else str(value or "")

        cells = [[cell(*pair) for pair in zip(header, row, strict=True)] for row in rows]
        return markdown([title.removesuffix(", s") for title in header], cells)


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    return "\n".join(f"| {' | '.join(row)} |" for row in [header, ["---"] * len(header), *rows])
