"""The ways in which a pair's trips can change path, as a sparse matrix of links by detours."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.path_based.choices import links_only_in
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Flags, Floats, Integers


class Detours(NamedTuple):
    """Detour k takes a trip from path `source[k]` to path `target[k]`.

    It leaves `links[first[k]:middle[k]]` and joins `links[middle[k]:last[k]]`.
    """

    source: Integers
    target: Integers
    first: Integers
    middle: Integers
    last: Integers
    links: Indices

    def only(self, kept: Integers | Flags) -> "Detours":
        source, target, first, middle, last = (column[kept] for column in self[:5])
        return Detours(source, target, first, middle, last, self.links)

    def sums(self, by_link: Floats, sign: float) -> Floats:
        """A figure added up over each detour, with `sign` on the links that it leaves."""
        sums = np.empty(len(self.first))
        add_along(self, by_link, sign, sums)
        return sums


def find_detours(choices: Paths, links: int) -> Detours:
    """One detour from each pair's busiest path to each of its others."""
    pair, lengths = choices.pair, np.diff(choices.first_link)
    busiest = np.lexsort((-choices.flow, pair))[choices.first_path[:-1]][pair]
    target = np.flatnonzero(busiest != np.arange(len(pair)))
    source = busiest[target]
    first, middle, last = np.empty((3, len(target)), np.int64)
    room = np.empty(lengths[source].sum() + lengths[target].sum(), np.uint32)
    detours = Detours(source, target, first, middle, last, room)
    _fill(choices, np.zeros(links, np.bool_), detours)
    return detours


@kernel
def _fill(choices: Paths, marks: Flags, detours: Detours) -> None:
    end = 0
    for k in range(len(detours.first)):
        source, target = detours.source[k], detours.target[k]
        detours.first[k] = end
        end = detours.middle[k] = links_only_in(choices, source, target, marks, detours.links, end)
        end = detours.last[k] = links_only_in(choices, target, source, marks, detours.links, end)


@kernel
def add_along(detours: Detours, by_link: Floats, sign: float, sums: Floats) -> None:
    for k in range(len(sums)):
        left = joined = 0.0
        for slot in range(detours.first[k], detours.middle[k]):
            left += by_link[detours.links[slot]]
        for slot in range(detours.middle[k], detours.last[k]):
            joined += by_link[detours.links[slot]]
        sums[k] = joined + sign * left


@kernel
def spread(detours: Detours, amounts: Floats, by_link: Floats) -> None:
    """The change in link flows when these amounts take the detours."""
    by_link[:] = 0.0
    for k in range(len(amounts)):
        for slot in range(detours.first[k], detours.middle[k]):
            by_link[detours.links[slot]] -= amounts[k]
        for slot in range(detours.middle[k], detours.last[k]):
            by_link[detours.links[slot]] += amounts[k]
