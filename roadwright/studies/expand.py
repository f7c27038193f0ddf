"""How much capacity to add, and where?"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Unpack

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.stop import Stop
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network.expansion import find_expansion
from roadwright.network.model import Network
from roadwright.network.settings import amount, budget_amount, check_choice, whole
from roadwright.studies.capacity import gradient
from roadwright.studies.capacity.problem import CapacityProblem, Plan
from roadwright.studies.capacity.relaxation import relax
from roadwright.studies.capacity.scorer import Scorer
from roadwright.studies.engines import make_engine, warm_up
from roadwright.studies.result import Answer, Status, relative_distance
from roadwright.studies.run import Controls, Progress, Run
from roadwright.studies.sweep import listed, sweep
from roadwright.studies.tables import data_warnings, link_table, run_settings

# The relative gap of the equilibria within a search. Frank-Wolfe cannot afford a tight one.
_SEARCH_GAP = {"native": 1e-8, "pyomo": 1e-8, "fw": 1e-5, "fw-plain": 1e-4}


def expand(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] | None = None,
    cost_weight: float | str | Sequence[float] | None = None,
    method: str = "gradient",
    objective: str = "travel-time",
    model: str = "ue",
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
) -> Answer:
    """Choose the capacity to add to each link, and prove a bound on the best possible plan.

    Args:
        network: A `Network`, or anything that `load` takes.
        budget: A hard limit on the investment; the objective is then total time alone. `"1%"` is
            1% of the cost of doubling every candidate link. A list gives a sweep.
        cost_weight: With no budget, the objective is total time + this × investment. By default
            1. A list gives a sweep.
        method: `gradient`.
        objective: `travel-time`.
        model: `ue`.
        engine: What the search asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: For the `pyomo` engine, a solver that Pyomo knows. By default Ipopt.
        starts: How many local searches to run. By default 24, and 3 on a large network or with
            another engine than `native`.
        gap: The status is `optimal` if the proven gap is this or less.
        time_limit: Seconds after which the best plan so far is re-scored and returned.
        evaluations: The most equilibrium solves to make.
        seed: For the random starts.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("method", method, ("gradient",))
    check_choice("objective", objective, ("travel-time",))
    check_choice("model", model, ("ue",))
    gap = amount("gap", gap)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    network = load(network, **inputs)
    starts = gradient.default_starts(network, engine) if starts is None else whole("starts", starts)
    problems = _problems(network, budget, cost_weight)
    judge = make_engine("native", network, "ue", controls.threads)
    drivers = make_engine(engine, network, "ue", controls.threads, solver)
    planner = make_engine(engine, relax(problems[0]).network, "so", controls.threads, solver)
    settings = {
        "method": method,
        "objective": objective,
        "model": model,
        "engine": engine,
        "solver": solver,
        "starts": starts,
        "gap": gap,
        **controls._asdict(),
    }

    def solve(problem: CapacityProblem) -> Answer:
        run.start_clock()
        scorer = Scorer(problem, judge, run, controls.evaluations)
        status: Status = "converged"
        try:
            gradient.search(
                scorer,
                drivers=drivers,
                planner=planner,
                gap=_SEARCH_GAP[engine],
                starts=starts,
                rng=np.random.default_rng(controls.seed),
            )
        except Stop as stop:
            status = stop.status
        plan = scorer.finish()
        if run.interrupted:
            status = "interrupted"
        elif status == "converged" and relative_distance(plan.objective, scorer.bound) <= gap:
            status = "optimal"
        return _answer(scorer, plan, status, run.seconds, settings)

    with Run(controls.time_limit, progress) as run:
        warm_up()
        return sweep(problems, solve)


def _problems(network: Network, budget: Any, cost_weight: Any) -> list[CapacityProblem]:
    """One problem for each budget, or else for each weight."""
    expansion = find_expansion(network)
    if budget is None:
        weights = listed("cost_weight", 1.0 if cost_weight is None else cost_weight)
        return [CapacityProblem(network, expansion, amount("cost_weight", w)) for w in weights]
    if cost_weight is not None:
        raise InputError(
            "--budget and --cost-weight are two forms of the problem: a hard limit on the "
            "investment, or a price on it. Give one of them."
        )
    limits = [budget_amount(given, expansion.doubling_cost) for given in listed("budget", budget)]
    return [CapacityProblem(network, expansion, 0.0, limit) for limit in limits]


def _answer(
    scorer: Scorer, plan: Plan, status: Status, seconds: float, settings: dict[str, Any]
) -> Answer:
    problem, traffic = scorer.problem, plan.traffic
    network, expansion = problem.network, problem.expansion
    limited = math.isfinite(problem.budget)
    warnings = [*data_warnings(network), *expansion.defaults]
    if not limited and problem.cost_weight == 1 and np.isnan(network.links.expand_cost).all():
        warnings.append(
            "One unit of that cost counts as one unit of total time, which is arbitrary. Give a "
            "--budget, such as 1%, or a --cost-weight of your own."
        )
    if traffic.relative_gap > 1e-8:
        warnings.append(
            f"The final flows reached a relative gap of only {traffic.relative_gap:.1e}."
        )
    links = link_table(
        network,
        traffic.flow,
        plan.time.value(traffic.flow),
        plan.time.capacity,
        added=expansion.by_link(plan.added, len(network.links)),
        investment=expansion.by_link(expansion.costs(plan.added), len(network.links)),
        flow_before=scorer.today.traffic.flow,
    )
    return Answer(
        study="expand",
        network=network,
        status=status,
        objective=plan.objective,
        bound=scorer.bound,
        seconds=seconds,
        evaluations=scorer.evaluations,
        total_time=plan.total_time,
        relative_gap=traffic.relative_gap,
        investment=plan.investment,
        total_time_before=scorer.today.total_time,
        settings=run_settings(
            network,
            budget=problem.budget if limited else None,
            cost_weight=None if limited else problem.cost_weight,
            **settings,
        ),
        warnings=tuple(warnings),
        _tables={"links": links},
        _paths=traffic.paths,
    )
