"""Which projects to build if the planner routes the traffic too, as a MILP.

A link's total time x t(x) is convex, so its tangents lie under it. That at the V/C r has the
slope m(r), the marginal time, and meets the axis at −R(r):

    minimise    Σ over links a of  time[a]                                      (total_time)
    subject to  time[a] ≥ m(r) × flow[a] − R(r) × open[a],  for each V/C r      (tangent)
                the constraints of the projects' model

open[a] is 1 for a link that exists, and its project's build[p] for a candidate. No design does
better at user equilibrium than this optimum, but its design need not be the best there. The weak
formulation leaves open[a] out of the tangents. It has the same optimum, and a looser relaxation.
"""

from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.data import Tables, numbered, store
from roadwright.models.parts.projects import is_open, projects_model
from roadwright.models.parts.scenarios import over_scenarios
from roadwright.network import Floats, Routing, dot
from roadwright.network.projects.graph import ProjectGraph
from roadwright.network.vdf.bpr import greatest_vc

_TANGENTS = 16
_SMALLEST, _STEEPEST = 1e-7, 1e7  # in typical units; any change to fit them only lowers a tangent


def typical_link(network: Routing, flow: Floats) -> Scaling:
    """The mean flow of a link in use, and a hundredth of its time: tolerances are absolute."""
    time = float(np.average(network.time.value(flow), weights=flow))
    return Scaling(float(flow[flow > 0].mean()), time / 100 or 1.0)


def selection_model(
    graph: ProjectGraph,
    budget: float,
    tables: Tables,
    flow_unit: float,
    *,
    strong: bool = True,
) -> Any:
    """`tables` come from `tangents`."""
    model = projects_model(graph, budget, flow_unit, strong=strong)
    model.touching = pyo.Set(initialize=[at for at in tables["slope"] if at[0] in model.links])
    model.slope = pyo.Param(model.touching, mutable=True)
    model.intercept = pyo.Param(model.touching, mutable=True)
    store(model, tables)
    model.time = pyo.Var(model.links, bounds=(0, None))

    @model.Constraint(model.touching)
    def tangent(model: Any, link: str, k: int) -> Any:
        """Tying the intercept to the project is what makes the LP relaxation tight."""
        intercept = model.intercept[link, k] * (is_open(model, link) if strong else 1)
        return model.time[link] >= model.slope[link, k] * model.flow[link] - intercept

    model.total_time = pyo.Objective(expr=over_scenarios(model, graph.routing, model.time))
    return model


def tangents(network: Routing, known: list[Floats], units: Scaling) -> Tables:
    """Each one's slope, and minus its intercept. One that no solver could take has 0 for both.

    `known` holds the flows of some choices, the best first, which should be near the optimum.
    They touch at the known flows, and in even steps to a little past the best one's greatest V/C.
    None is needed where one link alone would take more time than the whole of that choice.
    """
    links, vdf, typical = network.links, network.time.convex(), typical_link(network, known[0])
    total = 2 * dot(known[0], vdf.value(known[0]))
    with np.errstate(divide="ignore", invalid="ignore"):
        most = total / vdf.capacity / vdf.base
    most = (
        np.fmin(most, greatest_vc(total, vdf.capacity, vdf.rise, vdf.shape)) if vdf.is_bpr else most
    )
    top = np.fmin(most, 1.1 * max((known[0] / vdf.capacity).max(), 1.0))
    ratios = [*np.linspace(0, top, _TANGENTS), *(np.fmin(x / vdf.capacity, most) for x in known)]
    flows = np.array(ratios) * vdf.capacity
    slope, dual_value = vdf.marginal().value(flows), vdf.external_cost(flows) * flows
    usable = (slope < _STEEPEST * typical.time) & (dual_value < _STEEPEST * typical.cost)
    slope = slope * (slope > _SMALLEST * typical.time)
    dual_value = np.maximum(
        dual_value, _SMALLEST * max(typical.cost, units.cost) * (dual_value > 0)
    )
    return {
        "slope": numbered(links, np.where(usable, slope, 0.0) / units.time),
        "intercept": numbered(links, np.where(usable, dual_value, 0.0) / units.cost),
    }
