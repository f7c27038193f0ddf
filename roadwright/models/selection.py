"""Which projects to build if the planner routes the traffic too, as a MILP.

A link's total time x t(x) is convex, so its tangents lie under it. That at the V/C r has the
slope m(r), the marginal time, and meets the axis at −R(r):

    minimise    Σ over links a of  time[a]                                      (total_time)
    subject to  time[a] ≥ m(r) × flow[a] − R(r) × open[a],  for each V/C r      (tangent)
                flow[a] ≤ all trips × open[a]                                   (only_if_built)
                Σ over projects p of  cost[p] × build[p] ≤ budget               (within_budget)
                the constraints of the routing model

open[a] is 1 for a link that exists, and its project's build[p] for a candidate. No design does
better at user equilibrium than this optimum, but its design need not be the best there.
"""

import math
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.budget import within
from roadwright.models.parts.routing import routing_model
from roadwright.network import Floats, Links, Network, dot, time_vdf
from roadwright.network.commodities import commodities
from roadwright.network.indexing import by_link
from roadwright.network.projects import Projects
from roadwright.network.vdf.bpr import greatest_vc

_TANGENTS = 16
_SMALLEST, _STEEPEST = 1e-7, 1e7  # in typical units; any change to fit them only lowers a tangent


def typical_link(links: Links, flow: Floats) -> Scaling:
    """The mean flow of a link in use, and a hundredth of its time: tolerances are absolute."""
    time = float(np.average(time_vdf(links).value(flow), weights=flow))
    return Scaling(float(flow[flow > 0].mean()), time / 100 or 1.0)


def selection_model(
    network: Network, projects: Projects, budget: float, known: list[Floats], units: Scaling
) -> Any:
    """`known` holds the flows of some choices, the best first. It should be near the optimum."""
    everything = projects.built(network, np.ones(len(projects), np.bool_))
    slope, dual_value, usable = (
        by_link(network.links, table) for table in _tangents(network.links, known, units)
    )
    trips, names = float(network.demand.trips.sum()), _project_names(network.links, projects)
    candidates = zip(projects.link, projects.project, strict=True)
    project_of = {network.links.id[link]: names[project] for link, project in candidates}

    model = routing_model(everything, commodities(everything), units.flow)
    model.projects = pyo.Set(initialize=names)
    model.candidates = pyo.Set(initialize=[link for link in model.links if link in project_of])
    model.touching = pyo.Set(
        initialize=[(a, k) for a in model.links for k, fits in enumerate(usable[a]) if fits]
    )
    model.build = pyo.Var(model.projects, domain=pyo.Binary, initialize=0)
    model.time = pyo.Var(model.links, bounds=(0, None))

    @model.Constraint(model.touching)
    def tangent(model: Any, link: str, k: int) -> Any:
        """Tying the intercept to the project is what makes the LP relaxation tight."""
        is_open = model.build[project_of[link]] if link in project_of else 1
        return model.time[link] >= slope[link][k] * model.flow[link] - dual_value[link][k] * is_open

    @model.Constraint(model.candidates)
    def only_if_built(model: Any, link: str) -> Any:
        """A candidate that is not built carries nothing."""
        return model.flow[link] <= trips / units.flow * model.build[project_of[link]]

    if math.isfinite(budget):
        model.within_budget = pyo.Constraint(expr=within(budget, projects.cost, model.build))

    model.total_time = pyo.Objective(expr=sum(model.time.values()))
    return model


def _tangents(links: Links, known: list[Floats], units: Scaling) -> tuple[Any, Any, Any]:
    """For each V/C and link: the slope, minus the intercept, and whether a solver can take them.

    They touch at the known flows, and in even steps to a little past the best one's greatest V/C.
    None is needed where one link alone would take more time than the whole of that choice.
    """
    vdf, typical = time_vdf(links), typical_link(links, known[0])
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
    return slope / units.time, dual_value / units.cost, usable


def _project_names(links: Links, projects: Projects) -> list[str]:
    """A project's own name or, for a lone link, its id."""
    firsts = projects.link[np.unique(projects.project, return_index=True)[1]]
    taken = set(links.project)
    return [links.project[a] or "link " * (links.id[a] in taken) + links.id[a] for a in firsts]
