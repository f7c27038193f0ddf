"""Where a search may go: a box, cut by at most one convex budget."""

import math
from dataclasses import dataclass

import numpy as np

from roadwright.heuristics.roots import least_multiplier
from roadwright.network import Floats, dot


@dataclass(frozen=True, eq=False)
class Region:
    """The points v with 0 ≤ v ≤ `upper` and Σ `price` × v ** `power` ≤ `budget`, for powers ≥ 1."""

    upper: Floats
    price: Floats
    power: Floats
    budget: float = math.inf

    def clip(self, point: Floats) -> Floats:
        return np.minimum(np.maximum(point, 0.0), self.upper)

    def spend(self, point: Floats) -> float:
        return dot(self.price, point**self.power)

    def spend_slope(self, point: Floats) -> Floats:
        return self.price * self.power * point ** (self.power - 1)

    def spend_curvature(self, point: Floats) -> Floats:
        """The second derivative, kept finite at zero for powers between 1 and 2."""
        point = np.maximum(point, 1e-9 * self.upper)
        return self.spend_slope(point) * (self.power - 1) / point

    def pull_in(self, point: Floats, metric: Floats) -> Floats:
        """A point of the region near this one. A variable with a large `metric` gives way less."""
        inside = self.clip(point)
        if self.spend(inside) <= self.budget:
            return inside
        retreat = self.spend_slope(inside) / metric
        distance = least_multiplier(
            lambda far: self.spend(self.clip(point - far * retreat)) - self.budget
        )
        return self.clip(point - distance * retreat)

    def shrink(self, point: Floats) -> Floats:
        """The point, scaled down evenly where it has a price, until it is within the budget."""
        point = self.clip(point)
        cut = point * (self.price > 0)
        share = least_multiplier(lambda far: self.spend(self.clip(point - far * cut)) - self.budget)
        return self.clip(point - share * cut)
