"""The reserve multiplier of a network, by equilibrium solves on any engine.

A link's V/C need not rise with demand: it may pass 1 and fall back as drivers find other routes.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.network import Floats
from roadwright.problems.reserve.bracket import FULL, OPEN, Bracket, narrowed, next_multiplier

Solve = Callable[[Floats, Any], Traffic]  # from capacities and a warm start

_WIDE_STEP, _STEP, _LEAST_STEP = 1.25, 1.04, 1.001  # as factors on the demand
_MOST_LATER = 60  # steps past the first overload
_EDGE = 1e-5  # how closely the ends of a later range are found, relatively


class Trial(NamedTuple):
    """More trips fill the links as today's trips fill narrower ones, which is what is solved."""

    multiplier: float
    traffic: Traffic
    bracket: Bracket

    @property
    def vc(self) -> Floats:
        return self.traffic.flow / self.traffic.vdf.capacity


def trials(
    solve: Solve, capacity: Floats, tolerance: float, first: float | None = None
) -> Iterator[Trial]:
    """The last one's bracket is within the tolerance.

    From a `first` multiplier it rises in short steps. With none, in those of the layouts' kernel.
    """
    bracket, last = OPEN, None
    multiplier = first or next_multiplier(bracket, tolerance)
    while multiplier:
        traffic = solve(capacity / multiplier, last and last.traffic.start)
        trial = Trial(multiplier, traffic, bracket)
        bracket = narrowed(bracket, multiplier, trial.vc.max())
        yield trial._replace(bracket=bracket)
        is_rising = first and bracket.high == math.inf
        multiplier = _step(last, trial) if is_rising else next_multiplier(bracket, tolerance)
        last = trial


def _step(last: Trial | None, trial: Trial) -> float:
    """No further than where any link would be full, if its V/C went on as it last did."""
    now, vc = trial.multiplier, trial.vc
    slope = vc / now if last is None else (vc - last.vc) / (now - last.multiplier)
    room = np.divide(1 - vc, slope, out=np.full(len(vc), np.inf), where=slope > 1e-100)
    most = now * (_WIDE_STEP if vc.max() < 0.5 else _STEP)
    return min(most, (now + max(float(room.min()), 0.0)) * _LEAST_STEP)


def later_fits(
    solve: Solve, capacity: Floats, overloaded: float, bound: float, hopeless: float
) -> Iterator[list[float]]:
    """The ranges of multipliers that fit, past one that is `overloaded` and up to the `bound`.

    Today's demand is always tried. The search ends where some V/C is `hopeless`.
    """
    start = None

    def greatest(multiplier: float) -> float:
        nonlocal start
        traffic = solve(capacity / multiplier, start)
        start = traffic.start
        return float((traffic.flow / traffic.vdf.capacity).max())

    def edge(fits: float, fails: float) -> float:
        while abs(fits - fails) > _EDGE * fits:
            middle = (fits + fails) / 2
            fits, fails = (middle, fails) if greatest(middle) <= FULL else (fits, middle)
        return fits

    if bound < overloaded * _LEAST_STEP:
        return
    count = min(math.ceil(math.log(bound / overloaded, _STEP)), _MOST_LATER)
    steps = np.geomspace(overloaded, bound * _LEAST_STEP, count + 1).tolist()
    opened = None
    for before, step in itertools.pairwise(sorted({*steps, min(max(1.0, overloaded), steps[-1])})):
        vc = greatest(step)
        if vc <= FULL and opened is None:
            opened = edge(step, before)
        elif vc > FULL and opened is not None:
            yield [opened, edge(before, step)]
            opened = None
        if vc > hopeless:
            return
