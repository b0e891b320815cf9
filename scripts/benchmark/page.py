"""The one page of results."""

import datetime
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info

from .bench import CORES, Bench, markdown

PEERS = ("numpy", "scipy", "networkx", "quantecon", "python-flint", "ufal.chu_liu_edmonds")
METHOD = """\
Each figure is the shortest of several runs. arbdet and its peer take turns for a few rounds, in
one invocation of the script, so that a noisy spell falls on both. arbdet is the default release
build, with no `target-cpu`. Its times start from the input in memory (a digraph, a matrix or
diagonals) and include all set-up and any proof. Memory is the peak resident size of the process.
Inputs come from `arbdet generate` with seed 1, and are named `family:n`. Each table is also a CSV
file here, with times in seconds. On shared cores a ratio can move by a third from run to run."""


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text(encoding="utf-8") if info.exists() else ""
    name = re.search(r"model name\s*: (.*)", text)
    vectors = "AVX-512" if "avx512bw" in text else "AVX2" if "avx2" in text else "portable code"
    return f"{name[1] if name else platform.machine()}, {CORES} cores, {vectors}"


def write_page(bench: Bench, seconds: float) -> None:
    compiler = subprocess.run(["rustc", "--version"], capture_output=True, text=True, check=True)
    faer = re.search(
        r'name = "faer"\nversion = "(.*)"', Path("Cargo.lock").read_text(encoding="utf-8")
    )
    peers = [f"{name} {version(name)}" for name in PEERS]
    kernels = {
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')})"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    command = "scripts/bench --quick" if bench.quick else "scripts/bench"
    rustc = " ".join(compiler.stdout.split()[:2])
    setting = [
        [
            "command",
            f"`{command}`, {seconds / 60:.0f} min without the build",
        ],
        ["date", datetime.date.today().isoformat()],
        ["hardware", processor()],
        [
            "arbdet",
            f"{version('arbdet')}, {rustc}, faer {faer[1] if faer else ''}",
        ],
        ["peers", ", ".join([f"Python {platform.python_version()}", *peers, *sorted(kernels)])],
    ]
    header = ["work", "measured", "target", "met"]
    bench.save("targets", header, [[cell.strip("*") for cell in row] for row in bench.targets])
    parts = [
        "# Benchmark results",
        markdown(["", ""], setting),
        METHOD,
        "## Targets",
        markdown(header, bench.targets),
        *bench.sections,
    ]
    (bench.results / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")
