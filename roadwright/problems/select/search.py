"""`select --method search`: a local search on each project's margin against the present plan.

The margins are a linear model of the total, which holds for a few changes. So HiGHS chooses the
best plans for them within several counts of changes, and each of those is scored at equilibrium.
"""

import math
import time
from collections.abc import Iterator

import numpy as np

from roadwright.network import Flags, Floats
from roadwright.network.projects.choices import Projects
from roadwright.problems.scoring.scorer import Start
from roadwright.problems.select import appraisal
from roadwright.problems.select.evaluator import Evaluator
from roadwright.solvers.highs import Highs, Row
from roadwright.stop import Stop, seconds_to_limit

_CHANGES = (math.inf, 16, 8, 5, 3, 2)
_PROJECTS_PER_PLAN = 25  # with this many more projects, each count of changes gives one more plan
_LEAST_GAIN = 1e-3  # of the benefit: a round that gains less is the last


def local_search(evaluator: Evaluator) -> None:
    projects, scores = evaluator.projects, evaluator.scores
    start, began = scores.today.start, time.perf_counter()
    margins = _margins(evaluator, appraisal.alone(projects), start)
    took, plan = time.perf_counter() - began, projects.rules.least & False
    gain = margins + evaluator.cost_weight * projects.cost
    ranked = appraisal.by_ranking(projects, gain, evaluator.budget, evaluator.cost_weight)
    evaluator.values([ranked], start)
    evaluator.tighten_root()
    while True:
        before = evaluator.least
        evaluator.values(list(_proposals(projects, evaluator.budget, plan, margins)), start)
        gained = before - evaluator.least
        if plan.any() and gained <= _LEAST_GAIN * (evaluator.today - evaluator.least):
            return
        if not evaluator.best.any() or (evaluator.best == plan).all():
            return
        # The next margins are also the appraisal of this plan, and a better one would need its own.
        if seconds_to_limit() < 2.2 * took:
            raise Stop("limit")
        plan, began = evaluator.best, time.perf_counter()
        start = evaluator.solve(plan, start.paths).start
        margins = _margins(evaluator, appraisal.in_plan(projects, plan), start)
        margins += (projects.rules.rivals @ (margins * plan)) * ~plan  # a swap has lost its rival's
        took = time.perf_counter() - began


def _margins(evaluator: Evaluator, pairs: list[appraisal.Pair], start: Start) -> Floats:
    values = evaluator.values([choice for pair in pairs for choice in pair], start)
    return values[::2] - values[1::2]


def _proposals(projects: Projects, budget: float, plan: Flags, margins: Floats) -> Iterator[Flags]:
    """Each is the best for the margins among the plans that have not been proposed."""
    rules, size = projects.rules, len(projects)
    highs, each = Highs(), np.arange(size, dtype=np.int32)
    highs.add_variables(rules.least.astype(np.float64), np.ones(size), each)
    highs.set_costs(each, -margins / (np.abs(margins).max() or 1.0))
    rows = [_changes_from(plan, size)]
    rows += [Row({int(p): 1.0, int(q): -1.0}, 0.0) for p, q in np.argwhere(rules.requires)]
    rows += [
        Row(dict.fromkeys(np.flatnonzero(own).tolist(), 1.0), 1.0) for own in rules.groups.values()
    ]
    if projects.cost.sum() > budget:
        share = np.minimum(projects.cost / (budget or 1e-300), 2.0) * 1000
        rows.append(Row({int(p): share[p] for p in np.flatnonzero(share > 1e-6)}, 1000.0))
    highs.add_rows([*rows, _other_than(plan)])
    for most in _CHANGES if plan.any() else _CHANGES[:1]:
        highs.set_row_limits(each[:1], np.array([min(most, size) - plan.sum()], np.float64))
        for _ in range(1 + size // _PROJECTS_PER_PLAN):
            if highs.solve(gap=1e-4).objective is None:
                break
            highs.add_rows([_other_than(choice := highs.values() > 0.5)])
            if projects.fits(choice, budget):
                yield choice


def _changes_from(plan: Flags, most: int) -> Row:
    return Row(dict(enumerate(np.where(plan, -1.0, 1.0).tolist())), most - plan.sum())


def _other_than(plan: Flags) -> Row:
    return Row(dict(enumerate(np.where(plan, 1.0, -1.0).tolist())), plan.sum() - 1)
