"""From the best plan to the figures, tables and warnings of its result."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.assignment.engine import Equilibrium
from roadwright.assignment.logit.listing import list_paths
from roadwright.heuristics.searches import SEARCHES
from roadwright.network import data_warnings, dot
from roadwright.network.lengths import measure_links
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.problems.expand.reliability.curves import GRADE_NAMES, grade
from roadwright.problems.expand.reliability.problem import ReliabilityProblem
from roadwright.problems.expand.result import ExpandResult
from roadwright.problems.result import Status
from roadwright.problems.run import run_settings
from roadwright.report.tables import (
    history_table,
    pair_table,
    path_table,
    unlisted_warning,
)
from roadwright.report.traffic import Loading
from roadwright.wording import count, figure


def problem_settings(problem: CapacityProblem, others: dict[str, Any]) -> dict[str, Any]:
    limited = math.isfinite(problem.budget)
    return run_settings(
        problem.network,
        budget=problem.budget if limited else None,
        cost_weight=None if limited else problem.cost_weight,
        **others,
    )


def as_result(
    evaluator: Evaluator, plan: Plan, status: Status, seconds: float, settings: dict[str, Any]
) -> ExpandResult:
    problem, traffic = evaluator.problem, plan.traffic
    network, expansion = problem.network, problem.expansion
    loading, today = (_loading(problem, each) for each in (plan, evaluator.today))
    figures = loading.figures(
        {"history": history_table(evaluator.history)},
        added=expansion.by_link(plan.added, len(network.links)),
        investment=expansion.by_link(expansion.costs(plan.added), len(network.links)),
        **loading.before(today),
    )
    result = ExpandResult(
        network=network,
        status=status,
        objective=plan.objective,
        bound=evaluator.bound,
        seconds=seconds,
        evaluations=evaluator.counter.evaluations,
        relative_gap=traffic.relative_gap,
        investment=plan.investment,
        benefit=(evaluator.today.objective - plan.objective)
        * (-1 if isinstance(problem, ReliabilityProblem) else 1)
        + 0.0,
        total_time_before=today.total_time,
        settings=settings,
        warnings=tuple(_warnings(evaluator, plan, status, settings)),
        **figures,
        _paths=traffic.paths if isinstance(traffic, Equilibrium) else None,
        **evaluator.model_figures,
    )
    if isinstance(problem, ReliabilityProblem):
        return _with_reliability(result, problem, evaluator.today, plan)
    return result


def _loading(problem: CapacityProblem, plan: Plan) -> Loading:
    flow, time = plan.traffic.flow, plan.time
    return Loading(problem.routing, flow, time.value(flow), time.capacity, plan.traffic.routes)


def _warnings(
    evaluator: Evaluator, plan: Plan, status: Status, settings: dict[str, Any]
) -> list[str]:
    problem, reached = evaluator.problem, plan.traffic.relative_gap
    links = problem.network.links
    warnings = [*data_warnings(problem.network), *problem.expansion.defaults, *evaluator.notes]
    if isinstance(problem, ReliabilityProblem):
        if (measure := measure_links(links)[1]) != "length":
            warnings.append(f"The expansion ratio weighs each link by its {measure}.")
    elif problem.cost_weight == 1 and np.isnan(links.expand_cost).all():
        warnings.append(
            "One unit of that cost counts as one unit of total time, which is arbitrary. Give a "
            "--budget, such as 1%, or a --cost-weight of your own."
        )
    if evaluator.engines.planner is None and not isinstance(problem, ReliabilityProblem):
        warnings.append("There is no bound: under your delay function, flow × time is not convex.")
    spent = problem.expansion.costs(plan.added)
    if (on_connectors := ~problem.network.roads[problem.expansion.link] & (plan.added > 0)).any():
        warnings.append(
            f"The plan widens {count(int(on_connectors.sum()), 'centroid connector')}, at a cost "
            f"of {figure(spent[on_connectors].sum())}. They are no roads: to leave them out, "
            "pass --roads-only."
        )
    if reached > max(1e-8, evaluator.engines.precision.final):
        measure = "flow residual" if settings["model"] == "sue" else "relative gap"
        warnings.append(f"The final flows reached a {measure} of only {reached:.1e}.")
    hasty = evaluator.counter.evaluations < 2 * len(problem.expansion)
    if settings.get("method") == "iterative":
        warnings.append(
            "The iterative scheme does not foresee that drivers change route. Its design is for "
            "comparison, and may be worse than adding nothing."
        )
    elif settings.get("method") in SEARCHES and status in ("converged", "optimal") and hasty:
        warnings.append(
            "The search met its stop rule after fewer than two solves for each candidate link. "
            "Give --evaluations to go on, or use --method gradient."
        )
    return warnings


def _with_reliability(
    result: ExpandResult, problem: ReliabilityProblem, today: Plan, plan: Plan
) -> ExpandResult:
    network, routing, time = problem.network, problem.routing, plan.time.value(plan.traffic.flow)
    before, after = problem.rating(today), problem.rating(plan)
    now, then = (np.average(routing.own(r.links), 0, routing.weight) for r in (after, before))
    grades = {"grade": grade(now), "grade_before": grade(then)}
    paths = list_paths(after.split)
    along_paths = np.multiply.reduceat(after.links[paths.links], paths.first_link[:-1])
    counts = [
        np.bincount(each[network.links.open], minlength=5)[1:].tolist() for each in grades.values()
    ]
    tables = {
        "links": {
            **result._tables["links"],
            "reliability": now.tolist(),
            "reliability_before": then.tolist(),
            **{name: column.tolist() for name, column in grades.items()},
        },
        "pairs": pair_table(
            routing, after.split, time, reliability=after.pairs, reliability_before=before.pairs
        ),
        "paths": path_table(routing, paths, time, reliability=along_paths),
        "grades": {
            "grade": [1, 2, 3, 4],
            "reliability": list(GRADE_NAMES),
            "links": counts[0],
            "links_before": counts[1],
        },
    }
    return replace(
        result,
        reliability=after.network,
        reliability_before=before.network,
        plain_mean_reliability=float(after.pairs.mean()),
        plain_mean_reliability_before=float(before.pairs.mean()),
        expansion_ratio=dot(problem.ratio, plan.added),
        warnings=(*result.warnings, *unlisted_warning(routing.demand.trips, paths)),
        _tables={**result._tables, **tables},
    )
