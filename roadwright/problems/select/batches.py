"""Scores many choices from one start: on threads, or on a Dask cluster, with the same result."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any

from roadwright.assignment.engine import Watch, never
from roadwright.network import Flags
from roadwright.problems.engines import warm_up_native
from roadwright.problems.select.scorer import Score, Scorer, Start

_POLL = 0.02  # seconds
_LEAST_WORK = 20_000  # origins × links, under which threads only wait for each other


class Batches:
    """`stopped` is asked often, and may report progress. Once it is true, the rest are dropped."""

    def __init__(self, scorer: Scorer, threads: int, client: Any = None) -> None:
        self._scorer, self._threads, self._client = scorer, threads, client
        self._remote = client and client.scatter([scorer], hash=False)[0]

    def scores(
        self, choices: list[Flags], start: Start, gap: float, stopped: Callable[[], object]
    ) -> Iterator[tuple[Flags, Score]]:
        """In their order."""
        if self._client is not None:
            there = self._client.scatter([[start]], hash=False)[0]
            futures = [
                self._client.submit(_score_remotely, self._remote, choice, there, gap, pure=False)
                for choice in choices
            ]
            yield from _gathered(choices, futures, stopped)
            return
        work, halted = self._scorer.work, False
        with ThreadPoolExecutor(self._threads if work >= _LEAST_WORK else 1) as pool:
            try:
                jobs = [
                    pool.submit(_score, self._scorer, choice, start, gap, lambda *_: halted)
                    for choice in choices
                ]
                yield from _gathered(choices, jobs, stopped)
            finally:
                halted = True
                pool.shutdown(cancel_futures=True)


def _score(scorer: Scorer, choice: Flags, start: Start, gap: float, watch: Watch = never) -> Score:
    return scorer.solve(choice, start, gap, watch).score


def _score_remotely(scorer: Scorer, choice: Flags, start: list[Start], gap: float) -> Score:
    warm_up_native()
    return _score(scorer, choice, start[0], gap)


def _gathered(
    choices: list[Flags], futures: list[Future[Score]], stopped: Callable[[], object]
) -> Iterator[tuple[Flags, Score]]:
    try:
        for choice, future in zip(choices, futures, strict=True):
            while not stopped():
                try:
                    score = future.result(_POLL)
                except TimeoutError:
                    continue
                yield choice, score
                break
            else:
                return
    finally:
        for future in futures:
            future.cancel()
