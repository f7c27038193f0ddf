"""The master problem of Benders' method: the design whose known worst cases are the mildest.

    minimise    worst
    subject to  Σ lane cost × added ≤ budget                                    (within_budget)
                worst ≥ level − Σ gain × added,  for each loss met so far       (cuts)
                added whole, and within each link's limits

Every cut lies below the true worst case at every design, so the optimum is a lower bound.
"""

import itertools
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from roadwright.models.parts.budget import add_budget
from roadwright.models.parts.data import add_demand_scale, add_link_data
from roadwright.network import Flags, Floats, Network
from roadwright.network.lanes import Lanes


def master_model(network: Network, lanes: Lanes, budget: float, loss: float) -> Any:
    """The model with no cuts yet. `loss` and `demand_scale` are data of the subproblem."""
    model = pyo.ConcreteModel(network.name)
    model.links = pyo.Set(initialize=network.links.id)
    columns = {"lane_cost": lanes.cost, "least": lanes.least_added, "most": lanes.most_added}
    add_link_data(model, model.links, network.links, **columns)
    model.loss = pyo.Param(initialize=loss, mutable=True)
    add_demand_scale(model, network.provenance.demand_scale)
    model.added = pyo.Var(
        model.links,
        within=pyo.Integers,
        bounds=lambda m, a: (m.least[a], m.most[a]),
        initialize=lambda m, a: m.least[a],
    )
    model.worst = pyo.Var(bounds=(0, None), initialize=0)
    add_budget(model, budget, ((model.lane_cost[a], y) for a, y in model.added.items() if y.ub))
    model.cuts = pyo.ConstraintList()

    model.worst_case = pyo.Objective(expr=model.worst)
    return model


def add_cuts(model: Any, levels: Floats, gains: Floats) -> None:
    """A row of `gains` for each of the `levels`, which are those with no lane added."""
    added = list(model.added.values())
    for level, gain in zip(levels.tolist(), gains, strict=True):
        links = np.flatnonzero(gain).tolist()
        left = LinearExpression(
            linear_coefs=[1.0, *gain[links].tolist()],
            linear_vars=[model.worst, *(added[link] for link in links)],
        )
        model.cuts.add(left >= level)


def keep_lanes(model: Any, wanted: Flags, level: float) -> None:
    """Ask instead for the most lanes on the wanted links, with the worst case at most `level`."""
    model.worst.setub(level)
    model.worst_case.deactivate()
    kept = sum(itertools.compress(model.added.values(), wanted))
    model.add_component("most lanes kept", pyo.Objective(expr=kept, sense=pyo.maximize))
