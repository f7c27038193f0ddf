"""Designs on the engine by origin, which only a city gets unless it is forced."""

import numpy as np
import pytest
from synthetic import grid_case

import roadwright as rw
from roadwright.assignment.origin_based import engine as origins
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import cost_vdf
from roadwright.problems.engines import native_engine
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.stop import Stop


@pytest.fixture
def grid(folder):
    return rw.load(folder(**grid_case(6)), demand_scale=3)


def test_a_warm_solve_and_its_sensitivities_match_those_by_paths(grid):
    engine, vdf = origins.OriginEngine(Router.of(grid), cost_vdf(grid)), cost_vdf(grid)
    today = engine.solve(1e-10)
    before, capacity = today.flows.copy(), vdf.capacity * np.linspace(0.8, 1.3, len(vdf.capacity))
    warm = engine.solve(1e-10, capacity, today.start)
    assert np.array_equal(today.flows, before)
    assert warm.flow == pytest.approx(native_engine(grid).solve(1e-12, capacity).flow, abs=0.05)

    rise, step = np.random.default_rng(0).normal(size=len(capacity)), 1e-4
    ends = []
    for sign in (1, -1):
        dearer = vdf._replace(base=vdf.base + sign * step * rise)
        ends.append(type(native_engine(grid))(Router.of(grid), dearer).solve(1e-13).flow)
    slope = (ends[1] - ends[0]) / (2 * step)
    assert today.response(rise) == pytest.approx(slope, abs=0.02 * np.abs(slope).max())


def test_the_plan_and_the_bound_match_those_by_paths(grid, monkeypatch):
    expected = rw.expand(grid, budget="5%", starts=1)
    monkeypatch.setattr(origins, "_LEAST_SIZE", 0)
    one, three = (rw.expand(grid, budget="5%", starts=1, threads=count) for count in (1, 3))
    assert one._paths is None and one.links.equals(three.links)
    assert one.objective == pytest.approx(expected.objective, rel=1e-3)
    assert one.bound == pytest.approx(expected.bound, rel=1e-4)
    rescored = native_engine(grid).solve(1e-12, one.links["capacity"].to_numpy())
    assert one.objective == pytest.approx(rescored.total_cost, rel=1e-6)


def test_a_jam_has_a_bound_from_the_first_solve(grid):
    free = rw.assign(grid, demand_scale=1e-6).total_time * 1e6
    assert rw.expand(grid, budget="50%", demand_scale=4, evaluations=1).bound >= 3.99 * free


def test_the_best_plan_keeps_its_routes_where_the_final_check_is_cut_short(monkeypatch):
    monkeypatch.setattr(origins, "_LEAST_SIZE", 0)
    whole, judged = rw.expand("town", budget="10%", starts=3), Evaluator.judged

    def only_today(self, point, start):
        if start is not None:
            raise Stop("limit")
        return judged(self, point, start)

    monkeypatch.setattr(Evaluator, "judged", only_today)
    cut_short = rw.expand("town", budget="10%", starts=3)
    assert cut_short.objective == pytest.approx(whole.objective) and whole.investment > 0
    shares = (result.classes["total_time"].to_numpy() for result in (cut_short, whole))
    assert next(shares) == pytest.approx(next(shares), rel=1e-4)
