"""Logit stochastic equilibrium as a convex program: Fisk's, with no list of paths.

An arc is a link as one origin's trips use it, and a vertex is a node as they see it:

    minimise    Σ over links a of  ∫ c_a(w) dw  from 0 to flow[a]                (fisk)
                  + Σ over arcs e of  carried[e] × log(carried[e] / passing[its head]) / θ
    subject to  flow[a] = Σ over the arcs of a of  carried[e]                    (total_flow)
                passing[v] = Σ over the arcs into v of  carried[e]               (arriving)
                passing[v] = Σ over the arcs out of v + the trips that end there (leaving)
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.assignment.logit.bushes import Bushes
from roadwright.assignment.logit.dial import load_logit
from roadwright.models.assignment import beckmann
from roadwright.models.blocks import Scaling
from roadwright.models.parts.data import add_demand_scale
from roadwright.models.parts.delay import add_vdf
from roadwright.network import Routing, Vdf
from roadwright.network.indexing import by_link, link_ends
from roadwright.stop import check_deadline


def logit_model(
    network: Routing,
    bushes: Bushes,
    vdf: Vdf,
    theta: float,
    units: Scaling,
    *,
    mutable_capacity: bool = False,
) -> Any:
    """The model in multiples of the units. It starts from an even split over all paths."""
    arcs, (tail, head) = _arcs(network, bushes), link_ends(network)
    served, entering, onward = defaultdict(list), defaultdict(list), defaultdict(list)
    for link, origin in arcs:
        served[link].append((link, origin))
        entering[head[link], origin].append((link, origin))
        onward[tail[link], origin].append((link, origin))
    demand, node, scale = network.demand, network.nodes.id, network.provenance.demand_scale
    pairs = zip(demand.origin, demand.destination, demand.trips.tolist(), strict=True)
    ending = {
        (node[end], node[origin] + network.groups[group]): trips / scale / units.flow
        for (origin, end, trips), group in zip(pairs, demand.user_class, strict=True)
    }

    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=[link for link in network.links.id if link in served])
    model.arcs = pyo.Set(initialize=arcs)
    model.vertices = pyo.Set(initialize=list(entering))

    add_vdf(model, network.links, vdf, mutable_capacity=mutable_capacity)
    add_demand_scale(model, scale)
    model.trips = pyo.Param(model.vertices, initialize={v: ending.get(v, 0.0) for v in entering})
    model.theta = pyo.Param(initialize=theta)
    even = load_logit(bushes, 0 * vdf.base)[0]
    flow = by_link(network.links, even.flow / units.flow)
    carried = dict(zip(arcs, (even.carried / units.flow).tolist(), strict=True))
    passing = {vertex: sum(carried[arc] for arc in into) for vertex, into in entering.items()}
    model.flow = pyo.Var(model.links, bounds=(0, None), initialize=lambda _, link: flow[link])
    model.carried = pyo.Var(model.arcs, bounds=(0, None), initialize=carried)
    model.passing = pyo.Var(model.vertices, bounds=(0, None), initialize=passing)

    @model.Constraint(model.links)
    def total_flow(model: Any, link: str) -> Any:
        """A link carries the trips of all origins."""
        return model.flow[link] == sum(model.carried[arc] for arc in served[link])

    @model.Constraint(model.vertices)
    def arriving(model: Any, node: str, origin: str) -> Any:
        """What passes a vertex has come by one of its arcs."""
        check_deadline()
        vertex = node, origin
        return model.passing[vertex] == sum(model.carried[arc] for arc in entering[vertex])

    @model.Constraint(model.vertices)
    def leaving(model: Any, node: str, origin: str) -> Any:
        """It ends there or goes on."""
        vertex = node, origin
        going_on = sum(model.carried[arc] for arc in onward[vertex])
        return model.passing[vertex] == going_on + model.demand_scale * model.trips[vertex]

    weight = 1 / model.theta.value / units.time
    order = sum(
        weight * model.carried[arc] * pyo.log(model.carried[arc] / model.passing[vertex])
        for vertex, into in entering.items()
        for arc in into
        if len(into) > 1
    )
    model.fisk = pyo.Objective(expr=beckmann(model, units) + order)
    return model


def _arcs(network: Routing, bushes: Bushes) -> list[tuple[str, str]]:
    """The ids of each arc's link and origin."""
    heads = np.repeat(np.arange(len(bushes.first_in) - 1), np.diff(bushes.first_in))
    pairs, origin_of = (
        zip(bushes.end.tolist(), network.demand.origin, network.demand.user_class, strict=True),
        {},
    )
    for end, origin, group in pairs:
        origin_of[end] = network.nodes.id[origin] + network.groups[group]
    for tail, head in zip(bushes.tail[::-1].tolist(), heads[::-1].tolist(), strict=True):
        origin_of[tail] = origin_of[head]
    ends = zip(bushes.link.tolist(), heads.tolist(), strict=True)
    return [(network.links.id[link], origin_of[head]) for link, head in ends]
