"""From a choice and its traffic to the figures and tables of a result."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.network import Flags, Floats
from roadwright.network.projects.choices import Projects
from roadwright.problems.scoring.scorer import Solved
from roadwright.problems.select.result import SelectResult
from roadwright.problems.select.scores import Scores


def choice_figures(scores: Scores, choice: Flags, solved: Solved) -> dict[str, Any]:
    projects, today, score = scores.scorer.projects, scores.today, solved.score
    loading = replace(solved.loading, capacity=scores.scorer.supply(choice).time.capacity)
    table = {
        "project": list(projects.name),
        "cost": projects.cost.tolist(),
        "built": choice.tolist(),
    }
    objective, investment = score.total, projects.investment(choice)
    figures = {
        "objective": objective,
        "benefit": today.score.total - objective,
        "noise": scores.noise,
        "relative_gap": solved.traffic.relative_gap,
        "investment": investment,
        "total_time_before": today.loading.total_time,
    }
    if today.score.unserved:
        figures |= {"unserved": score.unserved, "unserved_before": today.score.unserved}
    if scores.scorer.prices is not None:
        saved = today.score.money - score.money
        figures |= {"npv": saved - investment} | ({"bcr": saved / investment} if investment else {})
    return figures | loading.figures(
        {"projects": table},
        **loading.before(today.loading),
        candidate=projects.touched(np.ones_like(choice)),
        built=projects.touched(choice),
        investment=_spent(projects, choice),
    )


def with_entries(result: SelectResult) -> SelectResult:
    """After a sweep, each project has the least of the budgets at which it is built."""
    cases = [case for case in result.sweep if "projects" in case._tables]
    if not cases:
        return result
    built = zip(*(case._tables["projects"]["built"] for case in cases), strict=True)
    budgets = np.array([case.settings["budget"] for case in cases])
    entries = [min(budgets[list(own)].tolist(), default=None) for own in built]
    table = {**result._tables["projects"], "enters_at": entries}
    return replace(result, _tables={**result._tables, "projects": table})


def _spent(projects: Projects, choice: Flags) -> Floats:
    """On each link: its own build_cost, and an equal share of the rest of its projects' costs."""
    is_built = (projects.builder >= 0) & ~projects.absent(choice)
    spent = np.where(is_built, projects.network.links.build_cost, 0.0)
    for project in np.flatnonzero(choice):
        links = [link for link, own in projects.touching.items() if project in own]
        rest = (
            projects.cost[project]
            - projects.network.links.build_cost[projects.builder == project].sum()
        )
        spent[links] += rest / max(len(links), 1) * (abs(rest) > 1e-12 * projects.cost[project])
    return spent
