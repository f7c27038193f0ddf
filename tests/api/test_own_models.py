"""Models that a user has changed, swept, printed or stepped by hand."""

import itertools
import json
import subprocess
import sys

import numpy as np
import pyomo.environ as pyo
import pytest
from formulations import EVERY
from lanes_oracle import LanesOracle
from synthetic import lanes_case

import roadwright as rw


def objective_of(model):
    (objective,) = model.component_objects(pyo.Objective, active=True)
    return objective


def test_the_cheapest_design_that_meets_a_target(tmp_path):
    model = rw.formulate("six-streets", "select")
    model.total_time.deactivate()
    model.target = pyo.Constraint(expr=model.total_time.expr <= 82_000)
    model.spent = pyo.Objective(expr=model.within_budget.body)
    plan = rw.solve(model)

    def planners_best(budget):
        return rw.solve(rw.formulate("six-streets", "select", budget=budget)).model_objective

    assert planners_best(plan.objective) <= 82_000 < planners_best(plan.objective - 0.5)
    assert (plan.status, plan.bound) == ("optimal", pytest.approx(plan.objective))
    assert plan.investment == pytest.approx(plan.objective)
    assert plan.scored_objective == plan.total_time > 80_000
    assert plan.settings["own_objective"] == "spent" and "spent" in repr(plan)
    plan.save(tmp_path / "plan.json")
    assert repr(rw.read_result(tmp_path / "plan.json")) == repr(plan)


@pytest.mark.parametrize("name", EVERY)
def test_every_model_takes_a_new_objective(name, tmp_path):
    network, keywords = EVERY[name]
    model = rw.formulate(network, name, **keywords)
    plain, old = rw.solve(model.clone()), objective_of(model)
    old.deactivate()
    model.twice = pyo.Objective(expr=2 * old.expr, sense=old.sense)
    result = rw.solve(model)
    assert result.objective == pytest.approx(model.twice())
    assert result.scored_objective == pytest.approx(plain.objective, rel=0.02)
    if name in ("expand", "expand-milp", "select-ue", "reserve"):  # local, or approximate
        assert result.bound is None and result.status != "optimal"
    for suffix in ("html", "json", "xlsx"):
        result.save(tmp_path / f"result.{suffix}")
    assert "twice" in (tmp_path / "result.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["select", "select-ue", "expand-milp", "layout", "stress"])
def test_a_relaxation_gives_the_root_bound(name):
    network, keywords = EVERY[name]
    whole = rw.solve(rw.formulate(network, name, **keywords))
    relaxed = rw.solve(rw.formulate(network, name, relax=True, **keywords))
    assert relaxed.objective == pytest.approx(whole.root_bound, rel=1e-5)
    assert relaxed.settings["changed"] and relaxed.nodes is None and whole.nodes >= 0


def test_weak_linking_constraints_have_the_same_optimum_and_a_looser_root():
    weak, strong = (
        rw.solve(rw.formulate("six-streets", "select", budget=1, formulation=form))
        for form in ("weak", "strong")
    )
    assert weak.bound == pytest.approx(strong.bound, rel=1e-5)
    assert weak.root_bound < 0.999 * strong.root_bound <= strong.bound


def test_a_dropped_constraint_is_another_problem():
    model = rw.formulate("six-streets", "select", budget=1)
    model.within_budget.deactivate()
    result = rw.solve(model)
    assert result.objective == pytest.approx(
        rw.solve(rw.formulate("six-streets", "select")).bound, 5e-3
    )
    assert result.investment > 1 and "within_budget" in repr(result)


@pytest.mark.parametrize(
    ("network", "name", "keywords", "parameter", "value"),
    [
        ("six-streets", "select", {"budget": 1}, "budget", 3),
        ("six-streets", "select-ue", {"budget": 1}, "budget", 3),
        ("harker-friesz", "expand", {"budget": 10}, "budget", 30),
        ("harker-friesz", "expand", {}, "cost_weight", 2),
        ("five-corners", "layout", {"budget": 0}, "budget", 7),
        ("two-bridges", "stress", {"loss": 0.5}, "loss", 2.5),
        ("two-bridges", "fortify", {"loss": 2.5, "budget": 0}, "budget", 10),
        ("two-bridges", "fortify", {"loss": 0.5, "budget": 10}, "loss", 2.5),
        *((EVERY[name][0], name, EVERY[name][1], "demand_scale", 1.3) for name in EVERY),
    ],
)
def test_a_swept_parameter_equals_a_new_model(network, name, keywords, parameter, value):
    model = rw.formulate(network, name, **keywords)
    before = rw.solve(model)
    model.component(parameter).set_value(value)
    swept, fresh = (
        rw.solve(model),
        rw.solve(rw.formulate(network, name, **{**keywords, parameter: value})),
    )
    assert before.objective != pytest.approx(swept.objective)
    assert swept.objective == pytest.approx(fresh.objective, rel=1e-4)
    assert swept.bound == pytest.approx(fresh.bound, rel=1e-2)
    assert swept.settings[parameter] == value and "changed" not in swept.settings


@pytest.mark.parametrize("seed", range(3))
def test_benders_by_hand_against_brute_force(folder, seed):
    case = lanes_case(seed, losable=5, addable=4)
    oracle, model = LanesOracle(case), rw.formulate(folder(**case), "fortify", loss=1.5, budget=6)
    designs = map(
        np.array, itertools.product(*(range(int(m) + 1) for m in oracle.column("max_lanes_added")))
    )
    best = min(oracle.worst(1.5, y) for y in designs if oracle.column("lane_cost") @ y <= 6)
    loop = rw.Benders(model)
    while loop.gap > 1e-5:
        loop.master()
        assert loop.bound <= best * (1 + 1e-7) <= loop.subproblem() * (1 + 1e-5)
        assert loop.cut().parent_component() is model.cuts
        assert len(model.cuts) < 40
    assert loop.best == pytest.approx(best, rel=1e-5)


def test_benders_refuses_steps_out_of_turn():
    model = rw.formulate("two-bridges", "fortify", loss=2.5, budget=10)
    loop = rw.Benders(model)
    for step, message in ((loop.subproblem, "Call master"), (loop.cut, "Call subproblem")):
        with pytest.raises(rw.InputError, match=message):
            step()
    assert loop.subproblem({}) == pytest.approx(529_560)
    model.loss = 1
    with pytest.raises(rw.InputError, match="data have changed"):
        loop.cut()
    with pytest.raises(rw.InputError, match='"fortify"'):
        rw.Benders(rw.formulate("braess"))


def test_the_cheapest_fortification_that_meets_a_target():
    model = rw.formulate("two-bridges", "fortify", loss=2.5, budget=100)
    model.worst_case.deactivate()
    model.target = pyo.Constraint(expr=model.worst <= 280_000)
    model.spent = pyo.Objective(expr=model.within_budget.body)
    plan = rw.solve(model, gap=0)
    assert plan.status == "optimal" and plan.scored_objective <= 280_000
    assert rw.fortify("two-bridges", loss=2.5, budget=plan.objective - 0.5).bound > 280_000


@pytest.mark.parametrize("name", EVERY)
def test_a_model_prints_as_a_textbook_sets_it(name):
    network, keywords = EVERY[name]
    model = rw.formulate(network, name, **keywords)
    text, markdown = str(model), model._repr_markdown_()
    assert "your own" not in text and "\\" not in text and text.count("\n") < 100
    rules = text.partition("Subject to")[2]
    for family in model.component_objects(pyo.Constraint):
        (line,) = (
            (line for line in rules.splitlines() if line.split()[:1] == [family.name])
            if len(family)
            else ("for all",)
        )
        assert ("for all" in line) == family.is_indexed()
        assert f"`{family.name}`" in markdown or not len(family)
    assert str(model.clone()) == text


def test_a_changed_model_prints_as_it_stands():
    model = rw.formulate("village", "select", budget=3)
    assert "y[p] ∈ {0, 1}" in str(model) and "B = 3" in str(model)
    model.build.domain = pyo.UnitInterval
    model.only_if_built.deactivate()
    model.total_time.set_value(model.flow["1"])
    model.extra = pyo.Var(model.links, domain=pyo.NonNegativeIntegers)
    model.no_bypass = pyo.Constraint(expr=model.build["bypass"] == 0)
    text = str(model)
    for shown in ("y[p] ∈ [0, 1]", "minimise x[1]", "extra[a] ≥ 0, integer", "y[bypass] = 0"):
        assert shown in text
    assert " only_if_built" not in text


def test_the_command_prints_a_model_or_writes_its_relaxation(tmp_path):
    line = [sys.executable, "-m", "roadwright", "export", "village", "--model", "select"]

    def run(*words):
        return subprocess.run([*line, *words], cwd=tmp_path, capture_output=True, check=True).stdout

    assert b"Subject to" in run()
    assert json.loads(run("--relax", "--out", "m.lp", "--out", "m.txt", "--json"))["integers"] == 0
    assert "y[p] ∈ [0, 1]" in (tmp_path / "m.txt").read_text("utf-8")
