"""Searches for the best choice of items within a budget. They know its rules and its value."""

import itertools
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.parameters import COUNT, FRACTION, POSITIVE, SHARE, parameter, size_from
from roadwright.network import Flags, Floats, Integers, dot
from roadwright.network.projects.rules import Rules


@dataclass(frozen=True, eq=False)
class Knapsack:
    """`value` is to be minimised, and is asked only about choices within the budget and rules."""

    value: Callable[[Flags], float]
    cost: Floats
    budget: float
    rng: np.random.Generator
    rules: Rules

    def fits(self, choice: Flags) -> bool:
        return dot(self.cost, choice.astype(np.float64)) <= self.budget and self.rules.allows(
            choice
        )

    def repaired(self, choice: Flags, last: int = -1) -> Flags:
        """Items are dropped at random until it fits, with the item `last` as the last to go."""
        rules, each = self.rules, np.arange(len(choice))
        if last >= 0 and not choice[last]:
            choice = rules.without(choice, each == last)
        order = self.rng.permutation(np.flatnonzero(choice & ~rules.least)).tolist()
        order.sort(key=lambda item: item != last)
        kept = [rules.least]
        for item in order:
            if rules.allows(more := kept[-1] | rules.needs[item]):
                kept.append(more)
        return next(choice for choice in reversed(kept) if self.fits(choice))

    def decoded(self, keys: Floats) -> Flags:
        """From random keys: the items whose keys are above ½, the highest first, if they fit."""
        return self.filled(np.argsort(-keys, kind="stable")[: np.count_nonzero(keys > 0.5)])

    def filled(self, order: Integers) -> Flags:
        """Each item in turn, with what it requires, if they fit."""
        choice = self.rules.least
        for item in order:
            choice = more if self.fits(more := choice | self.rules.needs[item]) else choice
        return choice

    def random_choice(self) -> Flags:
        return self.repaired(self.rng.random(len(self.cost)) < self.rng.uniform(0.3, 1))


class SubsetSearch(ABC):
    @abstractmethod
    def steps(self, problem: Knapsack) -> Iterator[bool]:
        """Say after each iteration whether the stop rule is met."""


@dataclass(frozen=True)
class Greedy(SubsetSearch):
    def steps(self, problem: Knapsack) -> Iterator[bool]:
        """Add the item that gains most for its cost, as long as one gains anything."""
        choice, needs = problem.rules.least, problem.rules.needs
        while True:
            value, gains = problem.value(choice), np.zeros(len(choice))
            for item in np.flatnonzero(~choice):
                if problem.fits(trial := choice | needs[item]):
                    gains[item] = value * (1 - 1e-9) - problem.value(trial)
            if gains.max() <= 0:
                return
            price = needs @ (problem.cost * ~choice) + 1e-9 * (problem.cost.max() or 1.0)
            choice = choice | needs[(gains / price).argmax()]
            yield False


@dataclass(frozen=True)
class BinaryGeneticAlgorithm(SubsetSearch):
    population: int = parameter(30, size_from(2))
    crossover: float = parameter(0.9, SHARE)
    mutation: float | None = parameter(None, SHARE)  # the chance for each item; 1 / items
    generations: int = parameter(50, COUNT)

    def steps(self, problem: Knapsack) -> Iterator[bool]:
        """Tournaments of two, uniform crossover, flips, and one elite."""
        rng, size = problem.rng, len(problem.cost)
        flips = 1 / size if self.mutation is None else self.mutation
        members = [problem.random_choice() for _ in range(self.population)]
        for generation in itertools.count(1):
            members.sort(key=problem.value)
            children = [members[0]]
            while len(children) < self.population:
                child, mate = (members[k] for k in rng.integers(len(members), size=(2, 2)).min(0))
                if rng.random() < self.crossover:
                    child = np.where(rng.random(size) < 0.5, child, mate)
                children.append(problem.repaired(child ^ (rng.random(size) < flips)))
            members = children
            yield generation >= self.generations


@dataclass(frozen=True)
class BinarySimulatedAnnealing(SubsetSearch):
    temperature: float = parameter(0.02, POSITIVE)  # as a share of the first value
    cooling: float = parameter(0.85, FRACTION)
    moves: int = parameter(40, COUNT)  # at each temperature
    levels: int = parameter(30, COUNT)

    def steps(self, problem: Knapsack) -> Iterator[bool]:
        """A move flips one item, and drops others to pay for it. Past its stop rule it reheats."""
        rng, each, choice = problem.rng, np.arange(len(problem.cost)), problem.random_choice()
        while True:
            temperature = self.temperature * problem.value(choice)
            for level in range(1, self.levels + 1):
                for item in rng.integers(len(each), size=self.moves).tolist():
                    trial = problem.repaired(choice ^ (each == item), last=item)
                    if (
                        problem.value(trial)
                        <= problem.value(choice) + temperature * rng.exponential()
                    ):
                        choice = trial
                temperature *= self.cooling
                yield level == self.levels


SUBSET_SEARCHES: dict[str, type[SubsetSearch]] = {
    "greedy": Greedy,
    "ga": BinaryGeneticAlgorithm,
    "sa": BinarySimulatedAnnealing,
}
