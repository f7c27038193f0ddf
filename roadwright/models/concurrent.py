"""The maximum concurrent flow LP: how many times the trips fit, if the planner routes them.

    minimise    greatest_load                                                   (fullest)
    subject to  flow[a] ≤ greatest_load × capacity[a]                           (within_capacity)
                the constraints of the routing model

The greatest multiplier is 1 / greatest_load.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.models.naming import by_link, positions
from roadwright.models.routing import commodities, routing_model
from roadwright.network.arrays import Floats
from roadwright.network.model import Network
from roadwright.solvers.linear import LinearProgram


def concurrent_model(network: Network, flow_unit: float) -> Any:
    capacity = by_link(network, network.links.capacity / flow_unit)
    model = routing_model(network, commodities(network), flow_unit)
    model.greatest_load = pyo.Var(bounds=(0, None))

    @model.Constraint(model.links)
    def within_capacity(model: Any, link: str) -> Any:
        """No link is fuller than the fullest."""
        return model.flow[link] <= capacity[link] * model.greatest_load

    model.fullest = pyo.Objective(expr=model.greatest_load)
    return model


def scarcity(network: Network, stop: Callable[[], object]) -> Floats | None:
    """The dual of each link's capacity at the optimum, or None if the solve was stopped."""
    model = concurrent_model(network, float(np.median(network.links.capacity)))
    program = LinearProgram(model)
    if program.solve(stop=stop).objective is None:
        return None
    prices = np.zeros(len(network.links))
    prices[positions(network, model.links)] = np.abs(
        program.duals()[program.rows(model.within_capacity.values())]
    )
    return prices
