"""BPR delay curves: how the time or cost of each link rises with its flow."""

from typing import Literal, NamedTuple

import numpy as np

from roadwright.network.arrays import Flags, Floats
from roadwright.network.model import Links, Network

Model = Literal["ue", "so"]

_PROHIBITIVE = 1e100


class Vdf(NamedTuple):
    """`base + rise × (flow / capacity) ** power` for every link, with every power positive."""

    base: Floats
    rise: Floats
    capacity: Floats
    power: Floats

    def delay(self, flow: Floats) -> Floats:
        """The part of the value that is due to traffic."""
        return self.rise * (flow / self.capacity) ** self.power

    def value(self, flow: Floats) -> Floats:
        return self.base + self.delay(flow)

    def integral(self, flow: Floats) -> float:
        """The area under the curves from zero to `flow`: Beckmann's objective."""
        return float((flow * (self.base + self.delay(flow) / (self.power + 1))).sum())

    def closing(self, closed: Flags) -> "Vdf":
        """With links so dear that nobody takes them. Unlike absent ones, they may start in use."""
        return self._replace(base=np.where(closed, _PROHIBITIVE, self.base))

    def marginal(self) -> "Vdf":
        """The derivative of flow × value: what one more trip costs everyone together."""
        return self._replace(rise=self.rise * (self.power + 1))


def time_vdf(links: Links, capacity: Floats | None = None) -> Vdf:
    """Travel time, at the given capacities or at today's."""
    rise = links.free_flow_time * links.b
    constant = (links.power == 0) | (rise == 0)
    return Vdf(
        base=links.free_flow_time + np.where(constant, rise, 0.0),
        rise=np.where(constant, 0.0, rise),
        capacity=np.array(links.capacity if capacity is None else capacity, dtype=np.float64),
        power=np.where(constant, 1.0, links.power),
    )


def cost_vdf(network: Network, model: Model, capacity: Floats | None = None) -> Vdf:
    """The cost that is equal on all used routes of a pair: private (ue) or marginal (so)."""
    time = time_vdf(network.links, capacity)
    cost = time._replace(base=time.base + network.fixed_cost)
    return cost.marginal() if model == "so" else cost
