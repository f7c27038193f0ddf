import numpy as np
import pytest
import streets_oracle
from oracle import Oracle
from scipy.optimize import linprog
from synthetic import random_case

import roadwright as rw


@pytest.mark.parametrize("seed", range(8))
def test_multiplier_and_bound_against_a_list_of_all_paths(folder, seed):
    case = random_case(seed, pairs=5)
    for row in case["demand"]:
        row["demand"] /= 1 + seed
    result, oracle = rw.reserve(folder(**case)), Oracle(case)
    assert result.objective == pytest.approx(streets_oracle.reserve(case), abs=1e-4)
    loads = result.links.set_index("id").eval("flow / capacity")
    assert 1 - 1e-5 < loads[result.bottleneck] == loads.max() <= 1 + 1e-8

    paths = oracle.uses.shape[1]
    best = linprog(
        [0] * paths + [-1],
        A_ub=np.column_stack([oracle.uses, np.zeros(len(loads))]),
        b_ub=oracle.column("capacity"),
        A_eq=np.column_stack([oracle.serves, -oracle.trips]),
        b_eq=0 * oracle.trips,
    )
    assert result.objective <= result.bound == pytest.approx(-best.fun, rel=1e-7)
    assert (result.status == "optimal") == (result.gap <= 1e-6)
    for most in (1, 2, 3):
        cut_short = rw.reserve(folder(**case), evaluations=most)
        assert (cut_short.status, cut_short.evaluations) == ("limit", most)
        assert cut_short.objective <= result.objective + 1e-6
        assert cut_short.bound >= result.bound * (1 - 1e-9)


@pytest.mark.parametrize("name", ["braess", "harker-friesz", "nguyen-dupuis", "six-streets"])
def test_the_program_and_the_other_engines_agree_with_the_search(name):
    expected = rw.reserve(name).objective
    for keywords in ({"method": "pyomo"}, {"engine": "pyomo", "gap": 1e-4}, {"engine": "fw"}):
        assert rw.reserve(name, **keywords).objective == pytest.approx(expected, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "known"), [("SiouxFalls", 0.1765425), ("Eastern-Massachusetts", 0.3596657)]
)
def test_public_networks(data, name, known):
    assert rw.reserve(data / "tntp" / name).objective == pytest.approx(known, abs=1e-6)


def test_a_nearly_empty_network_ends():
    result = rw.reserve("two-route", demand_scale=1e-6)
    assert (result.objective, result.status) == (pytest.approx(2e6), "optimal")
    assert "can grow by" in repr(result)
