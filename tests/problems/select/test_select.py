import itertools
import signal

import numpy as np
import pytest
from synthetic import extreme, paradox_case, projects_case

import roadwright as rw
from roadwright.problems.select import branch_and_bound


def brute_force(folder, case, budget, **inputs):
    """Each affordable choice, written as a network of its own and assigned."""
    groups, best = [[5, 6], *([k] for k in range(7, 12))], np.inf
    for choice in itertools.product([False, True], repeat=len(groups)):
        built = [k for group in itertools.compress(groups, choice) for k in group]
        if sum(case["links"][k]["build_cost"] for k in built) <= budget:
            links = [
                {name: cell for name, cell in link.items() if name not in ("build_cost", "project")}
                for k, link in enumerate(case["links"])
                if k in built or "build_cost" not in link
            ]
            result = rw.assign(folder(**{**case, "links": links}), gap=1e-12, **inputs)
            best = min(best, result.total_time)
    return best


@pytest.mark.parametrize("seed", range(16))
def test_every_method_against_brute_force(folder, seed):
    case, budget, inputs = projects_case(seed), 3 + seed, {"toll_weight": seed % 2}
    best, network = brute_force(folder, case, budget, **inputs), rw.load(folder(**case), **inputs)
    plan = rw.select(network, budget=budget)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, rel=1e-6))
    others = [{"method": method} for method in ("greedy", "ga", "sa", "milp")]
    for keywords in [*others, *({"evaluations": most} for most in (1, 2, 3, 6))]:
        other = rw.select(network, budget=budget, **keywords)
        links = other.links
        assert other.bound <= best * (1 + 1e-8) <= other.objective * (1 + 1e-7)
        assert other.investment == links["investment"].sum() <= budget
        assert links["built"][5] == links["built"][6]
        assert (links.query("candidate and not built")["flow"] == 0).all()
        assert other.evaluations <= keywords.get("evaluations", np.inf)
        if keywords.get("method") in ("ga", "sa"):
            assert other.objective <= best * 1.001


@pytest.mark.parametrize("seed", range(8))
def test_a_proof_without_the_planners_bound_holds_at_every_step(folder, seed, monkeypatch):
    monkeypatch.setattr(branch_and_bound._Search, "_is_futile", lambda *_: True)
    case = projects_case(seed)
    case = extreme(case, seed, rescaled=False)[0] if seed % 2 else case
    best, bounds = brute_force(folder, case, 9), []
    plan = rw.select(folder(**case), budget=9, progress=lambda step: bounds.append(step.bound))
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(best, rel=2e-6))
    assert max(bounds) <= best * (1 + 1e-7)


@pytest.mark.parametrize("method", ["exact", "greedy", "ga", "sa"])
def test_the_middle_link_of_braess_is_not_built(folder, method):
    case = paradox_case()
    case["links"][2]["build_cost"] = 0
    plan = rw.select(folder(**case), method=method)
    assert not plan.links["built"].any()
    assert (plan.objective, plan.status) == (pytest.approx(498), "optimal")
    assert "Build nothing" in repr(plan)


def test_the_milp_is_the_planners_optimum(folder):
    network = rw.load(folder(**projects_case(1)))
    plan = rw.select(network, method="milp")
    case = projects_case(1)
    for link in case["links"]:
        link.pop("build_cost", None), link.pop("project", None)
    optimum = rw.assign(folder(**case), model="so").total_time
    assert 0.95 * optimum < plan.bound <= optimum


@pytest.mark.parametrize("engine", ["fw", "pyomo"])
def test_a_heuristic_on_another_engine(folder, engine):
    network = rw.load(folder(**projects_case(2)))
    ours, theirs = (rw.select(network, method="greedy", engine=e) for e in ("native", engine))
    assert theirs.objective == pytest.approx(ours.objective, rel=1e-4)


@pytest.mark.parametrize(
    ("name", "budget", "known"),
    [
        ("SF_DNDP_10_1", "25%", 6227910.6),
        ("SF_DNDP_10_1", 4500, 5678135.4),
        ("SF_DNDP_10_1", 6750, 5294019.2),
        ("SF_DNDP_10_2", 4125, 5756834.9),
    ],
)
def test_reys_instances(data, name, budget, known):
    trips = data / "tntp" / "SiouxFalls" / "SiouxFalls_trips.tntp"
    plan = rw.select(data / "dndp" / f"{name}.txt", demand=trips, budget=budget)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(known, abs=0.1))


def test_streets_are_built_both_ways_and_a_list_is_a_sweep(tmp_path):
    swept = rw.select("six-streets", budget="0,2,4")
    assert [case.links["built"].sum() % 2 for case in swept.sweep] == [0, 0, 0]
    assert swept.sweep[0].objective > swept.sweep[1].objective >= swept.objective
    swept.save(tmp_path / "plan.html")
    assert "not built" in (tmp_path / "plan.html").read_text(encoding="utf-8")


def test_ctrl_c_keeps_the_best_choice(folder):
    seen = []

    def interrupt(progress):
        if progress.evaluations == 4 and not seen:
            seen.append(progress)
            signal.raise_signal(signal.SIGINT)

    plan = rw.select(folder(**projects_case(0)), budget=6, progress=interrupt)
    assert plan.status == "interrupted"
    assert plan.bound <= plan.objective < plan.total_time_before


def test_bad_input(folder):
    case = projects_case(0)
    with pytest.raises(rw.InputError, match="takes no parameters= and no engine="):
        rw.select(folder(**case), engine="fw")
    with pytest.raises(rw.InputError, match="nothing to build"):
        rw.select("braess")
    case["links"][0]["project"] = "both"
    with pytest.raises(rw.InputError, match="row 2: project is 'both', but the link has no build"):
        rw.select(folder(**case))
