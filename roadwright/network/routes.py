"""Which nodes can be reached from which, and the check that every trip has a route."""

from collections.abc import Iterable

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags
from roadwright.network.model import Demand, Links, Network
from roadwright.wording import count, figure


class Reach:
    """Walks a network's open links, forwards or backwards."""

    def __init__(self, links: Links, through: Flags, *, backwards: bool = False) -> None:
        ends = (links.head, links.tail) if backwards else (links.tail, links.head)
        self._through: list[bool] = through.tolist()
        self.neighbours: list[list[int]] = [[] for _ in self._through]
        for near, far in zip(*(end[links.open].tolist() for end in ends), strict=True):
            self.neighbours[near].append(far)

    def starting_at(
        self, starts: Iterable[int], *, end: int = -1, pass_centroids: bool = False
    ) -> Flags:
        """The starts, and the nodes that they reach. A walk stops at a centroid, or at `end`."""
        pending = list(starts)
        seen = np.zeros(len(self._through), dtype=np.bool_)
        found = set(pending)
        while pending:
            for node in self.neighbours[pending.pop()]:
                if node not in found:
                    found.add(node)
                    if node != end and (pass_centroids or self._through[node]):
                        pending.append(node)
        seen[list(found)] = True
        return seen


def both_ways(links: Links, through: Flags) -> tuple[Reach, Reach]:
    return Reach(links, through), Reach(links, through, backwards=True)


def check_routes(network: Network) -> None:
    """Refuse a network in which some trips have no route."""
    demand, ids = network.demand, network.nodes.id
    forwards, backwards = both_ways(network.links, network.nodes.through)
    stranded = np.flatnonzero(~_has_route(demand, network.nodes.through, forwards, backwards))
    if not len(stranded):
        return
    pair = stranded[np.argmin(demand.row[stranded])]
    origin, destination = int(demand.origin[pair]), int(demand.destination[pair])
    remedy = "Add the missing link, or remove those trips."
    if not forwards.neighbours[origin]:
        cause = f"node {ids[origin]} has no outgoing link"
    elif not backwards.neighbours[destination]:
        cause = f"node {ids[destination]} has no incoming link"
    elif forwards.starting_at([origin], pass_centroids=True)[destination]:
        cause = "every way leads through a centroid, and centroids carry no through traffic"
        remedy = "Open those nodes to through traffic, or add a link around them."
    else:
        cause = "no chain of links leads there (each link is one-way)"
    others = f" and for {count(len(stranded) - 1, 'more pair')}" if len(stranded) > 1 else ""
    raise InputError(
        f"{demand.place} {demand.row[pair]}: No route from {ids[origin]} to {ids[destination]} "
        f"({figure(demand.trips[pair])} trips){others}: {cause}. {remedy}"
    )


def routed_pairs(network: Network) -> Flags:
    return _has_route(
        network.demand, network.nodes.through, *both_ways(network.links, network.nodes.through)
    )


def _has_route(demand: Demand, through: Flags, forwards: Reach, backwards: Reach) -> Flags:
    """Two walks from a busy junction settle nearly all pairs; the rest take a walk an origin."""
    hub = int(np.argmax([len(near) for near in forwards.neighbours] * through))
    routed = np.zeros(len(demand), dtype=np.bool_)
    if through[hub]:
        routed = backwards.starting_at([hub])[demand.origin]
        routed &= forwards.starting_at([hub])[demand.destination]
    for origin in sorted(set(demand.origin[~routed].tolist())):
        pairs = slice(*np.searchsorted(demand.origin, [origin, origin + 1]))
        routed[pairs] = forwards.starting_at([origin])[demand.destination[pairs]]
    return routed
