"""Exported files, read by programs that know nothing of the package."""

import json
import shutil
import subprocess
import sys

import highspy
import pyomo.environ as pyo
import pyscipopt
import pytest
from formulations import EVERY

import roadwright as rw

AWKWARD = {
    "links": "id,from,to,free_flow_time,capacity\n"
    'a b,Zürich,東京,1,10\na_b,Zürich,東京,2,10\n"{$%#}",東京,e^1 ~,1,10\n',
    "demand": "origin,destination,demand\nZürich,e^1 ~,15\n",
}


def read_and_solve(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0.0)
    assert highs.readModel(str(path)) != highspy.HighsStatus.kError
    highs.run()
    assert highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return highs.getInfo().objective_function_value, highs.getLp().col_names_


def read_by_scip(path, gap):
    scip = pyscipopt.Model()
    scip.hideOutput()
    scip.setParams({"limits/gap": gap, "limits/time": 20})
    scip.readProblem(str(path))
    scip.optimize()
    return scip


@pytest.mark.parametrize(
    ("network", "keywords", "optimum"),
    [
        ("two-bridges", {}, 204100),
        ("two-bridges", {"formulation": "pair"}, 204100),
        ("two-bridges", {"model": "stress", "loss": 2.5}, 529560),
        ("two-bridges", {"model": "fortify", "loss": 2.5, "budget": 10}, 271100),
        ("braess", {"model": "ue"}, 386),
        ("braess", {"model": "so"}, 498),
        ("five-corners", {"model": "concurrent"}, 7 / 6),
    ],
)
def test_highs_alone_reaches_the_optimum(tmp_path, network, keywords, optimum):
    paths = [tmp_path / "model.lp", tmp_path / "model.mps"]
    rw.export(network, paths, **keywords)
    for path in paths:
        assert read_and_solve(path)[0] == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("name", [name for name in EVERY if name not in ("expand", "reserve")])
def test_scip_reads_back_every_format(tmp_path, name):
    network, keywords = ("two-route", {}) if name == "sue" else EVERY[name]
    model = rw.formulate(network, name, **keywords)
    paths = [tmp_path / f"m.{s}" for s in ("nl", "lp", "mps")[: 1 if name in ("ue", "sue") else 3]]
    rw.export(model, paths)
    rw.solve(model, gap=1e-6)
    (objective,) = model.component_objects(pyo.Objective)
    for path in paths:
        assert read_by_scip(path, gap=1e-4).getObjVal() == pytest.approx(objective(), rel=2e-4)


@pytest.mark.parametrize("name", ["expand", "reserve"])
def test_scip_accepts_ipopt_s_point_in_a_program_that_is_not_convex(tmp_path, name):
    model = rw.formulate("harker-friesz", name)
    rw.solve(model)
    for variable in model.component_data_objects(pyo.Var):
        variable.bounds = max(variable.value - 1e-5, 0), variable.value + 1e-5
    (objective,) = model.component_objects(pyo.Objective)
    rw.export(model, tmp_path / "m.nl")
    found = read_by_scip(tmp_path / "m.nl", gap=1e-3)
    assert found.getObjVal() == pytest.approx(objective(), rel=1e-4)


def test_the_relaxation_as_a_file(tmp_path):
    keywords = {"model": "select", "budget": 1, "formulation": "weak"}
    assert rw.export("six-streets", tmp_path / "m.lp", relax=True, **keywords).integers == 0
    root = rw.solve(rw.formulate("six-streets", **keywords)).root_bound
    assert read_and_solve(tmp_path / "m.lp")[0] == pytest.approx(root)


def test_a_changed_model_and_its_names(tmp_path):
    model = rw.formulate("village", "select")
    model.no_bypass = pyo.Constraint(expr=model.build["bypass"] == 0)
    rw.export(model, [tmp_path / "model.lp", tmp_path / "model.nl", tmp_path / "model.tex"])
    value, names = read_and_solve(tmp_path / "model.lp")
    assert value == pytest.approx(rw.solve(model).bound)
    assert {"build(bypass)", "flow_of(1,Station)"} <= set(names)
    assert "no_bypass" in (tmp_path / "model.row").read_text()
    assert r"y_{\text{bypass}} = 0" in (tmp_path / "model.tex").read_text()


def test_awkward_ids_stay_apart(folder, tmp_path):
    paths = [tmp_path / f"model.{suffix}" for suffix in ("lp", "mps", "nl")]
    rw.export(folder(**AWKWARD), paths)
    for path in paths[:2]:
        assert read_and_solve(path)[0] == pytest.approx(10 + 2 * 5 + 10 + 5 * 5)


@pytest.fixture(params=[*EVERY, "awkward"])
def tex_file(request, folder, tmp_path):
    name = request.param
    network, keywords = EVERY.get(name, (folder(**AWKWARD), {}))
    rw.export(network, tmp_path / "m.tex", model=name if name in EVERY else "ue", **keywords)
    return tmp_path / "m.tex"


def test_latex(tex_file):
    text = tex_file.read_text(encoding="ascii")
    assert text.count("{") == text.count("}")
    assert r"\min" in text or r"\max" in text


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="pdflatex is not installed")
def test_latex_compiles(tex_file):
    line = ["pdflatex", "-halt-on-error", "-draftmode", tex_file.name]
    assert subprocess.run(line, cwd=tex_file.parent, capture_output=True).returncode == 0


def test_a_search_that_is_cut_short_says_that_the_master_is_a_lower_bound(tmp_path):
    path = tmp_path / "master.lp"
    written = rw.export("two-bridges", path, model="fortify", loss=2.5, budget=10, time_limit=0)
    assert "is a lower bound, between" in written.warnings[-1]
    assert read_and_solve(path)[0] <= 271100


def test_the_command(tmp_path):
    def run(*words):
        line = [sys.executable, "-m", "roadwright", "export", "harker-friesz", *words]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, text=True)

    refused = run("--model", "ue", "--out", "ue.nl", "--out", "ue.lp")
    assert (refused.returncode, list(tmp_path.iterdir())) == (2, [])
    assert "LP cannot hold. Write ue.nl" in refused.stderr
    done = run("--model", "ue", "--out", "ue.nl", "--json")
    assert json.loads(done.stdout)["files"] == ["ue.nl", "ue.col", "ue.row"]


def test_bad_targets(tmp_path):
    with pytest.raises(rw.InputError, match=r"ends in \.lp"):
        rw.export("braess", tmp_path / "model.csv")
    with pytest.raises(rw.InputError, match="does not exist"):
        rw.export("braess", tmp_path / "no" / "model.lp")
    with pytest.raises(rw.InputError, match="so loss comes too late"):
        rw.export(rw.formulate("braess"), tmp_path / "model.lp", loss=1)
