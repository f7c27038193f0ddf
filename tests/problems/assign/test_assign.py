import collections
import itertools

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle, assert_carries_demand
from synthetic import grid_case, random_case

import roadwright as rw

seeds, models = st.integers(0, 10**6), st.sampled_from(["ue", "so"])


@pytest.mark.parametrize("engine", ["native", "fw", "pyomo"])
@pytest.mark.parametrize(
    ("model", "total", "flows"), [("ue", 552, [4, 2, 2, 2, 4]), ("so", 498, [3, 3, 3, 0, 3])]
)
def test_braess_has_its_textbook_flows(engine, model, total, flows):
    result = rw.assign("braess", engine=engine, model=model)
    assert result.status == "converged"
    assert result.total_time == pytest.approx(total)
    assert result.links["flow"].tolist() == pytest.approx(flows, abs=1e-5)


def test_parallel_links_share_the_trip():
    # 1 + 2x² = 2 + (1 − x)
    assert rw.assign("two-route").links["flow"][0] == pytest.approx((17**0.5 - 1) / 4)


@given(seeds, models, st.sampled_from([0.0, 0.7]))
def test_native_flows_are_an_equilibrium_over_all_paths(folder, seed, model, weight):
    case = random_case(seed, awkward=True)
    weights = {"toll_weight": weight, "length_weight": weight / 2}
    result = rw.assign(folder(**case), model=model, gap=1e-11, **weights)
    oracle, flow = Oracle(case, **weights), result.links["flow"].to_numpy()
    assert result.status == "converged"
    assert_carries_demand(case, result.links)
    assert abs(oracle.relative_gap(flow, model=model)) < 1e-10
    assert result.links["time"].to_numpy() == pytest.approx(oracle.time(flow))
    assert result.total_time == pytest.approx(flow @ oracle.time(flow))
    objective = oracle.beckmann(flow) if model == "ue" else flow @ oracle.cost(flow)
    assert result.objective == pytest.approx(objective)


@given(seeds, models)
def test_native_converges_under_extreme_congestion(folder, seed, model):
    case = random_case(seed, nodes=15, extra_links=45, pairs=45, awkward=True)
    result = rw.assign(folder(**case), model=model, gap=1e-10, demand_scale=30)
    assert result.status == "converged"


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize(("engine", "gap"), [("pyomo", 1e-9), ("fw", 1e-4), ("fw-plain", 1e-3)])
def test_engines_agree(folder, seed, engine, gap):
    case = random_case(seed, awkward=True)
    model = ("ue", "so")[seed % 2]
    network = rw.load(folder(**case))
    exact = rw.assign(network, model=model, gap=1e-12)
    result = rw.assign(network, model=model, engine=engine, gap=gap)
    assert result.status == "converged"
    assert_carries_demand(case, result.links)
    assert result.bound <= exact.objective <= result.objective * (1 + 1e-11)
    assert result.objective == pytest.approx(exact.objective, rel=10 * gap)
    measured = Oracle(case).relative_gap(result.links["flow"].to_numpy(), model=model)
    assert result.relative_gap == pytest.approx(measured, abs=1e-11)


@given(seeds)
def test_the_bound_of_an_unfinished_solve_holds(folder, seed):
    case = random_case(seed)
    oracle = Oracle(case)
    optimum = oracle.beckmann(oracle.equilibrium())
    for limit in ({"time_limit": 0}, {"gap": 0.05}):
        assert rw.assign(folder(**case), **limit).bound <= optimum * (1 + 1e-9)


def iterations(network, **keywords):
    reports = []
    return rw.assign(network, progress=reports.append, **keywords), len(reports)


def test_conjugate_directions_save_iterations():
    conjugate = iterations("nguyen-dupuis", model="so", engine="fw", gap=1e-4)[1]
    assert conjugate < iterations("nguyen-dupuis", model="so", engine="fw-plain", gap=1e-4)[1] / 5


def test_a_warm_start_gives_the_same_answer_sooner(folder):
    network = rw.load(folder(**grid_case(8)))
    first = rw.assign(network, gap=1e-10)
    assert iterations(network, start=first)[1] == 0
    cold, cold_rounds = iterations(network, demand_scale=1.01, gap=1e-10)
    warm, warm_rounds = iterations(network, demand_scale=1.01, gap=1e-10, start=first)
    assert warm.objective == pytest.approx(cold.objective, rel=1e-9)
    assert warm_rounds < cold_rounds
    assert rw.assign(network, start=first).objective == pytest.approx(first.objective, rel=1e-12)


def test_a_warm_start_from_another_network_is_refused():
    with pytest.raises(rw.InputError, match="same links"):
        rw.assign("braess", start=rw.assign("two-route"))


def test_threads_do_not_change_the_result(folder):
    network = rw.load(folder(**grid_case(24)))
    one, three = (rw.assign(network, gap=1e-4, threads=n).links["flow"] for n in (1, 3))
    assert one.tolist() == three.tolist()


@pytest.mark.parametrize("engine", ["native", "pyomo"])
def test_paths_add_up_to_the_links_and_pairs(folder, engine):
    case = random_case(5, nodes=6, extra_links=12, pairs=12)
    result = rw.assign(folder(**case), engine=engine, pairs=True, paths=True, gap=1e-10)
    links, pairs = result.links.set_index("id"), result.pairs.set_index(["origin", "destination"])
    flow = collections.Counter()
    for path in result.paths.itertuples():
        steps = [tuple(links.loc[link, ["from", "to"]]) for link in path.links]
        assert steps == list(itertools.pairwise(path.nodes))
        assert "zone" not in path.nodes[1:-1]
        assert path.time == pytest.approx(links["time"][path.links].sum())
        if path.flow > 1e-4:
            assert path.time == pytest.approx(pairs["time"][path.origin, path.destination])
        flow.update(dict.fromkeys(path.links, path.flow))
    assert [flow[link] for link in links.index] == pytest.approx(links["flow"].tolist())
    carried = result.paths.groupby(["origin", "destination"])["flow"].sum()
    assert carried[pairs.index].tolist() == pytest.approx(pairs["demand"].tolist())
    assert len(result.paths) > len(pairs)


def test_pairs_and_paths_come_only_on_request():
    result = rw.assign("braess")
    assert (result.pairs, result.paths) == (None, None)


def test_a_link_with_a_build_cost_is_absent(folder):
    links = "from,to,free_flow_time,capacity,build_cost\na,b,9,10,\na,b,1,10,50\n"
    result = rw.assign(folder(links=links, demand="origin,destination,demand\na,b,5\n"))
    assert result.links["flow"].tolist() == [5, 0]


@pytest.mark.parametrize("engine", ["native", "fw", "pyomo"])
def test_a_time_limit_returns_feasible_flows_and_says_so(folder, engine):
    case = grid_case(5)
    result = rw.assign(folder(**case), engine=engine, time_limit=0, demand_scale=1)
    assert result.status == "limit"
    assert "short of 1e-08" in result.warnings[-1]
    assert_carries_demand(case, result.links)


def test_a_gap_beyond_floating_point_ends(folder):
    result = rw.assign(folder(**grid_case(6)), gap=1e-30)
    assert result.relative_gap < 1e-13
    assert (result.status == "converged") == (result.relative_gap == 0)


def test_overflow_is_a_solver_error(folder):
    links = "from,to,free_flow_time,capacity,power\na,b,1,1e-9,90\n"
    with pytest.raises(rw.SolverError, match="overflowed"):
        rw.assign(folder(links=links, demand="origin,destination,demand\na,b,1e9\n"))


def test_long_paths_outgrow_the_first_buffer(folder):
    links = [{"from": k, "to": k + 1, "free_flow_time": 1, "capacity": 1e3} for k in range(200)]
    demand = [{"origin": 0, "destination": k, "demand": 1} for k in range(1, 201)]
    result = rw.assign(folder(links=links, demand=demand))
    assert np.array_equal(result.links["flow"], np.arange(200, 0, -1))
