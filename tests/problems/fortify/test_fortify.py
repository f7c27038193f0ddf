"""`fortify` against brute force."""

import json
import signal

import numpy as np
import pytest
from lanes_oracle import LanesOracle, assert_is_attained
from synthetic import lanes_case

import roadwright as rw
from roadwright.assignment.shortest_paths.graph import graphs_of
from roadwright.network.blocks import make_blocks
from roadwright.problems.fortify.strengthening import CutStrengthener
from roadwright.problems.stress.path_lp import PathProgram


def test_two_bridges():
    assert rw.fortify("two-bridges", loss=2.5, budget=10).objective == pytest.approx(271100)


def test_the_extremes_are_valid_questions():
    nothing = rw.fortify("two-bridges", loss=2.5, budget=0)
    assert (nothing.status, nothing.objective) == ("optimal", pytest.approx(529560))
    assert "Add no lanes" in repr(nothing)
    assert rw.fortify("two-bridges", loss=0, budget=1e9).status == "optimal"
    assert rw.fortify("two-bridges", loss=3, budget=5, prices=[1]).status == "optimal"


@pytest.mark.parametrize("seed", range(10))
def test_fortify_equals_brute_force(folder, seed):
    case, loss, budget = lanes_case(seed, losable=7, addable=6), (2, 1.45)[seed % 2], 3 + seed % 4
    oracle, network = LanesOracle(case), rw.load(folder(**case))
    best = oracle.best_worst(loss, budget)

    def run(**keywords):
        result = rw.fortify(network, loss=loss, budget=budget, **keywords)
        added = result.links["lanes_added"].to_numpy()
        assert result.investment == oracle.column("lane_cost") @ added <= budget
        assert (added % 1 == 0).all()
        assert (added <= oracle.column("max_lanes_added")).all()
        assert_is_attained(oracle, result, loss)
        assert result.bound is None or result.bound <= best * (1 + 1e-9)
        assert result.ceiling is None or result.ceiling >= oracle.worst(loss, added) * (1 - 1e-9)
        return result

    exact = run(gap=0)
    assert (exact.status, exact.objective) == ("optimal", pytest.approx(best))
    assert exact.gap == pytest.approx(1 - exact.bound / exact.ceiling, abs=1e-12)
    for evaluations in (1, 25, 70):
        assert run(gap=0, evaluations=evaluations).evaluations <= evaluations
    for method in ("benders", "greedy"):
        result = run(method=method)
        assert (result.status, result.ceiling, result.gap) == ("converged", None, None)


@pytest.mark.parametrize("seed", range(12))
def test_no_set_of_added_lanes_saves_more_than_its_links_are_credited(folder, seed):
    case, rng = lanes_case(seed), np.random.default_rng(seed)
    oracle, network = LanesOracle(case), rw.load(folder(**case))
    blocks, lane = (
        make_blocks(network._routing, None, None),
        oracle.column("capacity") / oracle.column("lanes"),
    )
    lost = oracle.column("max_lanes_lost") * (rng.random(12) < 0.5)
    flows = PathProgram(network._routing, blocks).solve(
        np.maximum(network.links.capacity - lane * lost, 0)
    )
    savings = CutStrengthener(
        graphs_of(network._routing)[0], network.demand, blocks.price[0]
    ).savings(flows)
    for added in [*np.eye(12), *(rng.integers(1, 4, (15, 12)) * (rng.random((15, 12)) < 0.4))]:
        credit = np.minimum(savings, flows.dual * lane) @ added
        assert oracle.least_time(added - lost) >= (flows.cost - credit) - 1e-7 * flows.cost


def test_lanes_that_must_be_added(folder):
    case = lanes_case(0)
    case["links"][0].update(min_lanes_added=1, max_lanes_added=1, lane_cost=4)
    network = rw.load(folder(**case))
    result = rw.fortify(network, loss=1, budget=4)
    assert result.design["id"].tolist() == ["1"]
    with pytest.raises(rw.InputError, match="min_lanes_added costs 4"):
        rw.fortify(network, loss=1, budget=3)


def test_a_heuristic_shows_no_gap_on_the_way_either():
    reports = []
    rw.fortify("two-bridges", loss=2.5, budget=10, method="benders", progress=reports.append)
    assert {(report.gap, report.ceiling) for report in reports} == {(None, None)}
    assert reports[-1].bound > 0


def test_ctrl_c_keeps_valid_bounds():
    sent = []

    def interrupt(progress):
        if progress.evaluations >= 40 and not sent:
            sent.append(progress)
            signal.raise_signal(signal.SIGINT)

    result = rw.fortify("two-bridges", loss=2.5, budget=10, progress=interrupt)
    assert result.status == "interrupted"
    assert result.bound <= 271100 <= result.ceiling


def test_a_saved_design_is_a_scenario_and_the_page_shows_it(tmp_path):
    swept = rw.fortify("two-bridges", loss=[1, 2.5], budget=10)
    for name in ("plan.csv", "plan.html", "plan.json"):
        swept.save(tmp_path / name)
    again = rw.assign("two-bridges", model="blocks", scenario=tmp_path / "plan.csv")
    assert again.objective == pytest.approx(271100)
    built = rw.assign("two-bridges", scenario=tmp_path / "plan-design.csv")
    assert built.links["lanes_added"].equals(swept.links["lanes_added"])
    page = (tmp_path / "plan.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("Added lanes", "Lost lanes", "Bounds by", "<h2>Sweep<"))
    record = json.loads((tmp_path / "plan.json").read_text())
    assert record["history"][-1]["ceiling"] == record["ceiling"]
    record["settings"].pop("version")
    assert rw.fortify(**record["settings"]).objective == pytest.approx(271100)


@pytest.mark.parametrize(
    ("change", "keywords", "message"),
    [
        ({}, {"loss": -1}, "^loss is -1"),
        ({}, {"budget": -1}, "^budget is -1"),
        ({}, {"method": "swap"}, "exact, benders, greedy"),
        ({}, {"prices": "5,1"}, "No block may cost less"),
        ({}, {"gap": 5}, "below 1"),
        ({"max_lanes_lost": 9}, {}, "row 2: max_lanes_lost is '9', more than the link's lanes"),
        ({"max_lanes_added": 0.5}, {}, "Only whole lanes"),
        ({"min_lanes_lost": 0.5}, {"loss": 0.2}, "min_lanes_lost adds up to 0.5"),
    ],
)
def test_bad_input(folder, change, keywords, message):
    case = lanes_case(0)
    case["links"][0].update(change)
    with pytest.raises(rw.InputError, match=message):
        rw.fortify(folder(**case), **{"loss": 1, "budget": 1, **keywords})


def test_a_plain_tntp_network(data):
    result = rw.fortify(data / "tntp" / "SiouxFalls", loss=3, budget=20, gap=0.05)
    assert result.status == "optimal"
    assert result.objective < result.objective_before
    assert len(result.warnings) == 3
