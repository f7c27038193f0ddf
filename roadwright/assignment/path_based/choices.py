"""The pairs that have more than one path, cut down to the links in which those paths differ."""

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, inline, kernel
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Flags, Integers


@allocating_kernel
def find_choices(paths: Paths, links: int) -> tuple[Paths, Integers]:
    """A store without the links common to all of a pair's paths, and which paths are in it."""
    pairs = count = size = 0
    for pair in range(len(paths.first_path) - 1):
        first, last = paths.first_path[pair], paths.first_path[pair + 1]
        if last - first > 1:
            pairs, count = pairs + 1, count + last - first
            size += paths.first_link[last] - paths.first_link[first]
    choices = Paths(
        np.zeros(pairs + 1, np.int64),
        np.zeros(count + 1, np.int64),
        np.empty(size, np.uint32),
        np.zeros(count),
    )
    chosen = np.zeros(count, np.int64)
    _drop_common_links(paths, np.zeros(links, np.int64), choices, chosen)
    return choices, chosen


@kernel
def _drop_common_links(paths: Paths, uses: Integers, choices: Paths, chosen: Integers) -> None:
    pairs = count = end = 0
    for pair in range(len(paths.first_path) - 1):
        first, last = paths.first_path[pair], paths.first_path[pair + 1]
        if last - first < 2:
            continue
        used = paths.links[paths.first_link[first] : paths.first_link[last]]
        for link in used:
            uses[link] += 1
        for path in range(first, last):
            for link in paths.links[paths.first_link[path] : paths.first_link[path + 1]]:
                choices.links[end] = link
                end += uses[link] < last - first
            chosen[count], choices.flow[count] = path, paths.flow[path]
            count += 1
            choices.first_link[count] = end
        for link in used:
            uses[link] = 0
        pairs += 1
        choices.first_path[pairs] = count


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
