"""The CNDP as a MILP, with binary complementarity and piecewise-linear costs.

Each link has a grid of V/C against added capacity, cut into triangles. Its state is a convex
combination of one triangle's corners, with the `weight` of each:

    minimise    Σ time + cost_weight × Σ investment                             (total_cost)
    subject to  flow, cost, time, added, investment = Σ weight × their values on the grid
                Σ weight = 1, and only one triangle's corners have any
                flow_of[a, s] ≤ all trips to s × used[a, s]                     (only_if_used)
                reduced_cost[a, s] ≤ M[a, s] × (1 − used[a, s])                 (used_if_shortest)
                the budget, the routing and the least costs of the MPEC

It approximates the problem, so its optimum is no bound.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.assignment.shortest_paths.router import Router
from roadwright.models.expansion import copied_candidates, widening_model
from roadwright.models.parts.data import Tables, numbered, store
from roadwright.models.parts.piecewise import (
    add_choice_of_segment,
    breakpoints,
    dearest_trips,
    flow_at,
)
from roadwright.models.parts.scenarios import over_scenarios
from roadwright.network import Floats, Routing, cost_vdf, dot
from roadwright.network.expansion import Expansion
from roadwright.network.indexing import by_link

_MARGIN = 1.1  # on a link's reach, for the model's own error
_AMPLE = 10  # more capacity than this many times all trips is of no use


def milp_model(
    network: Routing,
    expansion: Expansion,
    budget: float,
    weight: float,
    tables: Tables,
    segments: int,
) -> Any:
    """`tables` come from `grid_tables`."""
    model = widening_model(network, expansion, budget, weight)
    # A constant cost needs only the two ends of its range.
    ratios = {a: range(0, segments + 1, 1 if model.rise[a] else segments) for a in model.links}
    sizes = {a: range(_sizes(segments) + 1 if a in model.candidates else 1) for a in model.links}
    model.ratios = pyo.Set(initialize=[(a, i) for a in model.links for i in ratios[a]], dimen=2)
    model.sizes = pyo.Set(initialize=[(a, j) for a in model.links for j in sizes[a]], dimen=2)
    model.corners = pyo.Set(initialize=[(a, i, j) for a, i in model.ratios for j in sizes[a]])
    model.grid_vc = pyo.Param(model.ratios, mutable=True)
    model.grid_cost = pyo.Param(model.ratios, mutable=True)
    model.grid_added = pyo.Param(model.sizes, mutable=True)
    model.grid_investment = pyo.Param(model.sizes, mutable=True)
    model.big_m = pyo.Param(model.carried, mutable=True)
    store(model, tables)
    model.weight = pyo.Var(model.corners, bounds=(0, 1))
    model.time = pyo.Var(model.links)
    model.used = pyo.Var(model.carried, domain=pyo.Binary, initialize=0)
    _add_interpolation(model, ratios, sizes)
    _add_choice_of_triangle(model, ratios, sizes)

    @model.Constraint(model.carried)
    def only_if_used(model: Any, link: str, s: str) -> Any:
        """A link carries at most all the trips to a destination."""
        trips = model.demand_scale * model.all_trips[s]
        return model.flow_of[link, s] <= trips * model.used[link, s]

    @model.Constraint(model.carried)
    def used_if_shortest(model: Any, link: str, s: str) -> Any:
        """A link that is used lies on a shortest path."""
        return model.reduced_cost[link, s] <= model.big_m[link, s] * (1 - model.used[link, s])

    time = over_scenarios(model, network, model.time)
    model.total_cost = pyo.Objective(expr=time + model.cost_weight * sum(model.investment.values()))
    return model


def _add_interpolation(model: Any, ratios: dict[str, range], sizes: dict[str, range]) -> None:
    def mean(a: str, value: Any) -> Any:
        return sum(value(i, j) * model.weight[a, i, j] for i in ratios[a] for j in sizes[a])

    def flow(a: str, i: int, j: int) -> Any:
        return model.grid_vc[a, i] * (model.capacity[a] + model.grid_added[a, j])

    @model.Constraint(model.links)
    def weights_add_up(model: Any, a: str) -> Any:
        return mean(a, lambda i, j: 1) == 1

    @model.Constraint(model.links)
    def flow_on_grid(model: Any, a: str) -> Any:
        return model.flow[a] == mean(a, lambda i, j: flow(a, i, j))

    @model.Constraint(model.links)
    def cost_on_grid(model: Any, a: str) -> Any:
        return model.cost[a] == mean(a, lambda i, j: model.grid_cost[a, i])

    @model.Constraint(model.links)
    def time_on_grid(model: Any, a: str) -> Any:
        """Total time is convex on the grid, so the relaxation is near the system optimum."""
        fixed = model.fixed_cost[a]
        return model.time[a] == mean(
            a, lambda i, j: flow(a, i, j) * (model.grid_cost[a, i] - fixed)
        )

    @model.Constraint(model.candidates)
    def added_on_grid(model: Any, a: str) -> Any:
        return model.added[a] == mean(a, lambda i, j: model.grid_added[a, j])

    @model.Constraint(model.candidates)
    def investment_on_grid(model: Any, a: str) -> Any:
        return model.investment[a] == mean(a, lambda i, j: model.grid_investment[a, j])


def _add_choice_of_triangle(model: Any, ratios: dict[str, range], sizes: dict[str, range]) -> None:
    """A segment each way picks a cell, and one more binary variable its half."""
    weight = model.weight
    by_ratio = {a: [sum(weight[a, i, j] for j in sizes[a]) for i in ratios[a]] for a in model.links}
    by_size = {
        a: [sum(weight[a, i, j] for i in ratios[a]) for j in sizes[a]] for a in model.candidates
    }
    add_choice_of_segment(model, "vc", by_ratio)
    add_choice_of_segment(model, "size", by_size)
    model.half = pyo.Var(model.candidates, domain=pyo.Binary, initialize=0)

    @model.Constraint(model.candidates)
    def one_half(model: Any, a: str) -> Any:
        """Each cell has one corner with an even i and an odd j, and one the other way round."""
        return sum(weight[a, i, j] for i in ratios[a][::2] for j in sizes[a][1::2]) <= model.half[a]

    @model.Constraint(model.candidates)
    def other_half(model: Any, a: str) -> Any:
        corners = sum(weight[a, i, j] for i in ratios[a][1::2] for j in sizes[a][::2])
        return corners <= 1 - model.half[a]


def _sizes(segments: int) -> int:
    return max(segments // 2, 1)


def greatest_flows(network: Routing, today: Floats) -> Floats:
    """On today's capacities, flows whose V/C no design's equilibrium passes.

    Capacity only lowers Beckmann's integral, so no equilibrium's passes that of any flows `today`.
    Free-flow costs make up at least their least total, and the rest limits each link's delay.
    """
    cost, trips = cost_vdf(network), network.demand.trips
    spare = cost.integral(today) - dot(trips, Router.of(network).search(cost.base).least)
    spare = max(spare, float(cost.delay_integrals(today).sum()))  # against rounding
    return flow_at(cost.delay_integrals, spare, np.full(len(today), trips.sum()))


def grid_tables(network: Routing, expansion: Expansion, today: Floats, segments: int) -> Tables:
    """The grid is finest up to `today`'s greatest V/C. Its capacities grow in even ratios."""
    links, cost, capacity = network.links, cost_vdf(network), network.links.capacity
    expansion = copied_candidates(network, expansion)
    reach = np.maximum(_MARGIN * greatest_flows(network, today), 1e-3 * today.max())
    flows = breakpoints(_MARGIN * (today / capacity).max() * capacity, reach, segments)
    costs = cost.value(flows)
    most = np.minimum(expansion.most, _AMPLE * network.demand.trips.sum())
    widest = capacity + expansion.by_link(most, len(links))
    added = np.geomspace(capacity, widest, _sizes(segments) + 1) - capacity
    added = np.clip(added, 0.0, expansion.by_link(most, len(links)))
    spent = [expansion.by_link(expansion.costs(row[expansion.link]), len(links)) for row in added]
    slight = 1e-7 * dot(today, cost.value(today)) / today.sum()  # too little for a solver
    dearest, last = dearest_trips(network, costs[-1].copy()), by_link(links, costs[-1])
    return {
        "grid_vc": numbered(links, flows / capacity),
        "grid_cost": numbered(links, costs * (costs > slight)),
        "grid_added": numbered(links, added),
        "grid_investment": numbered(links, np.array(spent)),
        "big_m": {(a, s): max(last[a] + dearest[s], slight) for a in links.id for s in dearest},
    }
