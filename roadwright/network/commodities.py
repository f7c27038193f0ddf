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
from roadwright.stop import check_deadline


class Commodity(NamedTuple):
    name: str  # the destination's id or, for a pair, "ORIGIN to DESTINATION"
    destination: int
    trips: dict[int, float]  # by origin


def commodities(network: Network, *, per_pair: bool = False) -> list[Commodity]:
    demand, node = network.demand, network.nodes.id
    found: dict[int, Commodity] = {}
    rows = zip(demand.origin.tolist(), demand.destination.tolist(), demand.trips, strict=True)
    for pair, (origin, destination, trips) in enumerate(rows):
        key = pair if per_pair else destination
        name = f"{node[origin]} to " * per_pair + node[destination]
        found.setdefault(key, Commodity(name, destination, {})).trips[origin] = float(trips)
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
) -> dict[int, Floats]:
    """Link flows for each destination, from the `amounts` of a commodity `carried` on a link."""
    flows: dict[int, Floats] = defaultdict(lambda: np.zeros(len(links)))
    destination = {good.name: good.destination for good in goods}
    places = positions(links, (link for link, _ in carried)).tolist()
    for link, (_, k), amount in zip(places, carried, amounts.tolist(), strict=True):
        flows[destination[k]][link] += max(amount, 0.0)
    return flows


def usable_links(network: Network, goods: list[Commodity]) -> list[Flags]:
    """For each commodity, the links on some route of it.

    A variable for any other link could only be zero. That leaves an interior-point method no
    interior, and a fractional power no derivative.
    """
    links, through = network.links, network.nodes.through
    forwards, backwards = both_ways(network.links, network.nodes.through)
    drivable = links.open & (links.tail != links.head)
    usable = []
    for _, destination, trips in goods:
        check_deadline()
        may_leave = forwards.starting_at(trips, end=destination) & through
        may_leave[list(trips)] = True
        may_leave[destination] = False
        may_enter = backwards.starting_at([destination]) & through
        may_enter[destination] = True
        usable.append(may_leave[links.tail] & may_enter[links.head] & drivable)
    return usable
