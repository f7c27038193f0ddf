"""The engine by origin, the search that reuses its order, and the bounds checks."""

import numba
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from oracle import Oracle, assert_carries_demand
from scipy.optimize import lsq_linear
from scipy.sparse.csgraph import csgraph_from_dense, dijkstra
from synthetic import grid_case, random_case

import roadwright as rw
from roadwright.assignment.detours.matrix import Detours
from roadwright.assignment.detours.quadratic import Aim, minimise
from roadwright.assignment.origin_based import engine as origins
from roadwright.assignment.path_based.paths import link_flows
from roadwright.assignment.shortest_paths import router
from roadwright.problems.engines import native_engine

seeds = st.integers(0, 10**6)


@pytest.fixture(scope="module")
def by_origin():
    """Solves any network as if it were large."""

    def assign(*args, **keywords):
        with pytest.MonkeyPatch.context() as patch:
            patch.setattr(origins, "_LEAST_SIZE", 0)
            result = rw.assign(*args, **keywords)
        assert result._paths is None
        return result

    return assign


@given(seeds, st.sampled_from(["ue", "so"]))
def test_flows_by_origin_are_an_equilibrium_over_all_paths(folder, by_origin, seed, model):
    case = random_case(seed, pairs=9, awkward=True)
    result = by_origin(folder(**case), model=model, gap=1e-9, toll_weight=0.5, pairs=True)
    oracle, flow = Oracle(case, toll_weight=0.5), result.links["flow"].to_numpy()
    assert_carries_demand(case, result.links)
    assert result.relative_gap == pytest.approx(oracle.relative_gap(flow, model=model), abs=1e-12)
    assert result.status == "converged"
    assert result.pairs["demand"] @ result.pairs["time"] == pytest.approx(result.total_time)


def test_by_origin_on_a_grid_at_any_thread_count(folder, by_origin):
    network = rw.load(folder(**grid_case(12)), demand_scale=3)
    one, three = (by_origin(network, threads=threads, pairs=True) for threads in (1, 3))
    assert one.links.equals(three.links)
    by_paths = rw.assign(network, gap=1e-11, pairs=True)
    assert one.bound <= by_paths.objective <= one.objective * (1 + 1e-12)
    assert one.pairs["time"].to_numpy() == pytest.approx(by_paths.pairs["time"], rel=1e-4)
    assert by_origin(network, start=one).objective == one.objective


def test_by_origin_stopped_at_once_still_carries_all_trips(folder, by_origin):
    case = grid_case(8)
    result = by_origin(folder(**case), time_limit=0)
    assert result.status == "limit"
    assert_carries_demand(case, result.links)
    assert result.bound <= rw.assign(folder(**case)).objective <= result.objective


@given(seeds, st.booleans())
def test_a_reused_order_gives_dijkstras_distances(folder, seed, remembered):
    rng = np.random.default_rng(seed)
    network = rw.load(folder(**random_case(seed, nodes=25, extra_links=70, pairs=60, awkward=True)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(router, "_MOST_REMEMBERED", 10**9 * remembered)
        searcher = router.Router.of(network)
    links, demand, nodes = network.links, network.demand, len(network.nodes)
    for _ in range(4):
        cost = rng.lognormal(0, 3, len(links)) * (rng.random(len(links)) < 0.7)
        found = searcher.search(cost)
        assert found.new.totals(cost) == pytest.approx(found.least)
        for origin in np.unique(demand.origin):
            usable = network.nodes.through[links.tail] | (links.tail == origin)
            matrix = np.full((nodes, nodes), np.inf)
            np.minimum.at(matrix, (links.tail[usable], links.head[usable]), cost[usable])
            least = dijkstra(csgraph_from_dense(matrix, null_value=np.inf), indices=origin)
            own = demand.origin == origin
            assert (found.least[own] == least[demand.destination[own]]).all()


@given(seeds)
def test_a_rough_solve_gives_a_floor_under_the_total_time(folder, seed):
    engine = native_engine(rw.load(folder(**random_case(seed, pairs=8, awkward=seed % 4 == 0))))
    exact = engine.solve(1e-13)
    for gap in (1, 1e-2, 1e-4, 1e-8):
        assert engine.solve(gap).least_total_cost <= exact.total_cost * (1 + 1e-6)
    assert seed % 4 == 0 or exact.least_total_cost == pytest.approx(exact.total_cost, rel=1e-5)


@pytest.mark.skipif(not numba.config.BOUNDSCHECK, reason="make test sets NUMBA_BOUNDSCHECK=1")
def test_the_bounds_checks_are_live():
    paths = native_engine(rw.load("braess")).solve(1e-6).paths
    with pytest.raises(IndexError):
        link_flows(paths, 2)


@pytest.mark.parametrize("scale", [4, 20])
def test_a_jam_takes_few_rounds_at_any_thread_count(folder, scale):
    network = rw.load(folder(**grid_case(12)), demand_scale=scale)
    one, three = (native_engine(network, threads).solve(1e-10) for threads in (1, 3))
    assert np.array_equal(one.flow, three.flow)
    assert one.relative_gap <= 1e-10 and one.iterations < 40


@given(seeds)
def test_the_quadratic_program_against_bounded_least_squares(seed):
    rng = np.random.default_rng(seed)
    links = np.concatenate([rng.permutation(12)[:5] for _ in range(9)]).astype(np.uint32)
    room = rng.uniform(0, 2, (2, 9)) * (rng.random((2, 9)) < 0.7) + 1e-9
    detours = Detours(np.cumsum([0, *[2, 3] * 9]), links, -room[0], room[1])
    slope, cost = rng.lognormal(0, 2, 12), rng.uniform(0, 9, 12)
    matrix = np.sqrt(slope)[:, None] * np.transpose([detours.flows(each, 12) for each in np.eye(9)])
    best = lsq_linear(matrix, -cost / np.sqrt(slope), (-room[0], room[1]), method="bvls")
    amounts = minimise(detours, slope, cost, np.zeros(9), Aim(5000, 1e-9))
    assert (-room[0] <= amounts).all() and (amounts <= room[1]).all()
    assert np.sum((matrix @ amounts + cost / np.sqrt(slope)) ** 2) / 2 <= best.cost + 1e-6
