"""The detours between each pair's paths. Thousands of pairs may share one, which is listed once."""

from functools import cache
from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.detours.matrix import Detours
from roadwright.assignment.path_based.paths import Paths, links_only_in
from roadwright.assignment.threads import ALONE, Team
from roadwright.network import Flags, Floats, Integers

_DEAR = 2.0  # times the cost of a pair's cheapest path: so dear a path may have to be emptied


class Choices(NamedTuple):
    """Choice k takes trips from its pair's main path, the `source`, to the `target`."""

    source: Integers
    target: Integers
    detour: Integers
    way: Floats  # 1, or -1 where it takes the detour the other way
    share: Floats  # of the source's flow, which is all that it may take


class _Table(NamedTuple):
    """Of the detours, by their keys. Two are equal if their links' random weights add up alike."""

    keys: Integers
    places: Integers
    marks: Flags  # room for `links_only_in`


def find_detours(
    paths: Paths, cost: Floats, unused: float = -1.0, team: Team = ALONE
) -> tuple[Detours, Choices]:
    """Leaves out the paths that have no more than the share `unused` of their main path's flow."""
    pairs, links, size, count = len(paths.first_path) - 1, len(cost), 0, -1
    key, paid, main = (
        np.empty(len(paths.flow), np.int64),
        np.empty(len(paths.flow)),
        np.empty(pairs, np.int64),
    )
    weights, most = _weights(links), len(paths.flow) - pairs
    team.over(pairs, lambda *block: _main_paths(paths, cost, weights, key, paid, main, *block))
    choices = Choices(*np.empty((3, most), np.int64), *np.empty((2, most)))
    while count < 0:
        size = 2 * (size or len(paths.links)) + links
        ends, slots = np.zeros(2 * most + 1, np.int64), 2 << most.bit_length()
        detours = Detours(ends, np.empty(size, np.uint32), *np.zeros((2, most)))
        table = _Table(np.zeros(slots, np.int64), np.empty(slots, np.int64), np.zeros(links, bool))
        count, chosen = _list(paths, key, main, unused, table, detours, choices)
    limits = detours.least[:count], detours.most[:count]
    choices = choices if chosen == most else Choices._make(each[:chosen] for each in choices)
    return Detours(ends[: 2 * count + 1], detours.links, *limits), choices


@cache
def _weights(links: int) -> Integers:
    return np.random.default_rng(0).integers(2**63, size=links)


@kernel
def _main_paths(
    paths: Paths,
    cost: Floats,
    weights: Integers,
    key: Integers,
    paid: Floats,
    main: Integers,
    first: int,
    last: int,
) -> None:
    """Each pair's busiest of those that are not too dear. It notes each path's key and cost."""
    for pair in range(first, last):
        own, least, busiest = (
            range(paths.first_path[pair], paths.first_path[pair + 1]),
            np.inf,
            -1.0,
        )
        main[pair] = own.start
        if own.stop - own.start == 1:
            continue
        for path in own:
            keyed, total = 0, 0.0
            for slot in range(paths.first_link[path], paths.first_link[path + 1]):
                link = paths.links[np.uint64(slot)]
                keyed, total = keyed + weights[link], total + cost[link]
            key[path], paid[path], least = keyed, total, min(least, total)
        for path in own:
            if paths.flow[path] > busiest and paid[path] <= _DEAR * least:
                main[pair], busiest = path, paths.flow[path]


@kernel
def _list(
    paths: Paths,
    key: Integers,
    main: Integers,
    unused: float,
    table: _Table,
    detours: Detours,
    choices: Choices,
) -> tuple[int, int]:
    """Returns the counts of detours and choices. The first is -1 if the links did not fit."""
    count, chosen, (ends, links, least, most) = 0, 0, detours
    for pair in range(len(main)):
        first, last, source = paths.first_path[pair], paths.first_path[pair + 1], main[pair]
        for path in range(first, last):
            if path == source or not paths.flow[path] > unused * (paths.flow[source] + 1e-300):
                continue
            own = key[path] - key[source]
            slot = _slot(table.keys, abs(own))
            if table.keys[slot] == 0:
                if ends[2 * count] + len(table.marks) > len(links):
                    return -1, 0
                off, onto = (source, path) if own > 0 else (path, source)
                for side in range(2 * count, 2 * count + 2):
                    ends[side + 1] = links_only_in(paths, off, onto, table.marks, links, ends[side])
                    off, onto = onto, off
                table.keys[slot], table.places[slot] = abs(own), count
                count += 1
            k, share = table.places[slot], paths.flow[source] / (last - first - 1)
            most[k] += share if own > 0 else paths.flow[path]
            least[k] -= paths.flow[path] if own > 0 else share
            choices.source[chosen], choices.target[chosen], choices.detour[chosen] = source, path, k
            choices.way[chosen], choices.share[chosen] = 1.0 if own > 0 else -1.0, share
            chosen += 1
    return count, chosen


@inline
def _slot(keys: Integers, key: int) -> int:
    slot = key & (len(keys) - 1)
    while keys[slot] != 0 and keys[slot] != key:
        slot = (slot + 1) & (len(keys) - 1)
    return slot


@kernel
def share_out(detours: Detours, choices: Choices, amounts: Floats, flow: Floats) -> None:
    """Moves each detour's amount between the paths of its pairs, and uses `amounts` up.

    One pair after another gives all that it can. That leaves few with two paths to keep.
    """
    for choice in range(len(choices.detour)):
        k, source, target = choices.detour[choice], choices.source[choice], choices.target[choice]
        if amounts[k] != 0.0:
            is_onward = amounts[k] * choices.way[choice] > 0.0
            moved = choices.share[choice] if is_onward else flow[target]
            if detours.least[k] < amounts[k] < detours.most[k]:  # or else, to the bit, all move
                moved = min(moved, abs(amounts[k]))
                amounts[k] -= moved if amounts[k] > 0.0 else -moved
            moved = moved if is_onward else -moved
            left = flow[source] - moved
            flow[source], flow[target] = left if left > 1e-14 * moved else 0.0, flow[target] + moved
