"""`select`'s methods by name. Each leaves its best choice and its bound with the evaluator."""

import math
from collections.abc import Callable
from dataclasses import asdict
from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters, as_mapping, configure
from roadwright.heuristics.searches import OwnSearch, make_search, run_search
from roadwright.heuristics.searches.space import Space
from roadwright.heuristics.subsets import SUBSET_SEARCHES, Knapsack
from roadwright.network import Floats, check_choice
from roadwright.network.routes import fully_served
from roadwright.network.settings import with_slack
from roadwright.problems.engines import SEARCH_GAP, make_engine
from roadwright.problems.run import Controls
from roadwright.problems.scoring.scorer import TIGHT
from roadwright.problems.select.branch_and_bound import choose
from roadwright.problems.select.evaluator import Evaluator, FlowSource
from roadwright.problems.select.scorer import PlanScorer
from roadwright.problems.select.search import local_search
from roadwright.solvers.choice import Solver
from roadwright.wording import name_of

_NATIVE = ("auto", "exact", "search")
_FEW_CANDIDATES = 40  # new links, for which the Lagrangian bound is tight
_SURE_WORK, _TRIED_WORK = 500_000_000, 100_000_000  # in solves × origins × links
_FEWEST_NODES, _MOST_NODES = 500, 50_000
_IDLE = 200  # iterations with no new choice, after which an endless search ends


class Method(NamedTuple):
    settings: dict[str, Any]
    flows: FlowSource
    run: Callable[[Evaluator], None]


def choose_method(
    method: str | OwnSearch,
    parameters: Parameters | None,
    scorer: PlanScorer,
    budget: float,
    engine: str,
    solver: Solver,
    gap: float,
    controls: Controls,
) -> Method:
    given, network = as_mapping(parameters), scorer.projects.network
    if not callable(method):
        check_choice("method", method, (*_NATIVE, *SUBSET_SEARCHES, "milp", "bilevel"))
    if callable(method) or method in SUBSET_SEARCHES:
        make_engine(engine, network, "ue", 1, solver)  # refuses a bad choice at once
        return _search(method, given, FlowSource(engine, solver, SEARCH_GAP[engine]), controls)
    if (given and method != "bilevel") or engine != "native":
        raise InputError(
            f"--method {method} takes {'' if method == 'bilevel' else 'no --parameters and '}no "
            f"--engine. They are for {', '.join(SUBSET_SEARCHES)}."
        )
    settings: dict[str, Any] = {"method": method, "parameters": None}
    flows = FlowSource(gap=TIGHT)
    if method in _NATIVE:
        if solver.flag:
            raise InputError(
                f"--method {method} needs no solver. {solver.flag} is for milp and bilevel."
            )
        return _native(_by_size(scorer, budget) if method == "auto" else method, scorer, gap)
    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.select import bilevel, milp
    from roadwright.solvers.linear import check_solver

    check_solver(solver)
    fully_served(network)
    if method == "milp":
        return Method(
            settings, flows, lambda evaluator: milp.system_optimal(evaluator, solver, gap)
        )
    program = configure(bilevel.Bilevel, method, given)
    bilevel.SIZE.check(network, controls.time_limit)
    settings = {"method": method, "parameters": asdict(program)}
    return Method(settings, flows, lambda evaluator: program.run(evaluator, solver, gap))


def _by_size(scorer: PlanScorer, budget: float) -> str:
    """`exact` where it is sure to end soon, `search` where it has no chance, and else both."""
    projects, most = scorer.projects, min(_SURE_WORK // scorer.work, _MOST_NODES)
    if projects.network.projects is None and len(projects) <= _FEW_CANDIDATES:
        return "exact"
    if projects.rules.count_plans(projects.cost, with_slack(budget), most) <= most:
        return "exact"
    return "auto" if _TRIED_WORK // scorer.work >= _FEWEST_NODES else "search"


def _native(method: str, scorer: PlanScorer, gap: float) -> Method:
    def run(evaluator: Evaluator) -> None:
        if method != "exact":
            local_search(evaluator)
        if method != "search":
            nodes = min(_TRIED_WORK // scorer.work, _MOST_NODES)
            choose(evaluator, gap, math.inf if method == "exact" else nodes)

    flows = FlowSource(gap=None if method == "search" else TIGHT)
    return Method({"method": method, "parameters": None}, flows, run)


def _search(
    method: str | OwnSearch, given: dict[str, Any], flows: FlowSource, controls: Controls
) -> Method:
    endless = controls.evaluations is not None

    def knapsack(evaluator: Evaluator) -> Knapsack:
        evaluator.bound_root()
        projects, rng = evaluator.projects, np.random.default_rng(controls.seed)
        return Knapsack(evaluator.value, projects.cost, evaluator.budget, rng, projects.rules)

    if callable(method):
        own = make_search(method, given)

        def run_own(evaluator: Evaluator) -> None:
            problem, none = knapsack(evaluator), np.zeros(len(evaluator.projects))

            def value(keys: Floats) -> float:
                return problem.value(problem.decoded(keys))

            space = Space(evaluator.counter.watching(value), none, none + 1, problem.rng)
            run_search(own, space, endless=endless)

        return Method({"method": name_of(method), "parameters": None}, flows, run_own)
    search = configure(SUBSET_SEARCHES[method], method, given)

    def run(evaluator: Evaluator) -> None:
        counter, steps = evaluator.counter, search.steps(knapsack(evaluator))
        for finished in counter.until_idle(steps, _IDLE if endless else math.inf):
            counter.check()
            if finished and not endless:
                return

    return Method({"method": method, "parameters": asdict(search)}, flows, run)  # type: ignore[call-overload]
