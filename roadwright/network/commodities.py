"""The trips as the commodities of a flow model, and the links that each can use."""

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats
from roadwright.network.indexing import positions
from roadwright.network.model import Links, Network, Nodes
from roadwright.network.routes import both_ways
from roadwright.network.routing import Routing
from roadwright.stop import check_deadline


class Commodity(NamedTuple):
    name: str  # the destination's id or, for a pair, "ORIGIN to DESTINATION"; and then its group's
    group: int
    destination: int
    trips: dict[int, float]  # by origin


def commodities(routing: Routing, *, per_pair: bool = False) -> list[Commodity]:
    demand, node = routing.demand, routing.nodes.id
    found: dict[object, Commodity] = {}
    rows = np.column_stack([demand.user_class, demand.origin, demand.destination]).tolist()
    for (group, origin, destination), trips in zip(rows, demand.trips.tolist(), strict=True):
        name = f"{node[origin]} to " * per_pair + node[destination] + routing.groups[group]
        key = group, destination, per_pair and origin
        found.setdefault(key, Commodity(name, group, destination, {})).trips[origin] = trips
    return list(found.values())


def check_size(network: Network, most: int, remedy: str, *, per_pair: bool = False) -> None:
    """Refuse a model that is too large, before any of it is built."""
    if (size := network._flow_variables(per_pair=per_pair)) > most:
        raise InputError(
            f"The model of {network.name} would have up to {size:,} flow variables (links × "
            f"{'pairs' if per_pair else 'destinations'}), and the limit is {most:,}. {remedy}"
        )


def starting_trips(nodes: Nodes, goods: list[Commodity]) -> dict[tuple[str, str], float]:
    """By the origin's id and the commodity's name."""
    return {(nodes.id[o], good.name): trips for good in goods for o, trips in good.trips.items()}


def flows_by_destination(
    links: Links, carried: Sequence[tuple[str, str]], goods: list[Commodity], amounts: Floats
) -> dict[tuple[int, int], Floats]:
    """Link flows by group and destination, from the `amounts` of what is `carried` on a link."""
    flows: dict[tuple[int, int], Floats] = defaultdict(lambda: np.zeros(len(links)))
    destination = {good.name: (good.group, good.destination) for good in goods}
    places = positions(links, (link for link, _ in carried)).tolist()
    for link, (_, k), amount in zip(places, carried, amounts.tolist(), strict=True):
        flows[destination[k]][link] += max(amount, 0.0)
    return flows


def usable_links(routing: Routing, goods: list[Commodity]) -> list[Flags]:
    """For each commodity, the links on some route of it.

    A variable for any other link could only be zero. That leaves an interior-point method no
    interior, and a fractional power no derivative.
    """
    links, through = routing.links, routing.nodes.through
    ways = [both_ways(links, through, own) for own in routing.open_to]
    drivable = routing.open_to & (links.tail != links.head)
    usable = []
    for _, group, destination, trips in goods:
        check_deadline()
        forwards, backwards = ways[group]
        may_leave = forwards.starting_at(trips, end=destination) & through
        may_leave[list(trips)] = True
        may_leave[destination] = False
        may_enter = backwards.starting_at([destination]) & through
        may_enter[destination] = True
        usable.append(may_leave[links.tail] & may_enter[links.head] & drivable[group])
    return usable
