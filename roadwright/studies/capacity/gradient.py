"""The default method: solve the relaxation, then descend on adjoint gradients from many starts."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from roadwright.equilibrium.engine import Engine
from roadwright.heuristics.descent import Sample, descend
from roadwright.network.arrays import Floats
from roadwright.network.model import Network
from roadwright.studies.capacity.relaxation import relax
from roadwright.studies.capacity.scorer import Scorer

_TOLERANCE = 1e-6  # the relative gain at which a descent ends
_SPREAD = 0.5  # of the logarithm of each addition, in a start near the best plan
_SMALL = 100_000  # origins × links up to which a start takes well under a second


class _Enough(Exception):
    """The bound has met the relaxation's value, or the relaxation has had its half of a limit."""


def default_starts(network: Network, engine: str) -> int:
    work = len(np.unique(network.demand.origin)) * len(network.links)
    return 24 if engine == "native" and work <= _SMALL else 3


def search(
    scorer: Scorer,
    *,
    drivers: Engine,
    planner: Engine,
    gap: float,
    starts: int,
    rng: np.random.Generator,
) -> None:
    """Leaves the best plan and the bound with the scorer. `planner` solves the relaxation."""
    problem, traffic = scorer.problem, scorer.today.traffic

    def score(point: Floats) -> Sample:
        nonlocal traffic
        traffic = scorer.solve(drivers, gap, problem.capacity(point), traffic.paths)
        plan = problem.plan(point, traffic)
        scorer.offer(plan)
        return problem.sample(plan)

    for number, start in enumerate(_starts(scorer, planner, gap, rng), start=1):
        scorer.stage = f"start {number} of {starts}"
        descend(score, problem.region, start, _TOLERANCE)
        if number == starts:
            break
    scorer.stage = "polishing"
    descend(score, problem.region, scorer.best.point, _TOLERANCE / 10)


def _starts(
    scorer: Scorer, planner: Engine, gap: float, rng: np.random.Generator
) -> Iterator[Floats]:
    """The relaxation's design, then the best for today's flows, nothing at all, and random ones.

    A local optimum is a choice of routes to invest in. Starts near the best plan try neighbouring
    choices, and starts anywhere try distant ones.
    """
    problem, region = scorer.problem, scorer.problem.region
    for_today = _design_for_todays_flows(scorer)
    scorer.unscored = region.shrink(problem.point(for_today))
    yield _solve_relaxation(scorer, planner, gap, for_today)

    def near_best() -> Floats:
        return region.shrink(scorer.best.point * rng.lognormal(0, _SPREAD, len(region.upper)))

    yield near_best()
    yield region.shrink(problem.point(for_today))
    yield np.zeros(len(region.upper))
    # A huge expand_max would otherwise put every random start far past anything useful.
    capacity = problem.network.links.capacity[problem.expansion.link]
    useful = np.minimum(problem.expansion.most, capacity + 2 * scorer.today.traffic.flow.max())
    while True:
        yield region.shrink(problem.point(rng.uniform(0, useful)))
        yield near_best()


def _design_for_todays_flows(scorer: Scorer) -> Floats:
    """The capacity to add if nobody changed route. It takes no equilibrium solve."""
    convex = relax(scorer.problem)

    def score(added: Floats) -> Sample:
        return convex.sample(convex.plan(added, scorer.today.traffic), rerouting=False)

    return descend(score, convex.region, scorer.today.added, _TOLERANCE).point


def _solve_relaxation(scorer: Scorer, planner: Engine, gap: float, start: Floats) -> Floats:
    """Raise the bound with every step, and return the relaxation's design as a feasible point."""
    problem, convex, traffic = scorer.problem, relax(scorer.problem), scorer.today.traffic
    least = np.inf
    design = problem.region.shrink(problem.point(start))

    def score(added: Floats) -> Sample:
        nonlocal traffic, least, design
        if scorer.bound >= least * (1 - _TOLERANCE) or scorer.share_used > 0.5:
            raise _Enough
        traffic = scorer.solve(planner, gap, convex.capacity(added), traffic.paths)
        plan = convex.plan(added, traffic)
        scorer.raise_bound(plan)
        if plan.objective < least:
            least = plan.objective
            design = scorer.unscored = problem.region.shrink(problem.point(added))
        return convex.sample(plan, rerouting=False)

    scorer.stage = "relaxation"
    with suppress(_Enough):
        # The bound lags behind the value, so the descent goes on where it would otherwise end.
        descend(score, convex.region, start, _TOLERANCE / 1000)
    return design
