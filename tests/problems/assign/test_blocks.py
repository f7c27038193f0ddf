"""The flow LP, scenarios, and the gravity model."""

import itertools
import re

import numpy as np
import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st
from lanes_oracle import LanesOracle
from synthetic import lanes_case

import roadwright as rw
from roadwright.solvers.linear import LinearProgram


@given(st.integers(0, 10**6), st.sampled_from([(1, 5, 32.8), (2,), (1, 1, 3, 9)]))
def test_both_forms_equal_an_lp_over_all_paths(folder, seed, prices):
    case = lanes_case(seed)
    network = rw.load(folder(**case), toll_weight=seed % 2)
    expected = LanesOracle(case, seed % 2).least_time(prices=prices)
    for formulation in ("destination", "pair"):
        result = rw.assign(network, model="blocks", prices=prices, formulation=formulation)
        assert (result.status, result.objective) == ("optimal", pytest.approx(expected))
        paid = result.links["flow"] @ result.links["cost" if seed % 2 else "time"]
        assert paid == pytest.approx(expected)


def test_the_form_by_pair_is_larger():
    small, large = (
        rw.assign("nguyen-dupuis", model="blocks", formulation=name)
        for name in ("destination", "pair")
    )
    assert large.model_size["variables"] > small.model_size["variables"]


@pytest.mark.parametrize("seed", range(5))
def test_capacity_duals_match_finite_differences(folder, seed):
    case = lanes_case(seed)
    for k, link in enumerate(case["links"]):
        link["capacity"] += np.sqrt(k + 2) / 100  # away from ties, where duals are not unique
    oracle, duals = (
        LanesOracle(case),
        rw.assign(folder(**case), model="blocks").links["capacity_dual"],
    )
    steps = np.diag(1e-4 * oracle.column("lanes") / oracle.column("capacity"))
    falls = [(oracle.least_time() - oracle.least_time(step)) / 1e-4 for step in steps]
    assert duals.tolist() == pytest.approx(falls, abs=1e-4)


@pytest.mark.parametrize("multiple", [1, 2, 5])
def test_fitted_blocks_meet_the_curve_at_each_multiple_of_capacity(folder, multiple):
    path = folder(
        links="from,to,free_flow_time,capacity,b,power\na,b,3,100,0.4,2.5\n",
        demand=f"origin,destination,demand\na,b,{100 * multiple}\n",
    )
    fitted = rw.assign(path, model="blocks", blocks=5)
    assert fitted.total_time == pytest.approx(100 * multiple * 3 * (1 + 0.4 * multiple**2.5))


def test_paths_of_the_flow_lp():
    result = rw.assign("two-bridges", model="blocks", paths=True, pairs=True)
    assert result.paths["flow"] @ result.paths["time"] == pytest.approx(204100)
    assert result.pairs["demand"] @ result.pairs["time"] == pytest.approx(204100)


def test_a_stopped_lp_claims_nothing():
    result = rw.assign("state", model="blocks", time_limit=0)
    assert (result.status, result.bound) == ("limit", None)


def test_numbers_that_highs_would_drop_are_refused():
    for coefficient in (1e15, 1e-10):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(bounds=(0, 1))
        model.cost = pyo.Objective(expr=model.x)
        model.row = pyo.Constraint(expr=coefficient * model.x >= 0)
        with pytest.raises(rw.SolverError, match="orders of magnitude"):
            LinearProgram(model)


def test_a_stopped_mip_claims_no_more_than_its_dual_bound():
    weights = np.random.default_rng(0).integers(1000, 2000, (4, 40)).tolist()
    model = pyo.ConcreteModel()
    x = model.x = pyo.Var(range(40), within=pyo.Binary)
    model.gain = pyo.Objective(expr=sum(weights[0][k] * x[k] for k in x), sense=pyo.maximize)
    model.fit = pyo.Constraint(
        [1, 2, 3], rule=lambda _, row: sum(weights[row][k] * x[k] for k in x) <= 25000
    )
    optimum = LinearProgram(model).solve()
    calls = itertools.count()
    stopped = LinearProgram(model).solve(stop=lambda: next(calls) > 3)
    assert (optimum.end, stopped.end) == ("optimal", "stopped")
    assert stopped.objective <= optimum.objective < stopped.bound


def test_an_expansion_plan_is_a_scenario(tmp_path):
    plan = rw.expand("harker-friesz", starts=1)
    plan.save(tmp_path / "plan.csv")
    again = rw.assign("harker-friesz", scenario=tmp_path / "plan.csv", gap=1e-10)
    assert again.total_time == pytest.approx(plan.total_time)


LINKS = "id,from,to,free_flow_time,capacity,lanes\nA,a,b,1,100,2\nB,a,b,2,4000,\nC,b,c,1,4000,\n"


@pytest.fixture(scope="module")
def town(folder):
    return rw.load(folder(links=LINKS, demand="origin,destination,demand\na,c,300\n"))


@pytest.mark.parametrize("model", ["ue", "so", "blocks"])
def test_scenarios_add_up_under_any_model(folder, town, model):
    files = folder(
        loss="id,lanes_lost\nA,1.5\n", plan="id,from,to,lanes_added,added\nA,,,1,\n,b,c,1,7\n"
    )
    result = rw.assign(town, model=model, scenario=[files / "loss.csv", files / "plan.csv"])
    assert result.links["capacity"].tolist() == [75, 4000, 6007]
    same = LINKS.replace("100,2", "75,").replace("c,1,4000", "c,1,6007")
    rebuilt = folder(links=same, demand="origin,destination,demand\na,c,300\n")
    assert result.objective == pytest.approx(rw.assign(rebuilt, model=model).objective)


def test_a_link_that_loses_every_lane(folder, town, tmp_path):
    files = folder(detour="id,lanes_lost\nA,2\n", cut="id,lanes_lost\nC,2\n")
    assert rw.assign(town, scenario=files / "detour.csv").links["flow"].tolist() == [0, 300, 300]
    with pytest.raises(rw.InputError, match=r"scenario closes.*No route from a to c"):
        rw.assign(town, scenario=files / "cut.csv")
    result = rw.assign(town, model="blocks", scenario=files / "cut.csv")
    assert result.links["time"][2] == pytest.approx(32.8)
    result.save(tmp_path / "cut.html")
    assert "Lost lanes" in (tmp_path / "cut.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,lanes_lost\nA,2.5\n", "row 2: link A loses 2.5 lanes. It has only 2."),
        ("id,lanes_lost\nA,-1\n", "row 2: lanes_lost is '-1'"),
        ("id,lanes_lost\nD,1\n", "row 2: there is no link D"),
        ("id,lanes_lost\nA,1\nA,1\n", "row 3: link A is already in row 2"),
        ("from,to,lanes_lost\na,b,1\n", "2 links lead from 'a' to 'b'. Name one by its id."),
        ("from,to,lanes_lost\nc,b,1\n", "0 links lead from 'c' to 'b'"),
        ("id,from,to,added\nA,b,c,1\n", "link A does not lead from b to c"),
        ("from,to\nb,c\n", "at least one of lanes_lost"),
    ],
)
def test_bad_scenarios(folder, town, text, message):
    with pytest.raises(rw.InputError, match=re.escape(message)):
        rw.assign(town, scenario=folder(flood=text) / "flood.csv")


def test_the_built_in_flood_slows_traffic():
    assert rw.assign("state", scenario="flood").total_time > rw.assign("state").total_time


def test_gravity_follows_its_formula():
    times = np.array([[0, 10, 30], [10, 0, np.inf], [30, 9000, 0]])
    trips = rw.gravity([100, 50, 20], [1, 2, 3], times)
    near, far = (pull * 28507 * t**-0.02 * np.exp(-0.123 * t) for pull, t in ((2, 10), (3, 30)))
    assert trips[0] == pytest.approx([0, 100 * near / (near + far), 100 * far / (near + far)])
    assert trips[1:].tolist() == [[50, 0, 0], [20, 0, 0]]
    with pytest.raises(rw.InputError, match="row 1 reaches no zone"):
        rw.gravity([1, 1, 1], [0, 1, 1], times)
    with pytest.raises(rw.InputError, match="shapes"):
        rw.gravity([1, 1], [1, 1], times)
