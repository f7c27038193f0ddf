"""Which links can be widened, by how much, and at what cost."""

from dataclasses import dataclass, replace

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Flags, Floats, Integers, Links, Network, Routing, time_vdf
from roadwright.network.arrays import FrozenArrays
from roadwright.network.doubts import folded_capacity_warning
from roadwright.network.lengths import measure_links
from roadwright.wording import count


@dataclass(frozen=True, eq=False)
class Expansion(FrozenArrays):
    """One entry a candidate link. Adding y to its capacity costs `price × y ** power`."""

    link: Integers
    price: Floats
    power: Floats
    most: Floats
    doubling_cost: float  # of every link that has a price: what a budget in percent refers to
    connector_cost: float  # the part of that which is for links that are no roads
    defaults: tuple[str, ...]  # what was assumed, in words

    def __len__(self) -> int:
        return len(self.link)

    def costs(self, added: Floats) -> Floats:
        return self.price * added**self.power

    def investment(self, added: Floats) -> float:
        return float(self.costs(added).sum())

    def affordable(self, money: Floats | float) -> Floats:
        """The most that each candidate can gain for this much."""
        limited = money < self.costs(self.most)
        share = np.divide(money, self.price, out=np.zeros(len(self)), where=limited)
        return np.where(limited, share ** (1 / self.power), self.most)

    def by_link(self, values: Floats, links: int) -> Floats:
        """One value a candidate as one value a link, with 0 for the others."""
        spread = np.zeros(links)
        spread[self.link] = values
        return spread

    def in_scenarios(self, routing: Routing, usable: Flags) -> "Expansion":
        """With a candidate for each usable copy of one. The copies share its cost evenly."""
        copies, factor = routing.copies(self.link), routing.capacity_factor[:, self.link]
        kept = usable[copies]
        price = self.price / factor**self.power / np.maximum(kept.sum(axis=0), 1)
        power, most = np.broadcast_to(self.power, kept.shape), self.most * factor
        return replace(
            self, link=copies[kept], price=price[kept], power=power[kept], most=most[kept]
        )

    def convex(self) -> "Expansion":
        """The greatest convex costs that are nowhere above these: a chord for each concave one."""
        price = np.where(self.power < 1, self.costs(self.most) / self.most, self.price)
        return replace(self, price=price, power=np.maximum(self.power, 1.0))


def find_expansion(
    network: Network, *, for_time: bool = True, roads_only: bool = False
) -> Expansion:
    """The network's candidates, with the stated defaults where its data is silent.

    If widening is `for_time` alone, a link whose time is constant is no candidate.
    """
    links = network.links
    defaults: list[str] = []
    price, power = links.expand_cost, links.expand_power
    if np.isnan(price).all():
        price, defaults = _default_prices(links)
    priced = ~np.isnan(price) & links.open & (network.roads | (not roads_only))
    unlimited = priced & np.isnan(links.expand_max)
    most = np.where(unlimited, links.capacity, links.expand_max)
    if unlimited.any():
        which = "each link" if (unlimited == priced).all() else "a link that has none"
        defaults.append(f"With no expand_max, {which} can at most double its capacity.")
    useful = np.flatnonzero(priced & (most > 0) & ((time_vdf(links).rise > 0) | (not for_time)))
    if not len(useful):
        raise InputError(
            f"{network.provenance.network}: there is nothing to expand. A candidate link needs an "
            "expand_cost, an expand_max above 0, and a time that rises with its flow "
            "(free_flow_time, b and power above 0)."
            + " With --roads-only it must not touch a centroid."
            * roads_only
        )
    doubling = price * links.capacity**power
    costs = float(doubling[priced].sum()), float(doubling[priced & ~network.roads].sum())
    return Expansion(useful, price[useful], power[useful], most[useful], *costs, tuple(defaults))


def _default_prices(links: Links) -> tuple[Floats, list[str]]:
    price, measure = measure_links(links)
    notes = [f"No link has an expand_cost, so a unit of capacity costs the link's {measure}."]
    if missing := int(np.isnan(price).sum()):
        notes.append(
            f"With no length to price them by, {count(missing, 'link')} cannot be widened."
        )
    return price, notes + folded_capacity_warning(links, "Added capacity and its cost")
