"""Which nodes a street layout must keep connected."""

from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Integers
from roadwright.network.model import Network, Streets
from roadwright.network.routes import both_ways
from roadwright.network.streets import street_names
from roadwright.wording import count, some

ONLY_FOR_TRIPS = (
    "Not every node can reach every other today. So a layout need only keep a route for each pair "
    "with trips, and a way back where there is one today."
)


class Connections(NamedTuple):
    """Hub k must reach the nodes `spokes[first[k]:first[k + 1]]`, or be reached from them."""

    hubs: Integers
    is_inward: Flags
    first: Integers
    spokes: Integers
    two_way: Integers  # nodes that therefore need both a way in and a way out
    is_strong: bool  # whether every node on a street must reach every other

    def of(self, rank: int) -> Integers:
        return self.spokes[self.first[rank] : self.first[rank + 1]]


def needed_connections(network: Network, streets: Streets) -> Connections:
    """All of them if today's streets have all, and otherwise those that the trips use."""
    every = _between_all(network, streets)
    return _for_trips(network) if _first_missing(network, every) else every


def check_connections(network: Network, streets: Streets, needed: Connections, place: str) -> None:
    """Refuses a network, laid out anew, that lacks one of them."""
    if needed.is_strong:
        check_connected(network, streets, place)
    elif missing := _first_missing(network, needed):
        start, end = (network.nodes.id[node] for node in missing)
        raise InputError(
            f"{place}: there is no way from {start} to {end}, which trips need to get there or "
            "back. Leave a lane open in that direction on a route between them."
        )


def check_connected(network: Network, streets: Streets, subject: str = "") -> None:
    """Refuse a network in which a node on some street cannot reach every other."""
    arcs, ids = streets.arcs, network.nodes.id
    forwards, backwards = both_ways(network.links, network.nodes.through)
    for hub in _hubs(network, streets).tolist():
        joined = forwards.starting_at([hub]) & backwards.starting_at([hub])
        inside, cut_off = (np.unique(arcs.tail[side[arcs.tail]]) for side in (joined, ~joined))
        if len(cut_off):
            if len(inside) < len(cut_off):  # it is the hub that is cut off
                joined, hub, cut_off = ~joined, cut_off[0], inside
            touching = np.flatnonzero(~(joined[arcs.tail] & joined[arcs.head])[::2])
            names = street_names(network, streets)
            raise InputError(
                f"{subject or network.provenance.network}: the network is not connected. There is "
                f"no way both to and from node {ids[hub]} for {count(len(cut_off), 'node')}: "
                f"{some(ids[node] for node in cut_off)}. Their streets are "
                f"{some(names[street] for street in touching)}. Join them to the rest by a street "
                "that exists and has a lane each way, or remove them."
                + ("" if network.nodes.through.all() else " No way leads through a centroid.")
            )


def _hubs(network: Network, streets: Streets) -> Integers:
    """If these nodes reach all and all reach them, every node reaches every other."""
    degree = np.bincount(streets.arcs.tail, minlength=len(network.nodes))
    junctions = degree * network.nodes.through
    return np.array([junctions.argmax()]) if junctions.any() else np.flatnonzero(degree)


def _between_all(network: Network, streets: Streets) -> Connections:
    nodes, hubs = np.unique(streets.arcs.tail), _hubs(network, streets).repeat(2)
    spokes = [nodes[nodes != hub] for hub in hubs]
    return _gathered(hubs, np.arange(len(hubs)) % 2 == 1, spokes, nodes, is_strong=True)


def _for_trips(network: Network) -> Connections:
    demand, backwards = network.demand, both_ways(network.links, network.nodes.through)[1]
    origins, spokes = np.unique(demand.origin), []
    for origin in origins.tolist():
        ends = np.unique(demand.destination[demand.origin == origin])
        spokes += [ends, ends[backwards.starting_at([origin])[ends]]]
    two_way, hubs = np.unique(np.concatenate(spokes[1::2])), origins.repeat(2)
    return _gathered(hubs, np.arange(len(hubs)) % 2 == 1, spokes, two_way, is_strong=False)


def _gathered(
    hubs: Integers, is_inward: Flags, spokes: list[Integers], two_way: Integers, *, is_strong: bool
) -> Connections:
    first = np.cumsum([0, *map(len, spokes)])
    return Connections(hubs, is_inward, first, np.concatenate(spokes), two_way, is_strong)


def _first_missing(network: Network, needed: Connections) -> tuple[int, int] | None:
    """Where it would start and end."""
    ways = both_ways(network.links, network.nodes.through)
    for rank, (hub, is_inward) in enumerate(zip(needed.hubs, needed.is_inward, strict=True)):
        spokes = needed.of(rank)
        if len(lost := spokes[~ways[int(is_inward)].starting_at([hub])[spokes]]):
            return (int(lost[0]), int(hub)) if is_inward else (int(hub), int(lost[0]))
    return None
