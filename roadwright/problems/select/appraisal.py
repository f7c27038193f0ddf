"""What each project is worth, alone and in a plan, and the plan that ranking would choose."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwright.network import Flags, Floats
from roadwright.network.projects.choices import Projects
from roadwright.network.tables import cells
from roadwright.problems.scoring.scorer import Solved, Start
from roadwright.problems.select.evaluator import Evaluator
from roadwright.problems.select.scores import Scores
from roadwright.report.view import Columns

Pair = tuple[Flags, Flags]  # two choices: without a project, and with it


class Benefits(NamedTuple):
    """One entry a project, or NaN where there was no time to score it."""

    time: Floats  # with the price of any trips that are cut off
    money: Floats
    unserved: Floats  # the trips that it cuts off


def appraise(
    evaluator: Evaluator, plan: Flags, solved: Solved, stopped: Callable[[], object]
) -> tuple[Columns, dict[str, float | None]]:
    """More columns for the table of projects, and the figures of the plan that ranking chooses."""
    scores, projects, weight = evaluator.scores, evaluator.projects, evaluator.cost_weight
    single = benefits(scores, alone(projects), scores.today.start, stopped)
    ranked = by_ranking(
        projects, weight * single.money if weight else single.time, evaluator.budget, weight
    )
    is_ranked = not np.isnan(single.time).any()
    ranking = benefits(scores, [(plan & False, ranked)] * is_ranked, scores.today.start, stopped)
    margin = benefits(scores, in_plan(projects, plan), solved.start, stopped)
    columns = {"benefit_alone": single.time, "benefit_in_plan": margin.time}
    figures = {"ranking_benefit": ranking.time}
    if scores.scorer.prices is not None:
        figures["ranking_npv"] = ranking.money - projects.investment(ranked)
        paid = np.where(projects.cost > 0, projects.cost, np.nan)
        for suffix, money in (("", margin.money), ("_alone", single.money)):
            columns |= {f"npv{suffix}": money - projects.cost, f"bcr{suffix}": money / paid}
    if (cut_off := np.fmax(single.unserved, margin.unserved)).any(where=cut_off > 0):
        columns["unserved"] = np.maximum(cut_off, 0.0)
    table = {name: cells(column) for name, column in columns.items()}
    size = np.abs(np.where(np.isnan(margin.time), single.time, margin.time))
    table["within_noise"] = [
        None if math.isnan(each) else each <= scores.noise for each in size.tolist()
    ]
    return table, {name: next(iter(cells(own)), None) for name, own in figures.items()}


def alone(projects: Projects) -> list[Pair]:
    """Each project's prerequisites are taken as given."""
    return in_plan(projects, np.zeros(len(projects), np.bool_))


def in_plan(projects: Projects, plan: Flags) -> list[Pair]:
    """A project that is not built is tried in the place of its rival that is."""
    rules, each, pairs = projects.rules, np.eye(len(projects), dtype=np.bool_), []
    for project, own in enumerate(each):
        if plan[project]:
            pairs.append((plan & ~own, plan))
            continue
        around = rules.making_room(plan, project)
        with_rival = around | (plan & rules.rivals[project])
        is_swap = not (rules.needs[project] & ~plan & ~own).any()
        pairs.append((plan if is_swap else with_rival, around | own))
    return pairs


def benefits(
    scores: Scores, pairs: list[Pair], start: Start, stopped: Callable[[], object]
) -> Benefits:
    for _ in scores.of([choice for pair in pairs for choice in pair], start, stopped):
        pass
    rows = []
    for without, with_it in pairs:
        before, after = scores.known(without), scores.known(with_it)
        if before is None or after is None:
            rows.append([math.nan] * 3)
            continue
        saved = before.total - after.total, before.money - after.money
        rows.append([*saved, after.unserved - before.unserved])
    return Benefits(*np.reshape(rows, (-1, 3)).T)


def by_ranking(projects: Projects, gain: Floats, budget: float, cost_weight: float = 0.0) -> Flags:
    """The usual practice: down the list by benefit over cost, as far as budget and rules allow."""
    choice, cost = projects.rules.least, projects.cost
    ratio = gain / (cost + 1e-12 * (cost.max() or 1.0))
    for project in np.argsort(-ratio, kind="stable"):
        more = choice | (np.arange(len(cost)) == project)
        if gain[project] > cost_weight * cost[project] and projects.fits(more, budget):
            choice = more
    return choice
