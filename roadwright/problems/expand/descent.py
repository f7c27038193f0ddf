"""A descent on the design problem, which for the worst scenario is a minimax problem."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from roadwright.heuristics.descent import Sample, descend
from roadwright.network import Floats, dot
from roadwright.problems.expand.problem import CapacityProblem

Score = Callable[[CapacityProblem, Floats], tuple[Sample, Floats]]  # also the scenarios' totals

_SOFTNESS = 0.02 * 0.5 ** np.minimum(np.arange(12), 5)  # in each round, of the worst total
_LEAST_EMPHASIS = 1e-3  # so that a scenario can become the worst again


def descend_on(problem: CapacityProblem, score: Score, start: Floats, tolerance: float) -> Floats:
    """The largest total has a corner where two are equal, and the best design often lies there.

    So each round lowers a smooth maximum, and then shifts its emphasis to the scenarios that are
    worst. That is the exponential method of multipliers.
    """
    totals: dict[bytes, Floats] = {}

    def sample(stage: CapacityProblem, point: Floats) -> Sample:
        found, totals[point.tobytes()] = score(stage, point)
        return found

    count, point = len(problem.routing.weight), start
    if not problem.routing.for_worst or count == 1:
        return descend(partial(sample, problem), problem.region, start, tolerance).point
    emphasis, scale = np.full(count, 1 / count), float(score(problem, start)[1].max()) or 1.0
    for softness in _SOFTNESS.tolist():
        stage = replace(problem, emphasis=emphasis, softness=softness * scale)
        point = descend(partial(sample, stage), problem.region, point, tolerance).point
        reached = totals[point.tobytes()]
        shares = problem.routing.own(stage.smoothed(reached)[1])[:, 0]
        if reached.max() - dot(shares, reached) <= max(tolerance, 1e-7) * scale:
            break
        emphasis, scale = np.maximum(shares, _LEAST_EMPHASIS), float(reached.max())
    return point
