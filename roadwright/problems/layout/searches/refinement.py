"""Pareto local search, which goes on from the front to the layouts that are nearest behind it.

The paper's searches soon make only layouts that they have seen. And imbalance is least where two
times happen to match, at lone layouts that no gradual improvement leads to.
"""

import numpy as np

from roadwright.network import Floats, Integers
from roadwright.problems.layout.evaluator import Evaluator
from roadwright.problems.layout.searches.moves import Moves

_WAITING = 4000  # layouts at most; those furthest from the front are dropped
_LUCK = 0.5  # the spread of the logarithm of a random factor on a layout's distance


class Refinement:
    def __init__(self, moves: Moves, evaluator: Evaluator) -> None:
        self._moves, self._evaluator = moves, evaluator
        self._layouts: list[Integers] = []
        self._points: list[Floats] = []
        self._luck: list[float] = []
        self._seen: set[bytes] = set()
        self._credit = 0.0
        evaluator.on_new = self._note

    def _note(self, layouts: Integers, points: Floats) -> None:
        """Layouts that differ only in unused streets score alike, and one of them is enough."""
        luck = self._moves.rng.lognormal(0, _LUCK, len(points)).tolist()
        for row, rounded in enumerate(points.round(7)):
            if (key := rounded.tobytes()) not in self._seen:
                self._seen.add(key)
                self._layouts.append(layouts[row].copy())
                self._points.append(points[row])
                self._luck.append(luck[row])

    def spend(self, evaluations: float) -> None:
        """Score all neighbours of the most promising layouts, to about this many on average."""
        self._credit = min(self._credit, 0.0) + evaluations
        if self._credit <= 0 or not self._layouts:
            return
        counter, known = self._evaluator.counter, len(self._layouts)
        queue = self._by_promise()[:_WAITING].tolist()[::-1]
        while queue and self._credit > 0:
            before = counter.evaluations
            self._evaluator.points(self._moves.neighbours(self._layouts[queue.pop()]))
            self._credit -= max(counter.evaluations - before, 1)
        kept = [*queue, *range(known, len(self._layouts))]
        self._layouts = [self._layouts[k] for k in kept]
        self._points = [self._points[k] for k in kept]
        self._luck = [self._luck[k] for k in kept]

    def _by_promise(self) -> Integers:
        """By how much a layout would have to gain, in some objective, to escape every member."""
        front, points = self._evaluator.archive.points, np.array(self._points).T
        scale = np.ptp(front, axis=0) + 1e-9
        points, distance = points / scale[:, None], np.zeros(points.shape[1])
        for member in front / scale:
            distance = np.maximum(distance, (points - member[:, None]).min(axis=0))
        return np.argsort(distance * self._luck, kind="stable")
