"""Volume-delay functions (VDFs): how the time or cost of each link rises with its flow.

Each is a module with the first seven functions of `bpr`. Its `delay` and `marginal_delay` run in
NumPy and, one link at a time, in the compiled kernels. The bounds rely on a delay that is 0 at zero
flow, rises with V/C and with nothing else, and makes flow × delay convex.
"""

from importlib import import_module
from typing import Any, NamedTuple

import numpy as np

from roadwright.network.arrays import Flags, Floats, Integers
from roadwright.network.model import Links, Network

FUNCTIONS = {name: import_module(f"{__name__}.{name}") for name in ("bpr",)}
_MODULES = tuple(FUNCTIONS.values())
_PROHIBITIVE = 1e100


class Vdf(NamedTuple):
    """Each link's `base` plus its delay, which has the two coefficients `rise` and `shape`."""

    kind: Integers  # the function's place in `FUNCTIONS`
    base: Floats
    rise: Floats  # 0 where the value is constant
    capacity: Floats
    shape: Floats
    is_marginal: bool = False

    @property
    def is_bpr(self) -> bool:
        return not self.kind.any()

    def delay(self, flow: Floats) -> Floats:
        """The part of the value that is due to traffic."""
        delay: Floats = self._each("marginal_delay" if self.is_marginal else "delay", flow)[0]
        return delay

    def value(self, flow: Floats) -> Floats:
        return self.base + self.delay(flow)

    def integral(self, flow: Floats) -> float:
        """The area under the functions from zero to `flow`: Beckmann's objective."""
        return float((flow * self.base + self.delay_integrals(flow)).sum())

    def delay_integrals(self, flow: Floats) -> Floats:
        areas: Floats = (
            flow * self._each("delay", flow)[0]
            if self.is_marginal
            else self._each("integral", flow)
        )
        return areas

    def capacity_gain(self, flow: Floats) -> Floats:
        """How fast the time falls as the capacity grows, at fixed flow."""
        gain: Floats = -self._each("capacity_slope", flow)
        return gain

    def external_cost(self, flow: Floats) -> Floats:
        """The time that one more trip costs all the others: flow × slope."""
        cost: Floats = flow * self._each("delay", flow)[1]
        return cost

    def marginal(self) -> "Vdf":
        """The derivative of flow × value: what one more trip costs everyone together."""
        return self._replace(is_marginal=True)

    def at(self, capacity: Floats | None) -> "Vdf":
        return self if capacity is None else self._replace(capacity=np.array(capacity, np.float64))

    def only(self, links: Integers) -> "Vdf":
        return Vdf._make([*(column[links] for column in self[:-1]), self.is_marginal])

    def closing(self, closed: Flags) -> "Vdf":
        """With links so dear that nobody takes them. Unlike absent ones, they may start in use."""
        return self._replace(base=np.where(closed, _PROHIBITIVE, self.base))

    def _each(self, form: str, flow: Floats) -> Any:
        """Each link's own function's `form`. The last axis of `flow` is that of the links."""
        columns = (flow, self.capacity, self.rise, self.shape)
        if self.is_bpr:
            return getattr(_MODULES[0], form)(*columns)
        kinds = np.unique(self.kind)
        own = (
            getattr(_MODULES[k], form)(*(c[..., self.kind == k] for c in columns)) for k in kinds
        )
        back = np.argsort(np.argsort(self.kind, kind="stable"))
        return np.concatenate(list(own), axis=-1)[..., back]


def time_vdf(links: Links) -> Vdf:
    """Travel time, at today's capacities."""
    kind, columns = np.zeros(len(links), np.int64), np.empty((3, len(links)))
    for place, (name, function) in enumerate(FUNCTIONS.items()):
        own = np.array([each == name for each in links.vdf], np.bool_)
        kind[own], columns[:, own] = place, np.array(function.coefficients(links))[:, own]
    base, rise, shape = columns
    return Vdf(kind, base, rise, links.capacity.copy(), shape)


def cost_vdf(network: Network, model: str = "ue") -> Vdf:
    """The cost that is equal on all used routes of a pair: under `so`, the marginal one."""
    time = time_vdf(network.links)
    return time._replace(base=time.base + network.fixed_cost, is_marginal=model == "so")
