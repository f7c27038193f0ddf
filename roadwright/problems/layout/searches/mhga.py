"""The multi-objective hybrid genetic algorithm, as in the paper's section 4.2."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from roadwright.heuristics.parameters import FRACTION, POSITIVE, SHARE, parameter, size_from
from roadwright.network import Integers
from roadwright.problems.layout.searches.evolution import Breeder, LayoutSearch

_MOST_PIVOTS = 100


@dataclass(frozen=True, kw_only=True)
class HybridGeneticAlgorithm(LayoutSearch):
    population: int = parameter(60, size_from(2))
    portion: float = parameter(1 / 3, SHARE)  # of the entering offspring, which are annealed
    temperature: float = parameter(5.0, POSITIVE)
    cooling: float = parameter(None, FRACTION)

    def table_5(self, nodes: int, *, small: bool) -> dict[str, Any]:
        return {"generations": 300, "cooling": 0.9 if small else 0.8}

    def steps(self, breeder: Breeder) -> Iterator[None]:
        moves, rng = breeder.moves, breeder.rng
        population, sides = breeder.first_population(self.population), _sides(moves.ends, rng)
        while True:
            first = population.layouts[population.spin(rng)]
            children = _crossover(first, breeder.from_front(), sides, rng)
            repaired = map(moves.repaired, children[moves.connected(children)])
            offspring = breeder.scored([child for child in repaired if child is not None])
            entrants = breeder.entrants(population, offspring)
            best = np.arange(round(self.portion * len(entrants.layouts)))
            annealed, _ = breeder.anneal(
                population, entrants.only(best), self.temperature, self.cooling, swap=False
            )
            entrants.put(best, annealed)
            breeder.replace_worst(population, entrants)
            yield


def _sides(ends: list[list[int]], rng: np.random.Generator) -> Integers:
    """For each pivot node: whether each street's count is below (-1), at, or above the median."""
    from scipy.sparse import coo_array, csgraph  # slow to import

    nodes, (tail, head) = np.unique(ends), np.transpose(ends).astype(np.int32)  # for older SciPy
    joined = coo_array((np.ones(len(tail)), (tail, head)), shape=(nodes[-1] + 1,) * 2)
    if len(nodes) > _MOST_PIVOTS:
        nodes = rng.choice(nodes, _MOST_PIVOTS, replace=False)
    hops = csgraph.shortest_path(joined.tocsr(), directed=False, unweighted=True, indices=nodes)
    counts = np.minimum(hops[:, tail], hops[:, head])
    sides: Integers = np.sign(counts - np.median(counts, axis=1, keepdims=True)).astype(np.int64)
    return sides


def _crossover(
    first: Integers, second: Integers, sides: Integers, rng: np.random.Generator
) -> Integers:
    """For each pivot, a child that is the first parent near it and the second far from it.

    Each has a twin in which the far one-way streets are reversed.
    """
    # Streets at the median all come from one parent, which cuts the network less often.
    far = sides >= rng.integers(2, size=(len(sides), 1))
    children = np.where(far[:, :, None], second, first)
    turned = (sides > 0) & (children.min(axis=2) == 0)
    return np.concatenate([children, np.where(turned[:, :, None], children[:, :, ::-1], children)])
