"""The main paths of a split, for a table. A bush can hold far too many to list them all."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np

from roadwright.assignment.logit.dial import Split
from roadwright.assignment.path_based.paths import Paths

_MOST_PATHS = 100_000  # shared evenly among the pairs, of which each gets at least one
_MOST_OF_A_PAIR = 1000
_LEAST_SHARE = 1e-6  # of a pair's trips, on a branch that is worth following


def list_paths(split: Split) -> Paths:
    bushes = split.bushes
    first_in, tail, link = bushes.first_in.tolist(), bushes.tail.tolist(), bushes.link.tolist()
    share = split.share.tolist()

    def paths_to(end: int) -> Iterator[tuple[list[int], float]]:
        """Go back by the busiest way, then take up the busiest branch that was passed over."""
        branches: list[tuple[float, int, list[int]]] = [(-1.0, end, [])]
        while branches:
            weight, vertex, links = heapq.heappop(branches)
            while (main := first_in[vertex]) < (last := first_in[vertex + 1]):
                if last - main > 1:  # which few vertices have
                    main = max(arcs := range(main, last), key=share.__getitem__)
                    for arc in arcs:
                        if arc != main and -weight * share[arc] >= _LEAST_SHARE:
                            branch = (weight * share[arc], tail[arc], [*links, link[arc]])
                            heapq.heappush(branches, branch)
                links.append(link[main])
                weight, vertex = weight * share[main], tail[main]
            yield links[::-1], -weight

    most = min(max(_MOST_PATHS // len(bushes.end), 1), _MOST_OF_A_PAIR)
    found = [list(itertools.islice(paths_to(end), most)) for end in bushes.end.tolist()]
    routes, shares = zip(*itertools.chain.from_iterable(found), strict=True)
    counts = list(map(len, found))
    return Paths(
        np.cumsum([0, *counts]),
        np.cumsum([0, *map(len, routes)]),
        np.fromiter(itertools.chain.from_iterable(routes), np.uint32),
        np.array(shares) * np.repeat(bushes.trips, counts),
    )
