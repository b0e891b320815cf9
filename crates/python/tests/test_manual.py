"""The manual's commands and Python snippets, and each --help example, run as written."""

import doctest
import os
import re
import shutil
import subprocess
from pathlib import Path

import pytest

import arbdet

ROOT = Path(__file__).parents[3]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md")), *sorted(ROOT.glob("examples/*.md"))]
COMMAND = os.environ.get("ARBDET")


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


@pytest.fixture
def shell(tmp_path):
    if COMMAND is None:
        pytest.skip("ARBDET does not name the built command")
    shutil.copytree(ROOT / "examples", tmp_path / "examples")
    path = {"PATH": f"{Path(COMMAND).parent}{os.pathsep}{os.environ['PATH']}"}

    def run(script):
        command = ["bash", "-e", "-o", "pipefail", "-c", script]
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | path, capture_output=True, text=True
        )
        assert done.returncode == 0, f"{script}\n{done.stderr}"
        return done.stdout

    return run


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_commands_run_and_print_what_is_shown(page, shell):
    for block in blocks(page, "sh"):
        block = block.replace("cargo run --release --", "arbdet")
        if not re.search(r"^(cargo|pip|scripts/|sbatch|git)", block, re.MULTILINE):
            shell(block)
    for block in blocks(page, "console"):
        command, shown = block.removeprefix("$ ").split("\n", 1)
        if command.startswith("arbdet"):
            flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
            printed = shell(command)
            assert doctest.OutputChecker().check_output(shown, printed, flags), printed


def test_every_help_example_runs(shell):
    names = re.findall(r"^  ([a-z]+)  ", shell("arbdet --help"), re.MULTILINE)
    assert len(names) > 10
    for name in set(names) - {"help"}:
        examples = re.findall(
            r"^  arbdet .*?(?=\n  arbdet|\n*\Z)",
            shell(f"arbdet {name} --help"),
            re.MULTILINE | re.DOTALL,
        )
        assert examples, name
        shell("\n".join(example.replace("\n", " ") for example in examples))


def test_each_question_has_a_command_that_runs(shell):
    commands = re.findall(r"\? \| `(arbdet .*)` \|$", PAGES[0].read_text(), re.MULTILINE)
    assert len(commands) > 10
    for command in commands:
        assert shell(command)


@pytest.mark.parametrize(
    "page", [page for page in PAGES if blocks(page, "python")], ids=lambda page: page.name
)
def test_python_snippets_run_with_only_their_own_page(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {"__name__": "__main__"}
    for snippet in blocks(page, "python"):
        exec(snippet, names)
    assert names["arbdet"] is arbdet


def test_the_package_example_runs():
    assert doctest.testmod(arbdet).failed == 0


def test_links_lead_somewhere():
    for page in [*PAGES, ROOT / "bench-results/README.md"]:
        for path, anchor in re.findall(r"\]\((?!http)([^)#\s]*)#?([^)\s]*)\)", page.read_text()):
            target = page.parent / path if path else page
            assert target.exists(), f"{page.name}: {path}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text(), re.MULTILINE)
                anchors = [re.sub(r"[^\w -]", "", t).lower().replace(" ", "-") for t in titles]
                assert anchor in anchors, f"{page.name}: {path}#{anchor}"
