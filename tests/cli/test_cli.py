import inspect
import json
import os
import signal
import subprocess
import sys

import pytest
from command import COMMAND, invoke
from synthetic import grid_case

import roadwright as rw
from roadwright.api import COMMANDS
from roadwright.cli.app import app


def strict_json(text):
    return json.loads(text, parse_constant=pytest.fail)


@pytest.mark.parametrize("name", COMMANDS)
def test_each_flag_is_a_keyword_with_the_same_default(name):
    keywords = {
        **inspect.signature(rw.load).parameters,
        **inspect.signature(getattr(rw, name)).parameters,
    }
    (command,) = (each for each in app.registered_commands if each.name == name)
    for flag in inspect.signature(command.callback).parameters.values():
        if flag.name not in ("json", "out"):
            assert keywords[flag.name].default == flag.default


def test_json_is_alone_on_standard_output():
    done = subprocess.run(
        [*COMMAND, "assign", "braess", "--engine", "pyomo", "--json"],
        capture_output=True,
        check=True,
    )
    assert strict_json(done.stdout)["total_time"] == pytest.approx(552)


def test_expand_shows_and_saves(tmp_path):
    outs = [tmp_path / f"plan.{suffix}" for suffix in ("html", "json", "csv")]
    flags = [word for out in outs for word in ("--out", out)]
    done = invoke("expand", "nguyen-dupuis", "--budget", "5%,10%", "--starts", 1, *flags)
    assert done.exit_code == 0
    assert "no plan within the budget saves more than" in done.stdout
    assert "Note: No link has an expand_cost" in done.stderr
    assert len(strict_json(outs[1].read_text())["sweep"]) == 2
    assert {*tmp_path.iterdir()} == {
        *outs,
        *(tmp_path / f"plan-{name}.csv" for name in ("sweep", "history")),
    }


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["assign", "nowhere"], "nowhere: no such file"),
        (["assign", "braess", "--model", "probit"], "Choose from: ue, so, sue"),
        (["assign", "braess", "--gap", "tight"], "--gap"),
        (["assign", "braess", "--gap", "nan"], "--gap"),
        (["assign", "braess", "--threads", "0"], "--threads"),
        (["expand", "braess", "--budget", "-5"], "--budget is '-5'"),
        (["expand", "braess", "--out", "plan.doc"], "unknown format"),
        (["expand", "braess", "--out", "no/such/plan.csv"], "does not exist"),
    ],
)
def test_bad_input_exits_with_2_and_keeps_the_old_output(tmp_path, words, message):
    kept = tmp_path / "kept.json"
    kept.write_text("old")
    done = invoke(*words, "--json", "--out", kept)
    assert (done.exit_code, done.stdout) == (2, "")
    assert message in done.stderr
    assert kept.read_text() == "old"


def test_fortify_shows_its_table_of_bounds():
    done = invoke("fortify", "two-bridges", "--loss", 2.5, "--budget", 10, "--json")
    assert done.stderr.split()[:4] == ["iteration", "lower", "bound", "upper"]
    assert strict_json(done.stdout)["objective"] == pytest.approx(271100)


def test_a_failed_solver_exits_with_1():
    done = invoke("assign", "harker-friesz", "--engine", "pyomo", "--solver", "highs")
    assert done.exit_code == 1
    assert done.stderr.startswith("Error: highs could not solve")


def test_help_and_assign_do_not_import_what_they_do_not_need():
    def imported(*words):
        line = [sys.executable, "-X", "importtime", *COMMAND[1:], *words]
        log = subprocess.run(line, capture_output=True, text=True, check=True).stderr
        return {row.split("|")[-1].strip() for row in log.splitlines()}

    assert not imported("expand", "--help") & {"numpy", "numba"}
    assert imported("assign", "braess") & {"numba", "pandas", "pyomo", "jinja2"} == {"numba"}


def test_only_the_first_run_compiles_and_it_says_so(tmp_path):
    def run():
        environment = {**os.environ, "NUMBA_CACHE_DIR": str(tmp_path)}
        line = [*COMMAND, "expand", "harker-friesz", "--starts", "1", "--json"]
        return subprocess.run(line, capture_output=True, text=True, env=environment, check=True)

    assert run().stderr.count("Compiling") == 1
    compiled = {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}
    assert "Compiling" not in run().stderr
    assert compiled == {path: path.stat().st_mtime_ns for path in tmp_path.rglob("*.nbc")}


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_a_long_run_shows_progress_and_survives_ctrl_c(folder, tmp_path):
    out = tmp_path / "plan.json"
    words = ["expand", folder(**grid_case(8)), "--budget", "2%", "--starts", "100000"]
    with subprocess.Popen(
        [*COMMAND, *words, "--time-limit", "120", "--json", "--out", out],
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        text=True,
        # A shell's background jobs inherit an ignored Ctrl-C.
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    ) as process:
        assert any("bound" in line for line in process.stderr)
        process.send_signal(signal.SIGINT)
        stdout, stderr = process.communicate()
    record = strict_json(stdout)
    assert (process.returncode, record["status"]) == (130, "interrupted")
    assert record["bound"] <= record["objective"] < record["total_time_before"]
    assert strict_json(out.read_text()) == record
    assert "Traceback" not in stderr
