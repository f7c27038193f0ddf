"""`stress` against brute force."""

import pytest
from lanes_oracle import LanesOracle, assert_is_attained
from synthetic import grid_case, lanes_case

import roadwright as rw


@pytest.fixture(autouse=True)
def rows_are_held_back(monkeypatch):
    """As they are on a network of real size."""
    monkeypatch.setattr("roadwright.solvers.lazy._FEW", 0)


def test_two_bridges():
    assert rw.assign("two-bridges", model="blocks").objective == pytest.approx(204100)
    assert rw.stress("two-bridges", loss=2.5).objective == pytest.approx(529560)


@pytest.mark.parametrize("seed", range(12))
def test_stress_equals_brute_force(folder, seed):
    case, loss = lanes_case(seed), (1.3, 1.777, 2, 0.9)[seed % 4]
    oracle, network = LanesOracle(case), rw.load(folder(**case))
    worst = oracle.worst(loss)
    for formulation in ("hull", "big-m"):
        result = rw.stress(network, loss=loss, gap=0, formulation=formulation)
        assert (result.status, result.objective) == ("optimal", pytest.approx(worst))
        assert worst * (1 - 1e-9) <= result.bound <= worst * (1 + 2e-6)
        assert_is_attained(oracle, result, loss)
    for evaluations in (1, 4, 12, 30, 60):
        cut_short = rw.stress(network, loss=loss, gap=0, evaluations=evaluations)
        assert cut_short.evaluations <= evaluations
        assert cut_short.bound >= worst * (1 - 1e-9)
    for method in ("swap", "vc", "congestion"):
        found = rw.stress(network, loss=loss, method=method)
        assert (found.status, found.bound, found.gap) == ("converged", None, None)
        assert_is_attained(oracle, found, loss)


@pytest.mark.parametrize("seed", range(8))
def test_the_proof_finds_the_worst_loss_with_no_help(folder, seed, monkeypatch):
    """On small cases the searches find the worst loss first, which could hide an unsound proof."""
    for search in ("polish", "dive", "_round"):
        monkeypatch.setattr(
            f"roadwright.problems.stress.branch_and_bound.{search}", lambda *_: None
        )
    monkeypatch.setattr(
        "roadwright.problems.stress.branch_and_bound.climb", lambda t, lanes: t.score(lanes)
    )
    case, loss = lanes_case(100 + seed), (1.9, 2.345)[seed % 2]
    result = rw.stress(folder(**case), loss=loss, gap=0)
    assert (result.status, result.objective) == (
        "optimal",
        pytest.approx(LanesOracle(case).worst(loss)),
    )


def test_the_extremes_are_valid_questions():
    assert rw.stress("two-bridges", loss=0).objective == pytest.approx(204100)
    everything = rw.stress("two-bridges", loss=1e6)
    assert everything.status == "optimal"
    assert everything.objective == pytest.approx(rw.stress("two-bridges", loss=15.6).objective)


def test_swap_starts_at_the_minimum_cut_and_greedy_widens_it(folder):
    links = "from,to,free_flow_time,capacity\na,b,1,6000\nb,c,1,2000\nb,c,1,2000\nc,d,1,8000\n"
    network = rw.load(folder(links=links, demand="origin,destination,demand\na,d,3000\n"))
    start = rw.stress(network, loss=1.2, method="swap", evaluations=2)
    assert start.links["lanes_lost"].tolist() == [0, 0.6, 0.6, 0]
    plan = rw.fortify(network, loss=1.2, budget=3, method="greedy")
    assert plan.links["lanes_added"].tolist() == [0, 1, 1, 0]


def test_a_model_too_large_is_refused(folder):
    with pytest.raises(rw.InputError, match=r"783,000 flow variables.*Merge zones"):
        rw.stress(folder(**grid_case(30)), loss=1)


def test_eastern_massachusetts(data):
    network = rw.load(data / "ema-lanes")
    assert rw.assign(network, model="blocks").objective == pytest.approx(26536.0516)
    few, many = rw.stress(network, loss=[5, 30], method="vc").sweep
    assert (round(few.objective), round(many.objective)) == (28664, 32422)
    worst = rw.stress(network, loss=30)
    assert worst.status == "optimal"
    assert 77784.64 <= worst.objective <= 78492.9


def test_a_proof_is_the_same_at_any_thread_count():
    one, two = (rw.stress("state", loss=3, gap=1e-5, evaluations=90, threads=n) for n in (1, 2))
    assert (one.objective, one.bound, one.evaluations) == (
        two.objective,
        two.bound,
        two.evaluations,
    )


@pytest.mark.parametrize(("seed", "loss"), [(1246, 2.5), (1001, 2.5)])
def test_a_proof_closes_where_nodes_share_constraints_or_ranges_grow_tiny(folder, seed, loss):
    case = lanes_case(seed, losable=7, addable=3)
    result = rw.stress(folder(**case), loss=loss, gap=0)
    assert (result.status, result.bound) == (
        "optimal",
        pytest.approx(LanesOracle(case).worst(loss)),
    )
