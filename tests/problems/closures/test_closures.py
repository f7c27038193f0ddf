"""`rank`, and `stress` and `fortify` with `--closures`, against the enumeration of every set."""

import functools
import itertools
import json
import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linprog
from travel_oracle import FEATURES, _routes, equilibrium, random_model

import roadwright as rw
from roadwright.problems.engines import native_engine

PRICE = 40.0
SAVED = Path(__file__).parents[2] / "saved"


def made(ends, trips, times=1.0, capacity=100.0):
    """Each road is written as its two nodes, and runs both ways."""
    links = pd.DataFrame({"from": [a for a, _ in ends], "to": [b for _, b in ends]})
    links = links.assign(free_flow_time=times, capacity=capacity, build_cost=np.nan)
    links = pd.concat([links, links.rename(columns={"from": "to", "to": "from"})])
    links["id"] = links["from"] + links["to"]
    rows = [(*pair, demand) for pair, demand in trips.items()]
    demand = pd.DataFrame(rows, columns=["origin", "destination", "demand"])
    return {"source": links.reset_index(drop=True), "demand": demand}


MODELS = {
    "bridge": made(["ab", "bc", "ca", "cd", "de", "ef", "fd"], {"af": 90, "eb": 60, "ab": 150}),
    "river": made(
        ["ab", "cd", "ac", "bd", "de", "ef", "df"],
        {"ac": 100, "bd": 100, "de": 150},
        [1] * 4 + [2, 9, 9],
    ),
    "row": made(["ab", "bc", "cd", "ad", "de", "ea"], {"ad": 400, "da": 100}, [1, 1, 1, 4, 3, 3]),
    "plain": random_model(1, ()),
    "classes and turns": random_model(2, ("classes", "turns")),
}


def roads_of(model):
    links = model["source"]
    return list(dict.fromkeys(map(frozenset, zip(links["from"], links["to"], strict=True))))


@functools.cache
def total(name, closed):
    """By listing every route."""
    model, links = MODELS[name], MODELS[name]["source"]
    shut = [frozenset(ends) in closed for ends in zip(links["from"], links["to"], strict=True)]
    links = links.assign(build_cost=np.where(shut, 1.0, np.nan))
    rows = model["turns"].itertuples(index=False) if "turns" in model else ()
    turns = {(a, b): np.inf if cost == "banned" else float(cost) for a, b, cost in rows}
    trips, records = model["demand"], links.to_dict("records")
    served = np.array(
        [
            bool(_routes(records, turns, trip.get("class"), trip["origin"], trip["destination"]))
            for trip in trips.to_dict("records")
        ]
    )
    pce = (
        trips["class"].map(model["classes"].set_index("class")["pce"]) if "classes" in model else 1
    )
    time = (
        equilibrium(model | {"source": links, "demand": trips[served]}).objective
        if served.any()
        else 0
    )
    return time + PRICE * (trips["demand"] * pce)[~served].sum()


def worst(name, size, protected=()):
    roads = [road for road in roads_of(MODELS[name]) if road not in protected]
    sets = (own for k in range(size + 1) for own in itertools.combinations(roads, k))
    return max(total(name, frozenset(own)) for own in sets)


def listed(table):
    return frozenset(map(frozenset, zip(table["from"], table["to"], strict=True)))


@pytest.mark.parametrize("name", MODELS)
def test_each_road_has_the_extra_time_of_its_closure(name):
    result = rw.rank(rw.load(**MODELS[name]), unserved_cost=PRICE)
    roads = [frozenset(ends) for ends in result.roads[["from", "to"]].to_numpy()]
    expected = [total(name, frozenset([road])) - total(name, frozenset()) for road in roads]
    assert set(roads) == set(roads_of(MODELS[name]))
    assert result.roads["extra_time"].tolist() == pytest.approx(expected, rel=1e-5, abs=1e-3)
    assert result.roads["extra_time"].is_monotonic_decreasing


def test_a_large_network_looks_for_a_way_round_before_it_searches(monkeypatch):
    expected = rw.rank(rw.load(**MODELS["bridge"])).roads
    monkeypatch.setattr("roadwright.problems.closures.scorer._LARGE", 0)
    assert rw.rank(rw.load(**MODELS["bridge"])).roads.equals(expected)


def test_a_single_bridge_cuts_trips_off_at_ten_times_the_mean_trip():
    result = rw.rank(rw.load(**MODELS["bridge"]))
    assert result.roads.loc[0, ["from", "to", "unserved"]].tolist() == ["c", "d", 150]
    assert result.unserved_cost == pytest.approx(10 * result.total_time / 300)


def test_closing_braesss_road_is_shown_to_help():
    result = rw.rank("braess")
    assert result.roads["extra_time"].iloc[-1] == pytest.approx(498 - 552, abs=1e-3)
    assert "Roads whose loss helps" in repr(result)
    assert rw.stress("braess", closures=1).objective == pytest.approx(696, abs=1e-3)
    assert rw.fortify("braess", closures=1, budget=5).investment == 4


def test_roads_in_a_row_share_one_solve():
    assert rw.rank(rw.load(**MODELS["row"])).evaluations <= 1 + 3


def test_some_roads_can_be_ranked_at_a_share_of_their_capacity():
    model = MODELS["row"]
    roads = pd.DataFrame({"road": "Long Road", "from": ["a"], "via": "b c", "to": "d"})
    result = rw.rank(rw.load(**model), roads=roads, capacity_left=0.25)
    is_on = model["source"]["id"].isin(["ab", "ba", "bc", "cb", "cd", "dc"])
    extra = equilibrium(model, added=-75.0 * is_on.to_numpy()).objective - total("row", frozenset())
    assert result.roads.loc[0, ["from", "to", "name"]].tolist() == ["a", "d", "Long Road"]
    assert result.roads["extra_time"].tolist() == pytest.approx([extra])


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize("method", ["exact", "search"])
def test_the_worst_pair_is_found(name, method):
    result = rw.stress(rw.load(**MODELS[name]), closures=2, method=method, unserved_cost=PRICE)
    assert result.objective == pytest.approx(worst(name, 2), rel=1e-6)
    assert result.objective == pytest.approx(total(name, listed(result.closed)), rel=1e-6)
    assert result.status == "optimal" or method == "search"
    assert result.bound is None or result.bound >= worst(name, 2) * (1 - 1e-6)


def test_the_worst_pair_is_not_the_two_worst_roads():
    network = rw.load(**MODELS["river"])
    pair = listed(rw.stress(network, closures=2, unserved_cost=PRICE).closed)
    assert pair != listed(rw.rank(network, unserved_cost=PRICE).roads[:2])


@pytest.mark.parametrize("name", MODELS)
def test_the_best_protection_is_proved(name):
    model, roads = MODELS[name], roads_of(MODELS[name])
    cost = dict(zip(roads, itertools.cycle([1, 2, 0.5, 3]), strict=False))
    links = model["source"]
    costs = [cost[frozenset(ends)] for ends in zip(links["from"], links["to"], strict=True)]
    network = rw.load(**model | {"source": links.assign(protect_cost=costs)})
    plans = (own for k in range(len(roads)) for own in itertools.combinations(roads, k))
    best = min(worst(name, 2, own) for own in plans if sum(map(cost.get, own)) <= 4)
    result = rw.fortify(network, closures=2, budget=4, unserved_cost=PRICE)
    assert (result.status, result.investment <= 4) == ("optimal", True)
    assert [result.bound, result.objective, result.ceiling] == pytest.approx([best] * 3, rel=1e-6)
    assert worst(name, 2, listed(result.protected)) == pytest.approx(best, rel=1e-6)
    assert result.benefit_bound == pytest.approx(worst(name, 2) - best, rel=1e-5, abs=0.1)
    again = rw.stress(result.designed(), closures=2, unserved_cost=PRICE)
    assert again.objective == pytest.approx(best, rel=1e-6)
    short = rw.fortify(network, closures=2, budget=4, unserved_cost=PRICE, evaluations=4)
    assert (short.status, short.ceiling, short.bound <= best) == ("limit", None, True)


@settings(max_examples=30)
@given(
    seed=st.integers(0, 10_000),
    features=st.sets(st.sampled_from(FEATURES)).map(tuple),
    jam=st.sampled_from([0.01, 1, 30]),
    gap=st.sampled_from([1.0, 0.1, 1e-3]),
)
def test_a_rough_solve_bounds_the_total_cost_from_above(seed, features, jam, gap):
    engine = native_engine(rw.load(**random_model(seed, features, jam=jam)))
    assert engine.solve(gap).most_total_cost >= engine.solve(1e-13).total_cost * (1 - 1e-9)


def flow_lp(model, closed):
    """By routes, with blocks priced 1, 5 and 32.8, and any trip given up at its price."""
    links = model["source"].to_dict("records")
    for link in links:
        link["build_cost"] = 1.0 if frozenset((link["from"], link["to"])) in closed else np.nan
    trips, size = model["demand"].to_dict("records"), len(links)
    routes = [
        (k, route)
        for k, trip in enumerate(trips)
        for route, _ in _routes(links, {}, None, trip["origin"], trip["destination"])
    ]
    matrix = np.zeros((len(trips) + size, len(routes) + len(trips) + 3 * size))
    for column, (k, route) in enumerate(routes):
        matrix[[k, *np.add(route, len(trips))], column] = 1
    matrix[: len(trips), len(routes) : -3 * size] = np.eye(len(trips))
    matrix[len(trips) :, -3 * size :] = -np.tile(np.eye(size), 3)
    prices = np.outer([1, 5, 32.8], model["source"]["free_flow_time"]).ravel()
    costs = [0] * len(routes) + [PRICE] * len(trips) + [*prices]
    most = [None] * (len(routes) + len(trips)) + [*model["source"]["capacity"]] * 2 + [None] * size
    wanted = [*model["demand"]["demand"], *[0] * size]
    return linprog(costs, A_eq=matrix, b_eq=wanted, bounds=[(0, top) for top in most]).fun


@pytest.mark.parametrize("name", ["bridge", "river", "plain"])
def test_the_milp_agrees_with_the_flow_lp_under_every_pair(name):
    model, own = MODELS[name], {"closures": 2, "unserved_cost": PRICE}
    network, roads = rw.load(**model), roads_of(model)
    costs = {pair: flow_lp(model, pair) for pair in itertools.combinations(roads, 2)}
    result = rw.stress(network, model="blocks", gap=1e-6, **own)
    assert [result.objective, result.bound] == pytest.approx([max(costs.values())] * 2, rel=1e-5)
    assert rw.solve(rw.formulate(network, "stress", **own)).objective == pytest.approx(
        result.objective
    )
    best = min(max(cost for pair, cost in costs.items() if road not in pair) for road in roads)
    design = rw.fortify(network, model="blocks", budget=1, gap=1e-6, **own)
    assert (design.status, design.objective) == ("optimal", pytest.approx(best))


def test_a_loss_of_lanes_at_equilibrium_is_at_least_the_flow_lps_and_claims_no_bound():
    planned, driven = (
        rw.stress("two-bridges", loss=2.5),
        rw.stress("two-bridges", loss=2.5, model="ue"),
    )
    assert driven.objective >= planned.equilibrium_time * (1 - 1e-9)
    assert (driven.bound, driven.status) == (None, "converged")
    assert driven.links["lanes_lost"].sum() <= 2.5 + 1e-9
    again = rw.assign("two-bridges", scenario=driven.links[["id", "lanes_lost"]], gap=1e-12)
    assert again.total_time == pytest.approx(driven.objective)


def test_too_many_sets_are_searched_and_that_is_said():
    result = rw.stress("state", closures=4, evaluations=40)
    assert (result.bound, result.status) == (None, "limit")
    assert any("too many to score" in note for note in result.warnings)


def test_a_log_resumes_with_nothing_lost_or_repeated(tmp_path):
    log, whole = tmp_path / "rank.log", rw.rank("two-bridges")
    part = rw.rank("two-bridges", log=log, evaluations=4)
    assert any("roads left" in note for note in part.warnings)
    log.write_bytes(log.read_bytes() + b'{"roads": [')  # as a killed run leaves it
    rest = rw.rank("two-bridges", log=log)
    assert rest.roads.equals(whole.roads)
    assert part.evaluations + rest.evaluations == whole.evaluations + 1
    with pytest.raises(rw.InputError, match="other settings"):
        rw.rank("two-bridges", log=log, capacity_left=0.5)


def test_a_stored_log_still_resumes(tmp_path):
    result = rw.rank("braess", log=shutil.copy(SAVED / "v1-closures.jsonl", tmp_path))
    assert (result.evaluations, result.objective) == (1, pytest.approx(144, abs=1e-3))


def test_a_cluster_gives_the_same_result():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=2, processes=False, dashboard_address=None, protocol="tcp", host="127.0.0.1"
    ) as cluster:
        there = rw.stress("two-bridges", closures=2, scheduler=cluster.scheduler_address)
    here = rw.stress("two-bridges", closures=2)
    assert (there.objective, there.evaluations) == (here.objective, here.evaluations)


@pytest.mark.parametrize(
    "run",
    [
        lambda: rw.rank("town"),
        lambda: rw.stress("town", closures="1,2"),
        lambda: rw.stress("two-bridges", closures=2, model="blocks"),
        lambda: rw.stress("two-bridges", loss=3, model="ue"),
        lambda: rw.fortify("two-bridges", closures=2, budget="0,3"),
    ],
)
def test_each_result_is_saved_in_every_format_and_opens_again(run, tmp_path):
    result = run()
    for suffix in ("json", "csv", "xlsx", "html", "svg", "tntp"):
        result.save(tmp_path / f"found.{suffix}")
    assert json.loads((tmp_path / "found.json").read_text())["study"] == result.study
    assert repr(rw.read_result(tmp_path / "found.json")) == repr(result)


@pytest.mark.parametrize("study", ["stress", "fortify"])
def test_compare_runs_the_methods_for_closures(study):
    budget = 2 if study == "fortify" else None
    result = rw.compare("two-bridges", study=study, closures=2, budget=budget, runs=1, threads=1)
    assert set(result.methods["method"]) == {"exact", "search", "greedy"}


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({}, "Give one of them"),
        ({"loss": 1, "closures": 1}, "Give one of them"),
        ({"closures": 1.5}, "closures"),
        ({"closures": 1, "method": "swap"}, "search"),
        ({"closures": 1, "blocks": 3}, "need"),
        ({"loss": 1, "unserved_cost": 3}, "are for"),
    ],
)
def test_settings_that_do_not_go_together_are_refused(keywords, message):
    with pytest.raises(rw.InputError, match=message):
        rw.stress("two-bridges", **keywords)
