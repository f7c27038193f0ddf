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

from roadwright.equilibrium.dial import Split
from roadwright.models.assignment import beckmann
from roadwright.network.delay import Curves


def logit_model(
    start: Split, curves: Curves, theta: float, flow_unit: float, cost_unit: float
) -> Any:
    """The model on the bushes of `start`, in multiples of the units."""
    bushes = start.bushes
    entering = {
        vertex: range(first, last)
        for vertex, (first, last) in enumerate(
            zip(bushes.first_in, bushes.first_in[1:], strict=False)
        )
        if last > first
    }
    served, onward = defaultdict(list), defaultdict(list)
    for arc, (link, tail) in enumerate(
        zip(bushes.link.tolist(), bushes.tail.tolist(), strict=True)
    ):
        served[link].append(arc)
        onward[tail].append(arc)
    ending = np.zeros(len(bushes.first_in))
    ending[bushes.end] = bushes.trips / flow_unit

    model = pyo.ConcreteModel("logit")
    model.links = pyo.Set(initialize=sorted(served))
    model.arcs = pyo.Set(initialize=range(len(bushes.link)))
    model.vertices = pyo.Set(initialize=list(entering))

    carried = start.carried / flow_unit
    model.flow = pyo.Var(model.links, bounds=(0, None))
    model.carried = pyo.Var(model.arcs, bounds=(0, None))
    model.passing = pyo.Var(model.vertices, bounds=(0, None))
    model.flow.set_values({link: start.flow[link] / flow_unit for link in served})
    model.carried.set_values(dict(enumerate(carried.tolist())))
    model.passing.set_values({vertex: carried[arcs].sum() for vertex, arcs in entering.items()})

    @model.Constraint(model.links)
    def total_flow(model: Any, link: int) -> Any:
        """A link carries the trips of all origins."""
        return model.flow[link] == sum(model.carried[arc] for arc in served[link])

    @model.Constraint(model.vertices)
    def arriving(model: Any, vertex: int) -> Any:
        """What passes a vertex has come by one of its arcs."""
        return model.passing[vertex] == sum(model.carried[arc] for arc in entering[vertex])

    @model.Constraint(model.vertices)
    def leaving(model: Any, vertex: int) -> Any:
        """It ends there or goes on."""
        going_on = sum(model.carried[arc] for arc in onward[vertex])
        return model.passing[vertex] == going_on + ending[vertex]

    weight = flow_unit / theta / cost_unit
    order = sum(
        weight * model.carried[arc] * pyo.log(model.carried[arc] / model.passing[vertex])
        for vertex, arcs in entering.items()
        for arc in arcs
        if len(arcs) > 1
    )
    model.fisk = pyo.Objective(expr=beckmann(model, curves, flow_unit, cost_unit) + order)
    return model
