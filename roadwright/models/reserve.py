"""Reserve capacity as one program, with the conditions of equilibrium as constraints.

Flows are for today's trips, and are multiplied to give the loads:

    maximise    multiplier                                                      (reserve)
    subject to  fill[a] × capacity[a] = multiplier × flow[a],  fill[a] ≤ 1      (filling)
                cost[a] = c_a at that fill                                      (delay)
                least[tail, k] ≤ cost[a] + least[head, k]                       (no_shortcut)
                Σ flow × cost − Σ trips × least ≤ slack                         (equilibrium)
                the constraints of the routing model

With no slack, only shortest routes carry flow. That leaves an interior-point method no interior,
so the slack is lowered in steps. The program is not convex: its optimum is a local one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.routing import commodities, routing_model
from roadwright.models.solvers import Solve
from roadwright.network.delay import cost_curves
from roadwright.network.model import Network

_SLACKS = (1e-2, 1e-4, 1e-6, 1e-8)  # as shares of the total cost at free flow


def reserve_model(network: Network, trip_cost: float) -> Any:
    """Costs are in multiples of `trip_cost`, which is that of a typical trip."""
    goods, trips = commodities(network), float(network.demand.trips.sum())
    flow_unit = float(network.demand.trips.mean())
    base, rise, capacity, power = (column.tolist() for column in cost_curves(network, "ue"))
    tail, head = network.links.tail.tolist(), network.links.head.tolist()

    model = routing_model(network, goods, flow_unit)
    model.slack = pyo.Param(initialize=0.0, mutable=True)
    model.multiplier = pyo.Var(bounds=(0, None), initialize=float(np.min(capacity)) / trips)
    model.fill = pyo.Var(model.links, bounds=(0, 1), initialize=0.5)
    model.cost = pyo.Var(model.links, initialize=1.0)
    model.least = pyo.Var(model.junctions, bounds=(0, None), initialize=0.0)

    @model.Constraint(model.links)
    def filling(model: Any, link: int) -> Any:
        """How full a link is under the multiplied trips."""
        return model.fill[link] == model.multiplier * model.flow[link] * (
            flow_unit / capacity[link]
        )

    @model.Constraint(model.links)
    def delay(model: Any, link: int) -> Any:
        """The link's cost curve."""
        curve = base[link] + rise[link] * model.fill[link] ** power[link]
        return model.cost[link] == curve / trip_cost

    @model.Constraint(model.carried)
    def no_shortcut(model: Any, link: int, k: int) -> Any:
        """The least cost to a destination is no more than that by way of any link."""
        onward = 0 if head[link] == goods[k].destination else model.least[head[link], k]
        return model.least[tail[link], k] <= model.cost[link] + onward

    @model.Constraint()
    def equilibrium(model: Any) -> Any:
        """Drivers pay no more than the least costs."""
        paid = sum(flow_unit / trips * model.flow[a] * model.cost[a] for a in model.links)
        least = sum(
            amount / trips * model.least[origin, k]
            for k, good in enumerate(goods)
            for origin, amount in good.trips.items()
        )
        return paid - least <= model.slack

    model.reserve = pyo.Objective(expr=model.multiplier, sense=pyo.maximize)
    return model


def solve_reserve(
    model: Any, solve: Solve, count: Callable[[], None], stop: Callable[[], object]
) -> float:
    """`count` is called before each solve."""
    for slack in _SLACKS:
        count()
        model.slack = slack
        solve(model, lambda _: bool(stop()))
    return float(model.multiplier.value)
