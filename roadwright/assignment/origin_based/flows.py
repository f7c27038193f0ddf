"""Flows kept by origin and link: how they start, and what they mean for each pair."""

from dataclasses import dataclass

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.engine import Loaded
from roadwright.assignment.shortest_paths.graph import Graph, Indices, Pairs
from roadwright.assignment.shortest_paths.retracing import Retracer, way_in
from roadwright.network import Floats, Integers

_MOST_PASSES = 1000


@dataclass(frozen=True, eq=False)
class OriginEquilibrium(Loaded):
    graph: Graph
    pairs: Pairs
    orders: Indices  # as `retrace` leaves them
    flows: Floats  # a row for each origin

    def mean_totals(self, by_link: Floats) -> Floats:
        """A figure, such as time, added up along the way and averaged over each pair's trips."""
        graph, pairs, means = self.graph, self.pairs, []
        for rank, (order, flow) in enumerate(zip(self.orders, self.flows, strict=True)):
            ends = pairs.destination[pairs.first[rank] : pairs.first[rank + 1]]
            nodes = np.append(order[2 : order[0] + 1], ends)  # all but the origin
            nodes = nodes[np.bincount(graph.head, flow, len(graph.through))[nodes] > 0]
            mean = np.zeros(len(graph.through))
            # The flows need not follow the order exactly, so one pass may not do.
            for _ in range(_MOST_PASSES):
                if not _average(graph, flow, by_link, nodes, mean):
                    break
            means.append(mean[ends])
        return np.concatenate(means)


@kernel
def _average(graph: Graph, flow: Floats, by_link: Floats, nodes: Integers, mean: Floats) -> bool:
    """Give each node the mean of the trips that enter it. True if any has changed."""
    changed = False
    for node in nodes:
        entering = brought = 0.0
        for link in graph.in_link[graph.first_in[node] : graph.first_in[node + 1]]:
            entering += flow[link]
            brought += flow[link] * (mean[graph.tail[link]] + by_link[link])
        changed |= abs(brought / entering - mean[node]) > 1e-12 * mean[node]
        mean[node] = brought / entering
    return changed


@kernel
def send_trips(
    graph: Graph, pairs: Pairs, cost: Floats, rank: int, room: Retracer, flow: Floats
) -> None:
    """One origin's trips, along the shortest paths that `room` holds."""
    for pair in range(pairs.first[rank], pairs.first[rank + 1]):
        node = np.uint32(pairs.destination[pair])
        while node != pairs.origins[rank]:
            link = way_in(graph, cost, node, room)
            flow[link] += pairs.trips[pair]
            node = graph.tail[link]
