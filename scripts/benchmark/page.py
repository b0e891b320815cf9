"""The one page of results."""

import datetime
import platform
import re
import subprocess
from importlib.metadata import version
from pathlib import Path

from threadpoolctl import threadpool_info

from .bench import CORES, ROOT, Bench, markdown
from .charts import LEVEL, ratio_chart

PEERS = "numpy scipy kvxopt networkx quantecon python-flint ufal.chu_liu_edmonds PyGT kda"
METHOD = """\
A ratio is arbdet's time over the other's, so under 1 arbdet is faster. Each time is the shortest of
several runs. arbdet and its peer take turns for a few rounds, in one invocation of the script, so
that a noisy spell falls on both. arbdet is the default release build, with no `target-cpu`. Its
times include all set-up and any proof. Memory is the peak resident size of the process. Each table
is also a CSV file here, with times in seconds. On shared cores a ratio often moves by a third from
run to run, and now and then by a factor of two."""
INPUTS = """\
An input `family:n` comes from `arbdet generate` with seed 1. `grid:side` and `cube:side` are meshes
with unequal weights. To measure your own matrices, see [Benchmarking](../docs/benchmarking.md)."""


def processor() -> str:
    info = Path("/proc/cpuinfo")
    text = info.read_text(encoding="utf-8") if info.exists() else ""
    name = re.search(r"model name\s*: (.*)", text)
    vectors = "AVX-512" if "avx512bw" in text else "AVX2" if "avx2" in text else "portable code"
    return f"{name[1] if name else platform.machine()}, {CORES} cores, {vectors}"


def write_page(bench: Bench, seconds: float, files: list[str]) -> None:
    compiler = subprocess.run(["rustc", "--version"], capture_output=True, text=True, check=True)
    faer = re.search(
        r'name = "faer"\nversion = "(.*)"', (ROOT / "Cargo.lock").read_text(encoding="utf-8")
    )
    peers = [f"{name} {version(name)}" for name in PEERS.split()]
    kernels = {
        f"{pool['internal_api']} {pool['version']} ({pool.get('architecture')})"
        for pool in threadpool_info()
        if pool["user_api"] == "blas"
    }
    command = " ".join(["scripts/bench", *["--quick"] * bench.quick, *files])
    rustc = " ".join(compiler.stdout.split()[:2])
    setting = [
        [
            "command",
            f"`{command}`, {max(seconds / 60, 1):.0f} min without the build",
        ],
        ["date", datetime.date.today().isoformat()],
        ["hardware", processor()],
        [
            "arbdet",
            f"{version('arbdet')}, {rustc}, faer {faer[1] if faer else ''}",
        ],
        ["peers", ", ".join([f"Python {platform.python_version()}", *peers, *sorted(kernels)])],
    ]
    parts = [
        "# Benchmark results",
        contents(bench.sections),
        *overview(bench),
        *bench.sections,
        "## Method",
        markdown(["", ""], setting),
        METHOD,
        *[INPUTS] * (not files),
    ]
    (bench.results / "README.md").write_text("\n\n".join(parts) + "\n", encoding="utf-8")


def contents(sections: list[str]) -> str:
    """A line for each part, with its sections."""
    lines = []
    for marks, title in (text.split("\n")[0].split(" ", 1) for text in sections):
        anchor = re.sub(r"[^\w -]", "", title).lower().replace(" ", "-")
        link = f"[{title}](#{anchor})"
        lines += [f"\n- **{link}:** "] if marks == "##" else [link, " · "]
    listed = "".join(lines).replace(" · \n", "\n").removesuffix(" · ").strip()
    return f"{listed}\n- **[Method](#method).** Each ratio is arbdet's time over the other's."


def overview(bench: Bench) -> list[str]:
    if not bench.ratios:
        return []
    bench.save("peers", ["work", "peer", "arbdet's time over the peer's"], bench.ratios)
    faster = sum(ratio < 1 / LEVEL for *_, ratio in bench.ratios)
    slower = sum(ratio > LEVEL for *_, ratio in bench.ratios)
    return [
        ratio_chart(bench.results / "peers.svg", bench.ratios),
        f"arbdet is faster in {faster} of these {len(bench.ratios)} cases, slower in {slower}, and "
        "within a tenth in the rest. The tables below have the times.",
    ]
