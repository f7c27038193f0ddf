"""Logit equilibrium against a list of all paths, and sensitivities against finite differences."""

import copy

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle
from synthetic import grid_case, random_case

import roadwright as rw


def flows(network, **keywords):
    return rw.assign(network, **keywords).links["flow"].to_numpy()


def test_ceylans_example():
    result = rw.assign("two-route", model="sue", theta=1)
    assert result.links["flow"].tolist() == pytest.approx([0.6356, 0.3644], abs=5e-5)
    assert result.total_time == pytest.approx(2.0107, abs=5e-5)
    assert 2 * rw.sensitivity(result, "b").loc["1", "1"] == pytest.approx(-0.1028, abs=5e-5)


@pytest.mark.parametrize("seed", range(12))
def test_against_a_list_of_all_paths(folder, seed):
    case, theta, weight = random_case(seed, 6, 12, 8), [0.02, 0.1, 0.4][seed % 3], seed % 2
    oracle = Oracle(case, toll_weight=weight)
    paths = oracle.logit_paths(theta)
    network = rw.load(folder(**case), toll_weight=weight)
    result = rw.assign(network, model="sue", theta=theta, pairs=True, paths=True)
    assert result.links["flow"].tolist() == pytest.approx(oracle.uses @ paths, abs=1e-6)
    assert result.bound <= result.objective == pytest.approx(oracle.fisk(paths, theta))
    assert result.pairs["time"] @ result.pairs["demand"] == pytest.approx(result.total_time)
    listed = {tuple(int(k) - 1 for k in row.links): row.flow for row in result.paths.itertuples()}
    expected = [listed.get(tuple(path), 0) for _, path in oracle.routes]
    assert expected == pytest.approx(paths, abs=1e-4)
    stopped = rw.assign(network, model="sue", theta=theta, time_limit=0)
    assert stopped.bound <= result.objective <= stopped.objective + 1e-9


@given(st.integers(0, 10**6), st.sampled_from([1e-3, 0.3, 5]))
def test_awkward_networks_converge_and_carry_their_trips(folder, seed, theta):
    network = rw.load(folder(**random_case(seed, pairs=6, awkward=True)))
    result = rw.assign(network, model="sue", theta=theta)
    links, demand, flow = network.links, network.demand, result.links["flow"]
    nodes = len(network.nodes)
    net = np.bincount(links.tail, flow, nodes) - np.bincount(links.head, flow, nodes)
    made = np.bincount(demand.origin, demand.trips, nodes)
    assert net == pytest.approx(
        made - np.bincount(demand.destination, demand.trips, nodes), abs=1e-5
    )
    assert result.gap < 1e-8


@pytest.mark.parametrize("engine", ["fw", "pyomo"])
def test_the_engines_agree(engine):
    keywords = {"model": "sue", "theta": 0.1, "gap": 1e-7}
    expected = rw.assign("nguyen-dupuis", **keywords)
    result = rw.assign("nguyen-dupuis", engine=engine, **keywords)
    assert result.status == "converged"
    assert result.links["flow"].tolist() == pytest.approx(expected.links["flow"], abs=1e-3)
    assert result.objective == pytest.approx(expected.objective, rel=1e-9)


@pytest.mark.parametrize("theta", [1e4, 1e7, 1e15, 1e308])
def test_a_large_theta_gives_the_user_equilibrium(theta):
    result = rw.assign("two-route", model="sue", theta=theta)
    assert result.links["flow"].tolist() == pytest.approx(flows("two-route"), abs=1e-4)
    assert result.gap < 1e-6
    assert result.status == "converged" or "rounding decides" in result.warnings[0]
    assert "NaN" not in rw.expand("harker-friesz", model="sue", theta=theta, starts=1).to_json()


@pytest.mark.parametrize("theta", [0.1, 1, 1000])
@pytest.mark.parametrize("name", ["SiouxFalls", "Anaheim"])
def test_public_networks_converge(data, name, theta):
    result = rw.assign(data / "tntp" / name, model="sue", theta=theta)
    assert (result.status, result.gap < 1e-12) == ("converged", True)


def test_a_warm_start_may_have_other_trips_or_another_model():
    keywords = {"model": "sue", "theta": 0.5, "demand_scale": 1.2}
    for start in (rw.assign("corridor"), rw.assign("corridor", model="sue")):
        assert flows("corridor", start=start, **keywords) == pytest.approx(
            flows("corridor", **keywords), abs=1e-3
        )


def test_too_many_paths_to_list(folder):
    result = rw.assign(folder(**grid_case(12)), model="sue", theta=0.01, paths=True)
    assert "too many paths" in result.warnings[0]
    assert len(result.paths) <= 100_000


@pytest.mark.parametrize("model", ["ue", "so", "sue"])
@pytest.mark.parametrize(
    "parameter", ["capacity", "free_flow_time", "b", "power", "toll", "length"]
)
def test_sensitivities_match_finite_differences(folder, model, parameter):
    case = random_case(2, 6, 12, 10)
    for link in case["links"]:
        link["toll"] += 1
    keywords = {"model": model, "toll_weight": 0.5, "length_weight": 0.2, "gap": 1e-13}
    keywords |= {"theta": 0.2} if model == "sue" else {}
    found = rw.sensitivity(rw.assign(folder(**case), **keywords), parameter)
    assert found.abs().max(axis=None) > 0.01

    def moved(link, step):
        changed = copy.deepcopy(case)
        changed["links"][link][parameter] += step
        return flows(folder(**changed), **keywords)

    for link in np.argsort(-found.abs().sum().to_numpy())[[0, 1, 2, -1]]:
        difference = (moved(link, 1e-4) - moved(link, -1e-4)) / 2e-4
        assert found[str(link + 1)].tolist() == pytest.approx(difference, rel=1e-5, abs=1e-5)


def test_sensitivity_to_theta():
    less, here, more = (
        rw.assign("nguyen-dupuis", model="sue", theta=0.1 + step, gap=1e-13)
        for step in (-1e-5, 0, 1e-5)
    )
    difference = (more.links["flow"] - less.links["flow"]) / 2e-5
    assert rw.sensitivity(here, "theta")["theta"].tolist() == pytest.approx(difference, abs=1e-3)


def test_sensitivity_at_a_plan_shows_that_it_is_stationary():
    plan = rw.expand("harker-friesz", model="sue", theta=0.5)
    links, data = plan.links, plan.network.links
    delay = (links["time"] - data.free_flow_time).to_numpy()
    rerouting = (links["time"].to_numpy() + 4 * delay) @ rw.sensitivity(plan).to_numpy()
    slope = rerouting - 4 * delay * links["flow"] / links["capacity"] + data.expand_cost
    widened = links["added"] > 0
    assert widened.any() and (slope[widened].abs() < 1e-2).all() and (slope[~widened] > 0).all()
    assert rw.sensitivity(plan, "cost", ["6", 16]).columns.tolist() == ["6", "16"]


def test_bad_settings():
    result = rw.assign("braess")
    for call, message in [
        (lambda: rw.assign("braess", theta=1), 'Add model="sue"'),
        (lambda: rw.assign("braess", model="sue", theta=0), "above 0"),
        (lambda: rw.expand("braess", model="so"), "Choose from: ue, sue"),
        (lambda: rw.sensitivity(result, "speed"), "Choose from: capacity, free_flow_time"),
        (lambda: rw.sensitivity(result, "theta"), "the model sue"),
        (lambda: rw.sensitivity(result, links="9"), "9 is not the id of a link"),
        (lambda: rw.sensitivity("braess"), "result of assign or expand"),
    ]:
        with pytest.raises(rw.InputError, match=message):
            call()
