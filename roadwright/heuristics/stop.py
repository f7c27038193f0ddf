"""Counting solves, and stopping a search from however deep it is."""

import math
from collections.abc import Callable
from typing import Literal

Reason = Literal["limit", "interrupted"]


class Stop(Exception):
    """Unwinds a search that has run out of time or evaluations, or was interrupted."""

    def __init__(self, status: Reason) -> None:
        self.status = status


class Meter:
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

    def check(self) -> None:
        """Raises `Stop` if the time is up or the run was interrupted."""
        if self.stopped():
            raise self.stop()

    def stop(self) -> Stop:
        return Stop(self.stopped() or "limit")
