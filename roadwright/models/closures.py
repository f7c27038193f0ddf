"""The worst closure of up to K roads if a planner routes the traffic: binary interdiction.

The flow LP gives a trip up where its route would cost more than P, the price of an unserved trip.
In its dual no distance need be above P, so P is also the big-M that takes a closed link out:

    maximise    Σ trips × distance  −  Σ capacity[a] × surcharge[a, k]          (total_cost)
    subject to  distance[i, s] ≤ cost[a] + distance[j, s] + P × closed[road]    (cheapest)
                cost[a] ≤ price[a, k] + surcharge[a, k]                         (block_price)
                Σ closed ≤ K                                                    (closure_limit)
"""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.data import add_demand_scale, add_link_data, numbered
from roadwright.network import Routing
from roadwright.network.blocks import Blocks
from roadwright.network.commodities import commodities, starting_trips, usable_links
from roadwright.network.indexing import link_ends
from roadwright.network.roads import Roads
from roadwright.stop import check_deadline


def road_names(roads: Roads) -> list[str]:
    """Its `road` value, or else its ends."""
    own = roads.network.links.road
    names: dict[str, None] = {}
    for road, links in enumerate(roads.links):
        name = own[links[0]] or "-".join(roads.ends(road))
        while name in names:
            name += "'"
        names[name] = None
    return list(names)


def closure_model(network: Routing, roads: Roads, blocks: Blocks, most: int, price: float) -> Any:
    goods, ids, (tail, head) = commodities(network), network.links.id, link_ends(network)
    usable = [
        (link, good.name)
        for good, own in zip(goods, usable_links(network, goods), strict=True)
        for link in itertools.compress(ids, own.tolist())
    ]
    names, scale = road_names(roads), network.provenance.demand_scale
    road = {ids[link]: names[roads.of_link[link]] for link in np.flatnonzero(roads.of_link >= 0)}
    trips, prices = (
        starting_trips(network.nodes, goods),
        numbered(network.links, blocks.price, first=1),
    )

    model = pyo.ConcreteModel(network.name)
    model.roads = pyo.Set(initialize=names)
    model.links = pyo.Set(initialize=list(dict.fromkeys(link for link, _ in usable)))
    model.blocks = pyo.Set(initialize=range(1, len(blocks.price) + 1))
    model.bounded_blocks = pyo.Set(initialize=range(1, len(blocks.price)))
    model.usable = pyo.Set(initialize=usable, dimen=2)
    model.junctions = pyo.Set(
        initialize=list(dict.fromkeys((tail[a], s) for a, s in usable)), dimen=2
    )
    add_demand_scale(model, scale)
    model.trips = pyo.Param(
        model.junctions, initialize=lambda _, n, s: trips.get((n, s), 0.0) / scale
    )
    model.price = pyo.Param(model.links, model.blocks, initialize=lambda _, a, k: prices[a, k])
    add_link_data(model, model.links, network.links, capacity=network.links.capacity)
    model.closures = pyo.Param(initialize=most)
    model.unserved_cost = pyo.Param(initialize=price, mutable=True)

    model.closed = pyo.Var(model.roads, domain=pyo.Binary, initialize=0)
    model.distance = pyo.Var(model.junctions, bounds=(0, model.unserved_cost))
    model.cost = pyo.Var(model.links, bounds=(0, model.unserved_cost))
    model.surcharge = pyo.Var(model.links, model.bounded_blocks, bounds=(0, model.unserved_cost))
    for name in itertools.compress(names, roads.is_protected):
        model.closed[name].setub(0)

    @model.Constraint(model.usable)
    def cheapest(model: Any, link: str, s: str) -> Any:
        """The distance to a destination is no more than that by way of any open link."""
        check_deadline()
        onward = model.distance[head[link], s] if (head[link], s) in model.junctions else 0
        barred = model.unserved_cost * model.closed[road[link]] if link in road else 0
        return model.distance[tail[link], s] <= model.cost[link] + onward + barred

    @model.Constraint(model.links, model.blocks)
    def block_price(model: Any, link: str, k: int) -> Any:
        """A link costs more than a block's price only by a surcharge on that block."""
        surcharge = model.surcharge[link, k] if k in model.bounded_blocks else 0
        return model.cost[link] <= model.price[link, k] + surcharge

    @model.Constraint()
    def closure_limit(model: Any) -> Any:
        """At most K roads are closed."""
        return sum(model.closed.values()) <= model.closures

    paid = sum(
        model.demand_scale * trips * model.distance[at]
        for at, trips in model.trips.items()
        if trips
    )
    refunds = sum(model.capacity[a] * charge for (a, _), charge in model.surcharge.items())
    model.total_cost = pyo.Objective(expr=paid - refunds, sense=pyo.maximize)
    return model
