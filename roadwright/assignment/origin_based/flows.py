"""Flows kept by origin and link: how they start, and what they mean for each pair."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.detours.matrix import Detours
from roadwright.assignment.engine import Loaded
from roadwright.assignment.origin_based.shifting import SharedSegmentPairs
from roadwright.assignment.sensitivity import adjoint_flows
from roadwright.assignment.shortest_paths.graph import Graph, Indices, Pairs
from roadwright.assignment.shortest_paths.retracing import Retracer, borrow, retrace, way_in
from roadwright.network import Floats, Integers

_MOST_PASSES = 1000


@dataclass(frozen=True, eq=False)
class OriginEquilibrium(Loaded):
    graphs: list[Graph]  # of each origin
    pairs: Pairs
    orders: Indices  # as `retrace` leaves them
    flows: Floats  # a row for each origin
    segments: SharedSegmentPairs | None  # those of the last round

    @property
    def start(self) -> "OriginEquilibrium":
        return self

    def response(self, rise: Floats) -> Floats:
        """As for paths. The segment pairs span the differences between each origin's routes."""
        if self.segments is None:
            return 0 * rise
        none = np.zeros(len(self.segments.first) - 1)
        detours = Detours(self.segments.ends, self.segments.links, none, none)
        return adjoint_flows(detours, self.load, self.relative_gap, rise)

    @property
    def routes(self) -> "OriginEquilibrium":
        return self

    def mean_totals(self, by_link: Floats) -> Floats:
        """A figure, such as time, added up along the way and averaged over each pair's trips."""
        pairs, means = self.pairs, []
        for rank, (order, flow) in enumerate(zip(self.orders, self.flows, strict=True)):
            graph = self.graphs[rank]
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

    def flows_of(self, trips: Floats, links: int) -> Floats:
        """The link flows of these trips of each pair, if they mix evenly with the others."""
        pairs, flows = self.pairs, np.zeros(links)
        for rank, (order, flow) in enumerate(zip(self.orders, self.flows, strict=True)):
            graph, own = self.graphs[rank], slice(*pairs.first[rank : rank + 2])
            if trips[own].any():
                ends, share = pairs.destination[own], np.zeros(len(graph.through))
                ending, all_ending = (
                    np.bincount(ends, t[own], len(share)) for t in (trips, pairs.trips)
                )
                nodes = np.append(ends, order[order[0] : 1 : -1])
                for _ in range(_MOST_PASSES):
                    if not _trace_share(graph, flow, ending, all_ending, nodes, share):
                        break
                flows += flow * share[graph.head]
        return flows


@kernel
def _trace_share(
    graph: Graph, flow: Floats, ending: Any, all_ending: Any, nodes: Integers, share: Floats
) -> bool:
    """Give each node the share of its traffic that is bound for `ending`. True if any changed."""
    changed = False
    for node in nodes:
        own, passing = ending[node], all_ending[node]
        if graph.through[node]:
            for slot in range(graph.first_out[node], graph.first_out[node + 1]):
                own += flow[graph.out_link[slot]] * share[graph.out_head[slot]]
                passing += flow[graph.out_link[slot]]
        if passing > 0.0:
            changed |= abs(own / passing - share[node]) > 1e-12
            share[node] = own / passing
    return changed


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
def least_cost(
    graph: Graph, pairs: Pairs, cost: Floats, rank: int, order: Indices, room: Retracer
) -> float:
    """Of all of one origin's trips."""
    retrace(graph, cost, pairs.origins[rank], order, room)
    paid = 0.0
    for pair in range(pairs.first[rank], pairs.first[rank + 1]):
        paid += pairs.trips[pair] * room.tree.distance[pairs.destination[pair]]
    return paid


@kernel
def send_trips(
    graph: Graph,
    pairs: Pairs,
    cost: Floats,
    rank: int,
    orders: Indices,
    follows: bool,
    room: Retracer,
    flow: Floats,
) -> None:
    """One origin's trips, along its shortest paths. It `follows` if the one before has its own."""
    if follows and pairs.group[rank - 1] == pairs.group[rank]:
        borrow(orders[rank], orders[rank - 1], pairs.origins[rank])
    retrace(graph, cost, pairs.origins[rank], orders[rank], room)
    for pair in range(pairs.first[rank], pairs.first[rank + 1]):
        node = np.uint32(pairs.destination[pair])
        while node != pairs.origins[rank]:
            link = way_in(graph, cost, node, room)
            flow[link] += pairs.trips[pair]
            node = graph.tail[link]
