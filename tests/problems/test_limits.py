"""Limits hold, and nothing is lost. The times themselves are measured in benchmarks/."""

import json
import os
import shutil
import subprocess
import time
from pathlib import Path

import psutil
import pytest
from command import COMMAND, invoke

import roadwright as rw
from roadwright.problems.sweep import is_sweep
from roadwright.problems.view import view

STUDIES = {
    "assign": {"engine": "pyomo"},
    "expand": {"budget": "1%,2%"},
    "select": {},
    "layout": {"engine": "fw"},
    "stress": {"loss": 1},
    "fortify": {"loss": 1, "budget": 5},
    "compare": {"methods": "de", "runs": 1, "threads": 1},
}


@pytest.fixture
def no_time(monkeypatch):
    """Every deadline has passed at once, as on a network far too large for its limit."""
    monkeypatch.setattr("roadwright.problems.run._GRACE", -1.0)
    monkeypatch.setattr("roadwright.problems.layout.scorer._WORK_PER_SLICE", 1)


@pytest.mark.parametrize("study", STUDIES)
def test_with_no_answer_yet_it_says_so_in_every_format(study, no_time, tmp_path, capfd):
    result = getattr(rw, study)("six-streets", time_limit=0, **STUDIES[study])
    assert (result.status, result.objective, result.bound, result.gap) == ("limit", *[None] * 3)
    assert "No answer yet" in repr(result) and "--time-limit" in result.warnings[-1]
    for suffix in ("html", "json", "csv", "xlsx", "svg", "tntp"):
        result.save(tmp_path / f"r.{suffix}")
    assert rw.read_result(tmp_path / "r.json").to_json() == result.to_json()
    assert capfd.readouterr().out == ""


def test_those_that_always_have_an_answer(no_time):
    assert rw.assign("village", model="blocks", time_limit=0).status == "limit"
    assert rw.reserve("village", time_limit=0).objective == 0


def test_the_deadline_reaches_into_pyomo_and_is_gone_afterwards(monkeypatch, capfd):
    left = iter(range(40, -1000, -1))  # it passes while the constraints are being made
    with monkeypatch.context() as patch:
        patch.setattr("roadwright.stop.seconds_left", lambda: next(left))
        assert rw.stress("two-bridges", loss=1, time_limit=9).status == "limit"
    assert capfd.readouterr().out == ""
    assert rw.stress("two-bridges", loss=1).status == "optimal"


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_plan_survives_a_closed_stderr_and_a_full_stdout(tmp_path):
    reader, writer = os.pipe()
    os.close(reader)
    words = [
        "fortify",
        "two-bridges",
        "--loss",
        "2.5",
        "--budget",
        "10",
        "--out",
        tmp_path / "p.json",
    ]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run([*COMMAND, *words], stdout=full, stderr=writer, check=False)
    os.close(writer)
    assert (done.returncode, rw.read_result(tmp_path / "p.json").status) == (2, "optimal")


@pytest.fixture
def town(tmp_path):
    path = rw.init(tmp_path / "town")
    shutil.copy(path / "demand.csv", tmp_path / "other.csv")
    (path / "counts.csv").write_text("id,count\n1,5\n")
    return path


@pytest.mark.parametrize("name", ["demand.csv", "counts.csv", "streets.csv", "link.csv"])
def test_no_file_of_the_networks_folder_is_overwritten_or_shadowed(town, name, monkeypatch):
    monkeypatch.setattr("roadwright.problems.run.Run.__enter__", pytest.fail)
    before = {file: file.read_bytes() for file in town.iterdir()}
    done = invoke("assign", town, "--demand", town.parent / "other.csv", "--out", town / name)
    assert (done.exit_code, "network's own folder" in done.stderr) == (2, True)
    assert before == {file: file.read_bytes() for file in town.iterdir()}


@pytest.mark.parametrize(
    ("study", "keywords"),
    [
        ("assign", {"pairs": True, "paths": True}),
        ("expand", {"objective": "reliability", "budget": "1%,2%", "starts": 1}),
        ("select", {}),
        ("layout", {"evaluations": 5}),
        ("fortify", {"loss": 1, "budget": 6}),
        ("compare", {"methods": "de,hs", "runs": 2, "evaluations": 9, "threads": 1}),
    ],
)
def test_side_tables_are_foreseen_and_earlier_results_may_be_replaced(town, study, keywords):
    result = getattr(rw, study)(town, **keywords)
    main = "methods" if study == "compare" else "links"
    assert {main, *result._side_tables(keywords), *["sweep"] * is_sweep(keywords)} == set(
        view(result).tables
    )
    for suffix in 2 * ("csv", "json", "xlsx", "geojson", "tntp"):
        result.save(town / f"r.{suffix}")
    assert rw.load(town).warnings == ()


def test_clashes_are_refused_before_the_solve(tmp_path, monkeypatch):
    log, out = tmp_path / "r-runs.csv", tmp_path / "r.csv"
    result = rw.compare("village", methods="de", runs=1, evaluations=9, log=log)
    with pytest.raises(rw.InputError, match="a log of compare"):
        result.save(out)
    log.unlink()
    monkeypatch.setattr("roadwright.problems.run.Run.__enter__", pytest.fail)
    assert "also the --log" in invoke("compare", "village", "--log", log, "--out", out).stderr
    done = invoke("select", "village", "--out", out, "--out", tmp_path / "r-history.csv")
    assert (done.exit_code, "the table history" in done.stderr) == (2, True)
    assert not any(tmp_path.iterdir())


def test_workers_end_with_a_killed_parent():
    words = ["compare", "nguyen-dupuis", "--methods", "de", "--evaluations", "100000000"]
    with subprocess.Popen(
        [*COMMAND, *words, "--threads", "2"], stderr=subprocess.DEVNULL
    ) as parent:
        children = []
        while sum("LokyProcess" in " ".join(child.cmdline()) for child in children) < 2:
            assert parent.poll() is None
            time.sleep(0.2)
            children = psutil.Process(parent.pid).children(recursive=True)
        time.sleep(3)  # so that they are at work
        parent.kill()

    def running():
        return [c for c in children if c.is_running() and c.status() != psutil.STATUS_ZOMBIE]

    for _ in range(300):
        if running():
            time.sleep(0.1)
    assert [child.kill() for child in running()] == []


def test_nl_is_written_under_any_locale(folder, tmp_path):
    path = folder(
        links="from,to,free_flow_time,capacity\nŁódź,b,5,9\n", demand="o,d,trips\nŁódź,b,9\n"
    )
    ascii_only = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    line = [*COMMAND, "export", path, "--model", "ue", "--out", tmp_path / "m.nl", "--json"]
    done = subprocess.run(line, env=os.environ | ascii_only, capture_output=True, check=True)
    assert json.loads(done.stdout)["variables"] == 2
    assert "Łódź" in (tmp_path / "m.row").read_text(encoding="utf-8")
