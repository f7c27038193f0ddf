"""One round of shortest paths for all pairs, shared among threads."""

import itertools
from typing import NamedTuple, Self

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, kernel
from roadwright.assignment.path_based.paths import Paths, no_paths, path_cost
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
    borrow,
    new_orders,
    new_retracer,
    retrace,
    trace,
)
from roadwright.assignment.threads import ALONE, Team
from roadwright.errors import SolverError
from roadwright.network import Floats, Integers, Network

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
        self.team = Team.sized(threads, origins * links)
        cuts = {origins * k // self.team.blocks for k in range(self.team.blocks + 1)}
        cuts |= {*(np.flatnonzero(np.diff(pairs.group)) + 1).tolist()}
        self._blocks = list(itertools.pairwise(sorted(cuts)))
        self._rooms: list[Retracer] = []  # that no thread is using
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
            graph = self.graphs[self.pairs.group[self._blocks[k][0]]]
            try:
                room = self._rooms.pop()
            except IndexError:
                room = new_retracer(self.graphs[0])
            own = self._blocks[k], self._orders[k], room
            links = search_origins(graph, self.pairs, cost, stored, *own, found)
            self._rooms.append(room)
            return links

        if len(self._blocks) == 1:
            links = search_block(0)
        else:
            team = self.team if self.team.blocks > 1 else ALONE
            links = np.concatenate(team.each(len(self._blocks), search_block))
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
    pair, end = pairs.first[block[0]], int(np.int64(0))  # a bare 0 would be compiled for anew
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
            if order[0] == 0 and rank > first and len(orders) > 1:
                borrow(order, orders[rank - first - 1], origin)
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
