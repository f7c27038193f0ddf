"""Scores many choices from one start: on threads, or on a Dask cluster, with the same result."""

from collections.abc import Callable, Iterator
from concurrent.futures import Future, ThreadPoolExecutor
from typing import Any, TypeVar

from roadwright.assignment.engine import Watch, never
from roadwright.problems.engines import warm_up_native
from roadwright.problems.scoring.scorer import Scorer, Start

Item = TypeVar("Item")
Found = TypeVar("Found")
Task = Callable[[Any, Item, Start, Watch], Found]  # its first argument is the scorer
_POLL = 0.02  # seconds
_LEAST_WORK = 20_000  # origins × links, under which threads only wait for each other


class Batches:
    """`stopped` is asked often, and may report progress. Once it is true, the rest are dropped."""

    def __init__(self, scorer: Scorer[Any], threads: int, client: Any = None) -> None:
        self._scorer, self._threads, self._client = scorer, threads, client
        self._remote = client and client.scatter([scorer], hash=False)[0]

    def map(
        self,
        task: Task[Item, Found],
        items: list[Item],
        start: Start,
        stopped: Callable[[], object],
    ) -> Iterator[tuple[Item, Found]]:
        """In their order."""
        if self._client is not None and items:
            there = self._client.scatter([[start]], hash=False)[0]
            submit = self._client.submit
            futures = [
                submit(_remotely, task, self._remote, item, there, pure=False) for item in items
            ]
            yield from _gathered(items, futures, stopped)
        elif self._scorer.work < _LEAST_WORK:
            for item in items:
                if stopped():
                    return
                yield item, task(self._scorer, item, start, never)
        else:
            halted = False
            with ThreadPoolExecutor(self._threads) as pool:
                try:
                    jobs = [
                        pool.submit(task, self._scorer, item, start, lambda *_: halted)
                        for item in items
                    ]
                    yield from _gathered(items, jobs, stopped)
                finally:
                    halted = True
                    pool.shutdown(cancel_futures=True)


def _remotely(
    task: Task[Item, Found], scorer: Scorer[Any], item: Item, start: list[Start]
) -> Found:
    warm_up_native()
    return task(scorer, item, start[0], never)


def _gathered(
    items: list[Item], futures: list[Future[Found]], stopped: Callable[[], object]
) -> Iterator[tuple[Item, Found]]:
    try:
        for item, future in zip(items, futures, strict=True):
            while not stopped():
                try:
                    found = future.result(_POLL)
                except TimeoutError:
                    continue
                yield item, found
                break
            else:
                return
    finally:
        for future in futures:
            future.cancel()
