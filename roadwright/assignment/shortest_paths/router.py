"""One round of shortest paths for all pairs, shared among threads."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, Self

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, kernel
from roadwright.assignment.path_based.paths import Paths, copy_path, no_paths, path_cost
from roadwright.assignment.shortest_paths.graph import (
    Graph,
    Indices,
    Pairs,
    build_pairs,
    doubled,
    graphs_of,
)
from roadwright.assignment.shortest_paths.retracing import (
    Retracer,
    new_orders,
    new_retracer,
    retrace,
    trace,
)
from roadwright.errors import SolverError
from roadwright.network import Floats, Integers, Network

# Origins × links that make a thread worth starting: about a millisecond of work.
_WORK_PER_THREAD = 100_000
_MOST_REMEMBERED = 200_000_000  # origins × nodes, of four bytes each


class Round(NamedTuple):
    """What a round found, for each pair."""

    least: Floats  # the least cost of any route
    known: Integers  # the stored path that has that cost, or -1 where none has
    length: Integers  # of the new path that has it; 0 where there is none
    links: Indices  # of the new paths, one after another

    @property
    def new(self) -> Paths:
        """The new paths, with no flow."""
        is_new = self.known < 0
        first_link = _offsets(self.length[is_new])
        return Paths(_offsets(is_new), first_link, self.links, np.zeros(len(first_link) - 1))


def new_round(pairs: int) -> Round:
    """Room for a round, but for its links."""
    counts = np.empty(pairs, np.int64), np.empty(pairs, np.int64)
    return Round(np.empty(pairs), *counts, np.empty(0, np.uint32))


class Router:
    """Finds shortest paths on one network. The answer is the same at any thread count."""

    def __init__(
        self, graphs: list[Graph], pairs: Pairs, threads: int = 1, anchor: Integers | None = None
    ) -> None:
        """`graphs` has one for each group, and `anchor` is the routing graph's."""
        self.graphs, self.pairs, nodes = graphs, pairs, len(graphs[0].through)
        self.anchor = np.arange(nodes) if anchor is None else anchor.copy()
        origins, links = len(pairs.origins), len(graphs[0].out_link)
        self._threads = max(1, min(threads, origins, origins * links // _WORK_PER_THREAD))
        cuts = {origins * k // self._threads for k in range(self._threads + 1)}
        cuts |= {*(np.flatnonzero(np.diff(pairs.group)) + 1).tolist()}
        self._blocks = list(itertools.pairwise(sorted(cuts)))
        self._rooms = [new_retracer(graphs[0]) for _ in self._blocks]
        fit = origins * nodes <= _MOST_REMEMBERED
        self._orders = [new_orders(graphs[0], b - a if fit else 1) for a, b in self._blocks]

    @classmethod
    def of(cls, network: Network, threads: int = 1) -> Self:
        routing = network._routing
        return cls(graphs_of(routing), build_pairs(routing.demand), threads, routing.anchor)

    def copy(self, threads: int = 1, trips: Floats | None = None) -> "Router":
        """For another thread, or other trips. It starts from this one's orders of search."""
        pairs = self.pairs if trips is None else self.pairs._replace(trips=trips)
        other, orders = Router(self.graphs, pairs, threads, self.anchor), np.vstack(self._orders)
        if len(orders) == len(pairs.origins):
            other._orders = [orders[first:last] for first, last in other._blocks]
        return other

    @property
    def graph(self) -> Graph:
        """For a method that takes only one group."""
        (graph,) = self.graphs
        return graph

    def search(self, cost: Floats, paths: Paths | None = None) -> Round:
        """Compare the stored `paths` with the shortest ones at these link costs."""
        count = len(self.pairs.trips)
        stored = no_paths(count) if paths is None else paths
        found = new_round(count)

        def search_block(k: int) -> Indices:
            own = self._blocks[k], self._orders[k], self._rooms[k]
            graph = self.graphs[self.pairs.group[own[0][0]]]
            return search_origins(graph, self.pairs, cost, stored, *own, found)

        if len(self._blocks) == 1:
            links = search_block(0)
        elif self._threads == 1:
            links = np.concatenate(list(map(search_block, range(len(self._blocks)))))
        else:
            with ThreadPoolExecutor(self._threads) as pool:
                links = np.concatenate(list(pool.map(search_block, range(len(self._blocks)))))
        if not found.least.max() < np.inf:
            raise overflow()
        return Round(*found[:3], links)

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


@allocating_kernel
def search_origins(
    graph: Graph,
    pairs: Pairs,
    cost: Floats,
    paths: Paths,
    block: tuple[int, int],
    orders: Indices,
    room: Retracer,
    found: Round,
) -> Indices:
    """Fill in `found` for a block of origins, and return the links of their new paths.

    `orders` has a row for each of them, or else one row, in which nothing is remembered.
    """
    links = np.empty(4 * len(graph.through), np.uint32)
    pair, end = pairs.first[block[0]], 0
    while True:
        pair, end = _search(graph, pairs, cost, paths, block, orders, room, found, pair, links, end)
        if pair == pairs.first[block[1]]:
            return links[:end]
        links = doubled(links)


@kernel
def _search(
    graph: Graph,
    pairs: Pairs,
    cost: Floats,
    paths: Paths,
    block: tuple[int, int],
    orders: Indices,
    room: Retracer,
    found: Round,
    start: int,
    links: Indices,
    end: int,
) -> tuple[int, int]:
    """From the pair `start` until `links` is full. Returns the next pair, and the links' end."""
    first, last = block
    for rank in range(first, last):
        origin = pairs.origins[rank]
        if pairs.first[rank] > start or (pairs.first[rank] == start and end == 0):
            order = orders[(rank - first) % len(orders)]
            order[0] *= len(orders) == last - first
            retrace(graph, cost, origin, order, room)
        for pair in range(max(pairs.first[rank], start), pairs.first[rank + 1]):
            destination = pairs.destination[pair]
            least = found.least[pair] = room.tree.distance[destination]
            found.known[pair], found.length[pair] = -1, 0
            for path in range(paths.first_path[pair], paths.first_path[pair + 1]):
                # Both sums add the same terms in the same order, so no tolerance is needed.
                if path_cost(paths, path, cost) <= least:
                    found.known[pair] = path
                    break
            if found.known[pair] < 0 and least < np.inf:
                if end + len(graph.through) > len(links):
                    return pair, end
                before, end = end, trace(graph, cost, origin, destination, room, links, end)
                found.length[pair] = end - before
    return pairs.first[last], end


@allocating_kernel
def with_new_paths(old: Paths, found: Round) -> Paths:
    """Each pair's paths that have flow or are its cheapest, and then its new one."""
    new = found.links
    pairs, most = len(found.known), len(old.flow) + len(found.known)
    paths = Paths(
        np.zeros(pairs + 1, np.int64),
        np.zeros(most + 1, np.int64),
        np.empty(len(old.links) + len(new), np.uint32),
        np.zeros(most),
    )
    count = _take_in(old, found, new, paths)
    links = paths.links[: paths.first_link[count]]
    return Paths(paths.first_path, paths.first_link[: count + 1], links, paths.flow[:count])


@kernel
def _take_in(old: Paths, found: Round, new: Indices, paths: Paths) -> int:
    count = taken = 0
    for pair in range(len(found.known)):
        for path in range(old.first_path[pair], old.first_path[pair + 1]):
            if old.flow[path] > 0.0 or path == found.known[pair]:
                copy_path(old, path, paths, count)
                count += 1
        if found.known[pair] < 0:
            start = paths.first_link[count]
            for step in range(found.length[pair]):
                paths.links[start + step] = new[taken + step]
            paths.first_link[count + 1] = start + found.length[pair]
            count, taken = count + 1, taken + found.length[pair]
        paths.first_path[pair + 1] = count
    return count
