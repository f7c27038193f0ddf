"""What a search is given, and what it must offer."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Floats

Objective = Callable[[Floats], float]


class Population(NamedTuple):
    points: Floats  # one a row
    values: Floats

    def settled(self, tolerance: float) -> bool:
        """Baskan's stop rule: the mean value is within `tolerance` of the best, relatively."""
        best, mean = float(self.values.min()), float(self.values.mean())
        return mean - best <= tolerance * abs(best)


@dataclass(frozen=True, eq=False)
class Space:
    objective: Objective
    lower: Floats
    upper: Floats
    rng: np.random.Generator

    def __len__(self) -> int:
        return len(self.lower)

    @property
    def width(self) -> Floats:
        return self.upper - self.lower

    def clip(self, point: Floats) -> Floats:
        return np.minimum(np.maximum(point, self.lower), self.upper)

    def score(self, point: Floats) -> float:
        """A value that is not a number counts as the worst there is."""
        value = self.objective(point.copy())
        return math.inf if math.isnan(value) else value

    def checked_score(self, point: object) -> float:
        """For a user's search, whose point is moved to the nearest one within the bounds."""
        try:
            numbers = np.array(point, dtype=np.float64)
        except (TypeError, ValueError):
            numbers = np.empty(0)
        if numbers.shape != self.lower.shape or np.isnan(numbers).any():
            raise InputError(
                f"The search asked for the value of {point!r}. Pass the objective a point like "
                f"the bounds: {len(self)} numbers, none of them NaN."
            )
        return self.score(self.clip(numbers))

    def random_point(self) -> Floats:
        return self.rng.uniform(self.lower, self.upper)

    def random_population(self, size: int) -> Population:
        points = np.array([self.random_point() for _ in range(size)])
        return Population(points, np.array([self.score(point) for point in points]))

    def others(self, size: int, member: int, count: int) -> list[int]:
        """Distinct members of a population, at random, but not this one."""
        return [k + (k >= member) for k in self.rng.choice(size - 1, count, replace=False).tolist()]


class Search(ABC):
    @abstractmethod
    def steps(self, space: Space) -> Iterator[bool]:
        """Go on for ever, and say after each iteration whether the stop rule is met."""
