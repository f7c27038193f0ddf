"""Every layout that has been scored, so that none is solved twice, and the front among them."""

from collections.abc import Callable, Iterator, Sequence
from typing import Protocol

import numpy as np

from roadwright.heuristics.pareto import Archive
from roadwright.network import Floats, Integers
from roadwright.problems.layout.layouts import Layouts
from roadwright.stop import SolveCounter

SIGNS = np.array([-1.0, 1.0, 1.0])  # turn reserve, delay ratio and imbalance into things to lower


class Scores(Protocol):
    def slices(self, batch: Integers) -> Iterator[Integers]: ...

    def score(self, batch: Integers) -> Floats: ...


class Evaluator:
    def __init__(
        self,
        space: Layouts,
        scorer: Scores,
        archive: Archive,
        counter: SolveCounter,
        report: Callable[[], None],
    ) -> None:
        self.archive, self.counter = archive, counter
        self._space, self._scorer, self._report = space, scorer, report
        self.on_new: Callable[[Integers, Floats], None] = lambda layouts, points: None
        self._known: dict[bytes, tuple[float, ...]] = {}

    def points(self, layouts: Sequence[Integers] | Integers) -> Floats:
        """Of feasible layouts."""
        self.counter.check()
        keys = [key_of(layout) for layout in layouts]
        new = {key: row for row, key in enumerate(keys) if key not in self._known}
        if new:
            for part, points in self.score(np.array([layouts[row] for row in new.values()])):
                self.remember(part, points)
        return np.array([self._known[key] for key in keys]).reshape(-1, 3)

    def remember(self, layouts: Integers, points: Floats) -> None:
        self._known.update(zip(map(key_of, layouts), map(tuple, points.tolist()), strict=True))
        self.on_new(layouts, points)

    def score(self, batch: Integers) -> Iterator[tuple[Integers, Floats]]:
        """Count the layouts and offer them to the archive, part by part, but keep no record."""
        for part in self._scorer.slices(batch):
            allowed = part[: self.counter.take(len(part))]
            points = SIGNS * self._scorer.score(allowed)
            self.archive.offer(allowed, points, self._space.cost(allowed))
            self._report()
            if len(allowed) < len(part):
                raise self.counter.stop()
            yield allowed, points


def key_of(layout: Integers) -> bytes:
    return layout.astype(np.uint16).tobytes()
