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

from roadwright.models.routing import commodities, routing_model
from roadwright.network.arrays import Floats
from roadwright.network.delay import time_curves
from roadwright.network.model import Network
from roadwright.network.projects import Projects

_SMALLEST, _STEEPEST = 1e-7, 1e7  # coefficients; any change to fit them only lowers a tangent


def selection_model(
    network: Network,
    projects: Projects,
    budget: float,
    loads: Floats,
    flow_unit: float,
    time_unit: float,
) -> Any:
    """With a tangent at each of the `loads`, and the objective in multiples of both units."""
    everything = projects.built(network, np.ones(len(projects), np.bool_))
    curves, trips = time_curves(network.links), float(network.demand.trips.sum())
    flows = loads[:, None] * curves.capacity
    slope = curves.marginal().value(flows) / time_unit
    rent = curves.power * curves.delay(flows) * flows / (flow_unit * time_unit)
    usable = ((slope < _STEEPEST) & (rent < _STEEPEST)).tolist()
    slopes, rents = (
        (slope * (slope > _SMALLEST)).tolist(),
        np.maximum(rent, _SMALLEST * (rent > 0)).tolist(),
    )
    project_of = dict(zip(projects.link.tolist(), projects.project.tolist(), strict=True))

    model = routing_model(everything, commodities(everything), flow_unit)
    model.projects = pyo.Set(initialize=range(len(projects)))
    model.candidates = pyo.Set(initialize=[link for link in model.links if link in project_of])
    model.touching = pyo.Set(
        initialize=[(a, k) for a in model.links for k in range(len(loads)) if usable[k][a]]
    )
    model.build = pyo.Var(model.projects, domain=pyo.Binary)
    model.time = pyo.Var(model.links, bounds=(0, None))

    @model.Constraint(model.touching)
    def tangent(model: Any, link: int, k: int) -> Any:
        """Tying the rent to the project is what makes the LP relaxation tight."""
        is_open = model.build[project_of[link]] if link in project_of else 1
        return model.time[link] >= slopes[k][link] * model.flow[link] - rents[k][link] * is_open

    @model.Constraint(model.candidates)
    def only_if_built(model: Any, link: int) -> Any:
        """A candidate that is not built carries nothing."""
        return model.flow[link] <= trips / flow_unit * model.build[project_of[link]]

    if math.isfinite(budget) and projects.cost.any():
        unit = float(projects.cost.max())
        spent = sum(cost / unit * model.build[p] for p, cost in enumerate(projects.cost.tolist()))
        model.within_budget = pyo.Constraint(expr=spent <= budget / unit)

    model.total_time = pyo.Objective(expr=sum(model.time.values()))
    return model
