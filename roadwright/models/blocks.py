"""The flow LP of Rahdar and others: the least total time, with each link's delay in blocks.

minimise    Σ over links a and blocks k of  price[a, k] × block_flow[a, k]  (total_cost)
subject to  Σ over k of block_flow[a, k] = flow[a]                          (blocks_add_up)
            block_flow[a, k] ≤ capacity[a],  for all but the last block     (block_capacity)
            the constraints of the routing model
"""

from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.data import add_link_data, numbered
from roadwright.models.parts.routing import routing_model
from roadwright.network import Floats, Routing
from roadwright.network.blocks import Blocks
from roadwright.network.commodities import Commodity


class Scaling(NamedTuple):
    """What 1 stands for in a linear model. They bring the numbers that HiGHS sees near 1."""

    flow: float
    time: float

    @classmethod
    def of(cls, network: Routing, blocks: Blocks) -> "Scaling":
        prices = blocks.price[0][blocks.price[0] > 0]
        flow = min(np.median(network.links.capacity), network.demand.trips.sum())
        return cls(float(flow), float(np.median(prices)) if len(prices) else 1.0)

    @property
    def cost(self) -> float:
        return self.flow * self.time


NATURAL = Scaling(1.0, 1.0)


def blocks_model(
    network: Routing, goods: list[Commodity], blocks: Blocks, capacities: Floats, units: Scaling
) -> Any:
    model = routing_model(network, goods, units.flow)
    model.blocks = pyo.Set(initialize=range(1, len(blocks.price) + 1))
    model.bounded_blocks = pyo.Set(initialize=range(1, len(blocks.price)))
    price = numbered(network.links, blocks.price / units.time, first=1)
    model.price = pyo.Param(model.links, model.blocks, initialize=lambda _, a, k: price[a, k])
    add_link_data(model, model.links, network.links, capacity=capacities / units.flow)
    if blocks.preload.any():
        taken = numbered(
            network.links, (capacities - blocks.widths(capacities)) / units.flow, first=1
        )
        model.preloaded = pyo.Param(
            model.links, model.bounded_blocks, initialize=lambda _, a, k: taken[a, k]
        )
    model.block_flow = pyo.Var(model.links, model.blocks, bounds=(0, None))

    @model.Constraint(model.links)
    def blocks_add_up(model: Any, link: str) -> Any:
        """A link's flow is spread over its blocks. The cheap ones fill first of themselves."""
        return sum(model.block_flow[link, block] for block in model.blocks) == model.flow[link]

    @model.Constraint(model.links, model.bounded_blocks)
    def block_capacity(model: Any, link: str, block: int) -> Any:
        """A block carries at most the link's capacity. The last has no limit, so all trips fit."""
        taken = model.preloaded[link, block] if blocks.preload.any() else 0
        return model.block_flow[link, block] <= model.capacity[link] - taken

    model.total_cost = pyo.Objective(
        expr=sum(model.price[at] * flow for at, flow in model.block_flow.items())
    )
    return model
