"""The part that all flow models share: trips are carried from their origins to their destinations.

A commodity k is the trips to one destination or, in the per-pair form, those of one pair:

    flow[a] = Σ over commodities k of  flow_of[a, k]                            (total_flow)
    out of n − into n, for commodity k = the trips of k that start at n         (conservation)
    flow_of ≥ 0

Trips to one destination need not be told apart once they are on the road, so both forms allow the
same link flows.
"""

import itertools
import logging
import sys
from collections import defaultdict
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from roadwright.errors import InputError
from roadwright.models.naming import link_ends, positions
from roadwright.network.arrays import Flags, Floats
from roadwright.network.model import Network
from roadwright.network.routes import Reach
from roadwright.stop import Stop, check_deadline

# Pyomo logs whatever a rule raises, to standard output. Giving up at the deadline is no error.
logging.getLogger("pyomo.core").addFilter(lambda _: not isinstance(sys.exception(), Stop))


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


def routing_model(network: Network, goods: list[Commodity], flow_unit: float) -> Any:
    """A model with no objective, and with flows in multiples of `flow_unit`."""
    (tail, head), ids = link_ends(network), network.links.id
    served, leaving, entering = defaultdict(list), defaultdict(list), defaultdict(list)
    for good, usable in zip(goods, usable_links(network, goods), strict=True):
        check_deadline()
        for link in itertools.compress(ids, usable.tolist()):
            served[link].append(good.name)
            leaving[tail[link], good.name].append(link)
            entering[head[link], good.name].append(link)
    starting = starting_trips(network, goods)
    # This upper bound never binds. It keeps flow from circling without end on links of no cost.
    most = {good.name: 2 * sum(good.trips.values()) / flow_unit for good in goods}

    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=[link for link in ids if link in served])
    model.carried = pyo.Set(initialize=[(a, k) for a in model.links for k in served[a]])
    model.junctions = pyo.Set(initialize=list(leaving))

    check_deadline()
    model.flow = pyo.Var(model.links, bounds=(0, None), initialize=1.0)
    model.flow_of = pyo.Var(model.carried, bounds=lambda _, a, k: (0, most[k]), initialize=0.0)

    @model.Constraint(model.links)
    def total_flow(model: Any, link: str) -> Any:
        """A link carries all commodities."""
        check_deadline()
        return model.flow[link] == sum(model.flow_of[link, k] for k in served[link])

    @model.Constraint(model.junctions)
    def conservation(model: Any, node: str, k: str) -> Any:
        """What leaves a node is what enters it, and the trips that start there."""
        check_deadline()
        outflow = sum(model.flow_of[a, k] for a in leaving[node, k])
        inflow = sum(model.flow_of[a, k] for a in entering[node, k])
        return outflow - inflow == starting.get((node, k), 0.0) / flow_unit

    return model


def starting_trips(network: Network, goods: list[Commodity]) -> dict[tuple[str, str], float]:
    """By the origin's id and the commodity's name."""
    node = network.nodes.id
    return {(node[o], good.name): trips for good in goods for o, trips in good.trips.items()}


def flows_by_destination(
    model: Any, network: Network, goods: list[Commodity], amounts: Floats
) -> dict[int, Floats]:
    """Link flows for each destination, from the `amounts` of `flow_of` in the model's order."""
    flows: dict[int, Floats] = defaultdict(lambda: np.zeros(len(network.links)))
    destination = {good.name: good.destination for good in goods}
    links = positions(network, (link for link, _ in model.carried)).tolist()
    for link, (_, k), amount in zip(links, model.carried, amounts.tolist(), strict=True):
        flows[destination[k]][link] += max(amount, 0.0)
    return flows


def usable_links(network: Network, goods: list[Commodity]) -> list[Flags]:
    """For each commodity, the links on some route of it.

    A variable for any other link could only be zero. That leaves an interior-point method no
    interior, and a fractional power no derivative.
    """
    links, through = network.links, network.nodes.through
    forwards, backwards = Reach(network), Reach(network, backwards=True)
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
