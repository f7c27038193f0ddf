"""The VDF as blocks of flow, each as wide as the link's capacity and dearer than the last."""

from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Floats
from roadwright.network.routing import Routing
from roadwright.network.settings import amount, whole

PRICES = (1.0, 5.0, 32.8)  # Rahdar and others', as multiples of the free-flow time
MOST_FLOW_VARIABLES = 500_000  # of the flow LP; each takes about 2.5 kB in Pyomo and HiGHS together
_MOST_BLOCKS = 50


class Blocks(NamedTuple):
    """`price[k, link]` is the cost of a trip in block k. The last block is open-ended."""

    price: Floats
    fixed: Floats  # the part of each price that is not time
    preload: Floats  # it fills the first blocks, and is not charged

    @property
    def steps(self) -> Floats:
        """Row k is the rise in price once flow passes k + 1 times the capacity."""
        return np.diff(self.price, axis=0)

    @property
    def breaks(self) -> Floats:
        """1, 2, …: the multiples of the capacity at which the price rises, as a column."""
        return np.arange(1.0, len(self.price))[:, None]

    def totals(self, flow: Floats, capacity: Floats) -> Floats:
        """Each link's cost for all its trips."""
        beyond = np.maximum(flow - self._room(capacity), 0.0)
        totals: Floats = self.price[0] * flow + (self.steps * beyond).sum(axis=0)
        return totals

    def widths(self, capacity: Floats) -> Floats:
        """The flow that fits in each block but the last."""
        return np.minimum(self._room(capacity), capacity)

    def widening(self, capacity: Floats) -> Floats:
        """The derivatives of those in the capacity."""
        room = self.breaks * capacity - self.preload
        return np.where(room >= capacity, 1.0, self.breaks * (room >= 0))

    def _room(self, capacity: Floats) -> Floats:
        return np.maximum(self.breaks * capacity - self.preload, 0.0)

    def means(self, flow: Floats, capacity: Floats) -> Floats:
        """Each link's cost for an average trip, or for the first where it has none."""
        means: Floats = self.price[0].copy()
        np.divide(self.totals(flow, capacity), flow, means, where=flow > 0)
        return means

    def times(self, flow: Floats, capacity: Floats) -> Floats:
        return (self.means(flow, capacity) - self.fixed).clip(min=0.0)


def make_blocks(network: Routing, prices: list[float] | None, count: int | None) -> Blocks:
    """Blocks at the given multiples of free-flow time, or `count` of them fitted to each link."""
    links = network.links
    if count is not None:
        if prices is not None:
            raise InputError("--blocks fits the prices that --prices would set. Give one of them.")
        if whole("blocks", count) > _MOST_BLOCKS:
            raise InputError(f"--blocks is {count}. Give at most {_MOST_BLOCKS}.")
        # These prices give the VDF's own total time at every multiple of the capacity.
        multiples = np.arange(count + 1.0)[:, None]
        totals = multiples * network.time._replace(preload=0 * links.preload).value(
            multiples * links.capacity
        )
        price = np.maximum.accumulate(np.diff(totals, axis=0))
    else:
        factors = [amount("prices", price, positive=True) for price in prices or PRICES]
        if factors != sorted(factors):
            raise InputError(f"--prices is {factors}. No block may cost less than the one before.")
        is_road = network.spread(np.ones(len(network.source.links), np.bool_))
        price = np.where(is_road, np.outer(factors, links.free_flow_time), links.free_flow_time)
    if (price[0] + network.fixed_cost < 0).any():
        raise InputError("--prices leaves a link with a rebate a cost below 0. Begin it with 1.")
    return Blocks(price + network.fixed_cost, network.fixed_cost, links.preload)
