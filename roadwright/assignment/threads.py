"""Shares the blocks of a job among threads. They are kept: a solve has dozens of short jobs."""

import os
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from typing import Any, NamedTuple, TypeVar

Found = TypeVar("Found")

# Origins × links that make a block worth handing over: about half a millisecond of work.
_WORK_PER_BLOCK, _MOST_BLOCKS = 100_000, 16


class Team(NamedTuple):
    """The blocks do not depend on the count of threads, and so neither does any sum over them."""

    threads: int = 1
    blocks: int = 1

    @classmethod
    def sized(cls, threads: int, work: int) -> "Team":
        blocks = min(max(work // _WORK_PER_BLOCK, 1), _MOST_BLOCKS)
        return cls(threads, 1 << blocks.bit_length() - 1)

    def over(self, count: int, job: Callable[[int, int], Found]) -> list[Found]:
        """Calls the job with the start and the end of each block of `count` things."""
        if (blocks := self.blocks) == 1:
            return [job(0, count)]
        return self.each(blocks, lambda k: job(count * k // blocks, count * (k + 1) // blocks))

    def each(self, count: int, job: Callable[[int], Found]) -> list[Found]:
        found: list[Any] = [None] * count
        waiting = iter(range(count))

        def work() -> None:
            for k in waiting:
                found[k] = job(k)

        helpers = [_pool(self.threads).submit(work) for _ in range(min(self.threads, count) - 1)]
        work()
        for helper in helpers:
            if not helper.cancel():
                helper.result()
        return found


ALONE = Team()


@cache
def _pool(threads: int) -> ThreadPoolExecutor:
    return ThreadPoolExecutor(threads - 1)


if hasattr(os, "register_at_fork"):  # a child has none of its parent's threads
    os.register_at_fork(after_in_child=_pool.cache_clear)
