"""Traffic assignment as a convex program. With c the link's cost function:

    minimise    Σ over links a of  ∫ c_a(w) dw  from 0 to flow[a]               (beckmann)
    subject to  the constraints of the routing model

With the marginal cost as c, the integral is flow × cost and the optimum is the system's.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.parts.routing import routing_model
from roadwright.network import Links, Network, Vdf
from roadwright.network.commodities import Commodity
from roadwright.network.indexing import positions


def assignment_model(
    network: Network, goods: list[Commodity], vdf: Vdf, flow_unit: float, cost_unit: float
) -> Any:
    """The model, with flows and the objective in multiples of the units.

    Ipopt's tolerances are absolute, so the units should bring both near 1.
    """
    model = routing_model(network, goods, flow_unit)
    model.beckmann = pyo.Objective(expr=beckmann(model, network.links, vdf, flow_unit, cost_unit))
    return model


def beckmann(model: Any, links: Links, vdf: Vdf, flow_unit: float, cost_unit: float) -> Any:
    """The area under the cost functions, up to the model's `flow` on each of its `links`."""
    places = zip(positions(links, model.links).tolist(), model.flow.values(), strict=True)
    return sum(vdf.integral_expression(k, flow_unit * flow) / cost_unit for k, flow in places)
