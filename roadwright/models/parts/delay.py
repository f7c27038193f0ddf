"""Each link's volume-delay function (VDF) in a model, in the network's own units."""

from typing import Any

import pyomo.environ as pyo

from roadwright.models.parts.data import add_link_data
from roadwright.network import Links, Vdf
from roadwright.network.indexing import by_link
from roadwright.network.vdf import FUNCTIONS


def add_vdf(model: Any, links: Links, vdf: Vdf, *, mutable_capacity: bool = False) -> None:
    kind, capacity, names = by_link(links, vdf.kind), by_link(links, vdf.capacity), list(FUNCTIONS)
    model.vdf = pyo.Param(model.links, initialize=lambda _, a: names[kind[a]], within=pyo.Any)
    model.capacity = pyo.Param(
        model.links, initialize=lambda _, a: capacity[a], mutable=mutable_capacity
    )
    add_link_data(model, model.links, links, base_cost=vdf.base, rise=vdf.rise, power=vdf.shape)


def link_cost(model: Any, link: str, vc: Any) -> Any:
    delay = FUNCTIONS[model.vdf[link]].delay_expression(vc, *_coefficients(model, link))
    return model.base_cost[link] + delay


def area(model: Any, link: str, flow: Any, *, marginal: bool) -> Any:
    """Under the link's cost or its marginal cost, up to this flow."""
    if not model.rise[link]:
        return model.base_cost[link] * flow
    function, vc = FUNCTIONS[model.vdf[link]], flow / model.capacity[link]
    if marginal:
        above = flow * function.delay_expression(vc, *_coefficients(model, link))
    else:
        above = function.integral_expression(vc, *_coefficients(model, link))
    return model.base_cost[link] * flow + above


def _coefficients(model: Any, link: str) -> tuple[Any, float, float]:
    return model.capacity[link], model.rise[link], model.power[link]
