"""The maximum concurrent flow LP: how many times the trips fit, if the planner routes them.

    minimise    greatest_load                                                   (fullest)
    subject to  flow[a] ≤ greatest_load × capacity[a]                           (within_capacity)
                the constraints of the routing model

The greatest multiplier is 1 / greatest_load.
"""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.parts.data import add_link_data
from roadwright.models.parts.delay import add_preload, preload
from roadwright.models.parts.routing import routing_model
from roadwright.network import Routing
from roadwright.network.commodities import commodities


def concurrent_model(network: Routing, flow_unit: float) -> Any:
    model = routing_model(network, commodities(network), flow_unit)
    links = network.links
    add_link_data(model, model.links, links, capacity=links.capacity / flow_unit)
    add_preload(model, links, flow_unit)
    model.greatest_load = pyo.Var(bounds=(0, None))

    @model.Constraint(model.links)
    def within_capacity(model: Any, link: str) -> Any:
        """No link is fuller than the fullest."""
        return (
            model.flow[link] <= (model.capacity[link] - preload(model, link)) * model.greatest_load
        )

    model.fullest = pyo.Objective(expr=model.greatest_load)
    return model
