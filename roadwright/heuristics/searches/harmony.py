"""Harmony search, as in Baskan's section 3.1."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import COUNT, SHARE, Range, parameter, size_from
from roadwright.heuristics.searches.space import Search, Space


@dataclass(frozen=True)
class HarmonySearch(Search):
    hms: int = parameter(10, size_from(2))  # harmony memory size
    hmcr: float = parameter(0.9, SHARE)  # the chance that a variable comes from memory
    par: float = parameter(0.4, SHARE)  # the chance that its pitch is then adjusted
    bw: float = parameter(0.02, SHARE)  # by up to this share of its range; the paper gives none
    ni: int = parameter(20_000, COUNT)  # improvisations
    tolerance: float = parameter(1e-3, Range(0))

    def steps(self, space: Space) -> Iterator[bool]:
        rng, size = space.rng, len(space)
        memory = space.random_population(self.hms)
        for improvisation in itertools.count(1):
            recalled = memory.points[rng.integers(self.hms, size=size), np.arange(size)]
            adjustment = rng.uniform(-1, 1, size) * self.bw * space.width
            recalled += adjustment * (rng.random(size) < self.par)
            point = np.where(rng.random(size) < self.hmcr, recalled, space.random_point())
            point = space.clip(point)
            value, worst = space.score(point), memory.values.argmax()
            if value < memory.values[worst]:
                memory.points[worst], memory.values[worst] = point, value
            yield memory.settled(self.tolerance) or improvisation >= self.ni
