"""The ways in which trips can change route, as a sparse matrix of links by detours."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Floats, Integers


class Detours(NamedTuple):
    """Detour k leaves `links[ends[2k]:ends[2k + 1]]`, and joins those up to `ends[2k + 2]`.

    A negative amount takes it the other way. Each stands for all the trips that have that choice.
    """

    ends: Integers
    links: Indices
    least: Floats  # the amount, 0 or less
    most: Floats

    def sums(self, by_link: Floats, sign: float) -> Floats:
        """A figure added up over each detour, with `sign` on the links that it joins."""
        sums = np.empty(len(self.most))
        add_along(self, by_link, sign, sums)
        return sums

    def flows(self, amounts: Floats, links: int) -> Floats:
        """The change in link flows when these amounts take the detours."""
        change = np.empty(links)
        spread(self, amounts, change)
        return change


@kernel
def add_along(detours: Detours, by_link: Floats, sign: float, sums: Floats) -> None:
    for k in range(len(sums)):
        left = joined = 0.0
        for slot in range(detours.ends[2 * k], detours.ends[2 * k + 1]):
            left += by_link[detours.links[np.uint64(slot)]]
        for slot in range(detours.ends[2 * k + 1], detours.ends[2 * k + 2]):
            joined += by_link[detours.links[np.uint64(slot)]]
        sums[k] = left + sign * joined


@kernel
def spread(detours: Detours, amounts: Floats, change: Floats) -> None:
    change[:] = 0.0
    for k in range(len(amounts)):
        if amounts[k] != 0.0:
            take(detours, k, amounts[k], change)


@inline
def take(detours: Detours, k: int, amount: float, change: Floats) -> None:
    for slot in range(detours.ends[2 * k], detours.ends[2 * k + 1]):
        change[detours.links[np.uint64(slot)]] -= amount
    for slot in range(detours.ends[2 * k + 1], detours.ends[2 * k + 2]):
        change[detours.links[np.uint64(slot)]] += amount


@inline
def room(detours: Detours, k: int, amount: float, way: float) -> float:
    """How much more can take a detour, in the direction of the sign of `way`."""
    left: float = detours.most[k] - amount if way > 0.0 else amount - detours.least[k]
    return left
