"""The candidate links, grouped into the projects that are built or not."""

from dataclasses import dataclass, replace
from typing import TypeVar

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Flags, Floats, FrozenArrays, Integers, dot
from roadwright.network.model import Network
from roadwright.network.routing import Routing

Kind = TypeVar("Kind", bound=Network)


@dataclass(frozen=True, eq=False)
class Projects(FrozenArrays):
    """A choice is a flag for each project."""

    cost: Floats  # of each project
    link: Integers  # each candidate link
    project: Integers  # the project that it belongs to
    links: int  # in the network

    def __len__(self) -> int:
        return len(self.cost)

    def investment(self, choice: Flags) -> float:
        return dot(self.cost, choice.astype(np.float64))

    def by_link(self, choice: Flags) -> Flags:
        """The links of the chosen projects."""
        flags = np.zeros(self.links, np.bool_)
        flags[self.link] = choice[self.project]
        return flags

    def totals(self, by_link: Floats) -> Floats:
        return np.bincount(self.project, by_link[self.link]).astype(np.float64)

    def in_scenarios(self, routing: Routing) -> "Projects":
        """With the links of the routing graph."""
        copies = routing.copies(self.link)
        return Projects(
            self.cost, copies.ravel(), np.tile(self.project, len(copies)), len(routing.links)
        )

    def built(self, network: Kind, choice: Flags) -> Kind:
        build_cost = np.where(self.by_link(choice), np.nan, network.links.build_cost)
        return replace(network, links=replace(network.links, build_cost=build_cost))


def find_projects(network: Network) -> Projects:
    links = network.links
    if not len(candidates := np.flatnonzero(~links.open)):
        raise InputError(
            f"{network.provenance.network}: there is nothing to build. Give each candidate link "
            "a build_cost or, in a TNTP file, count them in <NUMBER OF NEW LINKS>."
        )
    numbers: dict[str | int, int] = {}
    keys = [links.project[link] or link for link in candidates.tolist()]
    project = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    cost = np.bincount(project, links.build_cost[candidates]).astype(np.float64)
    return Projects(cost, candidates, project, len(links))
