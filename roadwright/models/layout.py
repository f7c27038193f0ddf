"""Lanes, directions and projects as a MILP, for the greatest reserve if the planner routes traffic.

    maximise    multiplier                                                      (reserve)
    subject to  lanes both ways = the street's lanes × build + 2 × widen        (lanes_add_up)
                Σ build_cost × build + widen_cost × widen ≤ budget              (within_budget)
                flow[a] ≤ lane_capacity[a] × lanes[a]                           (within_capacity)
                a hub sends a unit to each node it needs, and gets one back, over open arcs
                the constraints of the routing model, for the multiplied trips

Drivers' flows are among those that the planner could choose, so no layout has a greater reserve.
"""

from collections import Counter, defaultdict
from dataclasses import replace
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.parts.budget import add_budget
from roadwright.models.parts.data import add_link_data
from roadwright.models.parts.routing import routing_model
from roadwright.network import Network, Streets
from roadwright.network.commodities import commodities
from roadwright.network.connections import Connections, needed_connections
from roadwright.network.indexing import link_ends
from roadwright.network.streets import street_names


def layout_model(network: Network, streets: Streets, budget: float, *, symmetric: bool) -> Any:
    arcs = replace(streets.arcs, build_cost=np.full(len(streets.arcs), np.nan))
    every, names = replace(network, links=arcs), _distinct(street_names(network, streets))
    ways = dict(zip(names, zip(arcs.id[::2], arcs.id[1::2], strict=True), strict=True))
    total, unbuilt = streets.lanes.sum(axis=1), ~np.isnan(streets.build_cost)

    model = routing_model(every._routing, commodities(every._routing), 1.0, multiplied=True)
    model.arcs = pyo.Set(initialize=arcs.id)
    model.streets = pyo.Set(initialize=names)
    model.candidates = pyo.Set(initialize=[names[k] for k in np.flatnonzero(unbuilt)])
    widest = np.repeat(total + 2 * streets.widen_max, 2)
    add_link_data(model, model.arcs, arcs, lane_capacity=arcs.capacity, most_lanes=widest)
    for name, column in {
        "street_lanes": total,
        "build_cost": np.nan_to_num(streets.build_cost),
        "widen_cost": np.nan_to_num(streets.widen_cost),
        "widen_max": streets.widen_max,
    }.items():
        values = dict(zip(names, column.tolist(), strict=True))
        model.add_component(name, pyo.Param(model.streets, initialize=values))
    model.lanes = pyo.Var(model.arcs, domain=pyo.Integers, bounds=lambda m, a: (0, m.most_lanes[a]))
    model.open = pyo.Var(model.arcs, domain=pyo.Binary)
    model.build = pyo.Var(model.candidates, domain=pyo.Binary)
    model.widen = pyo.Var(
        model.streets, domain=pyo.Integers, bounds=lambda m, e: (0, m.widen_max[e])
    )
    purchases = [(model.build_cost[e], model.build[e]) for e in model.candidates]
    purchases += [(model.widen_cost[e], model.widen[e]) for e in names if model.widen_max[e]]
    add_budget(model, budget, purchases)

    @model.Constraint(model.streets)
    def lanes_add_up(model: Any, street: str) -> Any:
        """Widening adds a lane on each side."""
        exists = model.build[street] if street in model.candidates else 1
        lanes = sum(model.lanes[arc] for arc in ways[street])
        return lanes == model.street_lanes[street] * exists + 2 * model.widen[street]

    @model.Constraint(model.candidates)
    def widen_if_built(model: Any, street: str) -> Any:
        return model.widen[street] <= model.widen_max[street] * model.build[street]

    @model.Constraint(model.arcs)
    def open_needs_a_lane(model: Any, arc: str) -> Any:
        return model.open[arc] <= model.lanes[arc]

    @model.Constraint(model.arcs)
    def lanes_only_if_open(model: Any, arc: str) -> Any:
        return model.lanes[arc] <= model.most_lanes[arc] * model.open[arc]

    @model.Constraint(model.links)
    def within_capacity(model: Any, arc: str) -> Any:
        return model.flow[arc] <= model.lane_capacity[arc] * model.lanes[arc]

    if symmetric:
        opposite = dict(pair for both in ways.values() for pair in (both, both[::-1]))

        @model.Constraint(model.arcs)
        def even_split(model: Any, arc: str) -> Any:
            """No arc has more lanes than its opposite, unless the street is one-way."""
            back = opposite[arc]
            one_way = model.most_lanes[arc] * (1 - model.open[back])
            return model.lanes[arc] <= model.lanes[back] + one_way

    _add_connections(model, every, needed_connections(network, streets))
    model.reserve = pyo.Objective(expr=model.multiplier, sense=pyo.maximize)
    return model


def _add_connections(model: Any, network: Network, needed: Connections) -> None:
    """If a hub reaches every node and every node reaches it, each reaches every other."""
    tail, head = link_ends(network)
    through = dict(zip(network.nodes.id, network.nodes.through.tolist(), strict=True))
    leaving, entering = defaultdict(list), defaultdict(list)
    for arc in model.arcs:
        leaving[tail[arc]].append(arc)
        entering[head[arc]].append(arc)
    ids, hubs = network.nodes.id, needed.hubs.tolist()
    centres = [ids[hub] for hub in dict.fromkeys(hubs)]
    wanted = {
        (ids[hub], ids[node], bool(needed.is_inward[rank]))
        for rank, hub in enumerate(hubs)
        for node in needed.of(rank).tolist()
    }
    model.hubs = pyo.Set(initialize=centres)
    model.spokes = pyo.Set(initialize=[(h, n) for h in centres for n in leaving if n != h])
    model.other_nodes = pyo.Param(initialize=len(leaving) - 1)

    def passing(end: dict[str, str]) -> Any:
        """Nothing passes through a centroid."""
        return lambda _, hub, arc: (0, None if through[end[arc]] or end[arc] == hub else 0)

    model.outward = pyo.Var(model.hubs, model.arcs, bounds=passing(tail))
    model.inward = pyo.Var(model.hubs, model.arcs, bounds=passing(head))

    def left_at(units: Any, hub: str, node: str) -> Any:
        arriving = sum(units[hub, arc] for arc in entering[node])
        return arriving - sum(units[hub, arc] for arc in leaving[node])

    @model.Constraint(model.spokes)
    def reached(model: Any, hub: str, node: str) -> Any:
        return left_at(model.outward, hub, node) == int((hub, node, False) in wanted)

    @model.Constraint(model.spokes)
    def reaches(model: Any, hub: str, node: str) -> Any:
        return left_at(model.inward, hub, node) == -int((hub, node, True) in wanted)

    @model.Constraint(model.hubs, model.arcs)
    def outward_if_open(model: Any, hub: str, arc: str) -> Any:
        return model.outward[hub, arc] <= model.other_nodes * model.open[arc]

    @model.Constraint(model.hubs, model.arcs)
    def inward_if_open(model: Any, hub: str, arc: str) -> Any:
        return model.inward[hub, arc] <= model.other_nodes * model.open[arc]


def _distinct(names: list[str]) -> list[str]:
    """Parallel streets are numbered apart."""
    seen: Counter[str] = Counter()
    distinct = []
    for name in names:
        seen[name] += 1
        distinct.append(name + f" ({seen[name]})" * (seen[name] > 1))
    return distinct
