"""Traffic assignment as a convex program. With c the link's cost curve:

    minimise    Σ over links a of  ∫ c_a(w) dw  from 0 to flow[a]               (beckmann)
    subject to  the constraints of the routing model

With the marginal cost as c, the integral is flow × cost and the optimum is the system's.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.naming import by_link
from roadwright.models.routing import Commodity, routing_model
from roadwright.network.model import Network
from roadwright.network.vdf import Vdf


def assignment_model(
    network: Network, goods: list[Commodity], vdf: Vdf, flow_unit: float, cost_unit: float
) -> Any:
    """The model, with flows and the objective in multiples of the units.

    Ipopt's tolerances are absolute, so the units should bring both near 1.
    """
    model = routing_model(network, goods, flow_unit)
    model.beckmann = pyo.Objective(expr=beckmann(model, network, vdf, flow_unit, cost_unit))
    return model


def beckmann(model: Any, network: Network, vdf: Vdf, flow_unit: float, cost_unit: float) -> Any:
    """The area under the cost curves, up to the model's `flow` on each of its `links`."""
    base, rise, capacity, power = (by_link(network, column) for column in vdf)

    def area(link: str) -> Any:
        flow, exponent = flow_unit * model.flow[link], power[link] + 1
        if not rise[link]:
            return base[link] * flow
        delay = rise[link] * capacity[link] / exponent * (flow / capacity[link]) ** exponent
        return base[link] * flow + delay

    return sum(area(link) / cost_unit for link in model.links)
