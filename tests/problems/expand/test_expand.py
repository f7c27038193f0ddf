import itertools
import json
import signal
import threading

import numpy as np
import pytest
from oracle import Oracle
from synthetic import grid_case, paradox_case, two_candidates

import roadwright as rw

ONE_TRIP = "origin,destination,demand\na,b,10\n"


@pytest.mark.parametrize("seed", range(3))
def test_harker_friesz_reaches_the_best_known_design(seed):
    plan = rw.expand("harker-friesz", seed=seed)
    assert plan.objective == pytest.approx(199.62526, abs=1e-4)
    assert plan.bound == pytest.approx(192.9725, abs=5e-4)
    assert plan.gap == pytest.approx(1 - plan.bound / plan.objective)
    assert plan.status == "converged"
    added = plan.links.set_index("id")["added"]
    assert added[added > 0].to_dict() == pytest.approx({"6": 5.195, "16": 7.596}, abs=5e-3)
    assert rw.expand("harker-friesz", demand_scale=2, seed=seed).objective <= 522.645


@pytest.mark.parametrize("seed", range(24))
def test_plan_and_bound_against_a_grid(folder, seed):
    case, chosen = two_candidates(folder, seed)
    toll_weight, budget = seed // 2 % 2, 6.0 if seed % 2 else None
    oracle = Oracle(case, toll_weight)

    def value(added):
        if budget is None:
            return oracle.total_time(added) + oracle.investment(added)
        return oracle.total_time(added) if oracle.investment(added) <= budget else np.inf

    best = np.inf
    for shares in itertools.product(np.linspace(0, 1, 9) ** 2, repeat=2):
        added = np.zeros(len(case["links"]))
        added[chosen] = shares * oracle.column("expand_max")[chosen]
        best = min(best, value(added))

    network = rw.load(folder(**case), toll_weight=toll_weight)
    plan = rw.expand(network, budget=budget)
    added = plan.links["added"].to_numpy()
    assert ((added >= 0) & (added <= oracle.column("expand_max"))).all()
    assert plan.investment == pytest.approx(oracle.investment(added))
    assert plan.objective == pytest.approx(value(added), rel=1e-5)
    assert oracle.relative_gap(plan.links["flow"].to_numpy(), added) < 1e-9
    assert plan.bound <= plan.objective <= best * (1 + 1e-5)
    for evaluations in (1, 2, 3, 6):
        cut_short = rw.expand(network, budget=budget, evaluations=evaluations)
        assert cut_short.bound <= min(plan.objective, best * (1 + 1e-6))


@pytest.mark.parametrize("power", [1, 2])
def test_with_no_choice_of_route_the_bound_is_tight(folder, power):
    # 10 × 2 × (1 + 10 / (4 + y)) + cost(y) is least at y = 6 for both costs.
    cost = 2 if power == 1 else 1 / 6
    links = "from,to,free_flow_time,capacity,b,power,expand_cost,expand_power,expand_max\n"
    plan = rw.expand(folder(links=f"{links}a,b,2,4,1,1,{cost},{power},50\n", demand=ONE_TRIP))
    assert plan.links["added"][0] == pytest.approx(6, abs=1e-3)
    assert plan.links["capacity"][0] == pytest.approx(10, abs=1e-3)
    assert plan.bound == pytest.approx(40 + cost * 6**power, rel=1e-5)
    assert plan.status == "optimal"


def test_optimal_needs_the_gap_to_be_proved():
    assert rw.expand("harker-friesz", starts=1, gap=0.034).status == "optimal"
    assert rw.expand("harker-friesz", starts=1, gap=0.033).status == "converged"


def test_free_capacity_is_not_put_on_the_link_of_the_paradox(folder):
    plan = rw.expand(folder(**paradox_case()))
    assert plan.links["added"].sum() == 0
    assert plan.objective == pytest.approx(552)
    assert "Add no capacity" in repr(plan)


def test_defaults_price_by_length_and_allow_doubling(folder):
    links = "from,to,free_flow_time,capacity,length\na,b,2,4,3\nb,a,2,10,5\n"
    network = rw.load(folder(links=links, demand=ONE_TRIP))
    plan = rw.expand(network, budget="10%")
    assert plan.settings["budget"] == pytest.approx(6.2)
    assert plan.links["added"].tolist() == pytest.approx([6.2 / 3, 0])
    assert "costs the link's length" in plan.warnings[0]
    assert rw.expand(network, budget=1e9).links["added"][0] == 4


def test_capacities_of_one_get_a_warning():
    assert any("no physical meaning" in note for note in rw.expand("braess", starts=1).warnings)


def test_a_zero_budget_is_today():
    plan = rw.expand("nguyen-dupuis", budget=0)
    assert plan.investment == 0
    assert plan.objective == pytest.approx(rw.assign("nguyen-dupuis", gap=1e-12).total_time)
    assert plan.bound == pytest.approx(rw.assign("nguyen-dupuis", model="so").objective, rel=1e-5)


@pytest.mark.parametrize("engine", ["fw", "pyomo"])
def test_other_engines_find_the_same_design(engine):
    plan = rw.expand("harker-friesz", engine=engine, starts=1)
    assert plan.objective == pytest.approx(199.62526, abs=1e-3)
    assert plan.relative_gap <= 1e-8


def test_the_settings_repeat_the_run():
    plan = rw.expand("nguyen-dupuis", budget="5%", starts=6, seed=4, demand_scale=0.8)
    settings = json.loads(plan.to_json())["settings"]
    assert settings.pop("version") == rw.__version__
    assert rw.expand(**settings).links.equals(plan.links)


@pytest.mark.parametrize("most", [1, 2, 3, 10, 40])
def test_the_count_of_evaluations_is_never_exceeded(most):
    plan = rw.expand("nguyen-dupuis", budget="10%", evaluations=most)
    assert (plan.status, plan.evaluations) == ("limit", most)
    assert (plan.objective < plan.total_time_before) == (most > 1)
    assert plan.investment <= plan.settings["budget"]


def test_even_no_time_gives_a_scored_plan(folder):
    plan = rw.expand(folder(**grid_case(6)), budget="2%", time_limit=0)
    assert plan.status == "limit"
    assert plan.bound <= plan.objective < plan.total_time_before
    assert plan.relative_gap <= 1e-8


@pytest.mark.parametrize("stage", ["today's traffic", "relaxation", "start 2 of 24"])
def test_ctrl_c_returns_the_best_plan_so_far(stage):
    seen = []

    def interrupt_once(progress):
        if progress.stage == stage and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    plan = rw.expand("nguyen-dupuis", budget="10%", progress=interrupt_once)
    assert plan.status == "interrupted"
    assert plan.bound <= plan.objective < plan.total_time_before
    assert plan.objective <= (seen[0].objective or np.inf) * (1 + 1e-6)
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_second_ctrl_c_is_let_through():
    with pytest.raises(KeyboardInterrupt):
        rw.expand("nguyen-dupuis", progress=lambda _: signal.raise_signal(signal.SIGINT))


def test_it_runs_off_the_main_thread():
    plans = []
    thread = threading.Thread(target=lambda: plans.append(rw.expand("harker-friesz", starts=1)))
    thread.start()
    thread.join()
    assert plans[0].objective <= 199.626


def test_a_list_gives_a_sweep():
    swept = rw.expand("harker-friesz", budget="0, 5,20", starts=2)
    assert [case.settings["budget"] for case in swept.sweep] == [0, 5, 20]
    assert swept.sweep[0].objective > swept.sweep[1].objective > swept.objective
    assert swept.sweep[1].objective == rw.expand("harker-friesz", budget=5, starts=2).objective
    assert swept.evaluations == sum(case.evaluations for case in swept.sweep)
    cheap, dear = rw.expand("harker-friesz", cost_weight=[0.5, 4], starts=2).sweep
    assert cheap.investment > dear.investment
    assert dear.objective == pytest.approx(dear.total_time + 4 * dear.investment)


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"budget": -1}, "^budget is -1"),
        ({"budget": "lots"}, "such as 1%"),
        ({"budget": "nan%"}, "such as 1%"),
        ({"budget": "1,000"}, "thousands"),
        ({"budget": []}, "at least one"),
        ({"budget": 1, "cost_weight": 2}, "one of them"),
        ({"cost_weight": float("inf")}, "^cost_weight is"),
        ({"method": "magic"}, "Choose from: gradient"),
        ({"engine": "steam"}, "native, fw"),
        ({"solver": "ipopt"}, 'engine="pyomo"'),
        ({"starts": 0}, "1 or more"),
        ({"seed": -1}, "^seed is"),
        ({"time_limit": -1}, "^time_limit is"),
        ({"demand_scale": 0}, "above 0"),
    ],
)
def test_bad_settings(keywords, message):
    with pytest.raises(rw.InputError, match=message):
        rw.expand("braess", **keywords)


def test_nothing_to_expand(folder):
    links = "from,to,free_flow_time,capacity,expand_cost,expand_max\na,b,1,1,3,0\n"
    with pytest.raises(rw.InputError, match="nothing to expand"):
        rw.expand(folder(links=links, demand=ONE_TRIP))
