"""The default method: solve the relaxation, then descend on adjoint gradients from many starts."""

from collections.abc import Iterator

import numpy as np

from roadwright.heuristics.descent import Sample
from roadwright.network import Floats, Network
from roadwright.problems.expand.descent import descend_on
from roadwright.problems.expand.evaluator import Evaluator
from roadwright.problems.expand.problem import CapacityProblem
from roadwright.problems.expand.shortcuts import (
    Enough,
    design_for_flows,
    solve_relaxation,
)

_SPREAD = 0.5  # of the logarithm of each addition, in a start near the best plan
_SMALL = 100_000  # origins × links up to which a start takes well under a second
_LARGE = 1_000_000  # past which a start takes seconds; on Chicago-Sketch, more gain nothing
_SMALL_FOR_BUSHES = 10_000  # the same under logit choice or for reliability


def default_starts(network: Network, engine: str, *, bushes: bool) -> int:
    work = len(np.unique(network.demand.origin)) * len(network.links) * len(network._routing.groups)
    if engine == "native" and work <= (_SMALL_FOR_BUSHES if bushes else _SMALL):
        return 24
    return 3 if work <= _LARGE else 1


def search(
    evaluator: Evaluator, starts: int, rng: np.random.Generator, share: float = np.inf
) -> None:
    """The scorer keeps the best plan and the bound. Raises `Enough` at a `share` of a limit."""
    precision = evaluator.engines.precision
    for number, start in enumerate(_starts(evaluator, rng, min(share, 1.0) / 2), start=1):
        evaluator.stage = f"start {number} of {starts}"
        improve(evaluator, start, precision.descent, share)
        if number == starts:
            break
    if precision.polishing:
        evaluator.stage = "polishing"
        improve(evaluator, evaluator.best.point, precision.polishing, share)


def improve(evaluator: Evaluator, start: Floats, tolerance: float, share: float = np.inf) -> None:
    def score(stage: CapacityProblem, point: Floats) -> tuple[Sample, Floats]:
        if evaluator.share_used > share:
            raise Enough
        plan = evaluator.score(point)
        return stage.sample(plan), plan.totals

    descend_on(evaluator.problem, score, start, tolerance)


def _starts(evaluator: Evaluator, rng: np.random.Generator, share: float) -> Iterator[Floats]:
    """The relaxation's design, then the best for today's flows, nothing at all, and random ones.

    A local optimum is a choice of routes to invest in. Starts near the best plan try neighbouring
    choices, and starts anywhere try distant ones.
    """
    problem, region = evaluator.problem, evaluator.problem.region
    for_today = design_for_flows(problem, evaluator.today.traffic)
    yield solve_relaxation(evaluator, for_today, share, fallback=True)

    def near_best() -> Floats:
        return region.shrink(evaluator.best.point * rng.lognormal(0, _SPREAD, len(region.upper)))

    yield near_best()
    if evaluator.engines.planner is not None:  # or else it was the first
        yield problem.feasible_point(for_today)
    yield np.zeros(len(region.upper))
    # A huge expand_max would otherwise put every random start far past anything useful.
    capacity = problem.network.links.capacity[problem.expansion.link]
    useful = np.minimum(problem.expansion.most, capacity + 2 * evaluator.today.traffic.flow.max())
    while True:
        yield problem.feasible_point(rng.uniform(0, useful))
        yield near_best()
