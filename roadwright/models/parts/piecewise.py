"""What the piecewise-linear models share: breakpoints, big-Ms, and a choice of piece."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, Routing
from roadwright.network.commodities import commodities

_FINE = 0.75  # the share of the segments that lie where flows are expected


def flow_at(rising: Callable[[Floats], Floats], level: float, most: Floats) -> Floats:
    """For each link, the flow up to `most` at which a rising function of it reaches the level."""
    low, high = 0 * most, most
    with np.errstate(over="ignore"):
        for _ in range(50):
            middle = (low + high) / 2
            below = rising(middle) <= level
            low, high = np.where(below, middle, low), np.where(below, high, middle)
    return high


def breakpoints(expected: Floats, reach: Floats, segments: int) -> Floats:
    """Rows from 0 to `reach`: in even steps as far as `expected`, and then in growing ones."""
    fine = max(round(_FINE * segments), 1)
    turn = reach if fine == segments else np.minimum(expected, reach * fine / segments)
    rest = np.geomspace(turn, reach, segments - fine + 1)[1:]
    points: Floats = np.vstack([np.linspace(0, turn, fine + 1), rest])
    return points


def dearest_trips(network: Routing, cost: Floats) -> dict[str, float]:
    """For each commodity, the greatest of its origins' least costs on today's links."""
    demand, greatest = network.demand, np.zeros((len(network.groups), len(network.nodes)))
    least = Router.of(network).search(cost).least
    np.maximum.at(greatest, (demand.user_class, demand.destination), least)
    return {k.name: float(greatest[k.group, k.destination]) for k in commodities(network)}


def add_choice_of_segment(model: Any, name: str, weights: Mapping[str, list[Any]]) -> None:
    """Lets only two neighbours among each link's weights be above 0: an SOS2 condition.

    Segments are numbered in Gray's code, with a binary variable for each digit (Vielma and
    Nemhauser). A breakpoint is ruled out by a digit that neither of its two segments has.
    """
    digits = [(a, d) for a, own in weights.items() for d in range((len(own) - 2).bit_length())]
    model.add_component(f"{name}_digits", index := pyo.Set(initialize=digits, dimen=2))
    model.add_component(f"{name}_digit", digit := pyo.Var(index, domain=pyo.Binary, initialize=0))

    def needing(link: str, place: int, value: int) -> Any:
        last = len(weights[link]) - 2
        segments = ({max(k - 1, 0), min(k, last)} for k in range(last + 2))
        needs = [all((s ^ s >> 1) >> place & 1 == value for s in own) for own in segments]
        return sum(weight for weight, so in zip(weights[link], needs, strict=True) if so)

    ones = pyo.Constraint(index, rule=lambda _, a, d: needing(a, d, 1) <= digit[a, d])
    zeros = pyo.Constraint(index, rule=lambda _, a, d: needing(a, d, 0) <= 1 - digit[a, d])
    model.add_component(f"{name}_if_one", ones)
    model.add_component(f"{name}_if_zero", zeros)
