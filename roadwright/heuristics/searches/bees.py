"""The artificial bee colony, as in Baskan's section 3.2."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import COUNT, Range, parameter, size_from
from roadwright.heuristics.searches.space import Search, Space
from roadwright.network import Floats


@dataclass(frozen=True)
class ArtificialBeeColony(Search):
    sn: int = parameter(10, size_from(2))  # food sources, and so employed bees and onlookers
    limit: int | None = parameter(None, COUNT)  # vain visits to a source; variables × sn
    mcn: int = parameter(500, COUNT)  # cycles
    tolerance: float = parameter(1e-3, Range(0))

    def steps(self, space: Space) -> Iterator[bool]:
        rng, limit = space.rng, self.limit or len(space) * self.sn
        sources = points, values = space.random_population(self.sn)
        failures = np.zeros(self.sn, np.int64)

        def visit(source: int) -> None:
            (other,), variable = space.others(self.sn, source, 1), rng.integers(len(space))
            point = points[source].copy()
            point[variable] += rng.uniform(-1, 1) * (point[variable] - points[other, variable])
            point = space.clip(point)
            failures[source] += 1
            if (value := space.score(point)) < values[source]:
                points[source], values[source], failures[source] = point, value, 0

        for cycle in itertools.count(1):
            for source in range(self.sn):  # the employed bees
                visit(source)
            for source in rng.choice(self.sn, self.sn, p=_chances(values)):  # the onlookers
                visit(source)
            if failures[spent := failures.argmax()] >= limit:  # a scout
                points[spent], failures[spent] = space.random_point(), 0
                values[spent] = space.score(points[spent])
            yield sources.settled(self.tolerance) or cycle >= self.mcn


def _chances(values: Floats) -> Floats:
    """The roulette wheel. The paper's equation 7 would favour the worst source, unlike its text."""
    size = 1 + np.minimum(np.abs(values), 1e300)
    nectar = np.where(values >= 0, 1 / size, size)
    return nectar / float(nectar.sum())
