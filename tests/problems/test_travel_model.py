"""Classes, turns, delay functions and scenarios in every problem, against an independent oracle."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from travel_oracle import FEATURES, equilibrium, random_model

import roadwright as rw
from roadwright.assignment.origin_based import engine as origins

EACH = [*zip(FEATURES), FEATURES]
each_feature = pytest.mark.parametrize("features", EACH, ids="+".join)
SOME = st.sets(st.sampled_from(FEATURES)).map(tuple)


def near(expected, rel=1e-6):
    return pytest.approx(expected, rel=rel, abs=100 * rel)


def score(model, result, **more):
    added = result.links.get("added", 0.0)
    built = result.links["id"][result.links.get("built", result.links["id"] == "")]
    return equilibrium(model, added=np.asarray(added), built=set(built), **more)


@settings(max_examples=15)
@given(seed=st.integers(0, 10_000), features=SOME, kind=st.sampled_from(["ue", "so"]))
def test_assignment_agrees_with_listing_every_route(seed, features, kind):
    model = random_model(seed, features)
    result = rw.assign(rw.load(**model), model=kind, gap=1e-12)
    expected = equilibrium(model, system=kind == "so")
    assert result.links["flow"].tolist() == near(expected.flow, 1e-5)
    assert result.links["vc"].tolist() == near(expected.vc, 1e-5)
    if "classes" not in features:  # which class takes which of two equal routes is not unique
        assert result.total_time == near(expected.total_time)


@each_feature
@pytest.mark.parametrize("kind", ["ue", "so"])
def test_the_engines_agree(features, kind, monkeypatch):
    network = rw.load(**random_model(3, features))
    native = rw.assign(network, model=kind, gap=1e-12, pairs=True)
    others = [rw.assign(network, model=kind, engine=name, gap=1e-6) for name in ("fw", "pyomo")]
    monkeypatch.setattr(origins, "suits", lambda *_: True)
    others.append(by_origin := rw.assign(network, model=kind, gap=1e-10, pairs=True))
    for other in others:
        assert other.links["flow"].tolist() == pytest.approx(native.links["flow"], abs=1)
        assert other.bound <= native.objective == near(other.objective, 1e-5)
    if "classes" in features:
        weights = (
            native.scenarios.set_index("scenario")["weight"] if "scenarios" in features else None
        )
        for result in (native, by_origin):
            pairs = result.pairs
            time = (
                pairs["demand"]
                * pairs["time"]
                * (1 if weights is None else pairs["scenario"].map(weights))
            )
            by_class = time.groupby(pairs["class"], sort=False).sum()[result.classes["class"]]
            assert result.classes["total_time"].tolist() == near(by_class.tolist())
            assert result.total_time == near(time.sum())


@each_feature
def test_logit_choice_agrees_on_all_engines_and_tends_to_equilibrium(features):
    network = rw.load(**random_model(4, features))
    native = rw.assign(network, model="sue", theta=0.5)
    for engine in ("fw", "pyomo"):
        other = rw.assign(network, model="sue", theta=0.5, engine=engine, gap=1e-6)
        assert other.links["flow"].tolist() == near(native.links["flow"], 1e-4)
    assert native.bound <= native.objective == near(native.bound)


def test_a_rule_or_a_toll_that_costs_nothing_leaves_logit_choice_as_it_was():
    model = random_model(5, ("turns",))
    slight = model.pop("turns").assign(penalty=1e-9)
    plain = rw.assign(rw.load(**model), model="sue", theta=0.3).links["flow"]
    assert rw.assign(rw.load(**model, turns=slight), model="sue", theta=0.3).links[
        "flow"
    ].tolist() == near(plain)
    halves = {name: model["demand"].assign(demand=model["demand"]["demand"] / 2) for name in "ab"}
    split = rw.load(model["source"].assign(toll_b=1e-9), demand=halves, toll_weight=1)
    assert rw.assign(split, model="sue", theta=0.3).links["flow"].tolist() == near(plain)


@pytest.mark.parametrize("kind", ["ue", "so", "sue"])
@pytest.mark.parametrize(
    "parameter", ["capacity", "free_flow_time", "preload", "conical_alpha", "akcelik_tau", "toll"]
)
def test_sensitivities_agree_with_finite_differences(kind, parameter):
    model = random_model(7)
    model["classes"]["value_of_time"] = [20, 31, 45]
    links = model["source"] = model["source"].assign(preload=10.0, toll=0.5)

    def assigned(links):
        return rw.assign(rw.load(**model | {"source": links}), model=kind, gap=1e-13)

    found = rw.sensitivity(assigned(links), parameter)
    assert np.abs(found).to_numpy().max() > 1e-3
    for link in np.argsort(-np.abs(found).sum().to_numpy())[:3]:
        step = 1e-5 * links[parameter] * (links.index == link)
        high, low = (
            assigned(links.assign(**{parameter: links[parameter] + s})) for s in (step, -step)
        )
        expected = (high.links["flow"] - low.links["flow"]) / (2 * step[link])
        assert found.iloc[:, link].tolist() == pytest.approx(
            expected, rel=1e-3, abs=1e-3 * max(abs(expected))
        )


@each_feature
def test_the_reserve_is_where_the_first_link_is_full(features):
    model = random_model(6, features)
    network = rw.load(**model)
    result = rw.reserve(network)
    assert equilibrium(model, scale=result.objective).vc.max() == near(1, 1e-5)
    assert result.links["vc"].max() == near(1, 1e-5)
    planned = rw.solve(rw.formulate(network, "concurrent"))
    assert result.objective <= result.bound == near(planned.objective, 1e-5)
    for other in ({"engine": "pyomo"}, {"method": "pyomo"}):
        assert rw.reserve(network, **other).objective == pytest.approx(result.objective, rel=2e-3)


def widening(seed, features, jam=1.5):
    model = random_model(seed, features, jam=jam)
    busiest = np.argsort(-equilibrium(model).vc)[:2]
    model["source"]["expand_cost"] = np.where(model["source"].index.isin(busiest), 1.0, np.nan)
    return model, np.sort(busiest)


@pytest.mark.parametrize("risk", ["mean", "worst"])
@pytest.mark.parametrize(("seed", "features"), list(enumerate([*EACH, FEATURES, FEATURES])))
def test_no_design_on_a_grid_beats_the_plan_or_its_bound(seed, features, risk):
    if risk == "worst" and "scenarios" not in features:
        features = (*features, "scenarios")
    model, chosen = widening(seed, features, jam=[1.5, 5][seed % 2])
    network = rw.load(**model, risk=risk)
    result = rw.expand(network, budget=60, starts=4)
    assert result.objective == near(score(model, result, risk=risk).objective)
    links, values = model["source"], []
    for first in np.linspace(0, 60, 13):
        capacity = links["capacity"].copy()
        capacity[chosen] += [first, 60 - first]
        wider = rw.load(network, links=links.assign(capacity=capacity))
        values.append(rw.expand(wider, budget=0, evaluations=1).objective)
    assert 0.8 * min(values) < result.bound <= result.objective <= min(values) * (1 + 1e-5)


def test_the_worst_scenario_is_lowered_until_another_is_as_bad():
    model = random_model(0, ())
    links = model["source"].iloc[:2].assign(free_flow_time=10, capacity=100, expand_cost=1)
    trips = (
        model["demand"]
        .iloc[:2]
        .assign(
            origin=["n0", "n1"], destination=["n1", "n2"], demand=[200, 220], scenario=["am", "pm"]
        )
    )
    result = rw.expand(links, demand=trips, budget=60, risk="worst", gap=1e-5)
    assert result.scenarios["total_time"].tolist() == near([result.objective] * 2, 1e-5)
    assert result.investment == near(60) and result.status == "optimal"


@pytest.mark.parametrize(
    ("method", "features", "risk", "rel"),
    [
        ("exact", ("classes", "turns"), None, 1e-4),
        ("mpec", FEATURES, "mean", 1e-3),
        ("mpec", FEATURES, "worst", 1e-3),
        ("milp", ("conical", "turns", "scenarios"), "mean", 2e-2),
        ("leader-follower", FEATURES, "worst", 1e-3),
        ("de", FEATURES, "mean", 1e-3),
    ],
)
def test_the_other_methods_of_expand_find_the_same_design(method, features, risk, rel):
    model, _ = widening(2, features)
    network = rw.load(**model, risk=risk)
    more = {"time_limit": 60, "parameters": {"segments": 4}} if method == "milp" else {}
    result, best = (
        rw.expand(network, budget=60, method=method, gap=1e-4, **more),
        rw.expand(network, budget=60),
    )
    assert result.bound <= best.objective == near(result.objective, rel)
    assert result.objective == near(score(model, result, risk=risk).objective)


def test_the_exact_method_scales_a_period_s_capacities():
    model, _ = widening(2, ("scenarios",))
    network = rw.load(**model, only="pm")
    result = rw.expand(network, budget=60, method="exact", gap=1e-4)
    assert result.status == "optimal"
    assert result.bound <= rw.expand(network, budget=60).objective == near(result.objective, 1e-4)


def test_reliability_has_the_gradient_that_leads_to_the_best_design():
    model, _ = widening(1, FEATURES, jam=0.8)
    found = [
        rw.expand(rw.load(**model), budget=60, objective="reliability", model="sue", **method)
        for method in ({"starts": 2}, {"method": "de", "evaluations": 300})
    ]
    assert found[0].reliability_before < found[1].objective <= found[0].objective + 1e-5


@pytest.mark.parametrize("risk", ["mean", "worst"])
@pytest.mark.parametrize("seed", range(4))
def test_select_agrees_with_enumeration(seed, risk):
    model = random_model(seed, candidates=4, jam=[1.5, 6][seed % 2])
    links, network = model["source"], rw.load(**model, risk=risk)
    costs = links.set_index("id")["build_cost"].dropna()
    choices = [
        c
        for size in range(5)
        for c in itertools.combinations(costs.index, size)
        if costs[list(c)].sum() <= 5
    ]
    values = []
    for choice in choices:
        built = links.assign(build_cost=links["build_cost"].mask(links["id"].isin(choice)))
        values.append(rw.expand(rw.load(network, links=built), budget=0, evaluations=1).objective)
    result = rw.select(network, budget=5)
    assert result.status == "optimal" and result.objective == near(min(values))
    assert result.objective == near(score(model, result, risk=risk).objective)
    for method in ("milp", "greedy"):
        other = rw.select(network, budget=5, method=method)
        assert other.bound <= min(values) * (1 + 1e-9) <= other.objective * (1 + 1e-8)


def test_the_bilevel_milp_and_the_pyomo_engine_choose_as_well():
    network = rw.load(**random_model(2, candidates=3, jam=1.5))
    best = rw.select(network, budget=4).objective
    assert rw.select(network, budget=4, method="bilevel", time_limit=60).objective == near(
        best, 0.01
    )
    assert rw.select(network, budget=4, method="ga", engine="pyomo").objective == near(best)


@each_feature
def test_the_flow_lp_is_solved_alike_by_pair_and_has_the_right_duals(features):
    model = random_model(8, features, jam=1.5)
    network, links = rw.load(**model), model["source"]
    result = rw.assign(network, model="blocks", paths=True)
    assert rw.assign(network, model="blocks", formulation="pair").objective == near(
        result.objective
    )
    link = result.links["capacity_dual"].argmax()
    wider = rw.load(
        network, links=links.assign(capacity=links["capacity"] + 1e-3 * (links.index == link))
    )
    saved = result.objective - rw.assign(wider, model="blocks").objective
    assert 0 < saved / 1e-3 == near(result.links["capacity_dual"][link], 1e-4)


def test_the_worst_loss_heeds_turns_and_a_period():
    model = random_model(9, ("turns", "scenarios"), jam=1.5)
    model["source"] = model["source"].assign(lanes=1, max_lanes_lost=0.5)
    network = rw.load(**model, only="pm")
    each = (model["source"][["id"]].iloc[[k]].assign(lanes_lost=0.5) for k in range(12))
    worst = max(rw.assign(network, model="blocks", scenario=loss).objective for loss in each)
    assert rw.stress(network, loss=0.5, gap=1e-6).objective == near(worst)
    assert rw.solve(rw.formulate(network, "stress", loss=0.5)).objective == near(worst)
    plan = rw.fortify(network, loss=0.5, budget=8, gap=1e-6)
    assert plan.objective == near(rw.stress(plan.designed(), loss=0.5, gap=1e-6).objective)


def test_a_layout_is_scored_as_its_own_network_is():
    model = random_model(1, ("classes", "turns", "functions", "scenarios"))
    model["source"] = model["source"].assign(lanes=1)
    result = rw.layout(rw.load(**model), evaluations=12, seed=1)
    for row in result.front.itertuples():
        network = result.pick(row.layout)
        assert row.reserve == near(rw.reserve(network).objective, 1e-5)
        skims = rw.assign(network, skims=True, gap=1e-12).skims.set_index(
            ["scenario", "class", "origin", "destination"]
        )["cost"]
        pairs = rw.assign(network, pairs=True).pairs[["scenario", "class", "origin", "destination"]]
        both = [
            skims[w, c, o, d] - skims[w, c, d, o] for w, c, o, d in pairs.itertuples(index=False)
        ]
        assert row.imbalance == near(max(np.nanmax(both), 0), 1e-5)


def test_the_classes_times_are_those_under_the_worst_loss():
    trips = rw.load("two-bridges").to_frame("demand")
    rows = [
        row | {"class": name, "demand": share * row["demand"]}
        for row in trips.to_dict("records")
        for name, share in (("car", 0.75), ("van", 0.25))
    ]
    result = rw.stress("two-bridges", demand=type(trips)(rows), loss=2.5)
    assert result.classes["total_time"].tolist() == near([0.75 * 529560, 0.25 * 529560])


@pytest.mark.parametrize(
    ("run", "features", "words"),
    [
        (lambda n: rw.stress(n, loss=1), ("classes",), "same links and costs"),
        (lambda n: rw.fortify(n, loss=1, budget=1), ("scenarios",), "only="),
        (lambda n: rw.stress(n, loss=1), ("preload",), "no preload"),
        (rw.layout, ("preload",), "no preload"),
        (lambda n: rw.formulate(n, "layout"), ("turns",), "no turns"),
        (lambda n: rw.formulate(n, "ue"), ("scenarios",), "only="),
        (lambda n: rw.formulate(n, "expand-milp"), ("preload",), "no preload"),
        (lambda n: rw.expand(n, method="exact"), ("functions",), "BPR"),
        (lambda n: rw.expand(n, method="exact"), ("scenarios",), "one scenario"),
        (
            lambda n: rw.expand(n, objective="reliability", risk="worst"),
            ("scenarios",),
            "travel time",
        ),
    ],
)
def test_a_command_says_what_it_cannot_take(run, features, words):
    with pytest.raises(rw.InputError, match=words):
        run(rw.load(**random_model(0, features)))


@pytest.mark.parametrize(
    "name", ["blocks", "ue", "so", "sue", "reserve", "concurrent", "expand", "select"]
)
def test_a_formulation_is_printed_and_solved_with_every_part_named(name):
    model = random_model(2, candidates=2)
    only = {"only": "pm"} if name in ("blocks", "ue", "so", "sue") else {"risk": "worst"}
    network = rw.load(**model, **only)
    built = rw.formulate(network, name, **({"budget": 4} if name in ("expand", "select") else {}))
    assert "your own" not in str(built)
    result = rw.solve(built)
    assert result.total_time == near(result.classes["total_time"].sum())
    if "only" in only:
        assert result.objective == near(rw.assign(network, model=name).objective, 1e-5)


def test_compare_runs_each_method_on_the_whole_model():
    model, _ = widening(2, FEATURES)
    network = rw.load(**model, risk="worst")
    result = rw.compare(network, methods=["gradient", "de"], runs=2, budget=60, evaluations=200)
    best = rw.expand(network, budget=60).objective
    assert result.runs["value"].tolist() == near([best] * 4, 1e-3)


def test_a_scenario_with_no_weight_among_others_is_named(folder):
    path = folder(scenarios="scenario,weight\nam,2\npm,3\nSource: the 2020 survey,\n")
    network = rw.load("village", scenarios=path / "scenarios.csv")
    assert any("no weight is given for Source: the 2020 survey" in w for w in network.warnings)
