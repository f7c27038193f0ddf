"""The course of one solve: its clock, its time limit, Ctrl-C, and its reports of progress."""

import math
import signal
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple, Self

from roadwright.network import Network, amount, whole
from roadwright.problems.result import relative_distance
from roadwright.stop import DEADLINE, LIMIT
from roadwright.version import __version__

_GRACE = 1.5  # seconds from the time limit and a tenth of it to the deadline


class Controls(NamedTuple):
    """The settings that every study takes."""

    time_limit: float | None
    evaluations: int | None
    seed: int
    threads: int | None

    @classmethod
    def checked(
        cls, time_limit: object, evaluations: object, seed: object, threads: object
    ) -> Self:
        return cls(
            None if time_limit is None else amount("time_limit", time_limit),
            None if evaluations is None else whole("evaluations", evaluations),
            whole("seed", seed, least=0),
            None if threads is None else whole("threads", threads),
        )


@dataclass(frozen=True, kw_only=True)
class Progress:
    """What a study's `progress` callback is given. A figure that is not known yet is None."""

    stage: str
    seconds: float
    evaluations: int | None = None
    objective: float | None = None  # of the best answer so far; for `layout`, its reserve
    bound: float | None = None
    ceiling: float | None = None  # for `fortify`, the upper bound beside its lower `bound`
    gap: float | None = None  # as in a result
    iteration: int | None = None  # set where this report closes an iteration of `fortify`
    relative_gap: float | None = None  # of the equilibrium


class Run:
    """Inside `with`, a first Ctrl-C only asks the study to stop. A second one raises as usual."""

    def __init__(
        self, time_limit: float | None, progress: Callable[[Progress], None] | None
    ) -> None:
        self.time_limit = math.inf if time_limit is None else time_limit
        self.interrupted = False
        self._progress = progress
        self._handling = False
        self._started = time.perf_counter()

    def __enter__(self) -> Self:
        # Only the main thread may set a handler, and one that the caller has set is theirs.
        on_main_thread = threading.current_thread() is threading.main_thread()
        if on_main_thread and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
            signal.signal(signal.SIGINT, self._interrupt)
            self._handling = True
        self._outer = DEADLINE.get(), LIMIT.get()
        return self

    def __exit__(self, *_: object) -> None:
        DEADLINE.set(self._outer[0])
        LIMIT.set(self._outer[1])
        if self._handling:
            signal.signal(signal.SIGINT, signal.default_int_handler)

    def _interrupt(self, *_: object) -> None:
        if self.interrupted:
            raise KeyboardInterrupt
        self.interrupted = True

    def start_clock(self, taken: float = 0.0) -> None:
        """Call it once the kernels are compiled. Until then there is no deadline."""
        self._started = time.perf_counter() - taken
        LIMIT.set(self._started + self.time_limit)
        DEADLINE.set(self._started + 1.1 * self.time_limit + _GRACE)

    @property
    def seconds(self) -> float:
        return time.perf_counter() - self._started

    @property
    def stopped(self) -> Literal["interrupted", "limit"] | None:
        if self.interrupted:
            return "interrupted"
        return "limit" if self.seconds >= self.time_limit else None

    def report(self, stage: str, **figures: Any) -> None:
        if self._progress is not None:
            # A problem that has two bounds proves no gap with one.
            value, bound = figures.get("ceiling", figures.get("objective")), figures.get("bound")
            if value is not None and bound is not None:
                figures["gap"] = relative_distance(value, bound)
            try:
                self._progress(Progress(stage=stage, seconds=self.seconds, **figures))
            except KeyboardInterrupt:
                self._interrupt()


def run_settings(network: Network, **own: Any) -> dict[str, Any]:
    """The version, and the keywords that repeat a run."""
    provenance = network.provenance
    return {
        "version": __version__,
        "network": provenance.network,
        **own,
        "demand": provenance.demand,
        "nodes": provenance.nodes,
        "demand_scale": provenance.demand_scale,
        "length_weight": network.length_weight,
        "toll_weight": network.toll_weight,
        "no_through_zones": provenance.no_through_zones,
        "skip_bad_links": provenance.skip_bad_links,
        "layout": provenance.layout,
        "time_unit": provenance.time_unit,
        "length_unit": provenance.length_unit,
        **dict(provenance.given),
    }
