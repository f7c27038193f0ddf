"""A Pareto archive, and measures of fronts. Every objective here is to be minimised."""

import itertools

import numpy as np

from roadwright.network import Flags, Floats, Integers

_LARGE_BATCH = 200


class Archive:
    """Designs of which none covers another: is no worse in every objective, to the tolerance.

    Of designs that cover each other it keeps the cheapest, or else the first.
    """

    def __init__(self, tolerance: Floats) -> None:
        self.tolerance = tolerance
        self.points: Floats = np.empty((0, len(tolerance)))
        self.costs: Floats = np.empty(0)
        self.designs: list[Integers] = []

    def offer(self, designs: Integers, points: Floats, costs: Floats) -> None:
        rows = np.arange(len(points))
        if len(rows) > _LARGE_BATCH:  # nearly all of them fall to the first few members
            for member, cost in zip(self.points, self.costs, strict=True):
                rows = rows[~self._shuts_out(member, cost, points[rows], costs[rows])]
        else:
            members = self.points[:, None], self.costs[:, None]
            rows = rows[~self._shuts_out(*members, points, costs).any(axis=0)]
        for row in rows.tolist():
            point, cost = points[row], costs[row]
            if not self._shuts_out(self.points, self.costs, point, cost).any():
                kept = ~covers(point, self.points, self.tolerance)
                self.points = np.vstack([self.points[kept], point])
                self.costs = np.append(self.costs[kept], cost)
                self.designs = [*itertools.compress(self.designs, kept), designs[row].copy()]

    def _shuts_out(self, member: Floats, its_cost: Floats, point: Floats, cost: Floats) -> Flags:
        cheaper_twin = (cost < its_cost) & covers(point, member, self.tolerance)
        return covers(member, point, self.tolerance) & ~cheaper_twin


def covers(these: Floats, those: Floats, tolerance: Floats) -> Flags:
    return np.asarray((these <= those + tolerance).all(axis=-1))


def coverage(these: Floats, those: Floats, tolerance: Floats) -> float:
    """The share of those points that one of these covers: Zitzler's C."""
    return float(np.mean([covers(these, point, tolerance).any() for point in those]))


def hypervolume(points: Floats, corner: Floats) -> float:
    """The volume between points in three objectives and a worst corner, slab by slab."""
    points = points[(points < corner).all(axis=1)]
    points = points[np.argsort(points[:, 0])]
    levels, volume = np.append(np.unique(points[:, 2]), corner[2]), 0.0
    for low, high in itertools.pairwise(levels):
        x, y, _ = points[points[:, 2] <= low].T
        area = (np.diff(x, append=corner[0]) * (corner[1] - np.minimum.accumulate(y))).sum()
        volume += float(area * (high - low))
    return volume


def adaptive_fitness(points: Floats, population: Floats) -> Floats:
    """Gen and Cheng's sum: each objective from 0 at the population's worst to 1 at its best."""
    worst = population.max(axis=0)
    spread = worst - population.min(axis=0)
    fitness: Floats = ((worst - points) / np.where(spread > 1e-12, spread, np.inf)).sum(axis=-1)
    return fitness
