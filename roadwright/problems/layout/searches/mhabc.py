"""The multi-objective hybrid artificial bee colony, as in the paper's section 4.4."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from roadwright.heuristics.parameters import COUNT, FRACTION, POSITIVE, parameter, size_from
from roadwright.network import Integers
from roadwright.problems.layout.searches.evolution import Breeder, LayoutSearch


@dataclass(frozen=True, kw_only=True)
class HybridBeeColony(LayoutSearch):
    population: int = parameter(15, size_from(2))  # and as many employed bees, and onlookers
    limit: int = parameter(4, COUNT)  # vain visits after which a source is abandoned
    temperature: float = parameter(10.0, POSITIVE)
    cooling: float = parameter(0.92, FRACTION)

    def table_5(self, nodes: int, *, small: bool) -> dict[str, Any]:
        return {"generations": round((4.5 if small else 2.6) * nodes)}

    def steps(self, breeder: Breeder) -> Iterator[None]:
        sources = breeder.first_population(self.population)
        failures = np.zeros(self.population, np.int64)

        def visit(members: Integers) -> None:
            found, _ = breeder.anneal(
                sources, sources.only(members), self.temperature, self.cooling, swap=True
            )
            for bee, member in enumerate(members.tolist()):
                failures[member] += 1
                if sources.fitness(found.points[bee]) > sources.fitness()[member]:
                    sources.put(members[[bee]], found.only(np.array([bee])))
                    failures[member] = 0

        while True:
            visit(np.arange(self.population))
            visit(np.array([sources.spin(breeder.rng) for _ in range(self.population)]))
            abandoned = np.flatnonzero(failures >= self.limit)
            sources.put(abandoned, breeder.scored([breeder.from_front() for _ in abandoned]))
            failures[abandoned] = 0
            yield
