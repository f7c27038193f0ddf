"""Each link's volume-delay function (VDF) in a model, in the network's own units."""

import operator
from typing import Any

import numpy as np
import pyomo.environ as pyo

from roadwright.errors import InputError
from roadwright.models.parts.data import add_link_data
from roadwright.network import Links, Vdf
from roadwright.network.indexing import by_link
from roadwright.network.vdf import FUNCTIONS
from roadwright.network.vdf.tabulated import OwnVdf

_POINTS, _WEIGHTS = np.polynomial.legendre.leggauss(12)  # exact for powers up to 23
_OPERATORS = {"add": "add", "subtract": "sub", "multiply": "mul", "divide": "truediv"}
_OPERATORS |= {"power": "pow", "negative": "neg"}


def add_vdf(model: Any, links: Links, vdf: Vdf, *, mutable_capacity: bool = False) -> None:
    name, capacity = dict(zip(links.id, links.vdf, strict=True)), by_link(links, vdf.capacity)
    model.vdf = pyo.Param(model.links, initialize=lambda _, a: name[a], within=pyo.Any)
    model.capacity = pyo.Param(
        model.links, initialize=lambda _, a: capacity[a], mutable=mutable_capacity
    )
    add_link_data(model, model.links, links, base_cost=vdf.base, rise=vdf.rise, power=vdf.shape)
    add_preload(model, links)
    model._own_vdfs = {name: _OwnFunction(own) for name, own in links.own_vdfs.items()}


def add_preload(model: Any, links: Links, flow_unit: float = 1.0) -> None:
    """A model has this parameter only where some link has any."""
    if links.preload.any():
        add_link_data(model, model.links, links, preload=links.preload / flow_unit)


def preload(model: Any, link: str) -> Any:
    return 0 if model.component("preload") is None else model.preload[link]


def link_cost(model: Any, link: str, vc: Any, added: Any = 0) -> Any:
    """At a V/C that counts the preload, with this much `added` to the capacity."""
    coefficients = model.capacity[link] + added, model.rise[link], model.power[link], pyo
    return model.base_cost[link] + _function(model, link).delay_expression(vc, *coefficients)


def area(model: Any, link: str, flow: Any, *, marginal: bool) -> Any:
    """Under the link's cost or its marginal cost, up to this flow."""
    if not model.rise[link]:
        return model.base_cost[link] * flow
    function, capacity, before = _function(model, link), model.capacity[link], preload(model, link)
    vc, coefficients = (flow + before) / capacity, (capacity, model.rise[link], model.power[link])
    if marginal:
        above = flow * function.delay_expression(vc, *coefficients, pyo)
    else:
        above = function.integral_expression(vc, *coefficients, pyo)
        above -= (
            function.integral_expression(before / capacity, *coefficients, pyo) if before else 0
        )
    return model.base_cost[link] * flow + above


def _function(model: Any, link: str) -> Any:
    return FUNCTIONS.get(name := model.vdf[link]) or model._own_vdfs[name]


class _OwnFunction:
    """A user's function, called with a model's expression in place of an array."""

    def __init__(self, own: OwnVdf) -> None:
        self._own = own

    def delay_expression(self, vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
        try:
            factor = self._own.function(_Traced(vc)).expression  # type: ignore[misc]
        except (AttributeError, TypeError, ValueError):
            raise InputError(
                "A Pyomo model needs your vdf as one smooth formula: arithmetic, with NumPy's exp, "
                "log, sqrt or tanh. A table or a comparison will not do. Use --engine native, and "
                "a method that solves no such model."
            ) from None
        return rise * (factor - float(self._own.factor[0]))

    def integral_expression(self, vc: Any, capacity: Any, *others: Any) -> Any:
        """By Gauss-Legendre quadrature."""
        points = zip(((_POINTS + 1) / 2).tolist(), (_WEIGHTS / 2).tolist(), strict=True)
        mean = sum(w * self.delay_expression(at * vc, capacity, *others) for at, w in points)
        return capacity * vc * mean


class _Traced(np.lib.mixins.NDArrayOperatorsMixin):
    """Turns NumPy's operations on it into Pyomo's."""

    def __init__(self, expression: Any) -> None:
        self.expression = expression

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **_: Any) -> Any:
        values = [each.expression if isinstance(each, _Traced) else float(each) for each in inputs]
        if (name := ufunc.__name__) in _OPERATORS:
            return _Traced(getattr(operator, _OPERATORS[name])(*values))
        if name == "square":
            return _Traced(values[0] ** 2)
        if name in ("exp", "log", "sqrt", "tanh"):
            return _Traced(getattr(pyo, name)(*values))
        return NotImplemented
