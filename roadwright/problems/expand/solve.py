"""How much capacity to add, and where?"""

from collections.abc import Callable, Sequence
from functools import cache
from typing import Unpack

import numpy as np

from roadwright.errors import InputError
from roadwright.heuristics.parameters import Parameters
from roadwright.heuristics.searches import OwnSearch
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import amount, check_choice
from roadwright.network.routes import fully_served
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.engines import checked_theta, warm_up
from roadwright.problems.expand.cases import capacity_problems
from roadwright.problems.expand.engines import is_by_origin, make_engines
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.methods import choose_method
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.reliability.curves import Curve, NormalCurve
from roadwright.problems.expand.result import ExpandResult
from roadwright.problems.expand.tables import as_result, problem_settings
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run
from roadwright.problems.sweep import sweep
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop
from roadwright.wording import name_of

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
    solver_option: SolverOptions | None = None,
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
        method: `gradient`, `exact`, `hj`, `hs`, `abc`, `de`, `sa`, `ga`, `iterative`,
            `leader-follower`, `mpec`, `milp`, or a search of your own: a function of the objective,
            the lower and upper bounds and a generator.
        parameters: The method's parameters by name, such as `{"f": 0.5}`.
        objective: `travel-time`, to be minimised, or `reliability`, to be maximised.
        cv: For `reliability`, the day-to-day spread of a link's flow over its mean. By default 0.3.
        curve: In place of `cv`, a function from arrays of flows and capacities to reliabilities.
        model: `ue` for user equilibrium, `sue` for logit route choice.
        theta: For `sue`, how keenly drivers tell costs apart, per unit of time. By default 1.
        engine: What the search asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, for `mpec`, `milp` or the `pyomo` engine.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        starts: For `gradient` and `exact`, how many local searches to run. By default 24; 3 on
            a larger network or with another engine than `native`; and 1 on a city.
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
    asked = Solver.checked(solver, solver_option, controls.threads)
    rating = _rating_curve(objective, cv, curve)
    problems = capacity_problems(
        fully_served(load(network, **inputs)), budget, cost_weight, rating, bool(roads_only)
    )
    settings = {
        "roads_only": bool(roads_only),
        "objective": objective,
        "cv": rating.cv if isinstance(rating, NormalCurve) else None,
        "curve": None if curve is None else name_of(curve),
        "model": model,
        "theta": theta,
        "engine": engine,
        **asked.settings,
        "gap": gap,
        **controls._asdict(),
    }
    chosen = choose_method(method, parameters, starts, problems[0], settings, asked)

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
        by_origin = is_by_origin(problems[0], engine, model)
        warm_up(bushes=rating is not None or model == "sue", origins=by_origin)
        engines = cache(
            lambda: make_engines(
                problems[0], engine, model, controls.threads, chosen.for_engine, theta
            )
        )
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
