import json
import os
import signal
import socket
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from command import COMMAND, invoke
from scipy.stats import mannwhitneyu

import roadwright as rw

SMALL = {"network": "harker-friesz", "methods": "de,hs,hj", "runs": 5, "evaluations": 120}
SMALL |= {"budget": 20, "seed": 3}


@pytest.fixture(scope="module")
def result():
    return rw.compare(**SMALL, threads=1)


def values(result):
    return dict(zip(result.methods["method"], result.methods["values"], strict=True))


def test_the_table_is_that_of_the_single_runs(result):
    for row in result.methods.itertuples():
        plans = [
            rw.expand("harker-friesz", method=row.method, budget=20, evaluations=120, seed=seed)
            for seed in range(3, 8)
        ]
        found = [plan.objective for plan in plans]
        assert (row.values, row.best, row.worst) == (found, min(found), max(found))
        assert (row.mean, row.std) == pytest.approx((np.mean(found), np.std(found, ddof=1)))
        assert row.gap == pytest.approx(1 - plans[0].bound / row.best)
        assert result.curves.query("method == @row.method")["median"].iloc[-1] == np.median(found)
    assert result.objective == result.methods["best"].min()


def test_the_rank_tests_and_their_words(result):
    tests, found = result.tests, values(result)
    raw = [mannwhitneyu(found[row.ahead], found[row.behind]).pvalue for row in tests.itertuples()]
    assert tests["p"].tolist() == pytest.approx(raw)
    holm = np.maximum.accumulate(np.array(raw) * [3, 2, 1]).clip(max=1)
    assert tests["p_corrected"].tolist() == pytest.approx(holm)
    assert "hold at the 5% level: hj beats de, hs." in repr(result)
    assert "No difference" in repr(rw.compare(**{**SMALL, "runs": 2}, threads=1))


def test_every_format(result, tmp_path):
    for suffix in ("html", "json", "csv", "tex", "xlsx", "png"):
        result.save(tmp_path / f"table.{suffix}")
    assert pd.read_csv(tmp_path / "table.csv")["best"].tolist() == pytest.approx(
        result.methods["best"]
    )
    assert rw.read_result(tmp_path / "table.json").to_json() == result.to_json()
    latex = (tmp_path / "table.tex").read_text()
    assert latex.count(r"\\") == 4 and latex.count("%") == latex.count(r"\%") == 3
    assert "data:image/svg+xml" in (tmp_path / "table.html").read_text(encoding="utf-8")


def test_own_methods_take_part_and_a_failed_run_ends_no_other(result):
    def middle(objective, lower, upper, rng):
        if rng.bit_generator.seed_seq.entropy == 4:
            raise ZeroDivisionError("unlucky")
        if rng.bit_generator.seed_seq.entropy == 5:
            os._exit(1)
        return (lower + upper) / 2

    found = rw.compare(**{**SMALL, "methods": ["de", middle]}, threads=2)
    assert values(found)["de"] == values(result)["de"]
    assert len(values(found)["middle"]) == 3
    assert found.runs.query("status == 'failed'")["seed"].tolist() == [4, 5]
    assert "ZeroDivisionError: unlucky" in found.warnings[-2]
    assert "its worker died" in found.warnings[-1]


def test_the_other_studies():
    def run(network, **keywords):
        return rw.compare(network, runs=2, threads=1, **keywords)

    chosen = run(
        "six-streets",
        study="select",
        budget=2,
        methods={"a": "sa", "b": "greedy"},
        parameters="a.levels=2",
    )
    assert (
        chosen.bound
        <= chosen.objective
        == pytest.approx(rw.select("six-streets", budget=2).objective)
    )
    worst = run("two-bridges", study="stress", loss=2.5)
    assert worst.bound >= worst.objective == worst.methods["best"].max() == pytest.approx(529560)
    held = run("two-bridges", study="fortify", loss=2.5, budget=10, methods="exact,greedy")
    assert (
        held.methods["best"][0] == pytest.approx(271100)
        and held.methods["best"][1] >= 271100 - 1e-6
    )

    def everything(network, seed):
        return rw.layout(network, budget=7, method="exact")

    fronts = run(
        "five-corners", study="layout", budget=7, methods=["mesa", everything], evaluations=90
    )
    poor, true = fronts.methods.itertuples()
    assert (true.M1, true.true_share, true.M2) == (13, 1, -poor.M2)
    assert poor.true_share < 1 and poor.hypervolume == poor.mean < true.best == fronts.objective


@pytest.mark.parametrize("threads", [1, 2])
def test_after_ctrl_c_and_a_torn_line_the_log_resumes(result, tmp_path, threads):
    log, seen = tmp_path / "runs.jsonl", []

    def interrupt(progress):
        if int(progress.stage.split()[0]) >= 4 and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    partial = rw.compare(**SMALL, log=log, threads=threads, progress=interrupt)
    kept = log.read_text()
    assert (partial.status, len(partial.runs)) == ("interrupted", kept.count("\n") - 1)
    assert len(partial.runs) < 15
    log.write_text(kept + '{"method": "de", "se')
    assert values(rw.compare(**SMALL, log=log, threads=1)) == values(result)
    assert log.read_text().startswith(kept) and log.read_text().count("\n") == 16


def test_a_log_of_something_else_is_refused_and_left_alone(tmp_path):
    log, keywords = tmp_path / "runs.jsonl", {**SMALL, "runs": 1, "methods": "hj", "threads": 1}
    rw.compare(**keywords, log=log)
    (tmp_path / "notes.txt").write_text("mine")
    before = log.read_bytes()
    for changed, message in (
        ({"log": log, "evaluations": 50}, "evaluations was 120, and is 50"),
        ({"log": log, "demand_scale": 2}, "other data"),
        ({"log": tmp_path / "notes.txt"}, "not a log of compare"),
        ({"log": tmp_path / "no" / "runs.jsonl"}, "cannot be used"),
    ):
        with pytest.raises(rw.InputError, match=message):
            rw.compare(**keywords | changed)
    assert (log.read_bytes(), (tmp_path / "notes.txt").read_text()) == (before, "mine")


def test_a_log_in_each_format_version_still_resumes(tmp_path):
    for stored in Path(__file__).parents[1].glob("saved/*.jsonl"):
        if "closures" in stored.name:
            continue
        (log := tmp_path / stored.name).write_bytes(stored.read_bytes())
        found = rw.compare("village", methods="de", runs=2, evaluations=20, log=log)
        assert values(found)["de"] == [
            json.loads(line)["value"] for line in stored.open().readlines()[1:]
        ]
        assert log.read_bytes() == stored.read_bytes()
    assert list(tmp_path.iterdir())


def test_a_cluster_gives_the_same_results_though_a_worker_is_killed(result, tmp_path):
    pytest.importorskip("distributed")
    with socket.socket() as free:
        free.bind(("127.0.0.1", 0))
        port = free.getsockname()[1]
    address, log = f"tcp://127.0.0.1:{port}", tmp_path / "runs.jsonl"
    with ExitStack() as started:

        def start(*words):
            process = subprocess.Popen(
                words, cwd=tmp_path, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
            )
            started.enter_context(process)
            started.callback(process.kill)
            return process

        dask = [sys.executable, "-m", "dask"]
        local = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
        start(*dask, "scheduler", "--port", str(port), *local)
        workers = [
            start(*dask, "worker", address, "--nthreads", "1", "--no-nanny", *local) for _ in "ab"
        ]
        flags = [word for name, value in SMALL.items() for word in (f"--{name}", str(value))][1:]
        command = start(*COMMAND, "compare", *flags, "--scheduler", address, "--log", log, "--json")
        while command.poll() is None and (not log.exists() or log.read_text().count("\n") < 4):
            time.sleep(0.01)
        workers[0].kill()
        assert log.read_text().count("\n") < 16
        record = json.loads(command.communicate(timeout=180)[0])
    assert {row["method"]: row["values"] for row in record["methods"]} == values(result)


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("--study assign", "Choose from: expand, select"),
        ("--methods de,pso", "--method is 'pso'"),
        ("--methods de,de", "twice"),
        ("--loss 2", "--loss has no meaning for --study expand"),
        ("--study stress", "needs --loss"),
        ("--budget 1,2", "one value"),
        ("--parameters f=1", "METHOD.NAME=VALUE"),
        ("--methods de --parameters de.f=9", "from 0 to 2"),
        ("--runs 0", "--runs"),
        ("--out plan", "designs no network"),
    ],
)
def test_bad_settings(flags, message):
    done = invoke("compare", "harker-friesz", *flags.split())
    assert (done.exit_code, message in done.stderr) == (2, True)
