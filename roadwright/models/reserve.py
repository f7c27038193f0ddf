"""Reserve capacity as one program, with the conditions of equilibrium as constraints.

Flows are for today's trips, and are multiplied to give each link's V/C, `fill`:

    maximise    multiplier                                                      (reserve)
    subject to  fill[a] × capacity[a] = multiplier × flow[a],  fill[a] ≤ 1      (filling)
                cost[a] = c_a at that fill                                      (delay)
                least[tail, k] ≤ cost[a] + least[head, k]                       (no_shortcut)
                Σ flow × cost − Σ trips × least ≤ slack                         (equilibrium)
                the constraints of the routing model

With no slack, only shortest routes carry flow. That leaves an interior-point method no interior,
so the slack is lowered in steps. The program is not convex: its optimum is a local one.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.delay import add_vdf, link_cost, preload
from roadwright.models.parts.routing import least_total, onward, routing_model
from roadwright.network import Routing, cost_vdf
from roadwright.network.commodities import commodities
from roadwright.network.indexing import link_ends


def reserve_model(network: Routing, typical: Scaling, units: Scaling) -> Any:
    """Flows and costs are in multiples of the `units`, and start at `typical` sizes."""
    trips, (tail, head) = float(network.demand.trips.sum()), link_ends(network)
    model = routing_model(network, commodities(network), units.flow)
    model.flow[:] = typical.flow / units.flow
    add_vdf(model, network.links, cost_vdf(network))
    model.trip_cost = pyo.Param(initialize=(trip_cost := typical.time / units.time))
    model.slack = pyo.Param(initialize=1e-8, mutable=True)
    model.multiplier = pyo.Var(bounds=(0, None), initialize=network.links.capacity.min() / trips)
    model.fill = pyo.Var(model.links, bounds=(0, 1), initialize=0.5)
    model.cost = pyo.Var(model.links, initialize=trip_cost)
    model.least = pyo.Var(model.junctions, bounds=(0, None), initialize=0.0)

    @model.Constraint(model.links)
    def filling(model: Any, link: str) -> Any:
        """How full a link is under the multiplied trips."""
        capacity, flow = model.capacity[link], model.multiplier * model.flow[link]
        return model.fill[link] == flow * (units.flow / capacity) + preload(model, link) / capacity

    @model.Constraint(model.links)
    def delay(model: Any, link: str) -> Any:
        """The link's VDF."""
        return model.cost[link] == link_cost(model, link, model.fill[link]) / units.time

    @model.Constraint(model.carried)
    def no_shortcut(model: Any, link: str, k: str) -> Any:
        """The least cost to a destination is no more than that by way of any link."""
        return model.least[tail[link], k] <= model.cost[link] + onward(model, head[link], k)

    @model.Constraint()
    def equilibrium(model: Any) -> Any:
        """Drivers pay no more than the least costs."""
        paid = sum(model.flow[a] * model.cost[a] for a in model.links)
        all_trips = model.demand_scale * sum(model.all_trips.values())
        return (paid - least_total(model)) / all_trips <= model.trip_cost * model.slack

    model.reserve = pyo.Objective(expr=model.multiplier, sense=pyo.maximize)
    return model
