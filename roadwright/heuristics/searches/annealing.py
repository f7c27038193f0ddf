"""Simulated annealing, with a move in one variable at a time and steps that adapt."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import COUNT, FRACTION, POSITIVE, parameter
from roadwright.heuristics.searches.space import Search, Space
from roadwright.network import Floats

_PROBES = 20
_WIDEN, _NARROW = 1.3, 0.85  # a step after a move is taken and refused: about 40% are then taken


@dataclass(frozen=True)
class SimulatedAnnealing(Search):
    temperature: float | None = parameter(None, POSITIVE)  # the median change in 20 trial moves
    cooling: float = parameter(0.8, FRACTION)
    moves: int = parameter(50, COUNT)  # at each temperature
    levels: int = parameter(50, COUNT)  # of temperature

    def steps(self, space: Space) -> Iterator[bool]:
        """From a random point. Past its stop rule it is heated again."""
        rng, point = space.rng, space.random_point()
        value = space.score(point)
        while True:
            step = space.width / 4
            temperature = self.temperature or _typical_change(space, point, value, step)
            for level in range(1, self.levels + 1):
                for variable in rng.integers(len(space), size=self.moves).tolist():
                    trial = _moved(space, point, variable, step)
                    found = space.score(trial)
                    # This is Metropolis's rule: a rise is taken with the chance exp(−rise / T).
                    taken = found <= value + temperature * rng.exponential()
                    if taken:
                        point, value = trial, found
                    step[variable] *= _WIDEN if taken else _NARROW
                    step = np.minimum(step, space.width)
                temperature *= self.cooling
                yield level == self.levels


def _moved(space: Space, point: Floats, variable: int, step: Floats) -> Floats:
    trial = point.copy()
    trial[variable] += step[variable] * space.rng.normal()
    return space.clip(trial)


def _typical_change(space: Space, point: Floats, value: float, step: Floats) -> float:
    variables = space.rng.integers(len(space), size=_PROBES).tolist()
    changes = [abs(space.score(_moved(space, point, k, step)) - value) for k in variables]
    return float(np.median([change for change in changes if 0 < change < math.inf] or [1.0]))
