"""Roads: the links that close together."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats, Integers
from roadwright.network.model import Network
from roadwright.network.travel_model import CLOSED


@dataclass(frozen=True, eq=False)
class Roads:
    """One entry a road."""

    network: Network
    links: tuple[Integers, ...]
    name: tuple[str, ...]  # empty for none

    def __len__(self) -> int:
        return len(self.links)

    def links_of(self, roads: Iterable[int]) -> Integers:
        return np.concatenate([np.zeros(0, np.int64), *(self.links[road] for road in roads)])

    def flags(self, roads: Iterable[int]) -> Flags:
        return np.isin(np.arange(len(self.network.links)), self.links_of(roads))

    @cached_property
    def of_link(self) -> Integers:
        """-1 for a link of no road."""
        road = np.full(len(self.network.links), -1)
        road[self.links_of(range(len(self)))] = np.repeat(
            np.arange(len(self)), list(map(len, self.links))
        )
        return road

    def totals(self, by_link: Floats) -> Floats:
        return np.array([by_link[own].sum() for own in self.links])

    @cached_property
    def is_protected(self) -> Flags:
        return np.array([self.network.links.protected[own].all() for own in self.links], np.bool_)

    @cached_property
    def protect_cost(self) -> Floats:
        """The greatest among its links, or 1: each direction may repeat the road's figure."""
        costs = [np.fmax.reduce(self.network.links.protect_cost[own]) for own in self.links]
        return np.where(np.isnan(costs), 1.0, costs)

    def ends(self, road: int) -> tuple[str, str]:
        """Where it is a chain of links, its two ends. Otherwise those of its first link."""
        links, own, near = self.network.links, self.links[road], defaultdict(set)
        for tail, head in zip(links.tail[own].tolist(), links.head[own].tolist(), strict=True):
            near[tail].add(head)
            near[head].add(tail)
        ends = [node for node, others in near.items() if len(others) == 1]
        start, end = ends if len(ends) == 2 else (links.tail[own[0]], links.head[own[0]])
        return self.network.nodes.id[start], self.network.nodes.id[end]

    def twins(self) -> dict[int, int]:
        """For a road that only goes on from an earlier one, the first of that row.

        No trip starts, ends or turns off between them, so closing either has the same effect.
        """
        network, at, first = self.network, defaultdict(set), list(range(len(self)))
        links, near = network.links, defaultdict(set)
        for link in np.flatnonzero(links.open).tolist():
            for here, there in (
                (links.tail[link], links.head[link]),
                (links.head[link], links.tail[link]),
            ):
                at[here].add((there, self.of_link[link]))
                near[self.of_link[link]].add(here)

        def root(road: int) -> int:
            while first[road] != road:
                road = first[road]
            return road

        busy = {*network.demand.origin.tolist(), *network.demand.destination.tolist()}
        is_whole = len(self.links_of(range(len(self)))) == (self.of_link >= 0).sum()
        for node, ways in at.items() if is_whole and network.turns is None else ():
            others, roads = zip(*ways, strict=True)
            is_row = len(ways) == len(set(others)) == 2 and min(roads) >= 0 and node not in busy
            if is_row and all(len(near[road]) == 2 for road in roads):
                low, high = sorted(map(root, roads))
                first[high] = low
        return {road: int(root(road)) for road in range(len(self)) if first[road] != road}


def find_roads(network: Network) -> Roads:
    """The links that share a `road` value, or else all links between two nodes."""
    links, groups = network.links, defaultdict[object, list[int]](list)
    named = np.array([bool(name) for name in links.road], np.bool_)
    is_used = links.open & (np.array(links.allowed) != CLOSED)
    for link in np.flatnonzero(is_used & (network.roads | named)).tolist():
        groups[links.road[link] or frozenset((links.tail[link], links.head[link]))].append(link)
    if not groups:
        raise InputError(
            f"{network.provenance.network}: there is no road to close, since every link is a "
            "centroid connector or takes no time. Name some in the links' column road."
        )
    return as_roads(network, groups)


def as_roads(network: Network, groups: Mapping[object, list[int]]) -> Roads:
    """A key that is text is the road's name. Otherwise it has that of its links."""
    names = [
        key
        if isinstance(key, str)
        else next(filter(None, (network.links.name[a] for a in own)), "")
        for key, own in groups.items()
    ]
    return Roads(network, tuple(np.array(own, np.int64) for own in groups.values()), tuple(names))
