"""Which projects to build if the planner routes the traffic too, as a MILP.

A link's total time x t(x) is convex, so its tangents lie under it. That at the load r has the
slope m(r), the marginal time, and meets the axis at −rent(r):

    minimise    Σ over links a of  time[a]                                      (total_time)
    subject to  time[a] ≥ m(r) × flow[a] − rent(r) × open[a],  for each load r  (tangent)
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

from roadwright.models.blocks import Units
from roadwright.models.budget import within
from roadwright.models.naming import by_link
from roadwright.models.routing import commodities, routing_model
from roadwright.network.arrays import Floats, dot
from roadwright.network.model import Network
from roadwright.network.projects import Projects
from roadwright.network.vdf import time_vdf

MOST_VARIABLES = 50_000
# How far HiGHS's tolerances may lift its bound, as a share of the total that sets its scale.
TOLERANCE = 1e-7
# Presolve has given false optima on models with such a spread of slopes.
OPTIONS = {"presolve": "off", "mip_abs_gap": 0.0, "mip_feasibility_tolerance": 1e-7}

_TANGENTS = 16
_SMALLEST, _STEEPEST = 1e-7, 1e7  # in typical units; any change to fit them only lowers a tangent


def typical_link(network: Network, flow: Floats) -> Units:
    """The mean flow of a link in use, and a hundredth of its time: tolerances are absolute."""
    time = float(np.average(time_vdf(network.links).value(flow), weights=flow))
    return Units(float(flow[flow > 0].mean()), time / 100 or 1.0)


def selection_model(
    network: Network, projects: Projects, budget: float, known: list[Floats], units: Units
) -> Any:
    """`known` holds the flows of some choices, the best first. It should be near the optimum."""
    everything = projects.built(network, np.ones(len(projects), np.bool_))
    slope, dual_value, usable = (
        by_link(network, table) for table in _tangents(network, known, units)
    )
    trips, names = float(network.demand.trips.sum()), _project_names(network, projects)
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
        """Tying the rent to the project is what makes the LP relaxation tight."""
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


def _tangents(network: Network, known: list[Floats], units: Units) -> tuple[Any, Any, Any]:
    """For each V/C and link: the slope, the rent, and whether a solver can take them.

    They touch at the known flows, and in even steps to a little past the best one's greatest V/C.
    None is needed where one link alone would take more time than the whole of that choice.
    """
    vdf, typical = time_vdf(network.links), typical_link(network, known[0])
    total = 2 * dot(known[0], vdf.value(known[0])) / vdf.capacity
    with np.errstate(divide="ignore", invalid="ignore"):
        most = np.fmin(total / vdf.base, (total / vdf.rise) ** (1 / (vdf.power + 1)))
    top = np.fmin(most, 1.1 * max((known[0] / vdf.capacity).max(), 1.0))
    ratios = [*np.linspace(0, top, _TANGENTS), *(np.fmin(x / vdf.capacity, most) for x in known)]
    flows = np.array(ratios) * vdf.capacity
    slope, dual_value = vdf.marginal().value(flows), vdf.power * vdf.delay(flows) * flows
    usable = (slope < _STEEPEST * typical.time) & (dual_value < _STEEPEST * typical.cost)
    slope = slope * (slope > _SMALLEST * typical.time)
    dual_value = np.maximum(
        dual_value, _SMALLEST * max(typical.cost, units.cost) * (dual_value > 0)
    )
    return slope / units.time, dual_value / units.cost, usable


def _project_names(network: Network, projects: Projects) -> list[str]:
    """A project's own name or, for a lone link, its id."""
    links = network.links
    firsts = projects.link[np.unique(projects.project, return_index=True)[1]]
    taken = set(links.project)
    return [links.project[a] or "link " * (links.id[a] in taken) + links.id[a] for a in firsts]
