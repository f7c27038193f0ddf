"""The papers' searches: on functions with known minima, and within `expand`."""

import json

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle
from scipy.optimize import differential_evolution
from synthetic import grid_case, paradox_case, two_candidates

import roadwright as rw

SEARCHES = ["hj", "hs", "abc", "de", "sa", "ga"]
CENTRE = np.array([1.0, -2.0, 7.0])
BOX = [(-5, 5), (-5, 5), (0, 4)]


def bowl(point):
    return 1 + ((point - CENTRE) ** 2).sum()


def calls_of(function, bounds, **keywords):
    calls = []
    found = rw.minimize(lambda x: calls.append(x) or function(x), bounds, **keywords)
    return found, np.array(calls)


@pytest.mark.parametrize("method", SEARCHES)
def test_each_finds_the_least_of_a_bowl_on_the_edge_of_its_box(method):
    found = rw.minimize(bowl, BOX, method=method)
    assert found.status == "converged"
    assert found.objective == pytest.approx(10, rel=0.02)
    found = rw.minimize(bowl, BOX, method=method, evaluations=3000)
    assert found.point == pytest.approx([1, -2, 4], abs=0.01)


@given(st.sampled_from(SEARCHES), st.integers(1, 400), st.integers(0, 99), st.booleans())
def test_limits_bounds_and_history(method, most, seed, flat):
    def function(point):
        return np.nan if point[0] > 4 else 1.0 if flat else bowl(point)

    found, calls = calls_of(
        function, [*BOX[:2], (3, 3)], method=method, evaluations=most, seed=seed
    )
    assert (found.status, found.evaluations, len(calls)) == ("limit", most, most)
    assert ((calls >= [-5, -5, 3]) & (calls <= [5, 5, 3])).all()
    values = np.nan_to_num([function(point) for point in calls], nan=np.inf, posinf=np.inf)
    assert found.objective == values.min()
    assert all(values[:count].min() == value for count, value in found.history)


def test_hooke_jeeves_follows_the_papers_flow_chart():
    parameters = {"step": 1, "least_step": 0.6}
    found, calls = calls_of(lambda x: abs(x[0] - 2.4), [(0, 9)], method="hj", parameters=parameters)
    explore, pattern = [0, 1, 2, 3, 1], [3, 4, 2]
    assert calls.ravel().tolist() == [*explore, *pattern, 2.5, 3, 3.5, 2.5]
    assert found.point == [2.5]


@pytest.mark.parametrize(
    ("method", "parameters", "evaluations"),
    [
        ("hs", "ni=7", 10 + 7),
        ("abc", "mcn=3,sn=4", 4 + 3 * 8),
        ("de", "generations=2", 10 + 2 * 10),
    ],
)
def test_an_iteration_is_the_papers(method, parameters, evaluations):
    assert rw.minimize(bowl, BOX, method=method, parameters=parameters).evaluations == evaluations


def test_the_defaults_are_the_papers():
    def defaults(method):
        return rw.expand("corridor", method=method, evaluations=1).settings["parameters"]

    stop = {"tolerance": 1e-3}
    assert defaults("hj") == {"step": 1000, "shrink": 0.5, "least_step": 100, "pattern": 2}
    assert defaults("hs") == {"hms": 10, "hmcr": 0.9, "par": 0.4, "bw": 0.02, "ni": 20000, **stop}
    assert defaults("abc") == {"sn": 10, "limit": None, "mcn": 500, **stop}
    assert defaults("de") == {"np": 10, "f": 0.8, "cr": 0.8, "generations": 250, **stop}


def test_hooke_jeeves_does_not_depend_on_the_unit_of_flow(folder):
    case, _ = two_candidates(folder, 1)
    plan = rw.expand(folder(**case), method="hj")
    for link in case["links"]:
        link["capacity"] *= 1024
        if "expand_max" in link:
            link["expand_max"] *= 1024
            link["expand_cost"] *= 1024 ** (1 - link["expand_power"])
    scaled = rw.expand(folder(**case), method="hj", demand_scale=1024)
    assert plan.investment > 0
    assert scaled.links["added"].tolist() == pytest.approx(1024 * plan.links["added"])


@pytest.mark.parametrize("model", ["ue", "sue"])
@pytest.mark.parametrize("objective", ["travel-time", "reliability"])
@pytest.mark.parametrize("method", [*SEARCHES, "gradient", "iterative"])
def test_every_method_objective_and_model_within_both_limits(folder, method, objective, model):
    case, _ = two_candidates(folder, 3)
    plan = rw.expand(
        folder(**case), method=method, objective=objective, model=model, budget=5, evaluations=60
    )
    oracle, added = Oracle(case), plan.links["added"].to_numpy()
    assert plan.evaluations <= 60 and (plan.evaluations == 60 or method not in SEARCHES)
    assert 0 < oracle.investment(added) <= 5
    flow = (
        oracle.uses @ oracle.logit_paths(1, added) if model == "sue" else oracle.equilibrium(added)
    )
    assert plan.total_time == pytest.approx(flow @ oracle.time(flow, added), rel=1e-5)
    assert plan.history.iloc[-1].tolist() == [plan.evaluations, plan.objective, plan.bound]
    assert plan.bound is None if objective == "reliability" else plan.bound <= plan.objective


@pytest.mark.parametrize(
    "keywords", [{}, {"model": "sue", "theta": 0.2}, {"objective": "reliability"}], ids=str
)
@pytest.mark.parametrize("engine", ["pyomo", "fw"])
def test_the_same_search_runs_on_another_engine(folder, engine, keywords):
    network = folder(**two_candidates(folder, 5)[0])
    ours, theirs = (
        rw.expand(network, method="de", evaluations=30, budget=5, engine=name, **keywords)
        for name in ("native", engine)
    )
    assert ours.investment > 0
    assert theirs.links["added"].tolist() == ours.links["added"].tolist()
    assert theirs.objective == pytest.approx(ours.objective, rel=1e-7)


def test_a_loose_equilibrium_cannot_flatter_the_answer():
    plan = rw.expand("harker-friesz", method="hj", engine="fw-plain", evaluations=120)
    assert plan.relative_gap <= 1e-10
    assert 199.62526 <= plan.objective < 215


def test_one_seed_gives_one_result_at_any_thread_count(folder, monkeypatch):
    monkeypatch.setattr("roadwright.assignment.threads._WORK_PER_BLOCK", 1)
    network = rw.load(folder(**grid_case(6)))
    one, two, other = (
        rw.expand(network, method="de", budget="1%", evaluations=30, seed=seed, threads=threads)
        for seed, threads in ((1, 1), (1, 2), (2, 2))
    )
    assert one.links.equals(two.links) and one.history.equals(two.history)
    assert not one.links.equals(other.links)


def test_the_settings_repeat_a_search():
    plan = rw.expand("harker-friesz", method="abc", parameters=["SN=4", "mcn=5"], seed=2)
    settings = json.loads(plan.to_json())["settings"]
    del settings["version"]
    assert settings["parameters"]["sn"] == 4
    assert rw.expand(**settings).links.equals(plan.links)


def test_a_search_of_ones_own():
    def scipy_search(objective, lower, upper, rng):
        differential_evolution(objective, list(zip(lower, upper, strict=True)), popsize=1, seed=rng)

    plan = rw.expand("harker-friesz", method=scipy_search, budget=20, evaluations=300)
    assert (plan.evaluations, plan.settings["method"]) == (300, "scipy_search()")
    assert plan.objective < plan.total_time_before

    known = np.zeros(16)
    known[[5, 15]] = 5.195, 7.596
    plan = rw.expand("harker-friesz", method=lambda *_: known)
    assert plan.objective == pytest.approx(199.62526, abs=1e-4)
    with pytest.raises(rw.InputError, match="16 numbers"):
        rw.expand("harker-friesz", method=lambda objective, *_: objective([1, 2]))


def test_the_iterative_scheme_falls_for_the_paradox(folder):
    plan = rw.expand(folder(**paradox_case()), method="iterative")
    # With a sixth of the slope on the middle link, 13 / (5.5 + 1 / 6) trips take it.
    assert plan.total_time == pytest.approx(6 * (83 + 4.5 * 13 / (5.5 + 1 / 6)))
    assert "raises total travel time" in repr(plan)


def test_the_iterative_scheme_settles_where_its_design_is_best_for_its_flows():
    plan = rw.expand("harker-friesz", method="iterative")
    links, data = plan.links, plan.network.links
    relief = 4 * data.free_flow_time * data.b * (links["flow"] / links["capacity"]) ** 5
    widened = links["added"] > 0
    assert relief[widened].tolist() == pytest.approx(data.expand_cost[widened], rel=1e-2)
    assert plan.objective > 1.05 * 199.62526


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"method": "de", "parameters": {"f": 3}}, "f is 3. Give a number from 0 to 2"),
        ({"method": "de", "parameters": "np=3"}, "whole number from 4 to 10,000"),
        ({"method": "de", "parameters": "np=4.5"}, "whole number"),
        ({"method": "hj", "parameters": "shrink=1"}, "above 0 and below 1"),
        ({"method": "hs", "parameters": "hmrc=1"}, r"mean hmcr\?\). Choose from: hms, hmcr, par"),
        ({"method": "sa", "parameters": "cooling=nan"}, "cooling is 'nan'"),
        ({"method": "ga", "parameters": "0.5"}, "NAME=VALUE"),
        ({"method": "de", "starts": 2}, "starts has no meaning"),
        ({"parameters": "f=1"}, "takes no parameters="),
        ({"method": print, "parameters": "f=1"}, "built-in methods"),
        ({"method": "pso"}, "gradient, exact, hj, hs, abc, de, sa, ga, iterative"),
    ],
)
def test_bad_settings(keywords, message):
    with pytest.raises(rw.InputError, match=message):
        rw.expand("harker-friesz", **keywords)


@pytest.mark.parametrize("bounds", [[], [(1, 0)], [(0, np.inf)], [(0, 1, 2)], "ab", None])
def test_bad_bounds(bounds):
    with pytest.raises(rw.InputError, match="pair of finite numbers"):
        rw.minimize(bowl, bounds)
