"""The scores that a run has: today's, and those that its budgets and its appraisal share."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.network import Flags
from roadwright.problems.select.batches import Batches
from roadwright.problems.select.scorer import Score, Scorer, Solved, Start
from roadwright.problems.unserved import unserved_price
from roadwright.stop import Stop, overdue
from roadwright.wording import figure, some

# Up to so many origins × links: the relative gap of a choice's score, and of the final one.
_GAPS = ((200_000, 1e-10, 1e-10), (3_000_000, 1e-8, 1e-10), (np.inf, 1e-6, 1e-7))
TIGHT = 1e-10  # the gap that a proof needs
_GOOD = 100  # times the final gap will do, where there is no time for that
_NOISE = 300  # times the gap: about the greatest relative error of a total time


class Scores:
    """Today's network is solved at once, and raises `Stop` if the deadline cuts that short."""

    def __init__(
        self,
        scorer: Scorer,
        threads: int,
        gap: float | None = None,
        unserved_cost: float | None = None,
        client: Any = None,
    ) -> None:
        """A final score is never rougher than the `gap` that the method works at."""
        self.scorer, self.threads, began = scorer, threads, time.perf_counter()
        router, projects = Router.of(scorer.routing, threads), scorer.projects
        self.gap, final = next(gaps for most, *gaps in _GAPS if scorer.work <= most)
        self._final_gap = min(final, gap or final)
        self._known: dict[bytes, Score] = {}
        least, self._batches = projects.rules.least, Batches(scorer, threads, client)
        self.today = self.committed = self.judged(least & False, Start(router))
        self.seconds = time.perf_counter() - began  # of one solve from nothing
        loading = self.today.loading
        self.unserved_cost = unserved_price(
            unserved_cost, loading.routing, loading.total_time, loading.weights
        )
        if least.any():
            self.committed = self.judged(least, self.today.start)
        if lost := self.committed.score.unserved:
            raise InputError(
                f"The committed projects ({some(np.array(projects.name)[least])}) leave "
                f"{figure(lost)} trips with no route. Commit a project that gives them one."
            )

    @property
    def noise(self) -> float:
        """A benefit smaller than this may be an error of the equilibria."""
        return _NOISE * self.gap * self.today.score.time

    def penalty(self, score: Score) -> float:
        return self.unserved_cost * score.unserved

    def known(self, choice: Flags) -> Score | None:
        return self._known.get(choice.tobytes())

    def judged(self, choice: Flags, start: Start) -> Solved:
        solved = self.scorer.solve(choice, start, self._final_gap, overdue, self.threads)
        if solved.traffic.relative_gap > _GOOD * self._final_gap and overdue():
            raise Stop("limit")
        self._known[choice.tobytes()] = solved.score
        return solved

    def of(
        self, choices: list[Flags], start: Start, stopped: Callable[[], object]
    ) -> Iterator[tuple[Flags, Score]]:
        """Those that are known come first. The others end early if it is `stopped`."""
        distinct = {choice.tobytes(): choice for choice in choices}
        new = [choice for key, choice in distinct.items() if key not in self._known]
        yield from [(own, self._known[key]) for key, own in distinct.items() if key in self._known]
        for choice, score in self._batches.scores(new, start, self.gap, stopped):
            self._known[choice.tobytes()] = score
            yield choice, score
