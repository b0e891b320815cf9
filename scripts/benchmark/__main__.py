"""Measures arbdet beside its peers, on generated inputs or on your own FILEs."""

import argparse
import shutil
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

from . import (
    accuracy,
    algebra,
    bands,
    cores,
    courses,
    explaining,
    files,
    forecasts,
    kept,
    networks,
    own,
    ranking,
    trees,
)
from .bench import ROOT, Bench, CommandError, markdown
from .page import write_page

Sections = dict[str, Callable[[Bench], None]]
USES: dict[tuple[str, str], Sections] = {
    ("Speed on many cores", "The engines by themselves, from an input in memory."): {
        "threads": cores.threads,
        "cores": cores.projection,
        "ranking": ranking.rankers,
        "enumeration": ranking.enumeration,
        "bands": bands.bands,
    },
    ("Accuracy curves", "How many arborescences a determinant needs, and what they cost."): {
        "curves": accuracy.curves,
        "tolerances": accuracy.tolerances,
        "forecast": forecasts.forecasts,
        "stiffness": accuracy.stiffness,
    },
    ("As a library", "Whole calls from Python on one thread, unless a section says otherwise."): {
        "trees": trees.from_python,
        "kept": kept.kept,
        "explaining": explaining.explaining,
        "networks": networks.networks,
        "courses": courses.courses,
        "algebra": algebra.algebra,
        "files": files.reading,
    },
}
SECTIONS = [name for sections in USES.values() for name in sections]


def arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    add = parser.add_argument
    add("files", nargs="*", type=Path, metavar="FILE", help="any file that arbdet reads")
    add("--binaries", type=Path, required=True, help=argparse.SUPPRESS)
    add("--quick", action="store_true", help="smaller inputs and one round")
    add("--output", type=Path, metavar="DIR", help="bench-results, or for FILEs ./bench-own")
    add("--as", dest="meaning", choices=["matrix", "arcs", "rates"], help="as for arbdet det")
    add("--root", metavar="V", help="as for arbdet det")
    add("--dt", metavar="T", help="as for arbdet det")
    add("--only", action="append", choices=SECTIONS, metavar="SECTION", help=", ".join(SECTIONS))
    add("--targets", action="store_true", help="print the figures that tuning aims at")
    options = parser.parse_intermixed_args()
    if not options.files and (options.meaning or options.root or options.dt):
        parser.error("--as, --root and --dt say how to read a FILE")
    if options.only and (options.files or not options.output):
        parser.error("--only takes no FILE, and needs --output, since its page is not whole")
    return options


def main() -> None:
    options = arguments()
    uses = USES
    output = options.output or (Path("bench-own") if options.files else ROOT / "bench-results")
    if options.files:
        reading = own.Reading(options.meaning or "matrix", options.root, options.dt)
        measure = partial(own.measure, paths=options.files, reading=reading)
        uses = {("Your files", "Each as it was read."): {"your files": measure}}
    output.mkdir(parents=True, exist_ok=True)
    start = time.monotonic()
    # The results are replaced only once all are in.
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as results:
        bench = Bench(options.binaries.resolve(), Path(scratch), Path(results), options.quick)
        for heading, sections in uses.items():
            chosen = [name for name in sections if name in (options.only or sections)]
            if chosen:
                bench.part(*heading)
            for name in chosen:
                print(f"{time.monotonic() - start:5.0f} s  {name}", flush=True)
                sections[name](bench)
        write_page(bench, time.monotonic() - start, [path.name for path in options.files])
        for result in bench.results.iterdir():
            shutil.copyfile(result, output / result.name)
    if options.targets:
        print(markdown(["work", "measured", "target", "met"], bench.targets))
    print(f"{time.monotonic() - start:5.0f} s  the results are in {output / 'README.md'}")


try:
    main()
except (CommandError, OSError) as error:
    sys.exit(str(error).strip())
