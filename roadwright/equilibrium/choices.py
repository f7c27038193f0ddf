"""The pairs that have more than one path, cut down to the links in which those paths differ."""

import numpy as np

from roadwright.equilibrium.compiler import inline, kernel
from roadwright.equilibrium.graph import Indices
from roadwright.equilibrium.paths import Paths
from roadwright.network.arrays import Flags, Integers


def find_choices(paths: Paths, links: int) -> tuple[Paths, Flags]:
    """A store without the links common to all of a pair's paths, and which paths are in it."""
    counts = np.diff(paths.first_path)
    several = counts > 1
    chosen = np.repeat(several, counts)
    flow = paths.flow[chosen]
    choices = Paths(
        np.zeros(np.count_nonzero(several) + 1, np.int64),
        np.zeros(len(flow) + 1, np.int64),
        np.empty(np.diff(paths.first_link)[chosen].sum(), np.uint32),
        flow,
    )
    _drop_common_links(paths, np.flatnonzero(several), np.zeros(links, np.int64), choices)
    return choices, chosen


@kernel
def _drop_common_links(paths: Paths, pairs: Integers, uses: Integers, choices: Paths) -> None:
    count = end = 0
    for rank in range(len(pairs)):
        first, last = paths.first_path[pairs[rank]], paths.first_path[pairs[rank] + 1]
        for slot in range(paths.first_link[first], paths.first_link[last]):
            uses[paths.links[slot]] += 1
        for path in range(first, last):
            for slot in range(paths.first_link[path], paths.first_link[path + 1]):
                if uses[paths.links[slot]] < last - first:
                    choices.links[end] = paths.links[slot]
                    end += 1
            count += 1
            choices.first_link[count] = end
        for slot in range(paths.first_link[first], paths.first_link[last]):
            uses[paths.links[slot]] = 0
        choices.first_path[rank + 1] = count


@inline
def links_only_in(
    choices: Paths, path: int, other: int, marks: Flags, out: Indices, end: int
) -> int:
    """Append to `out` the links of `path` that `other` lacks. `marks` is left all false."""
    for slot in range(choices.first_link[other], choices.first_link[other + 1]):
        marks[choices.links[np.uint64(slot)]] = True
    for slot in range(choices.first_link[path], choices.first_link[path + 1]):
        link = choices.links[np.uint64(slot)]
        if not marks[link]:
            out[end] = link
            end += 1
    for slot in range(choices.first_link[other], choices.first_link[other + 1]):
        marks[choices.links[np.uint64(slot)]] = False
    return end
