"""The scores that a run has: today's, and those that its budgets and its appraisal share."""

import time
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Flags
from roadwright.problems.scoring.batches import Batches
from roadwright.problems.scoring.scorer import Score, Solved, Start
from roadwright.problems.select.scorer import PlanScorer
from roadwright.wording import some


class Scores:
    """Today's network is solved at once, and raises `Stop` if the deadline cuts that short."""

    def __init__(
        self,
        scorer: PlanScorer,
        threads: int,
        gap: float | None = None,
        unserved_cost: float | None = None,
        client: Any = None,
    ) -> None:
        """A final score is never rougher than the `gap` that the method works at."""
        self.scorer, self.threads, began = scorer, threads, time.perf_counter()
        scorer.final_gap, least = min(scorer.final_gap, gap or 1.0), scorer.projects.rules.least
        self.today = self.committed = scorer.begin(least & False, threads, unserved_cost)
        self.seconds = time.perf_counter() - began  # of one solve from nothing
        self.gap, self.noise = scorer.gap, scorer.noise(self.today)
        self._known = {(least & False).tobytes(): self.today.score}
        self._batches = Batches(scorer, threads, client)
        if least.any():
            self.committed = self.judged(least, self.today.start)
        if self.committed.score.cuts_off:
            raise InputError(
                f"The committed projects ({some(np.array(scorer.projects.name)[least])}) leave "
                "trips with no route. Commit a project that gives them one."
            )

    def known(self, choice: Flags) -> Score | None:
        return self._known.get(choice.tobytes())

    def judged(self, choice: Flags, start: Start) -> Solved:
        solved = self.scorer.judged(choice, start, self.threads)
        self._known[choice.tobytes()] = solved.score
        return solved

    def of(
        self, choices: list[Flags], start: Start, stopped: Callable[[], object]
    ) -> Iterator[tuple[Flags, Score]]:
        """Those that are known come first. The others end early if it is `stopped`."""
        distinct = {choice.tobytes(): choice for choice in choices}
        new = [choice for key, choice in distinct.items() if key not in self._known]
        yield from [(own, self._known[key]) for key, own in distinct.items() if key in self._known]
        for choice, score in self._batches.map(PlanScorer.score, new, start, stopped):
            self._known[choice.tobytes()] = score
            yield choice, score
