"""A user's search in `select`, `layout` and `compare`, and the whole models beside heuristics."""

import numpy as np
import pytest

import roadwright as rw


def guess(objective, lower, upper, rng):
    while True:
        objective(rng.uniform(lower, upper))


def test_random_keys_find_the_best_projects_within_the_budget():
    found = rw.select("six-streets", budget=2, method=guess, evaluations=100)
    assert found.objective == pytest.approx(rw.select("six-streets", budget=2).objective)
    assert found.investment <= 2 and found.settings["method"] == "guess()"


def test_a_search_of_layouts_sees_three_objectives_and_never_passes_the_true_front():
    seen = []

    def watch(objective, lower, upper, rng):
        seen.extend(objective(rng.uniform(lower, upper)).objectives for _ in range(60))

    found = rw.layout("five-corners", budget=7, method=watch)
    true = rw.layout("five-corners", budget=7, method="exact")
    assert found.front["reserve"].max() >= -np.min(seen, axis=0)[0] - 1e-6
    assert found.front["investment"].max() <= 7
    assert rw.measure_fronts({"found": found, "true": true}).loc["true", "covers found"] == 1


@pytest.mark.parametrize(
    ("network", "keywords", "methods"),
    [
        ("village", {}, ["mpec", "leader-follower", "de", guess]),
        ("village", {"parameters": "milp.segments=2"}, ["milp", "hj"]),
        ("six-streets", {"study": "select", "budget": 2}, ["milp", "bilevel", "greedy", guess]),
        ("five-corners", {"study": "layout"}, ["mhga", guess]),
    ],
)
def test_compare_takes_models_and_searches_together(network, keywords, methods):
    race = rw.compare(network, methods=methods, runs=1, evaluations=40, threads=1, **keywords)
    assert race.methods["method"].tolist() == [getattr(m, "__name__", m) for m in methods]
    assert "failed" not in race.runs["status"].tolist()
