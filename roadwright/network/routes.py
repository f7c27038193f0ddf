"""Which nodes can be reached from which, and the check that every trip has a route."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Integers
from roadwright.network.damage import is_damaged
from roadwright.network.model import Demand, Links, Network
from roadwright.network.routing.junctions import turn_rules
from roadwright.wording import count, figure, some


class Reach:
    """Walks the usable links, forwards or backwards."""

    def __init__(
        self, links: Links, through: Flags, usable: Flags, *, backwards: bool = False
    ) -> None:
        ends = (links.head, links.tail) if backwards else (links.tail, links.head)
        self._through: list[bool] = through.tolist()
        self.neighbours: list[list[int]] = [[] for _ in self._through]
        for near, far in zip(*(end[usable].tolist() for end in ends), strict=True):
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


def both_ways(links: Links, through: Flags, usable: Flags | None = None) -> tuple[Reach, Reach]:
    """By default on the open links."""
    usable = links.open if usable is None else usable
    return Reach(links, through, usable), Reach(links, through, usable, backwards=True)


def check_routes(network: Network) -> None:
    """Refuse a network in which some trips have no route."""
    routing = network._routing
    demand, ids = routing.vehicles, network.nodes.id
    if not len(stranded := np.flatnonzero(~routed_trips(network))):
        return
    entry = int(stranded[np.argmin(demand.row[stranded])])
    origin, destination = int(demand.origin[entry]), int(demand.destination[entry])
    cause, remedy = _cause(network, origin, destination) or _cause_in_rules(network, entry)
    who = f" for the class {demand.classes[demand.user_class[entry]]}" if network.classes else ""
    who += f" in {network.scenarios.name[demand.scenario[entry]]}" if network.scenarios else ""
    others = f" and for {count(len(stranded) - 1, 'more pair')}" if len(stranded) > 1 else ""
    raise InputError(
        f"{demand._cite(entry)}: No route from {ids[origin]} to {ids[destination]}{who} "
        f"({figure(demand.trips[entry])} trips){others}: {cause}. {remedy}"
    )


def fully_served(network: Network) -> Network:
    """For the problems that have no price for a trip with no route."""
    if is_damaged(network) and not (routed := routed_trips(network)).all():
        trips, scenarios = network._routing.vehicles.only(~routed), network.scenarios
        assert scenarios is not None
        raise InputError(
            f"The damage in {scenarios.name[trips.scenario[0]]} leaves trips with no route. Only "
            "assign, rank, --closures and the searches of select can price those. Use one of "
            "them, or choose another scenario with --only."
        )
    return network


def _cause(network: Network, origin: int, destination: int) -> tuple[str, str] | None:
    """With its remedy, where the links alone have no route."""
    ids, remedy = network.nodes.id, "Add the missing link, or remove those trips."
    forwards, backwards = both_ways(network.links, network.nodes.through)
    if forwards.starting_at([origin])[destination]:
        return None
    if not forwards.neighbours[origin]:
        return f"node {ids[origin]} has no outgoing link", remedy
    if not backwards.neighbours[destination]:
        return f"node {ids[destination]} has no incoming link", remedy
    if forwards.starting_at([origin], pass_centroids=True)[destination]:
        return (
            "every way leads through a centroid, and centroids carry no through traffic",
            "Open those nodes to through traffic, or add a link around them.",
        )
    return "no chain of links leads there (each link is one-way)", remedy


def _cause_in_rules(network: Network, entry: int) -> tuple[str, str]:
    """Names the links or the turns at which the trips are held up."""
    routing, links, trips = network._routing, network.links, network._routing.vehicles
    pair, scenario, ids = routing.pair[entry], trips.scenario[entry], network.links.id
    usable = routing.open_to[routing.demand.user_class[pair]]
    own = routing.own(usable)[scenario]
    reached = Reach(links, network.nodes.through, own).starting_at([trips.origin[entry]])
    if not reached[trips.destination[entry]]:
        barred = np.flatnonzero(links.open & ~own & reached[links.tail] & ~reached[links.head])
        return (
            "every way takes a link on which it is not allowed, such as "
            + some(ids[k] for k in barred),
            "Allow it on one in the links' column allowed, or remove those trips.",
        )
    reached = Reach(routing.links, routing.nodes.through, usable).starting_at(
        [routing.demand.origin[pair]]
    )
    driven = routing.own(reached[routing.links.tail] & usable)[scenario]
    bans = [
        f"{ids[into]} onto {ids[out]} at {network.nodes.id[node]}"
        for node, rules in turn_rules(network).items()
        for into, out in rules
        if driven[into] and own[out] and not driven[out]
    ]
    return (
        f"every way takes a banned turn, such as from link {some(bans, 3)}",
        "Lift a ban in the table of turns, or remove those trips.",
    )


def routed_trips(network: Network) -> Flags:
    """Whether each entry of the routing graph's `vehicles` has a route."""
    routing = network._routing
    demand, through = routing.demand, routing.nodes.through
    routed = np.zeros(len(demand), np.bool_)
    for group, usable in enumerate(routing.open_to):
        if (own := demand.user_class == group).any():
            ways = both_ways(routing.links, through, usable)
            routed[own] = _has_route(demand.origin[own], demand.destination[own], through, *ways)
    return routed[routing.pair]


def split_by_route(network: Network) -> tuple[Network, Demand]:
    """The network with only the trips that have a route, and the others in each scenario."""
    routed, trips = routed_trips(network), network._routing.vehicles
    if routed.all():
        return network, trips.only(~routed)
    if not routed.any():
        raise InputError("With those links closed, no trip has a route. Close fewer.")
    kept = trips.only(routed)
    if scenarios := network.scenarios:
        kept = replace(kept, trips=kept.trips / scenarios.demand_scale[kept.scenario])
    else:
        kept = replace(kept, scenario=np.full(len(kept), -1))
    return replace(network, demand=kept), trips.only(~routed)


def routed_pairs(network: Network) -> Flags:
    """Whether each entry of the demand has a route, in every scenario that it is made in."""
    stranded, demand = network._routing.vehicles.only(~routed_trips(network)), network.demand
    routed = np.ones(len(demand), np.bool_)
    if len(stranded):
        sizes = len(network.nodes), len(network.nodes), len(demand.classes) or 1
        keys, lost = (
            np.ravel_multi_index((each.origin, each.destination, each.user_class), sizes)
            for each in (demand, stranded)
        )
        routed = ~np.isin(keys, lost)
    return routed


def _has_route(
    origin: Integers, destination: Integers, through: Flags, forwards: Reach, backwards: Reach
) -> Flags:
    """Two walks from a busy junction settle nearly all pairs; the rest take a walk an origin."""
    hub = int(np.argmax([len(near) for near in forwards.neighbours] * through))
    routed = np.zeros(len(origin), dtype=np.bool_)
    if through[hub]:
        routed = backwards.starting_at([hub])[origin] & forwards.starting_at([hub])[destination]
    rest = np.flatnonzero(~routed)
    for pairs in np.split(rest, np.flatnonzero(np.diff(origin[rest])) + 1) if len(rest) else ():
        routed[pairs] = forwards.starting_at([origin[pairs[0]]])[destination[pairs]]
    return routed
