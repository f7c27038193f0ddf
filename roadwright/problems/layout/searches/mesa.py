"""Multi-objective evolutionary simulated annealing, as in the paper's section 4.3."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from roadwright.heuristics.parameters import FRACTION, POSITIVE, parameter, size_from
from roadwright.problems.layout.searches.evolution import Breeder, LayoutSearch


@dataclass(frozen=True, kw_only=True)
class EvolutionarySimulatedAnnealing(LayoutSearch):
    population: int = parameter(60, size_from(2))
    temperature: float = parameter(10.0, POSITIVE)
    cooling: float = parameter(0.95, FRACTION)

    def table_5(self, nodes: int, *, small: bool) -> dict[str, Any]:
        return {"generations": (84 if small else 49) * nodes}

    def steps(self, breeder: Breeder) -> Iterator[None]:
        population, rng = breeder.first_population(self.population), breeder.rng
        while True:
            from_front = rng.random() < 0.5
            parent = (
                breeder.from_front() if from_front else population.layouts[population.spin(rng)]
            )
            _, offspring = breeder.anneal(
                population, breeder.scored([parent]), self.temperature, self.cooling, swap=True
            )
            breeder.replace_worst(population, breeder.entrants(population, offspring))
            yield
