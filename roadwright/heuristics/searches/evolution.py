"""Differential evolution (rand/1/bin), as in Baskan's section 3.3."""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass

from roadwright.heuristics.parameters import COUNT, SHARE, Range, parameter, size_from
from roadwright.heuristics.searches.space import Search, Space


@dataclass(frozen=True)
class DifferentialEvolution(Search):
    np: int = parameter(10, size_from(4))  # the size of the population
    f: float = parameter(0.8, Range(0, 2))  # the mutation factor
    cr: float = parameter(0.8, SHARE)  # the crossover rate
    generations: int = parameter(250, COUNT)
    tolerance: float = parameter(1e-3, Range(0))

    def steps(self, space: Space) -> Iterator[bool]:
        population = points, values = space.random_population(self.np)
        for generation in itertools.count(1):
            parents = points.copy()
            for target in range(self.np):
                base, plus, minus = parents[space.others(self.np, target, 3)]
                mutant = space.clip(base + self.f * (plus - minus))
                crossed = space.rng.random(len(space)) <= self.cr
                crossed[space.rng.integers(len(space))] = True
                trial = parents[target].copy()
                trial[crossed] = mutant[crossed]
                if (value := space.score(trial)) <= values[target]:
                    points[target], values[target] = trial, value
            yield population.settled(self.tolerance) or generation >= self.generations
