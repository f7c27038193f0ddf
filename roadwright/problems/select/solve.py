"""Which candidate links to build?"""

import math
from collections.abc import Callable, Sequence
from typing import Any, Unpack

from roadwright.heuristics.parameters import Parameters
from roadwright.heuristics.searches import OwnSearch
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.network import amount, data_warnings
from roadwright.network.projects import find_projects
from roadwright.network.settings import budget_amount
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.engines import warm_up
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.methods import choose_method
from roadwright.problems.select.result import SelectResult, choice_figures
from roadwright.problems.sweep import listed, sweep
from roadwright.report.tables import history_table
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop

_LEAST_GAP = 1e-9  # about what an equilibrium's total time is known to


@with_warnings
def select(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] | None = None,
    method: str | OwnSearch = "exact",
    parameters: Parameters | None = None,
    gap: float = 1e-6,
    engine: str = "native",
    solver: str | None = None,
    solver_option: SolverOptions | None = None,
    time_limit: float | None = None,
    evaluations: int | None = None,
    seed: int = 0,
    threads: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    **inputs: Unpack[LoadOptions],
) -> SelectResult:
    """Choose the candidate links to build, for the least total time at user equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        budget: The most to spend. `"25%"` is that share of the cost of all candidates. A list gives
            a sweep. By default there is no limit.
        method: `exact`; the heuristics `greedy`, `ga` and `sa`; `milp` for the design that is best
            if the planner routes the traffic; `bilevel` for one MILP with the drivers in it; or a
            search of your own, as for `expand`, over a number from 0 to 1 for each project.
        parameters: The method's parameters by name, such as `{"population": 50}`.
        gap: The gap to prove.
        engine: What a heuristic asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, for `milp`, `bilevel` or the `pyomo` engine.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        time_limit: Seconds after which the best choice so far is returned.
        evaluations: The most solves to make. For `ga` and `sa` it replaces the stop rule.
        seed: One seed gives one result.
        threads: For shortest paths. By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    gap = max(amount("gap", gap), _LEAST_GAP)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    network = load(network, **inputs)
    projects = find_projects(network)
    chosen = choose_method(method, parameters, network, engine, asked, gap, controls)
    full_cost = float(projects.cost.sum())
    given = [] if budget is None else listed("budget", budget)
    budgets = [budget_amount(each, full_cost) for each in given] or [math.inf]
    settings = {
        **chosen.settings,
        "gap": gap,
        "engine": engine,
        **asked.settings,
        **controls._asdict(),
    }

    def solve(limit: float) -> SelectResult:
        run.start_clock()
        used = run_settings(network, budget=limit if given else None, **settings)
        try:
            evaluator = Evaluator(network, projects, limit, chosen.flows, run, controls)
        except Stop:
            return no_answer(SelectResult, network, used, run)
        status: Status = "converged"
        try:
            chosen.run(evaluator)
        except Stop as stop:
            status = stop.status
        return checked(_result(evaluator, status, run, used))

    with Run(controls.time_limit, progress) as run:
        warm_up()
        return sweep(budgets, solve)


def _result(
    evaluator: Evaluator, status: Status, run: Run, settings: dict[str, Any]
) -> SelectResult:
    routing, (choice, traffic) = evaluator.network, evaluator.finish()
    network, tables = routing.source, {"history": history_table(evaluator.history)}
    figures = choice_figures(
        routing, evaluator.projects, choice, (traffic, evaluator.today), tables
    )
    proved = relative_distance(figures["objective"], evaluator.bound) <= settings["gap"]
    if status == "converged" and proved:
        status = "optimal"
    return SelectResult(
        network=network,
        status="interrupted" if run.interrupted else status,
        bound=evaluator.bound,
        seconds=run.seconds,
        evaluations=evaluator.counter.evaluations,
        settings=settings,
        warnings=(*data_warnings(network), *evaluator.notes),
        **figures,
        **evaluator.model_figures,
    )
