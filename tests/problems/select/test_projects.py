"""Tables of projects in `select`, against the enumeration of every plan."""

import json

import numpy as np
import pandas as pd
import projects_oracle as oracle
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from travel_oracle import FEATURES, equilibrium

import roadwright as rw

SOME = st.sets(st.sampled_from(FEATURES)).map(tuple)
MONEY = {"value_of_time": 20, "annual_factor": 1500}
ANNUITY = sum(1.07**-year for year in range(1, 21))


def built(result):
    return tuple(result.projects["project"][result.projects["built"]])


def enumerated(seed, features, jam=1.0):
    model, projects = oracle.random_case(seed, features, jam=jam)
    committed = projects["cost"][projects["committed"].eq(True)].sum()
    budget = max(0.6 * projects["cost"].sum(), committed)
    values = {
        plan: oracle.objective(model, oracle.assigned(model, projects, plan))
        for plan in oracle.plans(projects, budget)
    }
    return rw.load(**model, projects=projects), budget, values


def county_time(*names):
    return rw.assign("county", build=names, gap=1e-12).total_time


@settings(max_examples=25)
@given(seed=st.integers(0, 10_000), features=SOME, jam=st.sampled_from([0.01, 1, 1, 30]))
def test_exact_proves_the_best_plan_for_every_kind_of_change(seed, features, jam):
    network, budget, values = enumerated(seed, features, jam)
    result, least = rw.select(network, budget=budget, method="exact"), min(values.values())
    assert result.status == "optimal"
    assert result.objective == pytest.approx(least, rel=2e-6)
    assert values[built(result)] == pytest.approx(result.objective, rel=1e-6)
    assert result.history["bound"].max() <= least * (1 + 1e-7)


@pytest.mark.parametrize("method", ["search", "greedy", "ga", "sa", "milp", "bilevel"])
@pytest.mark.parametrize(("seed", "features"), [(4, ()), (5, ("classes", "turns")), (7, FEATURES)])
def test_every_method_keeps_the_rules_and_gives_a_true_bound(method, seed, features):
    network, budget, values = enumerated(seed, features)
    parameters = {"segments": 6} if method == "bilevel" else None
    result = rw.select(network, budget=budget, method=method, parameters=parameters)
    assert values[built(result)] == pytest.approx(result.objective, rel=1e-6)
    assert 0 < result.bound <= min(values.values()) * (1 + 1e-7)
    assert result.benefit_bound == pytest.approx(result.benefit + result.objective - result.bound)


def test_a_plan_scores_the_same_by_listing_every_route():
    model, projects = oracle.random_case(7, FEATURES)
    result = rw.select(rw.load(**model, projects=projects))
    expected = equilibrium(oracle.carried_out(model, projects, built(result)))
    assert built(result)
    assert result.objective == pytest.approx(expected.objective, rel=1e-6)
    assert result.benefit == pytest.approx(equilibrium(model).objective - expected.objective, 1e-4)


@pytest.mark.parametrize("seed", range(8))
def test_the_greatest_npv_is_found_and_bounded(seed):
    model, projects = oracle.random_case(seed, ("classes", "scenarios"))
    classes = model["classes"]

    def yearly(plan):
        if (result := oracle.assigned(model, projects, plan)) is None:
            return np.inf
        time = result.classes["total_time"] @ classes["value_of_time"] / 60
        return time + result.classes["total_distance"] @ classes["cost_per_length"]

    today, factor = yearly(()), 0.002
    values = {
        plan: ANNUITY * factor * (today - yearly(plan)) - oracle.cost(projects, plan)
        for plan in oracle.plans(projects)
    }
    network, best = rw.load(**model, projects=projects), max(values.values())
    result = rw.select(network, objective="npv", annual_factor=factor)
    assert result.status == "optimal"
    assert [result.objective, result.npv, values[built(result)]] == pytest.approx(
        [best] * 3, abs=1e-3
    )
    for method in ("search", "milp"):
        rough = rw.select(network, objective="npv", annual_factor=factor, method=method)
        assert rough.objective - 1e-3 <= best <= rough.bound + 1e-3
        assert rough.benefit <= rough.benefit_bound


def test_money_stays_unspent_where_nothing_is_worth_it():
    result = rw.select("village", objective="npv", value_of_time=0.001, currency="EUR")
    assert (result.status, result.investment, result.npv, result.bound) == ("optimal", 0, 0, 0)
    assert "Build nothing. Its net present value is 0 EUR; no plan is worth more." in repr(result)


def test_each_project_is_appraised_alone_and_in_the_plan():
    result = rw.select("county", budget="$20M", **MONEY)
    table, plan, today = result.projects.set_index("project"), built(result), county_time()
    straight, wide = "Straighten Mill Lane", "Widen Mill Lane"
    assert table.loc["Bypass", "benefit_alone"] == pytest.approx(today - county_time("Bypass"))
    alone = county_time(straight) - county_time(straight, wide)
    assert table.loc[wide, "benefit_alone"] == pytest.approx(alone)
    lost = county_time(*set(plan) - {wide}) - result.total_time
    assert table.loc[wide, "benefit_in_plan"] == pytest.approx(lost)
    gained = result.total_time - county_time(*plan, "Bypass")
    worth = gained / 60 * 20 * 1500 * ANNUITY
    assert table.loc["Bypass", ["npv", "bcr"]].tolist() == pytest.approx(
        [worth - 24e6, worth / 24e6]
    )
    assert result.npv == pytest.approx(result.benefit / 60 * 20 * 1500 * ANNUITY - 19.1e6)
    assert result.links["investment"].sum() == pytest.approx(result.investment)
    assert rw.select("county", budget="$20M").npv is None


def test_ranking_misses_projects_that_help_only_together():
    links = pd.DataFrame({"from": ["a"], "to": ["c"], "free_flow_time": 10, "capacity": 100})
    links.loc[1] = ["b", "a", 1, 100]
    demand = pd.DataFrame({"origin": ["a"], "destination": ["c"], "demand": 200})
    projects = pd.DataFrame(
        {"project": ["ab", "bc", "wider"], "cost": 1, "from": [*"aba"], "to": [*"bcc"]}
    ).assign(
        capacity=[900, 900, None], free_flow_time=[1, 1, None], capacity_added=[None, None, 10]
    )
    result = rw.select(rw.load(links, demand=demand, projects=projects), budget=2)
    assert built(result) == ("ab", "bc")
    assert result.ranking_benefit == pytest.approx(200 * 10 * 0.15 * (2**4 - (200 / 110) ** 4))
    assert result.projects["within_noise"].tolist() == [False, False, True]
    assert "better than ranking" in repr(result)


@pytest.mark.parametrize("method", ["exact", "search", "greedy", "sa", "milp"])
def test_a_plan_that_cuts_trips_off_is_never_chosen(method):
    projects = pd.DataFrame(
        {"project": "shut", "cost": 0, "from": "Farms", "to": ["Market", "Mill"], "closed": True}
    )
    result = rw.select("village", projects=projects, budget=0, method=method, unserved_cost=0)
    assert built(result) == ()
    assert result.projects["unserved"][0] > 0


def test_a_sweep_gives_the_budget_at_which_each_project_enters(tmp_path):
    result = rw.select("county", budget="1M,4M,12M")
    entries = result.projects.set_index("project")["enters_at"]
    assert entries[["Resurface Cross Lane", "Straighten Mill Lane"]].tolist() == [1e6, 4e6]
    assert np.isnan(entries["Bypass"])
    result.save(tmp_path / "plan.html")
    assert "Benefit against spending" in (tmp_path / "plan.html").read_text()


def test_the_rules_are_named_constraints_of_both_models():
    for name in ("select", "select-ue"):
        model = rw.formulate("county", model=name, budget="20M")
        assert list(model.one_of_group) == ["High Street"]
        assert list(model.prerequisite) == [("Widen Mill Lane", "Straighten Mill Lane")]
        assert list(model.commitment) == ["Resurface Cross Lane"]
        assert len(model.one_state) == 8


def test_a_saved_plan_opens_whole_and_its_network_is_the_one_that_was_scored(tmp_path):
    result = rw.select("county", budget="8M", **MONEY)
    for name in ("plan.json", "plan.csv", "plan.xlsx", "plan.html", "network"):
        result.save(tmp_path / name)
    assert json.loads((tmp_path / "plan.json").read_text())["projects"][0]["project"]
    assert repr(rw.read_result(tmp_path / "plan.json")) == repr(result)
    later = rw.assign(tmp_path / "network", gap=1e-12)
    assert later.total_time == pytest.approx(result.total_time)
    assert not set(built(result)) & set(rw.select(tmp_path / "network").projects["project"])


def test_auto_says_which_method_ran():
    model, projects = oracle.random_case(1, size=18)
    network = rw.load(**model, projects=projects)
    assert rw.select(network, budget=1).settings["method"] == "exact"
    both = rw.select(network, evaluations=300)
    assert both.settings["method"] == "auto"
    assert "search, then exact" in repr(both)


def test_ctrl_c_keeps_the_best_plan():
    pressed = []

    def interrupt(progress):
        if progress.objective < 60_000 and not pressed:
            pressed.append(progress)
            raise KeyboardInterrupt

    result = rw.select("county", method="search", progress=interrupt)
    assert result.status == "interrupted"
    assert result.objective == pytest.approx(county_time(*built(result)))
    assert result.objective < 60_000


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    own = {"method": "search", "budget": "20M", **MONEY}
    with distributed.LocalCluster(
        n_workers=2, processes=False, dashboard_address=None, protocol="tcp", host="127.0.0.1"
    ) as cluster:
        there = rw.select("county", scheduler=cluster.scheduler_address, **own)
    here = rw.select("county", threads=1, **own)
    assert there.projects.equals(here.projects)
    assert (there.objective, there.evaluations) == (here.objective, here.evaluations)


def test_expand_and_fortify_say_what_is_proved_as_a_benefit():
    plan = rw.expand("village", budget="5%", starts=1)
    assert plan.benefit == pytest.approx(plan.total_time_before - plan.total_time)
    assert plan.benefit_bound == pytest.approx(plan.total_time_before - plan.bound)
    assert "no plan within the budget saves more than" in repr(plan)
    design = rw.fortify("two-bridges", loss=1, budget="50%")
    assert design.benefit == pytest.approx(design.objective_before - design.objective)
    assert design.benefit_bound >= design.objective_before - design.bound - 1e-6
