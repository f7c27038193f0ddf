"""`expand --method exact`: its bound against dense grids, and whenever it is stopped."""

import itertools
import signal

import numpy as np
import pytest
from oracle import Oracle
from synthetic import grid_case, paradox_case, two_candidates

import roadwright as rw
from roadwright.assignment.path_based.paths import link_flows
from roadwright.network.expansion import find_expansion
from roadwright.problems.engines import native_engine
from roadwright.problems.expand.exact.lagrangian import Box, LagrangianDual
from roadwright.problems.expand.exact.master import Prices
from roadwright.problems.expand.problem import CapacityProblem


def grid_values(network, oracle, chosen, points, low=0.0, high=1.0):
    """Total time and investment at each design of a grid, checked to be at equilibrium."""
    engine, paths, found = native_engine(network), None, []
    for shares in itertools.product(np.linspace(low, high, points), repeat=2):
        added = np.zeros(len(network.links))
        added[chosen] = shares * oracle.column("expand_max")[chosen]
        state = engine.solve(1e-11, network.links.capacity + added, paths)
        assert oracle.relative_gap(state.flow, added) < 1e-9
        paths = state.paths
        found.append((state.flow @ oracle.time(state.flow, added), oracle.investment(added)))
    return np.array(found).T


@pytest.mark.parametrize("seed", range(16))
def test_the_bound_against_a_dense_grid(folder, seed):
    case, chosen = two_candidates(folder, seed, awkward=seed >= 8)
    toll_weight, budget = seed // 2 % 2, 6.0 if seed % 2 else None
    network, oracle = rw.load(folder(**case), toll_weight=toll_weight), Oracle(case, toll_weight)
    time, cost = grid_values(network, oracle, chosen, 25)
    best = (time + cost).min() if budget is None else time[cost <= budget].min()

    plan = rw.expand(network, method="exact", budget=budget, gap=1e-4, starts=1, time_limit=60)
    assert plan.status == "optimal"
    assert plan.bound <= best * (1 + 1e-8)
    assert plan.objective * (1 - 1e-4) <= plan.bound <= plan.objective
    assert plan.history["bound"].is_monotonic_increasing
    assert plan.investment <= (budget or np.inf)


@pytest.mark.parametrize("seed", range(8))
def test_any_prices_give_a_valid_bound_on_a_box(folder, seed):
    case, chosen = two_candidates(folder, seed, awkward=seed >= 4)
    network, oracle, chosen = rw.load(folder(**case)), Oracle(case), np.sort(chosen)
    rng, engine = np.random.default_rng(seed), native_engine(network)
    time, cost = grid_values(network, oracle, chosen, 5, 0.39, 0.41)
    best, expansion = (time + cost).min(), find_expansion(network)
    envelope = LagrangianDual(CapacityProblem(network._routing, expansion, 1.0), engine.router)
    added = expansion.by_link(0.4 * expansion.most, len(network.links))
    state = engine.solve(1e-10, network.links.capacity + added)
    marginal = oracle.cost(state.flow, added, "so")
    bounds = []
    for strictness, noise in itertools.product([0, 0.3, 5], [0, 0.01, 0.3]):
        shares = state.paths.flow * rng.lognormal(0, noise, len(state.paths.flow)) + 1e-99
        rival = state.paths._replace(flow=shares).carrying(network.demand.trips)
        link = (marginal + strictness * state.load.cost) * rng.lognormal(0, noise, len(added))
        prices = Prices(link, strictness, link_flows(rival, len(added)), 0.0)
        box = Box(0.39 * expansion.most, 0.41 * expansion.most)
        bounds.append(envelope.prove(box, prices, state.paths, 2 * best).bound)
    assert max(bounds) <= best


@pytest.mark.parametrize(("scale", "known"), [(1, 199.62526), (2, 522.64391)])
def test_harker_friesz_is_proved(scale, known):
    plan = rw.expand("harker-friesz", method="exact", demand_scale=scale, gap=1e-3)
    assert plan.status == "optimal"
    assert plan.objective == pytest.approx(known, abs=1e-4)
    assert 0.999 * known <= plan.bound <= known


def test_sioux_falls_is_proved(data):
    plan = rw.expand(data / "sioux-falls-cndp", method="exact", starts=2)
    assert plan.status == "optimal"
    assert 0.99 * plan.objective <= plan.bound <= 80.7402


def test_it_proves_that_the_paradox_is_best_left_alone(folder):
    plan = rw.expand(folder(**paradox_case()), method="exact", gap=1e-4)
    assert (plan.status, plan.investment) == ("optimal", 0)
    assert 551.9 < plan.bound <= 552  # the relaxation alone gives 498


@pytest.mark.parametrize("most", [1, 2, 5, 30, 50, 90])
def test_the_bound_holds_at_any_limit(most):
    plan = rw.expand("harker-friesz", method="exact", gap=0, evaluations=most)
    assert plan.status == "limit"
    assert plan.evaluations <= most
    assert plan.bound <= 199.62526 <= plan.objective + 1e-5
    assert plan.bound > 193 or most < 30


def test_ctrl_c_keeps_the_bound():
    seen = []

    def interrupt(progress):
        if progress.stage == "box 3" and not seen:
            seen.append(progress.bound)
            signal.raise_signal(signal.SIGINT)

    plan = rw.expand("harker-friesz", method="exact", gap=0, starts=1, progress=interrupt)
    assert plan.status == "interrupted"
    assert 193 < seen[0] <= plan.bound <= 199.62526


def test_it_says_where_it_has_no_proof(folder):
    for keywords in ({"model": "sue"}, {"objective": "reliability"}):
        with pytest.raises(rw.InputError, match=r"only for objective=.travel-time.*gradient, hj"):
            rw.expand("corridor", method="exact", **keywords)
    with pytest.raises(rw.InputError, match="takes up to 10,000"):
        rw.expand(folder(**grid_case(20)), method="exact")
