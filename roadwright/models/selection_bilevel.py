"""The bilevel DNDP as one MILP, by strong duality.

With each link's cost in blocks of flow, the drivers' problem is an LP: the least Beckmann integral.
Flows are its optimum if they are feasible and some feasible dual has the same value:

    minimise    Σ marginal_time[a, k] × block_flow[a, k]                        (total_time)
    subject to  Σ over k of block_flow[a, k] = flow[a]                          (blocks_add_up)
                block_flow[a, k] ≤ width[a, k] × open[a], but for the last      (block_capacity)
                cost[a] ≤ price[a, k] + surcharge[a, k]                         (block_price)
                least[i, s] ≤ cost[a] + least[j, s] + M[s] × (1 − open[a])      (no_shortcut)
                Σ price × block_flow ≤ Σ trips × least − Σ width × surcharge    (strong_duality)
                the constraints of the projects' model

The projects are its only integers. It approximates the problem, so its optimum is no bound.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.data import Tables, numbered, store
from roadwright.models.parts.piecewise import breakpoints, dearest_trips, flow_at
from roadwright.models.parts.projects import is_open, projects_model
from roadwright.models.parts.routing import least_total, onward
from roadwright.models.parts.scenarios import over_scenarios
from roadwright.network import Floats, cost_vdf, dot
from roadwright.network.indexing import link_ends
from roadwright.network.projects.graph import ProjectGraph


def bilevel_model(graph: ProjectGraph, budget: float, tables: Tables, segments: int) -> Any:
    """`tables` come from `block_tables`."""
    network, model = graph.routing, projects_model(graph, budget, 1.0, strong=True)
    tail, head = link_ends(network)
    model.blocks = pyo.Set(initialize=range(1, segments + 1))
    model.bounded_blocks = pyo.Set(initialize=range(1, segments))
    model.width = pyo.Param(model.links, model.bounded_blocks, mutable=True)
    model.price = pyo.Param(model.links, model.blocks, mutable=True)
    model.marginal_time = pyo.Param(model.links, model.blocks, mutable=True)
    model.big_m = pyo.Param(model.commodities, mutable=True)
    store(model, tables)
    model.block_flow = pyo.Var(model.links, model.blocks, bounds=(0, None))
    model.surcharge = pyo.Var(model.links, model.bounded_blocks, bounds=(0, None))
    model.cost = pyo.Var(model.links, bounds=(0, None))
    model.least = pyo.Var(model.junctions, bounds=lambda m, _, s: (0, m.big_m[s]))

    @model.Constraint(model.links)
    def blocks_add_up(model: Any, link: str) -> Any:
        """A link's flow is spread over its blocks."""
        return sum(model.block_flow[link, k] for k in model.blocks) == model.flow[link]

    @model.Constraint(model.links, model.bounded_blocks)
    def block_capacity(model: Any, link: str, k: int) -> Any:
        """The last block has no limit, so all trips fit whatever is built."""
        return model.block_flow[link, k] <= model.width[link, k] * is_open(model, link)

    @model.Constraint(model.links, model.blocks)
    def block_price(model: Any, link: str, k: int) -> Any:
        """A link costs more than a block's price only if that block is full."""
        surcharge = model.surcharge[link, k] if k in model.bounded_blocks else 0
        return model.cost[link] <= model.price[link, k] + surcharge

    @model.Constraint(model.carried)
    def no_shortcut(model: Any, link: str, s: str) -> Any:
        """The least cost to a destination is no more than that by way of any open link."""
        by_link = model.cost[link] + onward(model, head[link], s)
        return model.least[tail[link], s] <= by_link + model.big_m[s] * (1 - is_open(model, link))

    @model.Constraint()
    def strong_duality(model: Any) -> Any:
        """The drivers' objective is down to its dual's, so no driver can do better."""
        primal = sum(model.price[at] * flow for at, flow in model.block_flow.items())
        refunds = sum(model.width[at] * charge for at, charge in model.surcharge.items())
        return primal <= least_total(model) - refunds

    times = {
        a: sum(model.marginal_time[a, k] * model.block_flow[a, k] for k in model.blocks)
        for a in model.links
    }
    model.total_time = pyo.Objective(expr=over_scenarios(model, network, times))
    return model


def block_tables(graph: ProjectGraph, good: Floats, segments: int) -> Tables:
    """Blocks that are finest around the `good` flows, of a choice near the best.

    They reach to where one link alone would take twice the whole of that choice's time.
    """
    network = graph.routing
    links, time, cost = network.links, network.time, cost_vdf(network)
    total, trips = dot(good, time.value(good)), float(network.demand.trips.sum())
    reach = flow_at(lambda x: x * time.value(x), 2 * total or np.inf, np.full(len(links), trips))
    expected = 1.25 * max((good / links.capacity).max(), 1.0) * links.capacity
    ends = breakpoints(expected, reach, segments)
    width = np.diff(ends, axis=0)
    price = cost.base + np.diff(cost.delay_integrals(ends), axis=0) / width
    marginal = np.diff(ends * time.value(ends), axis=0) / width
    slight = 1e-7 * total / good.sum()  # too little for a solver to tell from 0
    dearest = np.maximum(price[-1], slight)
    big_m = dearest_trips(graph.today, graph.greatest(dearest))
    return {
        "width": numbered(links, width, first=1),
        "price": numbered(links, price * (price > slight), first=1),
        "marginal_time": numbered(links, marginal, first=1),
        "big_m": big_m if graph.keeps_routes else dict.fromkeys(big_m, float(dearest.sum())),
    }
