"""The price of a trip that a closure leaves with no route."""

from roadwright.network import Floats, Routing, amount, dot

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
