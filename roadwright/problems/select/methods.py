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
from roadwright.network import Floats, Network, check_choice
from roadwright.problems.engines import SEARCH_GAP, make_engine
from roadwright.problems.run import Controls
from roadwright.problems.select.branch_and_bound import choose
from roadwright.problems.select.evaluator import TIGHT, Evaluator, FlowSource
from roadwright.solvers.choice import DEFAULT, Solver
from roadwright.wording import name_of

_IDLE = 200  # iterations with no new choice, after which an endless search ends


class Method(NamedTuple):
    settings: dict[str, Any]
    flows: FlowSource
    run: Callable[[Evaluator], None]


def choose_method(
    method: str | OwnSearch,
    parameters: Parameters | None,
    network: Network,
    engine: str,
    solver: Solver,
    gap: float,
    controls: Controls,
) -> Method:
    given = as_mapping(parameters)
    if not callable(method):
        check_choice("method", method, ("exact", *SUBSET_SEARCHES, "milp", "bilevel"))
    if callable(method) or method in SUBSET_SEARCHES:
        make_engine(engine, network, "ue", 1, solver)  # refuses a bad choice at once
        return _search(method, given, FlowSource(engine, solver, SEARCH_GAP[engine]), controls)
    if (given and method != "bilevel") or engine != "native":
        raise InputError(
            f"--method {method} takes {'' if method == 'bilevel' else 'no --parameters and '}no "
            f"--engine. They are for {', '.join(SUBSET_SEARCHES)}."
        )
    settings: dict[str, Any] = {"method": method, "parameters": None}
    flows = FlowSource(engine, DEFAULT, TIGHT)
    if method == "exact":
        if solver.flag:
            raise InputError(
                f"--method exact needs no solver. {solver.flag} is for milp and bilevel."
            )
        return Method(settings, flows, lambda evaluator: choose(evaluator, gap))
    # These bring in Pyomo, which is slow to import.
    from roadwright.problems.select import bilevel, milp
    from roadwright.solvers.linear import check_solver

    check_solver(solver)
    if method == "milp":
        return Method(
            settings, flows, lambda evaluator: milp.system_optimal(evaluator, solver, gap)
        )
    program = configure(bilevel.Bilevel, method, given)
    bilevel.SIZE.check(network, controls.time_limit)
    settings = {"method": method, "parameters": asdict(program)}
    return Method(settings, flows, lambda evaluator: program.run(evaluator, solver, gap))


def _search(
    method: str | OwnSearch, given: dict[str, Any], flows: FlowSource, controls: Controls
) -> Method:
    endless = controls.evaluations is not None

    def knapsack(evaluator: Evaluator) -> Knapsack:
        evaluator.bound_root()
        rng = np.random.default_rng(controls.seed)
        return Knapsack(evaluator.value, evaluator.projects.cost, evaluator.budget, rng)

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
