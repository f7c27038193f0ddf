"""Progress on standard error: a live line or a log, and the table of a study that iterates."""

import sys
import time
from contextlib import suppress
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import TYPE_CHECKING, Self

from roadwright.cli.streams import tell
from roadwright.wording import count, figure, percent_up

if TYPE_CHECKING:
    from rich.status import Status

    from roadwright.problems.run import Progress

_QUIET = 1.0  # seconds of solving before anything is shown
_LIVE_EVERY, _LOG_EVERY = 0.1, 2.0
_COLUMNS = "{:>9}  {:>13}  {:>13}  {:>8}  {:>7}"
_HEADER = _COLUMNS.format("iteration", "lower bound", "upper bound", "gap", "seconds")


class Display:
    def __init__(self) -> None:
        self._live: Status | None = None
        self._due = 0.0
        self._has_table = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._live is not None:
            with suppress(OSError):  # as where the terminal has gone
                self._live.stop()

    def update(self, progress: "Progress") -> None:
        now = time.monotonic()
        if not self._due:
            self._due = now + _QUIET
        if progress.iteration is not None:
            self._write([_row(progress)] if self._has_table else [_HEADER, _row(progress)])
            self._has_table = True
        if now < self._due:
            return
        if sys.stderr is not None and sys.stderr.isatty():
            self._show_live(describe(progress))
            self._due = now + _LIVE_EVERY
        elif not self._has_table:
            tell(describe(progress))
            self._due = now + _LOG_EVERY

    def _write(self, lines: list[str]) -> None:
        if self._live is None:
            tell(*lines)
        else:
            with suppress(OSError):
                self._live.console.print("\n".join(lines), markup=False)

    def _show_live(self, line: str) -> None:
        if self._live is None:
            from rich.console import Console

            self._live = Console(stderr=True, highlight=False).status(line, spinner="line")
            self._live.start()
        self._live.update(line)


def _row(progress: "Progress") -> str:
    lower = "" if progress.bound is None else figure(progress.bound, rounding=ROUND_FLOOR)
    upper = gap = "none"
    if progress.ceiling is not None:
        upper, gap = (
            figure(progress.ceiling, rounding=ROUND_CEILING),
            percent_up(progress.gap or 0),
        )
    return _COLUMNS.format(progress.iteration, lower, upper, gap, f"{progress.seconds:.0f}")


def describe(progress: "Progress") -> str:
    parts = [f"{progress.seconds:.0f} s", progress.stage]
    if progress.evaluations is not None:
        parts.append(count(progress.evaluations, "solve"))
    if progress.objective is not None:
        parts.append(f"best {figure(progress.objective)}")
    if progress.bound is not None:
        outwards = ROUND_CEILING if progress.bound > (progress.objective or 0) else ROUND_FLOOR
        parts.append(f"bound {figure(progress.bound, rounding=outwards)}")
    if progress.gap is not None:
        parts.append(f"gap {percent_up(progress.gap)}")
    if progress.relative_gap is not None:
        parts.append(f"relative gap {progress.relative_gap:.1e}")
    return "  ".join(parts)
