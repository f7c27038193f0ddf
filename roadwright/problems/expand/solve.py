"""How much capacity to add, and where?"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from typing import Any, Unpack

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters
from roadwright.heuristics.searches import OwnSearch
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import Network, amount, check_choice
from roadwright.network.expansion import find_expansion
from roadwright.network.settings import budget_amount
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.engines import SEARCH_GAP, checked_theta, make_engine, warm_up
from roadwright.problems.expand.evaluator import Engines, Evaluator
from roadwright.problems.expand.methods import choose_method
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.relaxation import relax
from roadwright.problems.expand.reliability.curves import Curve, NormalCurve
from roadwright.problems.expand.reliability.problem import ReliabilityProblem
from roadwright.problems.expand.result import ExpandResult
from roadwright.problems.expand.tables import as_result, problem_settings
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run
from roadwright.problems.sweep import listed, sweep
from roadwright.stop import Stop
from roadwright.wording import name_of, percent

_CV = 0.3


@with_warnings
def expand(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] | None = None,
    cost_weight: float | str | Sequence[float] | None = None,
    roads_only: bool = False,
    method: str | OwnSearch = "gradient",
    parameters: Parameters | None = None,
    objective: str = "travel-time",
    cv: float | None = None,
    curve: Curve | None = None,
    model: str = "ue",
    theta: float | None = None,
    engine: str = "native",
    solver: str | None = None,
    starts: int | None = None,
    gap: float = 0.01,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> ExpandResult:
    """Choose the capacity to add to each link, and prove a bound on the best possible plan.

    Args:
        network: A `Network`, or anything that `load` takes.
        budget: A hard limit on the investment, which then has no weight in the objective. `"1%"`
            is 1% of the cost of doubling every candidate link. A list gives a sweep.
        cost_weight: With no budget, the objective is total time + this × investment, or
            reliability − this × the expansion ratio. By default 1. A list gives a sweep.
        roads_only: Widen no centroid connector, and count none in a budget that is a share.
        method: `gradient`, `exact`, `hj`, `hs`, `abc`, `de`, `sa`, `ga`, `iterative`, or a search
            of your own: a function of the objective, the lower and upper bounds and a generator.
        parameters: The method's parameters by name, such as `{"f": 0.5}`.
        objective: `travel-time`, to be minimised, or `reliability`, to be maximised.
        cv: For `reliability`, the day-to-day spread of a link's flow over its mean. By default 0.3.
        curve: In place of `cv`, a function from arrays of flows and capacities to reliabilities.
        model: `ue` for user equilibrium, `sue` for logit route choice.
        theta: For `sue`, how keenly drivers tell costs apart, per unit of time. By default 1.
        engine: What the search asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: For the `pyomo` engine, a solver that Pyomo knows. By default Ipopt.
        starts: For `gradient` and `exact`, how many local searches to run. By default 24, and 3
            on a large network or with another engine than `native`.
        gap: The status is `optimal` if the proven gap is this or less. `exact` runs until it is.
        time_limit: Seconds after which the best plan so far is re-scored and returned.
        evaluations: The most solves to make. For a search it replaces the stop rule.
        seed: One seed gives one result.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("objective", objective, ("travel-time", "reliability"))
    check_choice("model", model, ("ue", "sue"))
    gap, theta = amount("gap", gap), checked_theta(model, theta)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    rating = _rating_curve(objective, cv, curve)
    problems = _problems(load(network, **inputs), budget, cost_weight, rating, bool(roads_only))
    settings = {
        "roads_only": bool(roads_only),
        "objective": objective,
        "cv": rating.cv if isinstance(rating, NormalCurve) else None,
        "curve": None if curve is None else name_of(curve),
        "model": model,
        "theta": theta,
        "engine": engine,
        "solver": solver,
        "gap": gap,
        **controls._asdict(),
    }
    chosen = choose_method(method, parameters, starts, problems[0], settings)

    def solve(problem: CapacityProblem) -> ExpandResult:
        run.start_clock()
        used = problem_settings(problem, chosen.settings | settings)
        try:
            evaluator = Evaluator(problem, engines(), run, controls.evaluations)
        except Stop:
            return no_answer(ExpandResult, problem.network, used, run)
        status: Status = "converged"
        try:
            chosen.run(evaluator, np.random.default_rng(controls.seed))
        except Stop as stop:
            status = stop.status
        plan, bound = evaluator.finish(), evaluator.bound
        if run.interrupted:
            status = "interrupted"
        elif status == "converged" and bound is not None:
            status = "optimal" if relative_distance(plan.objective, bound) <= gap else status
        return checked(as_result(evaluator, plan, status, run.seconds, used))

    with Run(controls.time_limit, progress) as run:
        warm_up(bushes=rating is not None or model == "sue")
        engines = cache(lambda: _engines(problems[0], settings))
        return sweep(problems, solve)


def _rating_curve(objective: str, cv: object, curve: Curve | None) -> Curve | None:
    if objective != "reliability":
        if cv is not None or curve is not None:
            raise InputError("--cv and curve have a meaning only with --objective reliability.")
        return None
    if curve is None:
        return NormalCurve(_CV if cv is None else amount("cv", cv, positive=True))
    if cv is not None or not callable(curve):
        raise InputError("curve takes the place of --cv. Give a function of flows and capacities.")
    return curve


def _problems(
    network: Network, budget: Any, cost_weight: Any, rating: Curve | None, roads_only: bool
) -> list[CapacityProblem]:
    """One problem for each budget, or else for each weight."""
    expansion = find_expansion(network, for_time=rating is None, roads_only=roads_only)
    if budget is None:
        weights = listed("cost_weight", 1.0 if cost_weight is None else cost_weight)
        cases = [(amount("cost_weight", weight), math.inf) for weight in weights]
    elif cost_weight is None:
        full_cost = expansion.doubling_cost
        cases = [(0.0, budget_amount(given, full_cost)) for given in listed("budget", budget)]
        if "%" in str(budget) and expansion.connector_cost:
            note = (
                f"Centroid connectors, which are no roads, make up "
                f"{percent(expansion.connector_cost / full_cost)} of the cost that a budget in "
                "percent is a share of. To leave them out, pass --roads-only."
            )
            expansion = replace(expansion, defaults=(*expansion.defaults, note))
    else:
        raise InputError(
            "--budget and --cost-weight are two forms of the problem: a hard limit on the "
            "investment, or a price on it. Give one of them."
        )
    if rating is None:
        return [CapacityProblem(network, expansion, *case) for case in cases]
    return [ReliabilityProblem(network, expansion, *case, curve=rating) for case in cases]


def _engines(problem: CapacityProblem, settings: dict[str, Any]) -> Engines:
    name, model, threads, solver, theta = (
        settings[key] for key in ("engine", "model", "threads", "solver", "theta")
    )
    drivers = make_engine(name, problem.network, model, threads, solver, theta)
    judge = make_engine("native", problem.network, model, threads, theta=theta)
    planner = None
    if not isinstance(problem, ReliabilityProblem):
        planner = make_engine(name, relax(problem).network, "so", threads, solver)
    return Engines(judge, drivers, planner, SEARCH_GAP[name])
