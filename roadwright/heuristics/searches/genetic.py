"""A real-coded genetic algorithm: tournaments, blend crossover, mutation, and one elite."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import COUNT, SHARE, Range, parameter, size_from
from roadwright.heuristics.searches.space import Population, Search, Space
from roadwright.network import Floats

_BLEND = 0.5  # a child may lie this far outside its parents, as a share of their distance
_SPREADS = (-3.0, -0.5)  # a mutation's spread is the range × 10 to a power between these


@dataclass(frozen=True)
class GeneticAlgorithm(Search):
    population: int = parameter(30, size_from(2))
    crossover: float = parameter(0.9, SHARE)  # the chance that a child has two parents
    mutation: float | None = parameter(None, SHARE)  # the chance for each variable; 1 / variables
    generations: int = parameter(150, COUNT)
    tolerance: float = parameter(1e-3, Range(0))

    def steps(self, space: Space) -> Iterator[bool]:
        parents = space.random_population(self.population)
        for generation in itertools.count(1):
            elite = parents.values.argmin()
            children = [self._child(space, parents) for _ in range(self.population - 1)]
            parents = Population(
                np.array([parents.points[elite], *children]),
                np.array([parents.values[elite], *map(space.score, children)]),
            )
            yield parents.settled(self.tolerance) or generation >= self.generations

    def _child(self, space: Space, parents: Population) -> Floats:
        rng, size = space.rng, len(space)
        rivals = rng.integers(self.population, size=(2, 2))
        child, mate = (parents.points[pair[parents.values[pair].argmin()]] for pair in rivals)
        if rng.random() < self.crossover:
            child = child + rng.uniform(-_BLEND, 1 + _BLEND, size) * (mate - child)
        mutated = rng.random(size) < (1 / size if self.mutation is None else self.mutation)
        spread = space.width * 10 ** rng.uniform(*_SPREADS, size)
        return space.clip(child + mutated * spread * rng.normal(size=size))
