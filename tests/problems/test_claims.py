"""Bounds against brute force on extreme networks, and what a result says that it measured."""

import itertools
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from lanes_oracle import LanesOracle
from synthetic import extreme, lanes_case, projects_case, random_case, with_candidates

import roadwright as rw
from roadwright.problems.claims import checked

SEEDS = st.integers(0, 10**6)
LINKS = "from,to,free_flow_time,capacity,b,power"


def loaded(case):
    links, demand, nodes = (pd.DataFrame(case[name]) for name in ("links", "demand", "nodes"))
    return rw.load(links, demand=demand, nodes=nodes)


def scored(network, links):
    return rw.assign(rw.load(network, links=links), gap=1e-13).total_time


@given(SEEDS)
def test_select_in_any_jam_and_any_units(seed):
    case, units = extreme(projects_case(seed), seed)
    for link in case["links"][5:9]:
        link.pop("build_cost"), link.pop("project", None)
    del case["links"][5:8]
    network, budget, best = loaded(case), 5.01 * units.money, np.inf
    links = network.to_frame()
    costs = links.pop("build_cost").dropna()
    for size in range(len(costs) + 1):
        for built in map(list, itertools.combinations(costs.index, size)):
            if costs[built].sum() <= budget:
                best = min(best, scored(network, links.drop(costs.index.difference(built))))
    plans = [rw.select(network, budget=budget, method=name) for name in ("exact", "milp", "greedy")]
    for plan in (*plans, rw.solve(rw.formulate(network, "select", budget=budget))):
        assert plan.bound <= best * (1 + 1e-7)
        assert plan.status != "optimal" or plan.objective <= best * (1 + 3e-6)
    assert plans[0].status == "optimal"


@settings(max_examples=15)
@given(SEEDS)
def test_expand_likewise(seed):
    case, units = extreme(with_candidates(random_case(seed, pairs=5), [0, 2], seed), seed)
    network, budget, best = loaded(case), 6 * units.money, np.inf
    links = network.to_frame()
    price, power, most = (
        getattr(network.links, f"expand_{n}")[[0, 2]] for n in ("cost", "power", "max")
    )
    for added in itertools.product(*np.linspace(0, most, 5).T):
        if price @ added**power <= budget:
            wider = links.copy()
            wider.loc[[0, 2], "capacity"] += np.array(added)
            best = min(best, scored(network, wider))
    for method in ("gradient", "exact"):
        plan = rw.expand(network, budget=budget, method=method, starts=2, evaluations=300)
        assert plan.bound <= best * (1 + 1e-7)


@settings(max_examples=10)
@given(SEEDS)
def test_stress_and_fortify_likewise(seed):
    case, units = extreme(lanes_case(seed, losable=6, addable=3), seed)
    oracle = LanesOracle(extreme(lanes_case(seed, losable=6, addable=3), seed, rescaled=False)[0])
    worst, best = (
        units.flow * units.time * v for v in (oracle.worst(2.3), oracle.best_worst(2.3, 5))
    )
    found = rw.stress(loaded(case), loss=2.3, gap=1e-6)
    assert found.objective <= worst * (1 + 1e-6) <= found.bound * (1 + 2e-6)
    for method in ("exact", "benders", "greedy"):
        plan = rw.fortify(loaded(case), loss=2.3, budget=5.01 * units.money, method=method)
        assert method == "greedy" or plan.bound <= best * (1 + 1e-6)
        assert method != "exact" or plan.ceiling >= best * (1 - 1e-6)
        assert plan.objective * (1 - 1e-6) <= plan.objective_before <= worst * (1 + 1e-6)


def test_the_milp_when_today_is_a_million_times_the_optimum(folder):
    links = f"{LINKS},build_cost\n1,2,12,100,,8,\n1,2,9,350,,8,2\n1,2,4,700,,8,3\n"
    plan = rw.select(folder(links=links), demand={(1, 2): 700}, budget=3, method="milp")
    assert 3219 < plan.bound <= plan.objective == pytest.approx(3220)


def test_the_milp_claims_no_worse_plan_as_optimal(data):
    plan = rw.select(data / "faults" / "milp-false-optimal", budget=1.8, method="milp")
    assert plan.bound <= plan.objective == pytest.approx(1365988475)


def test_a_contradicted_bound_is_reported_and_not_clipped():
    plan = rw.select("six-streets", budget=2)
    false = checked(replace(plan, bound=1.01 * plan.objective))
    assert (false.status, false.bound, false.gap) == ("converged", None, None)
    assert "The proof failed" in false.warnings[-1]
    assert checked(replace(plan, bound=plan.objective * (1 + 1e-12))).gap == 0


@pytest.mark.parametrize("method", ["search", "pyomo"])
@pytest.mark.parametrize("trips", [5, 48, 65, 120])
def test_reserve_finds_the_first_overload_and_what_fits_later(folder, trips, method):
    """Of d trips the middle link carries d up to 60, and then 120 − d. Its capacity is 50."""
    rows = "1,2,1,100,10,1\n3,4,1,100,10,1\n1,3,8,100,0,1\n2,4,8,100,0,1\n2,3,1,50,0,1\n"
    result = rw.reserve(folder(links=f"{LINKS}\n{rows}"), demand={(1, 4): trips}, method=method)
    assert (trips * result.objective, result.bottleneck) == (pytest.approx(50, rel=1e-4), "5")
    assert trips * np.array(result.fits_again) == pytest.approx(np.array([[70, 200]]), rel=1e-4)
    assert ("Today's trips fit" in repr(result)) == (trips == 120)


@pytest.mark.parametrize("capacity", [58, 59.5])
def test_a_brief_overload_is_seen(folder, capacity):
    rows = f"1,2,1,100,10,1\n3,4,1,100,10,1\n1,3,8,100,0,1\n2,4,8,100,0,1\n2,3,1,{capacity},0,1\n"
    result = rw.reserve(folder(links=f"{LINKS}\n{rows}"), demand={(1, 4): 1})
    assert result.objective == pytest.approx(capacity, rel=1e-5)


def test_stress_names_its_measure_and_gives_the_drivers_time(folder):
    links = "from,to,free_flow_time,capacity,lanes,max_lanes_lost\na,b,10,4000,2,2\n"
    network = rw.load(folder(links=links), demand={("a", "b"): 7000})
    found = rw.stress(network, loss=1.5)
    assert (found.objective, found.equilibrium_time) == pytest.approx((1700000, 25280500))
    assert "flow LP's cost from 190,000 to 1,700,000" in repr(found)
    assert rw.fortify(network, loss=2.5, budget="100%").equilibrium_time == pytest.approx(
        70000 * (1 + 0.15 * 3.5**4)
    )
    closed = rw.stress(network, loss=2)
    assert closed.equilibrium_time is None and "7,000 trips with no route" in closed.warnings[-1]


def test_too_many_blocks_say_how_many_will_do(folder):
    path = folder(links=f"{LINKS}\n1,2,4,4000,,8\n1,2,5,4000,,8\n")
    with pytest.raises(rw.InputError, match="Give blocks=7 or fewer"):
        rw.stress(path, demand={(1, 2): 5000}, loss=1, blocks=50)
    assert rw.stress(path, demand={(1, 2): 5000}, loss=1, blocks=7).status == "optimal"


@pytest.mark.parametrize("method", ["benders", "greedy", "exact"])
def test_a_plan_never_seems_to_do_harm(method):
    plan = rw.fortify("two-bridges", loss=2.5, budget=10, method=method)
    assert plan.objective <= plan.objective_before == pytest.approx(529560)
    for most in (3, 8):
        hasty = rw.fortify("two-bridges", loss=2.5, budget=10, method=method, evaluations=most)
        assert hasty.objective <= hasty.objective_before


def test_centroid_connectors_are_named_and_can_be_left_out(folder):
    links = "from,to,free_flow_time,capacity,length\nZ,a,1,300,1\na,b,5,100,1\n"
    network = rw.load(folder(links=links, nodes="id,through\nZ,false\n"), demand={("Z", "b"): 400})
    plan, roads = (rw.expand(network, budget="50%", roads_only=only) for only in (False, True))
    said = "\n".join(plan.warnings)
    assert "make up 75% of the cost" in said and "widens 1 centroid connector" in said
    assert roads.links["added"].tolist() == pytest.approx([0, 50])
    assert "connector" not in "\n".join(roads.warnings)


@pytest.mark.parametrize(("given", "meant"), [("12,500", "12500"), ("1,5%", "1.5%"), ("2,4", None)])
def test_a_list_that_looks_like_one_amount(given, meant):
    swept = rw.select("six-streets", budget=given)
    assert len(swept.sweep) == 2
    assert f"write {meant}." in swept.warnings[-1] if meant else not swept.warnings
