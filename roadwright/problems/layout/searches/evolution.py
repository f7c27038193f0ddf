"""What the three searches share: a population, the embedded annealing, and the refinement."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from roadwright.heuristics.parameters import COUNT, POSITIVE, Range, parameter
from roadwright.heuristics.pareto import adaptive_fitness
from roadwright.network import Floats, Integers
from roadwright.problems.layout.evaluator import Evaluator, key_of
from roadwright.problems.layout.searches.moves import Moves
from roadwright.problems.layout.searches.refinement import Refinement

_SMALL = 14  # nodes in the largest of the paper's small examples
_CHANGE = 0.5  # the chance that one of the paper's moves changes a street
_SWAP = 0.25  # the chance that a refined move changes projects, where the paper's always does
_MILP_NODES = 20
_IDLE = 100  # generations with no new layout, after which an endless search ends


@dataclass(frozen=True, kw_only=True)
class LayoutSearch(ABC):
    stop_temperature: float = parameter(1.0, POSITIVE)
    generations: int = parameter(None, COUNT)
    refine: int = parameter(None, Range(0, whole=True))  # layouts for the refinement; 0 for none
    milp_nodes: int = parameter(
        None, Range(0, whole=True)
    )  # for the MILP that seeds it; 0 for none

    def for_nodes(self, nodes: int) -> "LayoutSearch":
        """With the defaults that depend on the network's size."""
        small = nodes <= _SMALL
        defaults = {"refine": 150_000 if small else 30_000, **self.table_5(nodes, small=small)}
        defaults["milp_nodes"] = 0 if self.refine == 0 else _MILP_NODES
        return replace(self, **{k: v for k, v in defaults.items() if getattr(self, k) is None})

    @abstractmethod
    def table_5(self, nodes: int, *, small: bool) -> dict[str, Any]:
        """The paper's defaults that depend on the size."""

    @abstractmethod
    def steps(self, breeder: "Breeder") -> Iterator[None]:
        """Go on for ever, and pause after each generation."""

    def run(self, breeder: "Breeder", *, endless: bool) -> None:
        counter = breeder.evaluator.counter
        refinement = Refinement(breeder.moves, breeder.evaluator) if self.refine else None
        steps = counter.until_idle(self.steps(breeder), _IDLE if endless else math.inf)
        for generation, _ in enumerate(steps, start=1):
            if refinement:
                refinement.spend(self.refine / self.generations)
            if generation >= self.generations and not endless:
                return


class Population:
    def __init__(self, layouts: list[Integers], points: Floats) -> None:
        self.layouts, self.points = layouts, points

    def fitness(self, points: Floats | None = None) -> Floats:
        """Of its members or of other points, under its present weights."""
        return adaptive_fitness(self.points if points is None else points, self.points)

    def spin(self, rng: np.random.Generator) -> int:
        """A member, by roulette wheel."""
        fitness = self.fitness() + 1e-9
        return int(rng.choice(len(fitness), p=fitness / fitness.sum()))

    def only(self, members: Integers) -> "Population":
        return Population([self.layouts[k] for k in members], self.points[members])

    def put(self, members: Integers, others: "Population") -> None:
        for member, layout, point in zip(members, others.layouts, others.points, strict=True):
            self.layouts[member], self.points[member] = layout, point


class Breeder:
    """`start` is a feasible layout."""

    def __init__(
        self, moves: Moves, evaluator: Evaluator, start: Integers, search: LayoutSearch
    ) -> None:
        self.moves, self.evaluator, self.rng = moves, evaluator, moves.rng
        self._start, self._search = start, search
        self._sown: list[Integers] = []

    def sow(self, layout: Integers | None) -> None:
        """Puts a layout that a solver found into the first population, if it is truly feasible."""
        if layout is not None and self.moves.is_feasible(layout):
            self._sown = self.scored([layout]).layouts

    def scored(self, layouts: list[Integers]) -> Population:
        return Population(layouts, self.evaluator.points(layouts))

    def first_population(self, size: int) -> Population:
        layouts = self._sown[:size]
        for _ in range(size - len(layouts)):
            self.evaluator.counter.check()
            layouts.append(self.moves.random_layout(self._start))
        return self.scored(layouts)

    def from_front(self) -> Integers:
        designs = self.evaluator.archive.designs
        return designs[self.rng.integers(len(designs))]

    def entrants(self, population: Population, offspring: Population) -> Population:
        """The best offspring, as many as there are members worse than the very best."""
        if self._search.refine:  # copies would soon fill the population
            taken = set(map(key_of, population.layouts))
            rows = {key_of(layout): k for k, layout in enumerate(offspring.layouts)}
            offspring = offspring.only(
                np.array([k for key, k in rows.items() if key not in taken], int)
            )
        fitness = population.fitness(offspring.points)
        worse = np.count_nonzero(population.fitness() < fitness.max(initial=-np.inf))
        return offspring.only(np.argsort(-fitness, kind="stable")[:worse])

    def replace_worst(self, population: Population, entrants: Population) -> None:
        worst = np.argsort(population.fitness(), kind="stable")[: len(entrants.layouts)]
        population.put(worst, entrants)

    def anneal(
        self, population: Population, starts: Population, heat: float, cooling: float, *, swap: bool
    ) -> tuple[Population, Population]:
        """One move at each temperature, from all starts side by side.

        Returns the best that each has seen, and all the layouts that were made.
        """
        every = np.arange(len(starts.layouts))
        here, best, made = starts.only(every), starts.only(every), []
        while heat > self._search.stop_temperature:
            trials = self.scored([self._moved(layout, swap) for layout in here.layouts])
            made += trials.layouts
            fitness = population.fitness(trials.points)
            loss = population.fitness(here.points) - fitness
            taken = np.flatnonzero(loss <= heat * self.rng.exponential(size=len(every)))
            here.put(taken, trials.only(taken))
            better = np.flatnonzero(fitness > population.fitness(best.points))
            best.put(better, trials.only(better))
            heat *= cooling
        return best, self.scored(made)

    def _moved(self, layout: Integers, swap: bool) -> Integers:
        """The layout itself where no move keeps the network connected."""
        moves, refine = self.moves, self._search.refine
        if refine:  # with half of all streets changed, a move is no better than a new start
            trial = moves.reallocated(layout, 1 / len(layout), least=1)
        else:
            trial = moves.reallocated(layout, _CHANGE)
        trial = layout if trial is None else trial
        if swap and (not refine or self.rng.random() < _SWAP):
            for change in (moves.swapped, moves.cancelled):
                if (changed := change(trial)) is not None:
                    return changed
        return trial
