"""The models of `expand`, `select` and `layout` against brute force and published values."""

import itertools

import numpy as np
import pytest
import streets_oracle
from oracle import Oracle
from scipy.optimize import linprog
from synthetic import (
    extreme,
    grid_case,
    paradox_case,
    projects_case,
    streets_case,
    two_candidates,
)

import roadwright as rw


def added_and_cost(case, plan):
    added, oracle = plan.links["added"].to_numpy(), Oracle(case)
    return added, oracle.total_time(added) + oracle.investment(added)


@pytest.mark.parametrize("method", ["mpec", "leader-follower"])
def test_local_methods_reach_the_known_optimum_of_harker_friesz(method):
    plan = rw.expand("harker-friesz", method=method)
    assert plan.objective == pytest.approx(199.6253, abs=1e-3)
    assert plan.status == "converged" and plan.bound < 199


def test_the_milp_on_harker_friesz_and_its_optimum_is_no_bound():
    plan = rw.expand("harker-friesz", method="milp", parameters={"segments": 4})
    assert plan.objective <= 205
    assert plan.bound == pytest.approx(rw.expand("harker-friesz", starts=1).bound, rel=1e-3)
    assert plan.status != "optimal" and "an approximation and no bound" in plan.warnings[-1]
    assert plan.root_bound <= plan.model_objective and plan.nodes >= 1


@pytest.mark.parametrize("seed", range(5))
def test_expand_against_a_grid_of_designs(folder, seed):
    case, chosen = two_candidates(folder, seed, awkward=seed == 4)
    network, oracle, best = rw.load(folder(**case)), Oracle(case), np.inf
    for point in itertools.product(*(np.linspace(0, 1, 6) for _ in chosen)):
        added = np.zeros(len(case["links"]))
        added[chosen] = np.multiply(point, oracle.column("expand_max")[chosen])
        best = min(best, oracle.total_time(added) + oracle.investment(added))
    today = oracle.total_time()
    for method in ("mpec", "milp", "leader-follower"):
        plan = rw.expand(network, method=method)
        assert plan.objective == pytest.approx(added_and_cost(case, plan)[1], rel=1e-4)
        assert plan.bound <= best * (1 + 1e-6)
        assert plan.objective <= (best * 1.03 if method == "milp" else today * (1 + 1e-6))


@pytest.mark.parametrize("name", ["expand", "expand-milp"])
def test_a_model_keeps_its_budget_and_is_scored_at_equilibrium(folder, name):
    case, _ = two_candidates(folder, 1)
    plan = rw.solve(rw.formulate(folder(**case), name, budget=3))
    added, oracle = plan.links["added"].to_numpy(), Oracle(case)
    assert 2.5 < oracle.investment(added) <= 3 * (1 + 1e-9)
    assert plan.objective == pytest.approx(oracle.total_time(added), rel=1e-4)
    assert plan.model_objective == pytest.approx(
        plan.objective, rel=0.05 if "milp" in name else 1e-5
    )


@pytest.mark.parametrize("seed", range(1, 4))
def test_the_big_ms_cut_off_no_design(folder, seed):
    """Whatever is fixed, the MILP still holds an equilibrium near the true one."""
    case, chosen = two_candidates(folder, seed)
    model, rng = (
        rw.formulate(folder(**case), "expand-milp", segments=8),
        np.random.default_rng(seed),
    )
    for share in ([0, 0], [1, 1], rng.random(2)):
        for link, part in zip(chosen, share, strict=True):
            if (name := str(link + 1)) in model.added:
                model.added[name].fix(part * case["links"][link]["expand_max"])
        plan = rw.solve(model)
        assert plan.model_objective == pytest.approx(plan.objective, rel=0.15)

    model = rw.formulate(folder(**projects_case(seed)), "select-ue", segments=64)
    best = rw.solve(model).objective
    for _ in range(4):
        for project in model.build.values():
            project.fix(int(rng.integers(2)))
        plan = rw.solve(model)
        # The blocks end where a link alone takes twice the time of a good design.
        assert min(plan.objective, 1.5 * best) * 0.95 < plan.model_objective < plan.objective * 1.05


@pytest.mark.parametrize("method", ["mpec", "milp", "leader-follower"])
def test_braess_s_link_is_not_widened(folder, method):
    assert rw.expand(folder(**paradox_case()), method=method).objective == pytest.approx(552)


def test_the_bilevel_milp_declines_braess_s_link(folder):
    case = paradox_case()
    case["links"][2]["build_cost"] = 0
    network = rw.load(folder(**case))
    for plan in (
        rw.select(network, method="bilevel"),
        rw.solve(rw.formulate(network, "select-ue")),
    ):
        assert not plan.links["built"].any()
        assert plan.objective == pytest.approx(498)


@pytest.mark.parametrize("budget", ["25%", "50%", "100%"])
def test_the_bilevel_milp_agrees_with_exact_on_six_streets(budget):
    exact = rw.select("six-streets", budget=budget)
    plan = rw.select("six-streets", budget=budget, method="bilevel")
    assert plan.objective == pytest.approx(exact.objective, rel=2e-3)
    assert plan.bound <= exact.objective


@pytest.mark.parametrize("seed", range(8))
def test_no_false_bound_in_extreme_cases(folder, seed):
    case, units = extreme(projects_case(seed), seed)
    network, budget = rw.load(folder(**case)), 8 * units.money
    best = rw.select(network, budget=budget).objective
    for plan in (
        rw.select(network, budget=budget, method="bilevel"),
        rw.solve(rw.formulate(network, "select-ue", budget=budget)),
        rw.solve(rw.formulate(network, "select", budget=budget, formulation="weak")),
    ):
        assert plan.bound <= best * (1 + 1e-6) <= plan.objective * (1 + 1e-5)

    case, _ = extreme(two_candidates(folder, seed)[0], seed)
    network = rw.load(folder(**case))
    best = rw.expand(network).objective
    for method in ("mpec", "milp", "leader-follower"):
        assert rw.expand(network, method=method).bound <= best * (1 + 1e-6)


def planners_reserve(streets, demand, lanes):
    oracle = Oracle({"links": streets_oracle.links_of(streets, lanes), "demand": demand})
    paths = oracle.uses.shape[1]
    return -linprog(
        [0] * paths + [-1],
        np.column_stack([oracle.uses, 0 * oracle.column("capacity")]),
        oracle.column("capacity"),
        np.column_stack([oracle.serves, -oracle.trips]),
        0 * oracle.trips,
    ).fun


@pytest.mark.parametrize("seed", range(4))
def test_the_layout_milp_against_every_layout(folder, seed):
    case, budget, symmetric = streets_case(seed), seed, seed % 2 == 1
    layouts = [lanes for lanes, _ in streets_oracle.layouts(case["streets"], budget, symmetric)]
    best = max(planners_reserve(case["streets"], case["demand"], lanes) for lanes in layouts)
    network = rw.load(folder(**case))
    plan = rw.solve(rw.formulate(network, "layout", budget=budget, symmetric=symmetric))
    assert plan.front["lanes"][0] in layouts
    assert best <= plan.bound == pytest.approx(best, rel=1e-4)

    front = rw.layout(network, budget=budget, symmetric=symmetric, method="exact").front
    searched = rw.layout(network, budget=budget, symmetric=symmetric, evaluations=2)
    assert plan.objective <= front["reserve"].max() + 1e-6 <= searched.reserve_bound + 2e-6
    assert searched.reserve_bound == pytest.approx(best, rel=2e-3)


def test_the_milp_seeds_the_search():
    seeded, plain = (
        rw.layout("five-corners", budget=7, evaluations=3, parameters={"milp_nodes": nodes})
        for nodes in (20, 0)
    )
    assert seeded.front["reserve"].max() > 1.2 > plain.front["reserve"].max()
    assert plain.reserve_bound is None


def test_a_network_far_past_a_model_s_size_is_refused_early(folder):
    network = rw.load(folder(**grid_case(5)))
    with pytest.raises(
        rw.InputError, match=r"720 links × destinations.*suits up to 40.*time.limit"
    ):
        rw.expand(network, budget="5%", method="milp")
    plan = rw.expand(network, budget="5%", method="milp", time_limit=1)
    assert plan.status == "limit" and any("may take very long" in w for w in plan.warnings)
