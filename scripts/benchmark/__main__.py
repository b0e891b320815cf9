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
    cores,
    explaining,
    files,
    forecasts,
    kept,
    networks,
    own,
    ranking,
    shapes,
    signed,
    trees,
    whole,
)
from .bench import ROOT, Bench, CommandError, markdown
from .page import write_page

SECTIONS: dict[str, Callable[[Bench], None]] = {
    "ranking": ranking.rankers,
    "shapes": shapes.families,
    "arcs": trees.arcs,
    "trees": trees.from_python,
    "kept": kept.kept,
    "enumeration": ranking.enumeration,
    "bands": whole.bands,
    "elimination": whole.elimination,
    "signed": signed.signed,
    "equilibrium": networks.equilibrium,
    "networks": networks.others,
    "explaining": explaining.explaining,
    "files": files.reading,
    "threads": cores.threads,
    "cores": cores.projection,
    "growth": whole.growth,
    "curves": accuracy.curves,
    "tolerances": accuracy.tolerances,
    "forecast": forecasts.forecasts,
    "stiffness": accuracy.stiffness,
    "cancellation": accuracy.cancellation,
}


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
    sections = {name: SECTIONS[name] for name in options.only or SECTIONS}
    output = options.output or (Path("bench-own") if options.files else ROOT / "bench-results")
    if options.files:
        reading = own.Reading(options.meaning or "matrix", options.root, options.dt)
        sections = {"your files": partial(own.measure, paths=options.files, reading=reading)}
    output.mkdir(parents=True, exist_ok=True)
    start = time.monotonic()
    # The results are replaced only once all are in.
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as results:
        bench = Bench(options.binaries.resolve(), Path(scratch), Path(results), options.quick)
        for name, section in sections.items():
            print(f"{time.monotonic() - start:5.0f} s  {name}", flush=True)
            section(bench)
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
