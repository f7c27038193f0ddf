import ast
import os
import re
import runpy
import shlex
import subprocess
import sys
from pathlib import Path

import pytest
from command import invoke

import roadwright as rw
from roadwright.problems import PROBLEMS

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]
WITH_PYTHON = [page for page in PAGES if "```python" in page.read_text(encoding="utf-8")]
WITH_COMMANDS = [page for page in PAGES if "```console" in page.read_text(encoding="utf-8")]


def test_the_public_names():
    assert set(rw.__all__) == {
        *("load", "assign", "expand", "stress", "fortify", "gravity", "minimize", "sensitivity"),
        *("reserve", "select", "layout", "measure_fronts", "rank"),
        *("compare", "check", "Check", "init", "read_result", "to_networkx"),
        *("formulate", "solve", "export", "Export", "Benders"),
        *("Network", "Result", "Progress", "Minimum"),
        *("InputError", "SolverError", "__version__"),
    }
    assert all(hasattr(rw, name) for name in rw.__all__)
    assert not hasattr(rw, "optimise")


def test_the_wheel_runs_outside_the_checkout(tmp_path):
    site = tmp_path / "site"
    install = ["install", "--quiet", "--no-deps", "--no-build-isolation", "--target", site, ROOT]
    subprocess.run([sys.executable, "-m", "pip", *install], check=True)

    def run(*words):
        environment = {**os.environ, "PYTHONPATH": str(site)}
        environment.pop("NUMBA_BOUNDSCHECK", None)  # the kernels as users get them
        line = [sys.executable, *words]
        return subprocess.check_output(line, cwd=tmp_path, env=environment, text=True)

    assert run("-c", "import roadwright; print(roadwright.__file__)").startswith(str(site))
    assert "199.62526" in run("-m", "roadwright", "expand", "harker-friesz", "--out", "plan.html")
    assert "<svg" in (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert (site / "roadwright" / "py.typed").exists()


@pytest.mark.parametrize("example", sorted(ROOT.glob("examples/*.py")), ids=lambda path: path.name)
def test_examples_run_and_assert_their_results(example, monkeypatch):
    assert "assert " in example.read_text(encoding="utf-8")
    monkeypatch.setattr(sys, "argv", [str(example)])
    runpy.run_path(str(example), run_name="__main__")


@pytest.mark.parametrize("page", WITH_PYTHON, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_python_in_the_docs_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    exec("\n".join(blocks), {})
    assert (tmp_path / "plan.html").exists() or "assert " in "".join(blocks)


def assert_shown(shown, printed):
    """… stands for any text. A search's last digits differ from one processor to the next."""
    number = r"(\d(?:[\d,]*\d)?(?:\.\d+)?)"
    parts = re.split(number, shown.strip("\n"))
    words = [
        ".*?".join(r"\s+".join(map(re.escape, re.split(r"\s+", piece))) for piece in pieces)
        for pieces in (re.split(r"\s*…\s*", text) for text in parts[::2])
    ]
    found = re.match(rf"(?<![\d,]){number}".join(words), printed, re.S)
    assert found, printed
    actual, expected = (
        [float(n.replace(",", "")) for n in ns] for ns in (found.groups(), parts[1::2])
    )
    assert actual == pytest.approx(expected, rel=0.01), printed


@pytest.mark.parametrize("page", WITH_COMMANDS, ids=lambda path: str(path.relative_to(ROOT)))
def test_the_commands_in_the_docs_print_what_is_shown(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    blocks = re.findall(r"```console\n(.*?)```", page.read_text(encoding="utf-8"), re.S)
    for example in "".join(blocks).split("$ roadwright ")[1:]:
        line, shown = example.split("\n", 1)
        done = invoke(*shlex.split(line))
        assert done.exit_code == 0
        assert_shown(shown, done.stdout)


def test_reports_and_the_command_line_name_no_problem():
    """They take what differs from the problems' views and declarations."""
    sources = [*ROOT.glob("roadwright/report/**/*.py"), *ROOT.glob("roadwright/cli/*.py")]
    for path in sources:
        nodes = ast.walk(ast.parse(path.read_text(encoding="utf-8")))
        texts = {node.value for node in nodes if isinstance(node, ast.Constant)}
        assert not texts & set(PROBLEMS), path
