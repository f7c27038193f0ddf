"""Traffic assignment as a convex program, with flows aggregated by destination.

Trips to one destination need not be told apart once they are on the road, so one flow variable a
link and destination is enough. With c the link's cost curve and d the trips:

    minimise    Σ over links a of  ∫ c_a(w) dw  from 0 to flow[a]
    subject to  flow[a] = Σ over destinations s of  flow_to[a, s]             (total_flow)
                out of n towards s − into n towards s = d[n, s],  for n ≠ s   (conservation)
                flow_to ≥ 0

With the marginal cost as c, the integral is flow × cost and the optimum is the system's.
"""

from collections import defaultdict
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.network.arrays import Flags, Floats
from roadwright.network.delay import Curves
from roadwright.network.model import Network
from roadwright.network.routes import Reach


def assignment_model(network: Network, curves: Curves, flow_unit: float, cost_unit: float) -> Any:
    """The model, indexed by position, with flows and the objective in multiples of the units.

    Ipopt's tolerances are absolute, so the units should bring both near 1.
    """
    demand = network.demand
    tail, head = network.links.tail.tolist(), network.links.head.tolist()
    base, rise, capacity, power = (column.tolist() for column in curves)
    pairs = zip(demand.origin.tolist(), demand.destination.tolist(), strict=True)
    trips = dict(zip(pairs, (demand.trips / flow_unit).tolist(), strict=True))
    arriving: Floats = np.bincount(demand.destination, demand.trips) / flow_unit

    served, leaving, entering = defaultdict(list), defaultdict(list), defaultdict(list)
    for destination, usable in _usable_links(network).items():
        for link in np.flatnonzero(usable).tolist():
            served[link].append(destination)
            leaving[tail[link], destination].append(link)
            entering[head[link], destination].append(link)

    model = pyo.ConcreteModel(f"Assignment on {network.name}")
    model.links = pyo.Set(initialize=sorted(served))
    model.carried = pyo.Set(initialize=[(a, s) for a in model.links for s in served[a]])
    model.junctions = pyo.Set(initialize=list(leaving))

    model.flow = pyo.Var(model.links, bounds=(0, None), initialize=1.0)
    # The upper bound never binds. It keeps flow from circling without end on links of no cost.
    model.flow_to = pyo.Var(
        model.carried, bounds=lambda _, a, s: (0, 2 * float(arriving[s])), initialize=0.0
    )

    @model.Constraint(model.links)
    def total_flow(model: Any, link: int) -> Any:
        """A link carries the trips to all destinations."""
        return model.flow[link] == sum(model.flow_to[link, s] for s in served[link])

    @model.Constraint(model.junctions)
    def conservation(model: Any, node: int, destination: int) -> Any:
        """What leaves a node is what enters it, and the trips that start there."""
        outflow = sum(model.flow_to[a, destination] for a in leaving[node, destination])
        inflow = sum(model.flow_to[a, destination] for a in entering[node, destination])
        return outflow - inflow == trips.get((node, destination), 0.0)

    def area(link: int) -> Any:
        flow, exponent = flow_unit * model.flow[link], power[link] + 1
        if not rise[link]:
            return base[link] * flow
        delay = rise[link] * capacity[link] / exponent * (flow / capacity[link]) ** exponent
        return base[link] * flow + delay

    model.beckmann = pyo.Objective(expr=sum(area(link) / cost_unit for link in model.links))
    return model


def _usable_links(network: Network) -> dict[int, Flags]:
    """For each destination, the links on some route to it.

    A variable for any other link could only be zero. That leaves an interior-point method no
    interior, and a fractional power no derivative.
    """
    links, demand = network.links, network.demand
    forwards, backwards = Reach(network), Reach(network, backwards=True)
    usable = {}
    for destination in np.unique(demand.destination).tolist():
        origins = demand.origin[demand.destination == destination]
        may_leave = forwards.starting_at(origins.tolist(), end=destination) & network.nodes.through
        may_leave[origins] = True
        may_leave[destination] = False
        may_enter = backwards.starting_at([destination]) & network.nodes.through
        may_enter[destination] = True
        no_loop = links.tail != links.head
        usable[destination] = may_leave[links.tail] & may_enter[links.head] & links.open & no_loop
    return usable
