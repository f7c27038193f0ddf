"""A local search on gradients: limited-memory BFGS, held to a box and a budget.

SciPy's L-BFGS-B takes no budget, and its SLSQP is dense and steps outside the budget. Here every
point that is scored is feasible, so a search that is cut short still has an answer.
"""

from collections import deque
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwright.heuristics.region import Region
from roadwright.heuristics.roots import least_multiplier
from roadwright.network import Flags, Floats, dot

_MEMORY = 12  # steps that shape the next one
_PATIENCE = 8  # trials over which progress is judged


class Sample(NamedTuple):
    """An objective at one point."""

    point: Floats
    value: float
    gradient: Floats
    curvature: Floats  # a positive estimate of the Hessian's diagonal, to scale the variables by


class _Secant(NamedTuple):
    step: Floats
    change: Floats  # in the gradient of the Lagrangian


def descend(
    score: Callable[[Floats], Sample], region: Region, start: Floats, tolerance: float
) -> Sample:
    """Go downhill from a feasible start, until several trials gain less than `tolerance` of it."""
    here = score(start)
    secants: deque[_Secant] = deque(maxlen=_MEMORY)
    values = deque([here.value], maxlen=_PATIENCE + 1)
    multiplier, reach = 0.0, np.inf
    while len(values) <= _PATIENCE or values[0] - here.value > tolerance * abs(here.value):
        metric = here.curvature + multiplier * region.spend_curvature(here.point)
        direction, multiplier = _direction(region, here, metric, secants)
        length = np.sqrt(dot(direction, metric * direction))
        shortened = reach / length if length > reach else 1.0
        point = region.pull_in(here.point + shortened * direction, metric)
        promised = dot(here.gradient, here.point - point)
        if promised <= 1e-3 * tolerance * abs(here.value):
            if not secants and promised >= 0:
                break
            if not secants:  # the budget's curve has bent the step uphill
                reach = shortened * length / 4
            secants.clear()
            continue
        trial = score(point)
        # A trial that fails still teaches: it shows the kink where a route came into use.
        bend = region.spend_slope(point) - region.spend_slope(here.point)
        secants.append(
            _Secant(point - here.point, trial.gradient - here.gradient + multiplier * bend)
        )
        gained = here.value - trial.value
        reach = shortened * length * (4.0 if gained > 0.1 * promised else 0.4)
        if gained > 0:
            here = trial
        values.append(here.value)
    return here


def _direction(
    region: Region, here: Sample, metric: Floats, secants: deque[_Secant]
) -> tuple[Floats, float]:
    """The step to try, and the budget's multiplier.

    A step on the diagonal model alone says which variables go to a bound and whether the budget
    binds. The others take a quasi-Newton step that spends the same.
    """
    slope = region.spend_slope(here.point)
    room = max(region.budget - region.spend(here.point), 0.0)

    def target(multiplier: float) -> Floats:
        return region.clip(here.point - (here.gradient + multiplier * slope) / metric)

    multiplier = least_multiplier(lambda m: dot(slope, target(m) - here.point) - room)
    goal = target(multiplier)
    direction = goal - here.point
    free = (goal > 0) & (goal < region.upper)
    if secants and free.any():
        inverse = _inverse_hessian(secants, metric, free)
        step = -inverse((here.gradient + multiplier * slope)[free])
        if multiplier and slope[free].any():
            along = inverse(slope[free])
            step += along * dot(slope[free], direction[free] - step) / dot(slope[free], along)
        direction[free] = step
    return direction, multiplier


def _inverse_hessian(
    secants: deque[_Secant], metric: Floats, free: Flags
) -> Callable[[Floats], Floats]:
    """The two-loop recursion, on the free variables."""
    scale = 1 / metric[free]
    history = []
    for secant in secants:
        step, change = secant.step[free], secant.change[free]
        if (product := dot(step, change)) > 1e-8 * dot(step, step / scale):
            history.append((step, change, product))
    if history:
        _, change, product = history[-1]
        scale = scale * product / dot(change, scale * change)

    def apply(vector: Floats) -> Floats:
        weights = []
        for step, change, product in reversed(history):
            weights.append(dot(step, vector) / product)
            vector = vector - weights[-1] * change
        vector = scale * vector
        for (step, change, product), weight in zip(history, reversed(weights), strict=True):
            vector = vector + (weight - dot(change, vector) / product) * step
        return vector

    return apply
