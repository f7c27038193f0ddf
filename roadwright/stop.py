"""Counting solves, and stopping a search from however deep it is.

A search stops at the time limit. What must be done around it, such as building a model or scoring
the first and the last answer, may go on a little longer: until the deadline.
"""

import itertools
import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextvars import ContextVar
from typing import Literal, TypeVar

Step = TypeVar("Step")
Reason = Literal["limit", "interrupted"]


DEADLINE = ContextVar("deadline", default=math.inf)  # by `time.perf_counter`; a run sets it
LIMIT = ContextVar("limit", default=math.inf)  # the same for the time limit itself
_PATIENCE = 100_000  # requests in a row for designs that are known


class Stop(Exception):
    """Unwinds a search that has run out of time or evaluations, or was interrupted."""

    def __init__(self, status: Reason) -> None:
        self.status = status


def seconds_left() -> float:
    return DEADLINE.get() - time.perf_counter()


def seconds_to_limit() -> float:
    """For a solver that cannot be asked to stop, and must be told beforehand."""
    return LIMIT.get() - time.perf_counter()


def overdue(*_: object) -> bool:
    """Whether the deadline has passed. It can watch an engine."""
    return seconds_left() <= 0


def check_deadline() -> None:
    if overdue():
        raise Stop("limit")


class SolveCounter:
    def __init__(
        self, stopped: Callable[[], Reason | None], most_evaluations: int | None, reserved: int = 0
    ) -> None:
        """`reserved` evaluations are held back for what the caller solves after the search."""
        self.stopped = stopped
        self.evaluations = 0
        self.on_solve: Callable[[], None] = lambda: None
        self._most = math.inf if most_evaluations is None else most_evaluations - reserved

    def count(self) -> None:
        """Call before each solve. Raises `Stop` where there is to be none."""
        self.take(1)

    def take(self, wanted: int) -> int:
        """The same for a batch. Returns how many of it may be solved."""
        self.on_solve()
        if self.stopped() or self.evaluations >= self._most:
            raise self.stop()
        allowed = int(min(wanted, self._most - self.evaluations))
        self.evaluations += allowed
        return allowed

    def until_idle(self, steps: Iterable[Step], patience: float) -> Iterator[Step]:
        """A search's steps, which end once this many in a row have solved nothing new."""
        idle, known = 0, self.evaluations
        for step in steps:
            yield step
            idle, known = idle + 1 if self.evaluations == known else 0, self.evaluations
            if idle >= patience:
                return

    def watching(self, objective: Callable[[Step], float]) -> Callable[[Step], float]:
        """For a user's search, which may go on for ever among designs that are remembered."""
        steps = self.until_idle(itertools.count(), _PATIENCE)

        def watched(point: Step) -> float:
            self.check()
            if next(steps, None) is None:
                raise Stop("limit")
            return objective(point)

        return watched

    def check(self) -> None:
        """Raises `Stop` if the time is up or the run was interrupted."""
        if self.stopped():
            raise self.stop()

    def stop(self) -> Stop:
        return Stop(self.stopped() or "limit")
