"""The routing graph: a network with its classes, turns and scenarios compiled into links.

Engines and models see only links with a VDF, and groups of trips that may each use some of them.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats, Integers, dot
from roadwright.network.model import Demand, Network
from roadwright.network.vdf import Vdf, time_vdf


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Routing(Network):
    """Each scenario has a copy of all links: the source's own, then those for tolls and turns.

    A group is the classes that have the same costs and links, in one scenario. The demand is in
    car equivalents, sorted by group, and its `user_class` is the group.
    """

    source: Network
    groups: tuple[str, ...]  # their names
    access: Flags  # group × link
    anchor: Integers  # for a node on the way along a link, that link's tail; for others, itself
    capacity_factor: Floats  # scenario × the source's link
    weight: Floats  # of each scenario
    for_worst: bool  # whether the worst scenario counts, in place of the weighted sum
    vehicles: Demand  # the source's trips, with an entry for each scenario that they are made in
    pair: Integers  # the place of each of those in `demand`

    @property
    def _routing(self) -> "Routing":
        return self

    @cached_property
    def time(self) -> Vdf:
        return time_vdf(self.links)

    @property
    def open_to(self) -> Flags:
        """Group × link."""
        return self.access & self.links.open

    @cached_property
    def is_plain(self) -> bool:
        """Whether it has just the source's links, at their own capacities, for one group."""
        same = self.access.shape == (1, len(self.source.links)) and self.access.all()
        return bool(same and (self.capacity_factor == 1).all() and (self.weight == 1).all())

    def check_one_scenario(self, subject: str) -> None:
        if self.weight.tolist() != [1.0]:
            raise InputError(
                f"{subject} is for one scenario, with no weight. Choose one with --only."
            )

    def own(self, by_link: Any) -> Any:
        """The values of the source's links, with a row for each scenario."""
        return by_link.reshape(len(self.weight), -1)[:, : len(self.source.links)]

    def spread(self, values: Any, others: Any = 0) -> Any:
        """From the source's links, or scenarios × those, to all. The added links get `others`."""
        spread = np.empty(len(self.links), values.dtype)
        spread[:] = others
        self.own(spread)[:] = values
        return spread

    def copies(self, links: Integers) -> Integers:
        """Scenario × these links of the source."""
        places: Integers = self.own(np.arange(len(self.links)))[:, links]
        return places

    def capacities(self, capacity: Floats) -> Floats:
        """Of all links, where the source's have these."""
        spread: Floats = self.spread(capacity * self.capacity_factor, self.links.capacity)
        return spread

    def gathered(self, slopes: Floats, order: int = 1) -> Floats:
        """Derivatives in the capacities, as ones in those of the source's links."""
        sums: Floats = (self.own(slopes) * self.capacity_factor**order).sum(axis=0)
        return sums

    def totals(self, flow: Floats, by_link: Floats) -> Floats:
        """Σ flow × a figure such as time, in each scenario."""
        totals: Floats = (flow * by_link).reshape(len(self.weight), -1).sum(axis=1)
        return totals

    def weights(self, totals: Floats) -> Floats:
        """What each scenario counts for, where they have these totals."""
        return (np.arange(len(totals)) == totals.argmax()) * 1.0 if self.for_worst else self.weight

    def combined(self, totals: Floats) -> float:
        return dot(self.weights(totals), totals)

    def total_time(self, flow: Floats) -> float:
        """In car equivalents and over the scenarios: what a design minimises."""
        return self.combined(self.totals(flow, self.time.value(flow)))

    def by_link(self, by_scenario: Floats) -> Floats:
        return np.repeat(by_scenario, len(self.links) // len(self.weight))


def cost_vdf(network: Network, model: str = "ue") -> Vdf:
    """The cost that is equal on all used routes of a pair: under `so`, the marginal one."""
    routing = network._routing
    base = routing.time.base + routing.fixed_cost
    return routing.time._replace(base=base, is_marginal=model == "so")
