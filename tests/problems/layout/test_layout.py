import json

import numpy as np
import pytest
import streets_oracle
from hypothesis import given
from hypothesis import strategies as st
from synthetic import streets_case

import roadwright as rw
from roadwright.heuristics.pareto import Archive, hypervolume
from roadwright.problems.layout.layouts import Layouts
from roadwright.problems.layout.scorer import LayoutScorer

OBJECTIVES = ["reserve", "delay_ratio", "imbalance"]
SEARCHES = ["mhga", "mesa", "mhabc"]


@pytest.fixture(scope="module")
def true_front():
    return rw.layout("five-corners", budget=7, method="exact")


@pytest.mark.parametrize(
    ("name", "known"),
    [("five-corners", [0.642857, 1.328937, 4.953087]), ("six-streets", [0.3, 1.271404, 5.714759])],
)
def test_todays_objectives(name, known):
    assert list(rw.layout(name, evaluations=1).today.values()) == pytest.approx(known, abs=1e-6)


@pytest.mark.parametrize(
    ("symmetric", "counts"), [(True, (11664, 5103, 2307)), (False, (51840, 14715, 8039))]
)
def test_five_corners_in_full(symmetric, counts):
    result = rw.layout("five-corners", budget=7, method="exact", symmetric=symmetric)
    plans, front = Layouts(result.network.streets, 7, symmetric=symmetric), result.front
    assert (plans.count_all(), plans.count_affordable()[0], result.feasible) == counts
    best = front["reserve"].max(), front["delay_ratio"].min(), front["imbalance"].min()
    assert best == pytest.approx((1.4766825, 1.0165656, 0.0091537), abs=1e-6)
    assert (result.status, result.objective, result.gap) == ("optimal", None, None)


@pytest.mark.parametrize("seed", range(2))
def test_the_front_against_brute_force(folder, seed):
    case, symmetric = streets_case(seed), seed == 0
    streets, demand = case["streets"], case["demand"]
    result = rw.layout(folder(**case), budget=1 + seed, method="exact", symmetric=symmetric)
    layouts = [lanes for lanes, _ in streets_oracle.layouts(streets, 1 + seed, symmetric)]
    assert result.feasible == len(layouts)
    front = result.front[OBJECTIVES].to_numpy() * [-1, 1, 1]
    for lanes, point in zip(result.front["lanes"], front, strict=True):
        assert lanes in layouts
        expected = streets_oracle.objectives(streets, demand, lanes)
        assert point * [-1, 1, 1] == pytest.approx(expected, rel=1e-4, abs=2e-4)
        assert (front <= point + 1e-7).all(axis=1).sum() == 1
    for lanes in layouts[:: 1 + len(layouts) // 60]:
        point = np.multiply(streets_oracle.objectives(streets, demand, lanes), [-1, 1, 1])
        assert (front <= point + 2e-4).all(axis=1).any()


@pytest.mark.parametrize("refine", [0, None])
@pytest.mark.parametrize("symmetric", [False, True])
@pytest.mark.parametrize("method", SEARCHES)
def test_a_search_scores_only_feasible_layouts_and_none_twice(
    folder, monkeypatch, method, symmetric, refine
):
    case, scored, score = streets_case(1), [], LayoutScorer.score
    monkeypatch.setattr(
        LayoutScorer,
        "score",
        lambda self, batch: scored.extend(batch.tolist()) or score(self, batch),
    )
    parameters = {"refine": refine, "generations": 5}
    result = rw.layout(
        folder(**case), budget=2, method=method, symmetric=symmetric, parameters=parameters
    )
    feasible = [lanes for lanes, _ in streets_oracle.layouts(case["streets"], 2, symmetric)]
    assert all(lanes in feasible for lanes in scored)
    assert len({str(lanes) for lanes in scored}) == len(scored) == result.evaluations - 1 > 30
    assert (result.status, result.feasible) == ("converged", None)


@pytest.mark.parametrize("method", SEARCHES)
def test_a_search_finds_most_of_the_true_front(true_front, method):
    result = rw.layout("five-corners", budget=7, method=method, evaluations=4000)
    measures = rw.measure_fronts({method: result}, true_front)
    assert (result.status, result.evaluations) == ("limit", 4000)
    assert measures.loc[method, "true_share"] >= 0.75


@pytest.mark.parametrize(("method", "share"), [("mhga", 0.7), ("mesa", 0.3), ("mhabc", 0.4)])
def test_a_search_nears_the_true_front_without_the_refinement(true_front, method, share):
    def measured(evaluations):
        options = {"method": method, "evaluations": evaluations, "parameters": "refine=0"}
        runs = {str(n): rw.layout("five-corners", budget=7, seed=n, **options) for n in range(3)}
        return rw.measure_fronts({**runs, "true": true_front}, true_front)

    start, end = measured(60), measured(1500)
    best = end["hypervolume"]["true"]
    start, end = start.drop("true").mean(), end.drop("true").mean()
    assert end["true_share"] >= max(share, 3 * start["true_share"])
    assert end["hypervolume"] >= 0.8 * best


def test_the_defaults_are_table_5():
    found = {
        method: rw.layout("six-streets", method=method, evaluations=1).settings["parameters"]
        for method in SEARCHES
    }
    keys = ("population", "generations", "temperature", "cooling", "stop_temperature")
    assert [[found[method][key] for key in keys] for method in SEARCHES] == [
        [60, 300, 5, 0.9, 1],
        [60, 84 * 6, 10, 0.95, 1],
        [15, 27, 10, 0.92, 1],
    ]
    assert (found["mhga"]["portion"], found["mhabc"]["limit"]) == (1 / 3, 4)


def test_seeds_repeat_at_any_thread_count_and_the_settings_repeat_the_run():
    one = rw.layout("six-streets", budget=2, evaluations=1500, seed=3, threads=1)
    settings = json.loads(one.to_json())["settings"]
    del settings["version"]
    assert rw.layout(**{**settings, "threads": 2}).front.equals(one.front)
    assert not rw.layout(**{**settings, "seed": 4}).front.equals(one.front)


def test_a_search_ends_when_it_finds_no_more_layouts(folder):
    result = rw.layout(folder(**streets_case(0)), evaluations=10**6, parameters="population=4")
    assert (result.status, result.evaluations) == ("converged", 31)


@pytest.mark.parametrize("engine", ["fw", "pyomo"])
def test_the_same_search_runs_on_another_engine(engine):
    ours, theirs = (
        rw.layout("five-corners", budget=7, evaluations=5, engine=name, parameters="milp_nodes=0")
        for name in ("native", engine)
    )
    assert theirs.front.equals(ours.front) and len(ours.front) > 1


def test_enumeration_on_a_loose_engine_proves_nothing(folder):
    result = rw.layout(folder(**streets_case(0)), method="exact", engine="fw")
    assert (result.status, result.feasible) == ("converged", 31)


def test_a_pick_is_a_network_for_any_study(true_front):
    for point in true_front.front.iloc[[0, 4, -1]].itertuples():
        network = true_front.pick(point.layout)
        assert rw.reserve(network).objective == pytest.approx(point.reserve, abs=2e-6)
        scored = rw.layout("five-corners", score=point.lanes).front.iloc[0]
        assert scored[OBJECTIVES].tolist() == [point.reserve, point.delay_ratio, point.imbalance]
        assert rw.layout(network, evaluations=1).today["imbalance"] == point.imbalance
    shown = true_front.pick()
    assert rw.assign(shown).total_time == pytest.approx(true_front.total_time)
    assert rw.stress(shown, loss=1).objective > rw.stress(shown, loss=0).objective
    with pytest.raises(rw.InputError, match="Choose 0 to 12"):
        true_front.pick(13)


def test_the_measures(true_front):
    poor = rw.layout("five-corners", budget=7, evaluations=30)
    table = rw.measure_fronts(
        {"exact": true_front, "poor": poor, "both": [poor, true_front]}, true_front
    )
    assert table["M1"].tolist() == [13, len(poor.front), 13]
    assert table["covers poor"].tolist() == [1, 1, 1]
    share = table.loc["poor", "covers exact"]
    assert table["true_share"].tolist() == [1, share, 1] and share < 0.5
    assert table["M2"].tolist() == pytest.approx([1 - share, 2 * share - 2, 1 - share])
    assert 0 <= table.loc["poor", "hypervolume"] < table.loc["exact", "hypervolume"] < 1
    with pytest.raises(rw.InputError, match="results of layout"):
        rw.measure_fronts([poor])


@given(st.lists(st.tuples(*[st.integers(0, 5)] * 3), min_size=1, max_size=12), st.integers(0, 99))
def test_the_archive_and_the_hypervolume_against_counting(points, seed):
    points, archive = np.array(points, dtype=float), Archive(np.full(3, 1e-6))
    noisy = points + np.random.default_rng(seed).uniform(0, 1e-7, points.shape)
    archive.offer(np.arange(len(points)), noisy, -np.arange(len(points)))
    distinct = np.unique(points, axis=0)
    best = [p.tolist() for p in distinct if (distinct <= p).all(axis=1).sum() == 1]
    assert sorted(archive.points.round().tolist()) == best
    assert all(not (points[k + 1 :] == points[k]).all(axis=1).any() for k in archive.designs)
    cells = np.indices((5, 5, 5)).reshape(3, -1).T
    assert hypervolume(points, np.full(3, 5)) == (points[:, None] <= cells).all(2).any(0).sum()


def test_the_page_holds_every_layout_and_escapes_names(folder, tmp_path):
    case = streets_case(0)
    for street in case["streets"]:
        street.update({end: "'><script>" for end in ("from", "to") if street[end] == "d"})
    case["demand"].pop()
    result = rw.layout(folder(**case), budget="0,3", method="exact")
    result.save(tmp_path / "front.html")
    page = (tmp_path / "front.html").read_text(encoding="utf-8")
    assert page.count("<option") == len(result.front) + 1
    assert page.count("<script>") == 1


def test_a_large_space_is_refused_at_once(data):
    with pytest.raises(rw.InputError, match=r"1\.4e26 affordable layouts.*mhga., mesa, mhabc"):
        rw.layout(data / "cases" / "sioux-falls-streets", budget=4000, method="exact")
