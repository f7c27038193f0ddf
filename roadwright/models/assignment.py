"""Traffic assignment as a convex program. With c the link's cost function:

    minimise    Σ over links a of  ∫ c_a(w) dw  from 0 to flow[a]               (beckmann)
    subject to  the constraints of the routing model

With the marginal cost as c, the integral is flow × cost and the optimum is the system's.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.blocks import Scaling
from roadwright.models.parts.delay import add_vdf, area
from roadwright.models.parts.routing import routing_model
from roadwright.network import Routing, Vdf
from roadwright.network.commodities import Commodity


def assignment_model(
    network: Routing,
    goods: list[Commodity],
    vdf: Vdf,
    units: Scaling,
    *,
    mutable_capacity: bool = False,
) -> Any:
    """The model, with flows and the objective in multiples of the units.

    Ipopt's tolerances are absolute, so the units should bring both near 1.
    """
    model = routing_model(network, goods, units.flow)
    add_vdf(model, network.links, vdf, mutable_capacity=mutable_capacity)
    model.beckmann = pyo.Objective(expr=beckmann(model, units, marginal=vdf.is_marginal))
    return model


def beckmann(model: Any, units: Scaling, *, marginal: bool = False) -> Any:
    """The area under the cost functions, up to the model's `flow` on each of its `links`."""
    areas = (area(model, a, units.flow * model.flow[a], marginal=marginal) for a in model.links)
    return sum(each / units.cost for each in areas)
