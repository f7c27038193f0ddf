"""Scenarios with damage, in `assign` and `select`."""

import itertools

import numpy as np
import pandas as pd
import pytest
from travel_oracle import equilibrium, random_model

import roadwright as rw

HAZARDS = pd.DataFrame({"scenario": ["dry", "flood", "slide"], "weight": [0.9, 0.07, 0.03]})
# The flood leaves n0 no way out.
LEFT = {"flood": {"l0": 0, "l9": 0, "l2": 0.5}, "slide": {"l0": 0.3, "l6": 0}}
PRICE = 50


def case(features=()):
    model = random_model(4, features)
    links = model["source"][:10]
    model["source"] = links.assign(allowed="") if "allowed" in links else links
    rows = [(name, link, left) for name, own in LEFT.items() for link, left in own.items()]
    damage = pd.DataFrame(rows, columns=["scenario", "id", "capacity_left"])
    return model, rw.load(**model, scenarios=HAZARDS, damage=damage)


def costs(model, protected=(), added=0.0):
    """In each hazard, by listing every route."""
    found, links, trips = [], model["source"], model["demand"]
    pce = (
        trips["class"].map(model["classes"].set_index("class")["pce"]) if "classes" in model else 1
    )
    for name in HAZARDS["scenario"]:
        own = {link: left for link, left in LEFT.get(name, {}).items() if link not in protected}
        left = links["id"].map(own).fillna(1.0)
        capacity = (links["capacity"] + added) * left.replace(0, 1)
        damaged = links.assign(capacity=capacity, build_cost=np.where(left == 0, 1, np.nan))
        lost = (trips["origin"] == "n0") & (own.get("l0") == own.get("l9") == 0)
        time = equilibrium(model | {"source": damaged, "demand": trips[~lost]}).objective
        found.append(time + PRICE * (trips["demand"] * pce)[lost].sum())
    return np.array(found)


def test_assign_gives_each_hazards_cost_and_the_expected_cost(tmp_path):
    model, network = case()
    result, expected = rw.assign(network, unserved_cost=PRICE, gap=1e-12), costs(model)
    assert result.scenarios["extra_time"].tolist() == pytest.approx(
        expected - expected[0], abs=1e-3
    )
    assert result.extra_time == pytest.approx(HAZARDS["weight"] @ (expected - expected[0]))
    assert result.scenarios["unserved"].tolist() == [0, model["demand"]["demand"][0], 0]
    result.save(tmp_path / "a.json")
    assert repr(rw.read_result(tmp_path / "a.json")) == repr(result)


@pytest.mark.parametrize("features", [(), ("classes",)])
@pytest.mark.parametrize("method", ["exact", "search", "ga"])
def test_select_chooses_among_protections_and_ordinary_projects(features, method, tmp_path):
    model, network = case(features)
    names = ["l0", "l9", "l6", "l2"]
    projects = pd.DataFrame(
        {"project": [*names, "wider"], "id": [*names, "l2"], "cost": [3, 2, 1, 1, 2]}
    )
    projects = projects.assign(protects=[True] * 4 + [False], capacity_added=[None] * 4 + [10])
    wider, cost = 10.0 * (model["source"]["id"] == "l2"), projects.set_index("project")["cost"]
    plans = (plan for k in range(3) for plan in itertools.combinations(cost.index, k))
    values = {
        plan: HAZARDS["weight"] @ costs(model, plan, wider * ("wider" in plan))
        for plan in plans
        if cost[list(plan)].sum() <= 3
    }
    result = rw.select(
        network, projects=projects, budget=3, unserved_cost=PRICE, method=method, value_of_time=60
    )
    assert result.bound <= min(values.values()) * (1 + 1e-7)
    assert result.objective == pytest.approx(min(values.values()), rel=1e-6)
    alone = [values[()] - values[name,] for name in cost.index]
    assert result.projects["benefit_alone"].tolist() == pytest.approx(alone, rel=1e-4, abs=1e-3)
    if not features:
        annuity = sum(1.07**-year for year in range(1, 21))
        assert result.npv == pytest.approx(annuity * result.benefit - result.investment)
        result.save(tmp_path / "later")
        later = rw.assign(tmp_path / "later", unserved_cost=PRICE, gap=1e-12)
        assert later.total_time_before + later.extra_time == pytest.approx(result.objective)
    result.save(tmp_path / "plan.json")
    assert repr(rw.read_result(tmp_path / "plan.json")) == repr(result)


def test_a_command_with_no_price_for_lost_trips_says_so():
    with pytest.raises(rw.InputError, match="damage in flood leaves trips with no route"):
        rw.expand(case()[1], budget="1%")
    assert rw.expand(case()[1], budget="1%", only="slide", starts=1).benefit > 0
    assert rw.check(case()[1]).problems == ()


def test_all_faults_of_the_damage_are_told_and_a_percentage_is_a_share():
    damage = pd.DataFrame(
        {"scenario": "am", "from": "Farms", "to": ["Station", "Mil"], "capacity_left": "50%"}
    )
    with pytest.raises(rw.InputError, match=r"(?s)2 faults.*no link leads.*did you mean Mill"):
        rw.load("town", damage=damage)
    network = rw.load("town", damage=damage.assign(to="Mill", both_ways="yes"))
    assert network.to_frame("damage").to_numpy().tolist() == [["am", "5", 0.5], ["am", "6", 0.5]]
    with pytest.raises(rw.InputError, match="above 1"):
        rw.load("town", damage=damage.assign(capacity_left=50))
