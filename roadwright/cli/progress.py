"""Progress on standard error: one live line in a terminal, a line now and then in a log."""

import sys
import time
from decimal import ROUND_FLOOR
from typing import TYPE_CHECKING, Self

from roadwright.wording import count, figure, percent_up

if TYPE_CHECKING:
    from rich.status import Status

    from roadwright.studies.run import Progress

_QUIET = 1.0  # seconds of solving before anything is shown
_LIVE_EVERY, _LOG_EVERY = 0.1, 2.0


class Display:
    def __init__(self) -> None:
        self._live: Status | None = None
        self._due = 0.0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live is not None:
            self._live.stop()

    def update(self, progress: "Progress") -> None:
        now = time.monotonic()
        if not self._due:
            self._due = now + _QUIET
        if now < self._due:
            return
        if sys.stderr.isatty():
            self._show_live(describe(progress))
            self._due = now + _LIVE_EVERY
        else:
            sys.stderr.write(describe(progress) + "\n")
            self._due = now + _LOG_EVERY

    def _show_live(self, line: str) -> None:
        if self._live is None:
            from rich.console import Console

            self._live = Console(stderr=True, highlight=False).status(line, spinner="line")
            self._live.start()
        self._live.update(line)


def describe(progress: "Progress") -> str:
    parts = [f"{progress.seconds:.0f} s", progress.stage]
    if progress.evaluations is not None:
        parts.append(count(progress.evaluations, "solve"))
    if progress.objective is not None:
        parts.append(f"best {figure(progress.objective)}")
    if progress.bound is not None:
        parts.append(f"bound {figure(progress.bound, rounding=ROUND_FLOOR)}")
    if progress.gap is not None:
        parts.append(f"gap {percent_up(progress.gap)}")
    if progress.relative_gap is not None:
        parts.append(f"relative gap {progress.relative_gap:.1e}")
    return "  ".join(parts)
