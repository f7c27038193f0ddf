"""Unblocked reliability against a list of all paths."""

import itertools
import json

import numpy as np
import pytest
from oracle import Oracle
from scipy.stats import norm
from synthetic import random_case, two_candidates

import roadwright as rw


def reliable(network, **keywords):
    return rw.expand(network, objective="reliability", **keywords)


def shared_fork(order):
    """Two origins share a choice of two routes, so path flows at equilibrium are not unique."""
    roads = [("a", "m", 50), ("b", "m", 3), ("m", "z", 5), ("m", "z", 3)]
    links = [
        {"from": tail, "to": head, "free_flow_time": 1 + 1 / size, "capacity": size, "b": 1}
        for tail, head, size in roads[::order]
    ]
    trips = [{"origin": o, "destination": "z", "demand": d} for o, d in (("a", 5), ("b", 3))]
    return {"links": links, "demand": trips}


@pytest.mark.parametrize("order", [1, -1])
def test_pairs_that_share_a_choice_split_alike(folder, order):
    today = reliable(folder(**shared_fork(order)), budget=0)
    first, second, *pair = today.links.iloc[::order].itertuples()
    on_fork = sum(link.flow * link.reliability for link in pair) / 8
    assert second.reliability == 0.5
    assert today.pairs.set_index("origin")["reliability"].to_dict() == pytest.approx(
        {"a": first.reliability * on_fork, "b": 0.5 * on_fork}
    )
    assert len(today.paths) == 4


@pytest.mark.parametrize("model", ["ue", "sue"])
@pytest.mark.parametrize("seed", range(6))
def test_all_four_levels_against_a_list_of_all_paths(folder, seed, model):
    case = random_case(seed, 6, 12, 10)
    oracle, theta = Oracle(case), 0.2 if model == "sue" else None
    plan = reliable(folder(**case), model=model, theta=theta, cv=0.4, cost_weight=0.5, starts=1)
    added, flow = plan.links["added"].to_numpy(), plan.links["flow"].to_numpy()
    paths = oracle.logit_paths(theta, added) if theta else oracle.likeliest_paths(flow, added)
    pairs, length = oracle.pair_reliability(paths, added, 0.4), oracle.column("length")

    by_ends = plan.pairs.set_index(["origin", "destination"])["reliability"]
    found = [by_ends[row["origin"], row["destination"]] for row in case["demand"]]
    assert found == pytest.approx(pairs, abs=2e-4)
    assert plan.reliability == pytest.approx(np.average(pairs, weights=oracle.trips), abs=2e-4)
    assert plan.plain_mean_reliability == pytest.approx(pairs.mean(), abs=2e-4)
    assert plan.expansion_ratio == pytest.approx(
        length @ added / (length @ oracle.column("capacity"))
    )
    assert plan.objective == pytest.approx(plan.reliability - 0.5 * plan.expansion_ratio)
    by_id = plan.links.set_index("id")["reliability"]
    assert plan.paths["reliability"].tolist() == pytest.approx(
        [by_id[links].prod() for links in plan.paths["links"]]
    )
    assert (by_id[flow == 0] == 1).all()
    assert (plan.bound, plan.gap, plan.status) == (None, None, "converged")


@pytest.mark.parametrize("seed", range(3))
def test_the_plan_is_no_worse_than_a_grid(folder, seed):
    case, chosen = two_candidates(folder, seed)
    oracle, best = Oracle(case), -np.inf
    length = oracle.column("length")
    for shares in itertools.product(np.linspace(0, 1, 6), repeat=2):
        added = np.zeros(len(length))
        added[chosen] = shares * oracle.column("expand_max")[chosen]
        pairs = oracle.pair_reliability(oracle.logit_paths(0.2, added), added)
        ratio = length @ added / (length @ oracle.column("capacity"))
        best = max(best, np.average(pairs, weights=oracle.trips) - ratio)
    assert reliable(folder(**case), model="sue", theta=0.2).objective >= best - 1e-7


@pytest.mark.parametrize("engine", ["fw", "pyomo"])
def test_any_engine_gives_the_same_reliability(engine):
    def values(name):
        found = []

        def two_designs(objective, lower, upper, rng):
            found.extend([objective(0.2 * upper), objective(0.1 * upper)])

        reliable("nguyen-dupuis", method=two_designs, engine=name)
        return found

    assert values(engine) == pytest.approx(values("native"), abs=1e-4 if engine == "fw" else 1e-7)


def test_corridor_has_the_papers_size_and_capacities():
    network = rw.load("corridor")
    sizes = len(network.nodes), len(network.links), len(network.demand.zones), len(network.demand)
    assert sizes == (22, 62, 11, 44)
    assert set(network.links.capacity) == {1600, 3800, 4600}


def test_a_sweep_over_d_with_its_grades_and_page(tmp_path):
    swept = reliable("corridor", cost_weight="50,2,0.5", starts=3)
    dear, middle, cheap = swept.sweep
    assert 0 == dear.expansion_ratio < middle.expansion_ratio < cheap.expansion_ratio
    assert swept.reliability_before == dear.reliability < middle.reliability < cheap.reliability
    for column, counts in (("reliability", "links"), ("reliability_before", "links_before")):
        expected = np.histogram(swept.links[column], [0, 0.25, 0.5, 0.75, 1])[0]
        assert swept.grades[counts].tolist() == expected.tolist()
    record = json.loads(swept.to_json())
    assert {"reliability", "expansion_ratio", "pairs", "paths", "grades"} <= set(record)
    swept.save(tmp_path / "plan.html")
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    for text in ("Reliability today", "Reliability with the plan", "<title>expansion ratio"):
        assert text in page
    assert "Proven" not in page and "A better plan may exist" in page


def test_a_curve_of_ones_own():
    def normal(flow, capacity):
        return norm.cdf((capacity - flow) / np.maximum(0.2 * flow, 1e-9))

    own, ours = (reliable("corridor", starts=1, **kw) for kw in ({"curve": normal}, {"cv": 0.2}))
    assert own.objective == pytest.approx(ours.objective, abs=1e-6)
    assert (own.settings["curve"], own.settings["cv"]) == ("normal()", None)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"cv": 0}, "above 0"),
        ({"cv": 0.3, "objective": "travel-time"}, 'only with objective="reliability"'),
        ({"objective": "comfort"}, "Choose from: travel-time, reliability"),
        ({"curve": lambda flow, capacity: 1 - flow / capacity}, "must be from 0 to 1"),
        ({"curve": lambda flow, capacity: 0.5}, "arrays of 62 flows"),
        ({"curve": "normal"}, "Give a function"),
    ],
)
def test_bad_settings(keywords, message):
    with pytest.raises(rw.InputError, match=message):
        rw.expand("corridor", **{"objective": "reliability", **keywords})


def test_a_candidate_needs_a_length(folder):
    links = "from,to,free_flow_time,capacity,length,expand_cost\na,b,1,1,,1\nb,a,1,1,2,\n"
    with pytest.raises(rw.InputError, match="link 1 has no length"):
        reliable(folder(links=links, demand="origin,destination,demand\na,b,1\n"))
