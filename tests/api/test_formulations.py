"""The public models against brute force, the engines and other solvers."""

import itertools

import numpy as np
import pyomo.environ as pyo
import pytest
from formulations import EVERY
from lanes_oracle import LanesOracle
from synthetic import lanes_case, projects_case, random_case

import roadwright as rw


@pytest.mark.parametrize("name", EVERY)
def test_each_model_prints_solves_and_saves(name, tmp_path, capsys):
    network, keywords = EVERY[name]
    model = rw.formulate(network, name, **keywords)
    result = rw.solve(model.clone())
    assert capsys.readouterr() == ("", "")
    assert result.settings["side_constraints"] == []
    for suffix in ("html", "json", "xlsx"):
        result.save(tmp_path / f"result.{suffix}")
    assert rw.read_result(tmp_path / "result.json").objective == result.objective
    model.pprint()
    assert "Objective Declarations" in capsys.readouterr().out


@pytest.mark.parametrize("name", ["blocks", "ue", "so", "sue"])
@pytest.mark.parametrize("seed", range(2))
def test_the_flow_models_agree_with_assign(folder, name, seed):
    network = rw.load(folder(**random_case(seed, awkward=seed)), length_weight=0.1)
    model = rw.formulate(network, name)
    result, expected = rw.solve(model), rw.assign(network, model=name, gap=1e-11)
    (objective,) = model.component_objects(pyo.Objective)
    assert objective() == pytest.approx(expected.objective)
    assert result.objective == pytest.approx(expected.objective)
    assert result.bound <= expected.objective * (1 + 1e-9)


def test_a_scenario_and_the_duals(folder):
    scenario = folder(closure="id,lanes_lost\n1,1.6\n4,1\n") / "closure.csv"
    result = rw.solve(rw.formulate("two-bridges", scenario=scenario))
    expected = rw.assign("two-bridges", model="blocks", scenario=scenario)
    assert result.links["capacity_dual"].sum() > 0
    assert result.objective == pytest.approx(expected.objective)


@pytest.mark.parametrize(("name", "link", "cap"), [("blocks", "1", 1500), ("ue", "1", 1500)])
def test_a_dual_is_the_slope_of_the_optimum(name, link, cap):
    def solved(limit):
        model = rw.formulate("two-bridges", name)
        model.cap = pyo.Constraint(expr=model.flow[link] <= limit)
        return model, rw.solve(model)

    (model, result), (_, looser) = solved(cap), solved(cap + 0.01)
    assert result.links["flow"][0] == pytest.approx(cap)
    assert model.dual[model.cap] == pytest.approx(
        (looser.objective - result.objective) / 0.01, 1e-3
    )
    assert model.dual[model.cap] < 0
    assert "Under the side constraints (cap)" in repr(result)


def test_duals_do_not_outlive_the_lp():
    model = rw.formulate("two-bridges")
    assert "capacity_dual" in rw.solve(model).links
    model.open = pyo.Var(domain=pyo.Binary)
    model.only_if_open = pyo.Constraint(expr=model.flow["1"] <= 5000 * model.open)
    assert "capacity_dual" not in rw.solve(model).links


def test_sensitivity_takes_a_plain_models_result():
    model = rw.formulate("braess", "ue")
    assert rw.sensitivity(rw.solve(model)).equals(rw.sensitivity(rw.assign("braess")))
    model.closed = pyo.Constraint(expr=model.flow["4"] == 0)
    with pytest.raises(rw.InputError, match="no side constraints"):
        rw.sensitivity(rw.solve(model))


def test_reserve_and_its_bound():
    search = rw.reserve("five-corners")
    assert rw.solve(rw.formulate("five-corners", "reserve")).objective == pytest.approx(0.642857)
    planned = rw.solve(rw.formulate("five-corners", "concurrent"))
    assert (planned.status, planned.objective) == ("optimal", pytest.approx(search.bound))


@pytest.mark.parametrize("seed", range(8))
def test_the_stress_milp_equals_brute_force(folder, seed):
    case, loss = lanes_case(seed, losable=7), (1.3, 1.777, 2, 0.9)[seed % 4]
    oracle, network = LanesOracle(case), rw.load(folder(**case))
    worst = oracle.worst(loss)
    for formulation in ("hull", "big-m"):
        model = rw.formulate(network, "stress", loss=loss, formulation=formulation)
        result = rw.solve(model)
        assert (result.status, result.objective) == ("optimal", pytest.approx(worst))
        assert model.total_cost() == pytest.approx(worst, rel=1e-5)
        assert result.bound >= worst * (1 - 1e-9)


def test_a_protected_link_and_a_constraint_on_the_duals(folder):
    case = lanes_case(2, losable=7)
    model = rw.formulate(folder(**case), "stress", loss=2)
    hit = int(rw.solve(model).links["lanes_lost"].argmax())
    model.protected = pyo.Constraint(expr=model.lanes_lost[str(hit + 1)] == 0)
    case["links"][hit]["max_lanes_lost"] = 0
    result = rw.solve(model)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(LanesOracle(case).worst(2)),
    )
    model.cheap = pyo.Constraint(expr=sum(model.rent[:]) <= 0)
    result = rw.solve(model)
    assert (result.status, result.bound) == ("converged", None)
    assert "uses rent" in result.warnings[-1]


@pytest.mark.parametrize("seed", range(6))
def test_fortify_under_side_constraints_equals_brute_force(folder, seed):
    case, rng = lanes_case(seed, losable=6, addable=5), np.random.default_rng(seed)
    oracle, budget = LanesOracle(case), 6 + seed % 3
    most = oracle.column("max_lanes_added")
    a, b, c, d, _ = rng.permutation(np.flatnonzero(most))
    model = rw.formulate(folder(**case), "fortify", loss=1.5, budget=budget)
    added = list(model.added.values())
    model.either = pyo.Var(domain=pyo.Binary)
    model.rules = pyo.ConstraintList()
    model.rules.add(added[a] <= 2 * model.either)
    model.rules.add(added[b] <= 2 * (1 - model.either))
    model.rules.add(added[c] + added[d] >= seed % 2)  # today's network may be ruled out

    def allowed(y):
        return (
            y[a] * y[b] == 0
            and y[c] + y[d] >= seed % 2
            and oracle.column("lane_cost") @ y <= budget
        )

    best = np.inf
    for y in map(np.array, itertools.product(*(range(int(m), -1, -1) for m in most))):
        best = min(best, oracle.worst(1.5, y, give_up_at=best)) if allowed(y) else best
    result = rw.solve(model, [None, "appsi_highs"][seed // 4], gap=0)
    assert allowed(result.links["lanes_added"].to_numpy())
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    assert result.bound <= best * (1 + 1e-9)
    at_once = rw.solve(model, time_limit=0)
    assert allowed(at_once.links["lanes_added"].to_numpy())
    assert at_once.bound <= best * (1 + 1e-9) <= at_once.ceiling * (1 + 2e-9)


def test_a_false_cut_cannot_raise_the_floor():
    model = rw.formulate("two-bridges", "fortify", loss=2.5, budget=10)
    model.cuts.add(model.worst >= 1e6)
    assert rw.solve(model).bound <= 271100
    model.guess = pyo.Constraint(expr=model.worst >= 1e6)
    assert rw.solve(model).settings["changed"] == ["worst"]


@pytest.mark.parametrize("seed", range(3))
def test_select_keeps_a_fixed_project_and_its_bound_holds(folder, seed):
    network = rw.load(folder(**projects_case(seed)))
    model = rw.formulate(network, "select", budget=12)
    free = rw.solve(model)
    by_method = rw.select(network, budget=12, method="milp")
    assert free.bound == pytest.approx(by_method.model_objective, 1e-5)
    assert free.bound <= rw.select(network, budget=12).objective
    model.build["both"].fix(1)
    forced = rw.solve(model)
    assert forced.links["built"][5:7].all()
    assert free.bound * (1 - 1e-5) <= forced.bound <= forced.objective


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda m: m.add_component("two", pyo.Objective(expr=m.flow["1"])), "2 active objectives"),
        (lambda m: m.total_cost.deactivate(), "0 active objectives"),
        (lambda m: m.total_cost.set_sense(pyo.maximize) or m.flow_of.setub(None), "has no limit"),
        (lambda m: m.flow.fix(0), "no solution with flow"),
    ],
)
def test_changes_that_leave_no_answer(change, message):
    model = rw.formulate("two-bridges")
    change(model)
    with pytest.raises(rw.InputError, match=message):
        rw.solve(model)


def test_bad_requests():
    with pytest.raises(rw.InputError, match="formulate built"):
        rw.solve(pyo.ConcreteModel())
    with pytest.raises(rw.InputError, match="needs loss="):
        rw.formulate("two-bridges", "stress")
    with pytest.raises(rw.InputError, match=r"theta has no meaning.*for: sue"):
        rw.formulate("two-bridges", theta=1)
    with pytest.raises(rw.InputError, match="Pyomo cannot find"):
        rw.solve(rw.formulate("two-bridges"), "nosuch")
    model = rw.formulate("two-bridges", "fortify", loss=1, budget=2)
    model.both = pyo.Constraint(expr=model.added["3"] + model.added["6"] >= 2)
    with pytest.raises(rw.InputError, match="No design within the budget"):
        rw.solve(model)
