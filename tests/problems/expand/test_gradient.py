"""The adjoint gradient against finite differences, and the descent against SciPy."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize
from synthetic import random_case, with_candidates

import roadwright as rw
from roadwright.heuristics.descent import Sample, descend
from roadwright.heuristics.region import Region
from roadwright.network.expansion import find_expansion
from roadwright.problems.engines import make_engine
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.reliability.curves import NormalCurve
from roadwright.problems.expand.reliability.problem import ReliabilityProblem


def assert_matches_differences(network, seed, step=1e-4, model="ue", reliability=False):
    problem = CapacityProblem(network._routing, find_expansion(network), cost_weight=0.7)
    if reliability:
        problem = ReliabilityProblem(
            network._routing, problem.expansion, 0.7, curve=NormalCurve(0.3)
        )
    engine = make_engine("native", network, model, 1, theta=0.3 if model == "sue" else None)
    upper = problem.region.upper

    def plan(point):
        return problem.plan(point, engine.solve(1e-14, problem.capacity(point)))

    point = np.random.default_rng(seed).uniform(0.1, 0.5, len(upper)) * upper
    gradient = problem.sample(plan(point), rerouting=model != "so").gradient
    differences = [
        (plan(point + move).score - plan(point - move).score) / (2 * move.sum())
        for move in np.diag(step * upper)
    ]
    assert gradient == pytest.approx(differences, rel=1e-3, abs=1e-5 * np.abs(gradient).max())


@pytest.mark.parametrize("seed", range(20))
def test_gradient_on_random_networks_with_tolls(folder, seed):
    case = with_candidates(random_case(seed, pairs=8), range(15), seed)
    assert_matches_differences(rw.load(folder(**case), toll_weight=seed % 2), seed)


@pytest.mark.parametrize("model", ["ue", "so", "sue"])
@pytest.mark.parametrize("name", ["braess", "harker-friesz", "nguyen-dupuis"])
def test_gradient_on_built_ins(name, model):
    assert_matches_differences(rw.load(name), 1, model=model)


@pytest.mark.parametrize("model", ["ue", "sue"])
@pytest.mark.parametrize("seed", range(6))
def test_gradient_of_reliability(folder, seed, model):
    case = with_candidates(random_case(seed, pairs=8), range(15), seed)
    network = rw.load(folder(**case) if seed else "nguyen-dupuis", toll_weight=seed % 2)
    assert_matches_differences(network, seed, 1e-3, model, reliability=True)


def test_gradient_on_sioux_falls(data):
    assert_matches_differences(rw.load(data / "sioux-falls-cndp"), 1, step=1e-5)


@given(st.integers(0, 10**6), st.sampled_from([0.0, 0.5, 3.0, np.inf]))
def test_descent_finds_the_minimum_of_a_convex_function(seed, budget):
    rng = np.random.default_rng(seed)
    root, centre = rng.normal(size=(6, 6)), rng.normal(1, 1, 6)
    hessian = root @ root.T + np.eye(6)
    region = Region(
        rng.uniform(0.5, 3, 6), rng.choice([0, 1, 2.5], 6), rng.choice([1, 1.5, 2], 6), budget
    )

    def score(point):
        slope = hessian @ (point - centre)
        return Sample(point, 1 + slope @ (point - centre) / 2, slope, np.diag(hessian))

    def score_feasible(point):
        assert region.spend(point) <= budget
        assert ((point >= 0) & (point <= region.upper)).all()
        return score(point)

    found = descend(score_feasible, region, np.zeros(6), 1e-10)
    other = minimize(
        lambda point: score(point).value,
        np.zeros(6),
        bounds=[(0, upper) for upper in region.upper],
        constraints={"type": "ineq", "fun": lambda point: min(budget, 1e6) - region.spend(point)},
        options={"ftol": 1e-12},
    )
    assert found.value <= score(region.shrink(other.x)).value * (1 + 1e-5)
