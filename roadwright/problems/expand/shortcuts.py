"""Two designs that ignore how drivers respond: for fixed flows, and for the planner's routing."""

from contextlib import suppress
from typing import Any

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.assignment.logit.equilibrium import LogitEquilibrium
from roadwright.heuristics.descent import Sample
from roadwright.network import Floats
from roadwright.problems.expand.descent import descend_on
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.problems.expand.relaxation import relax

TOLERANCE = 1e-6  # the relative gain at which a descent ends


class Enough(Exception):
    """Ends one stage of a method, which has met its aim or had its share of a limit."""


def design_for_flows(problem: CapacityProblem, traffic: Traffic) -> Floats:
    """The capacity to add if nobody changed route, with a chord for each concave cost.

    It takes no equilibrium solve.
    """
    convex = relax(problem)
    return refine_for_flows(convex, traffic, np.zeros(len(problem.expansion)), TOLERANCE)


def refine_for_flows(
    problem: CapacityProblem, traffic: Traffic, start: Floats, tolerance: float
) -> Floats:
    def score(stage: CapacityProblem, point: Floats) -> tuple[Sample, Floats]:
        plan = stage.plan(point, traffic)
        return stage.sample(plan, rerouting=False), plan.totals

    return descend_on(problem, score, start, tolerance)


def solve_relaxation(
    evaluator: Evaluator, start: Floats, share: float, *, fallback: bool
) -> Floats:
    """Raise the bound with every step, and return the relaxation's design as a feasible point.

    It ends at this `share` of a limit. With `fallback`, its design is the answer if no other is
    scored. Where the objective has no relaxation, the design is the `start`.
    """
    problem, convex, planner = (
        evaluator.problem,
        relax(evaluator.problem),
        evaluator.engines.planner,
    )
    today = evaluator.today.traffic
    paths: Any = None if isinstance(today, LogitEquilibrium) else today.start
    precision = evaluator.engines.precision
    least, design = np.inf, start
    best: tuple[float, Plan, Floats] | None = None  # the prices of the highest bound

    def adopt(added: Floats) -> None:
        nonlocal design
        design = problem.feasible_point(added)
        evaluator.unscored = design if fallback else None

    def score(stage: CapacityProblem, added: Floats) -> tuple[Sample, Floats]:
        nonlocal paths, least, best
        closed = (evaluator.bound or 0.0) >= least * (1 - max(TOLERANCE, precision.relaxation))
        if planner is None or closed or evaluator.share_used > share:
            raise Enough
        traffic = evaluator.solve(planner, convex.capacity(added), paths)
        plan, paths = convex.plan(added, traffic), traffic.start
        weights = stage.smoothed(plan.totals)[1]
        bound = evaluator.bound_by(plan, weights)
        best = (
            (bound, plan, weights)
            if best is None or bound > best[0] or plan.objective < least
            else best
        )
        if plan.objective < least:
            least = plan.objective
            adopt(added)
        return stage.sample(plan, rerouting=False), plan.totals

    adopt(start)
    evaluator.stage = "relaxation"
    with suppress(Enough):
        descend_on(convex, score, start, precision.relaxation)
    if best is not None and not problem.time.is_of_ratio.all():
        evaluator.bound_by(*best[1:], finely=True)
    return design


def bound_by_relaxation(evaluator: Evaluator, share: float) -> None:
    """For a method that has no other use for it."""
    if evaluator.engines.planner is not None:
        for_today = design_for_flows(evaluator.problem, evaluator.today.traffic)
        solve_relaxation(evaluator, for_today, share, fallback=False)
