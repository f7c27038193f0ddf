"""One round of shortest paths for all pairs, shared among threads."""

import itertools
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple

import numpy as np

from roadwright.equilibrium.compiler import kernel
from roadwright.equilibrium.graph import (
    Graph,
    Indices,
    Pairs,
    Tree,
    build_graph,
    build_pairs,
    grow_tree,
    new_tree,
    trace,
)
from roadwright.equilibrium.paths import Paths, no_paths, path_cost
from roadwright.errors import SolverError
from roadwright.network.arrays import Floats, Integers
from roadwright.network.model import Network

# Origins × links that make a thread worth starting: about a millisecond of work.
_WORK_PER_THREAD = 100_000


class Round(NamedTuple):
    """What a round found, for each pair."""

    least: Floats  # the least cost of any route
    known: Integers  # the stored path that has that cost, or -1 where none has
    new: Paths  # a shortest path, with no flow, for each pair that lacks one


class Findings(NamedTuple):
    least: Floats
    known: Integers
    length: Integers  # of the new path; 0 where there is none


class Router:
    """Finds shortest paths on one network. The answer is the same at any thread count."""

    def __init__(
        self, network: Network, threads: int = 1, more_ends: Sequence[tuple[int, int]] = ()
    ) -> None:
        self.graph = build_graph(network, more_ends)
        self.pairs = build_pairs(network)
        origins = len(self.pairs.origins)
        threads = max(1, min(threads, origins, origins * len(network.links) // _WORK_PER_THREAD))
        self._blocks = list(itertools.pairwise(origins * k // threads for k in range(threads + 1)))

    def search(self, cost: Floats, paths: Paths | None = None) -> Round:
        """Compare the stored `paths` with the shortest ones at these link costs."""
        count = len(self.pairs.trips)
        stored = no_paths(count) if paths is None else paths
        found = Findings(np.empty(count), np.empty(count, np.int64), np.zeros(count, np.int64))

        def search_block(block: tuple[int, int]) -> Indices:
            tree = new_tree(self.graph)
            return search_origins(self.graph, self.pairs, cost, stored, *block, tree, found)

        if len(self._blocks) == 1:
            links = search_block(self._blocks[0])
        else:
            with ThreadPoolExecutor(len(self._blocks)) as pool:
                links = np.concatenate(list(pool.map(search_block, self._blocks)))
        if not np.isfinite(found.least).all():
            raise overflow()
        is_new = found.known < 0
        new = Paths(_offsets(is_new), _offsets(found.length[is_new]), links, np.zeros(is_new.sum()))
        return Round(found.least, found.known, new)

    def all_or_nothing(self, cost: Floats) -> Paths:
        """Every trip on its shortest path."""
        return self.search(cost).new._replace(flow=self.pairs.trips.copy())


def overflow() -> SolverError:
    return SolverError(
        "Travel times overflowed. Check that demand and capacity are in the same units, and that "
        "no link has a huge b or power."
    )


def _offsets(sizes: np.typing.NDArray[np.int64 | np.bool_]) -> Integers:
    offsets = np.zeros(len(sizes) + 1, np.int64)
    np.cumsum(sizes, out=offsets[1:])
    return offsets


@kernel
def search_origins(
    graph: Graph,
    pairs: Pairs,
    cost: Floats,
    paths: Paths,
    first: int,
    last: int,
    tree: Tree,
    found: Findings,
) -> Indices:
    """Fill in `found` for a block of origins, and return the links of their new paths."""
    longest = len(graph.through)
    links, end = np.empty(4 * longest, np.uint32), 0
    for rank in range(first, last):
        origin = pairs.origins[rank]
        grow_tree(graph, cost, origin, tree)
        for pair in range(pairs.first[rank], pairs.first[rank + 1]):
            destination = pairs.destination[pair]
            least = found.least[pair] = tree.distance[destination]
            found.known[pair] = -1
            for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
                # Both sums add the same terms in the same order, so no tolerance is needed.
                if path_cost(paths, path, cost) <= least:
                    found.known[pair] = path
                    break
            if found.known[pair] < 0 and least < np.inf:
                if end + longest > len(links):
                    links = _doubled(links)
                start, end = end, trace(graph, tree, origin, destination, links, end)
                found.length[pair] = end - start
    return links[:end]


@kernel
def _doubled(links: Indices) -> Indices:
    larger = np.empty(2 * len(links), np.uint32)
    for slot in range(len(links)):
        larger[slot] = links[slot]
    return larger
