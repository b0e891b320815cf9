"""Runs every benchmark, and replaces the results only once all have finished."""

import argparse
import shutil
import tempfile
import time
from pathlib import Path

from . import accuracy, explaining, ranking, signed, trees, whole
from .bench import Bench
from .page import write_page


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("--binaries", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--quick", action="store_true", help="smaller inputs and one round")
    parser.add_argument("--output", type=Path, default=Path("bench-results"))
    options = parser.parse_args()
    sections = [
        ranking.rankers,
        trees.arcs,
        trees.from_python,
        ranking.enumeration,
        whole.bands,
        whole.elimination,
        signed.signed,
        whole.networks,
        explaining.explaining,
        whole.files,
        ranking.threads,
        whole.growth,
        accuracy.curves,
        accuracy.tolerances,
        accuracy.forecasts,
        accuracy.stiffness,
        accuracy.cancellation,
    ]
    start = time.monotonic()
    with tempfile.TemporaryDirectory() as scratch, tempfile.TemporaryDirectory() as results:
        bench = Bench(options.binaries.resolve(), Path(scratch), Path(results), options.quick)
        for section in sections:
            print(f"{time.monotonic() - start:5.0f} s  {section.__name__}", flush=True)
            section(bench)
        write_page(bench, time.monotonic() - start)
        shutil.copytree(results, options.output, dirs_exist_ok=True, copy_function=shutil.copyfile)
    options.output.chmod(0o755)
    print(f"the results are in {options.output / 'README.md'}")


main()
