"""Goes over the origins in batches, each of which searches at the same costs."""

import itertools
import threading
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numpy as np

from roadwright.assignment.loading import Load
from roadwright.assignment.origin_based.segments import Walker, new_walker
from roadwright.assignment.shortest_paths.graph import Graph
from roadwright.assignment.shortest_paths.router import overflow
from roadwright.assignment.threads import Team
from roadwright.network import Floats

Found = TypeVar("Found")

RUN = 4  # origins in a row, which one thread takes
_BATCHES, _FEWEST_RUNS, _MOST_RUNS = 32, 2, 8  # in a round; in a batch


class OriginBatches:
    """They do not depend on the count of threads, and so neither does the result."""

    def __init__(self, graph: Graph, origins: int, threads: int) -> None:
        # Shuffled, since neighbours that search at the same costs would all pick the same roads.
        starts = np.random.default_rng(0).permutation(np.arange(0, origins, RUN)).tolist()
        runs = [range(start, min(start + RUN, origins)) for start in starts]
        size = min(max(len(runs) // _BATCHES, _FEWEST_RUNS), _MOST_RUNS)
        self._batches = [runs[start : start + size] for start in range(0, len(runs), size)]
        self._graph, self._team, self._local = graph, Team(threads), threading.local()

    def run(
        self,
        load: Load,
        search: Callable[[int, Floats, Walker], Found],
        take: Callable[[list[int], list[Found]], None],
    ) -> None:
        """The threads `search` one batch while the one before is taken in, and changes the load."""
        waiting: list[Callable[[], Any]] = []
        for batch in self._batches:
            cost = load.cost.copy()
            if not np.isfinite(cost.sum()):
                raise overflow()
            jobs = waiting + [partial(self._search, search, run, cost) for run in batch]
            found = self._team.each(len(jobs), lambda k, jobs=jobs: jobs[k]())[len(waiting) :]  # type: ignore[misc]
            waiting = [partial(take, [*itertools.chain(*batch)], [*itertools.chain(*found)])]
        waiting[0]()

    def _search(
        self, search: Callable[[int, Floats, Walker], Found], ranks: range, cost: Floats
    ) -> list[Found]:
        if not hasattr(self._local, "room"):
            self._local.room = new_walker(self._graph)
        return [search(rank, cost, self._local.room) for rank in ranks]
