"""Trips that a closure leaves with no route, and their price."""

from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Floats, Network, Routing, amount, dot
from roadwright.network.model import Demand
from roadwright.network.routes import routed_trips

_TRIPS = 10  # times today's mean trip time


def checked_unserved_cost(given: object) -> float | None:
    return None if given is None else amount("unserved_cost", given)


def unserved_price(
    given: float | None, routing: Routing, total_time: float, weights: Floats
) -> float:
    """From today's total time, and what each scenario counts for in it."""
    if given is not None:
        return given
    return _TRIPS * total_time / dot(routing.vehicles.trips, weights[routing.vehicles.scenario])


def split_by_route(network: Network) -> tuple[Network, Demand]:
    """The network with only the trips that have a route, and the others in each scenario."""
    routed, trips = routed_trips(network), network._routing.vehicles
    if routed.all():
        return network, trips.only(~routed)
    if not routed.any():
        raise InputError("With those links closed, no trip has a route. Close fewer.")
    kept = trips.only(routed)
    if scenarios := network.scenarios:
        kept = replace(kept, trips=kept.trips / scenarios.demand_scale[kept.scenario])
    else:
        kept = replace(kept, scenario=np.full(len(kept), -1))
    return replace(network, demand=kept), trips.only(~routed)
