"""Which projects to build?"""

from collections.abc import Callable, Sequence
from contextlib import nullcontext
from functools import cache
from typing import Unpack

from roadwright.heuristics.parameters import Parameters
from roadwright.heuristics.searches import OwnSearch
from roadwright.instances.load import LoadOptions, Source, load
from roadwright.instances.projects.faults import also_checking
from roadwright.network import amount, check_choice
from roadwright.network.projects.choices import find_projects
from roadwright.problems.claims import checked, no_answer, with_warnings
from roadwright.problems.engines import cores, warm_up
from roadwright.problems.run import Controls, Progress, Run, run_settings
from roadwright.problems.scoring.cluster import connect
from roadwright.problems.select.methods import choose_method
from roadwright.problems.select.money import checked_budget, find_prices, money_settings
from roadwright.problems.select.result import SelectResult
from roadwright.problems.select.scorer import PlanScorer
from roadwright.problems.select.scores import Scores
from roadwright.problems.select.study import Study
from roadwright.problems.select.tables import with_entries
from roadwright.problems.sweep import listed, sweep
from roadwright.problems.unserved import checked_unserved_cost
from roadwright.solvers.choice import Solver, SolverOptions
from roadwright.stop import Stop

_LEAST_GAP = 1e-9  # about what an equilibrium's total time is known to


@with_warnings
def select(
    network: Source,
    *,
    budget: float | str | Sequence[float | str] | None = None,
    method: str | OwnSearch = "auto",
    objective: str = "travel-time",
    value_of_time: float | None = None,
    annual_factor: float = 1.0,
    years: int = 20,
    discount_rate: float | str = "7%",
    currency: str | None = None,
    unserved_cost: float | None = None,
    no_appraisal: bool = False,
    scheduler: str | None = None,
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
    """Choose the projects to build, and say what each is worth, at user equilibrium.

    Args:
        network: A `Network`, or anything that `load` takes.
        budget: The most to spend. `"25%"` is that share of the cost of all projects. A list gives
            a sweep. By default there is no limit.
        method: `exact`; `search`, for lists that no proof can finish; `auto`, for one or both of
            those by size; the heuristics `greedy`, `ga` and `sa`; `milp` for the design that is
            best if the planner routes the traffic; `bilevel` for one MILP with the drivers in it;
            or a search of your own, as for `expand`, over a number from 0 to 1 for each project.
        objective: `travel-time`, to be minimised, or `npv`, to be maximised.
        value_of_time: Money for a vehicle-hour, for the classes that have none of their own.
        annual_factor: How often in a year the trips are made, beside the scenarios' weights.
        years: How many years of savings count.
        discount_rate: For each year, as `"7%"` or `0.07`.
        currency: What to write beside money, such as `$`.
        unserved_cost: The time that a trip with no route counts as in a project's benefit.
        no_appraisal: Leave out each project's own benefits, which take two solves a project.
        scheduler: The address of a Dask scheduler, whose workers score the plans.
        parameters: The method's parameters by name, such as `{"population": 50}`.
        gap: The gap to prove.
        engine: What a heuristic asks for flows: `native`, `fw`, `fw-plain` or `pyomo`.
        solver: A solver that Pyomo knows, for `milp`, `bilevel` or the `pyomo` engine.
        solver_option: Its own options by name, such as `{"presolve": "off"}`.
        time_limit: Seconds after which the best choice so far is returned.
        evaluations: The most solves to make, but for the appraisal. For `ga` and `sa` it replaces
            the stop rule.
        seed: One seed gives one result.
        threads: For scoring. By default all cores; the result does not depend on it.
        progress: Called often with a `Progress`.
        **inputs: The keywords of `load`.
    """
    check_choice("objective", objective, ("travel-time", "npv"))
    gap, unserved_cost = max(amount("gap", gap), _LEAST_GAP), checked_unserved_cost(unserved_cost)
    controls = Controls.checked(time_limit, evaluations, seed, threads)
    asked = Solver.checked(solver, solver_option, controls.threads)
    money = money_settings(value_of_time, annual_factor, years, discount_rate, currency)
    given = [None] if budget is None else listed("budget", budget)
    with also_checking(given[0]):
        network = load(network, **inputs)
    projects, (prices, notes) = find_projects(network), find_prices(network, money, objective)
    budgets, scorer = (
        [checked_budget(projects, each) for each in given],
        PlanScorer(projects, prices),
    )
    chosen = choose_method(method, parameters, scorer, max(budgets), engine, asked, gap, controls)
    settings = {
        **chosen.settings,
        "objective": objective,
        **money,
        "unserved_cost": unserved_cost,
        "no_appraisal": bool(no_appraisal),
        "scheduler": scheduler,
        "gap": gap,
        "engine": engine,
        **asked.settings,
        **controls._asdict(),
    }

    def solve(limit: float) -> SelectResult:
        run.start_clock()
        used = run_settings(network, budget=None if budget is None else limit, **settings)
        try:
            return checked(Study(scores(), limit, chosen, run, used).solve(notes))
        except Stop:
            return no_answer(SelectResult, network, used, run)

    cluster = nullcontext() if scheduler is None else connect(scheduler)
    with cluster as client, Run(controls.time_limit, progress) as run:
        warm_up()
        scores = cache(
            lambda: Scores(
                scorer, controls.threads or cores(), chosen.flows.gap, unserved_cost, client
            )
        )
        return with_entries(sweep(budgets, solve))
