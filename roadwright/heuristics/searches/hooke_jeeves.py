"""Hooke and Jeeves' pattern search, as in the appendix of Maruyama and others."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import FRACTION, POSITIVE, Range, parameter
from roadwright.heuristics.searches.space import Search, Space
from roadwright.network import Floats

_FINEST = 1e-6  # of the first step


@dataclass(frozen=True)
class HookeJeeves(Search):
    step: float | None = parameter(None, POSITIVE)  # s; a quarter of each variable's range
    shrink: float = parameter(0.5, FRACTION)  # θ
    least_step: float | None = parameter(None, POSITIVE)  # η; a millionth of the step
    pattern: float = parameter(2.0, Range(1))  # v

    def steps(self, space: Space) -> Iterator[bool]:
        """From the lower bounds. Past its stop rule it refines, and then restarts at random."""
        first = space.width / 4 if self.step is None else np.full(len(space), self.step)
        least = _FINEST if self.least_step is None else self.least_step / (first.max() or 1.0)
        start = space.lower
        while True:
            success, best, scale = start, space.score(start), 1.0
            point, value = success, best
            while scale >= min(least, _FINEST) * self.shrink:
                point, value = _explore(space, point, value, scale * first)
                # A move far below the step is only rounding in the way back from a pattern move.
                if value < best and (np.abs(point - success) > 1e-6 * scale * first).any():
                    leap = space.clip(success + self.pattern * (point - success))
                    success, best = point, value
                    point, value = leap, space.score(leap)
                    yield False
                else:
                    yield scale < least
                    point, value, scale = success, best, scale * self.shrink
            start = space.random_point()


def _explore(space: Space, point: Floats, value: float, step: Floats) -> tuple[Floats, float]:
    """Try each variable one step up and, failing that, one step down."""
    for variable in range(len(space)):
        for sign in (1, -1):
            trial = point.copy()
            trial[variable] += sign * step[variable]
            trial = space.clip(trial)
            if trial[variable] != point[variable] and (found := space.score(trial)) < value:
                point, value = trial, found
                break
    return point, value
