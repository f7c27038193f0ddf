"""Shifts of flow at pairs of alternative segments, for all the origins that share each."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.loading import Load, move_flow, total
from roadwright.assignment.origin_based.segments import SegmentPairs
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Floats, Integers, Vdf

_DUST = 1e-12  # a shift that leaves this share of itself on a link has emptied it


class SharedSegmentPairs(NamedTuple):
    """Pair k is as in `SegmentPairs`. The origins `owners[first[k]:first[k + 1]]` pass it."""

    ends: Integers
    links: Indices
    first: Integers
    owners: Integers


class Found(NamedTuple):
    """The segment pairs of several origins, one origin after another."""

    segments: SegmentPairs
    owner: Integers

    @classmethod
    def of(cls, ranks: list[int], each: list[SegmentPairs]) -> "Found":
        ends, links, key, reach = zip(*each, strict=True)
        starts = np.cumsum([0, *map(len, links)])
        ends = ([0], *(own[1:] + start for own, start in zip(ends, starts, strict=False)))
        segments = SegmentPairs(*map(np.concatenate, (ends, links, key, reach)))
        return cls(segments, np.repeat(ranks, [len(own) for own in key]))

    @property
    def unshared(self) -> SharedSegmentPairs:
        first = np.arange(len(self.owner) + 1)
        return SharedSegmentPairs(self.segments.ends, self.segments.links, first, self.owner)


def share(found: list[Found], origins: int) -> SharedSegmentPairs:
    """Each distinct pair once, the furthest first. It empties `found`, to save memory."""
    counts, owner = [len(each.owner) for each in found], np.concatenate([f.owner for f in found])
    key = np.concatenate([each.segments.key for each in found])
    reach = np.concatenate([each.segments.reach for each in found])
    _, sample, kind = np.unique(key, return_index=True, return_inverse=True)
    order = np.argsort(-reach[sample], kind="stable")
    place = np.empty_like(order)
    place[order] = np.arange(len(order))
    passes, owners = np.divmod(np.unique(place[kind] * origins + owner), origins)

    sizes = np.concatenate([np.diff(each.segments.ends) for each in found]).reshape(-1, 2)
    ends = np.append(0, np.cumsum(sizes[sample[order]]))
    target = np.full(len(key), -1)
    target[sample] = ends[2 * place]
    links = np.empty(ends[-1], np.uint32)
    for starts in np.split(target, np.cumsum(counts)[:-1]):
        _copy_ways(found.pop(0).segments, starts, links)
    return SharedSegmentPairs(
        ends, links, np.searchsorted(passes, np.arange(len(order) + 1)), owners
    )


@kernel
def _copy_ways(segments: SegmentPairs, starts: Integers, links: Indices) -> None:
    for pair in range(len(starts)):
        if starts[pair] >= 0:
            for step in range(segments.ends[2 * pair + 2] - segments.ends[2 * pair]):
                links[starts[pair] + step] = segments.links[segments.ends[2 * pair] + step]


@kernel
def shift_flows(
    segments: SharedSegmentPairs,
    chosen: Integers,
    flows: Floats,
    vdf: Vdf,
    load: Load,
    slight: float,
    stride: float,
    rooms: Floats,
) -> tuple[float, int]:
    """Take `stride` times Newton's step at each chosen pair where it could save more than `slight`.

    Returns what they could save in all, and how many had flow on their dearer way: those are moved
    to the front of `chosen`. `flows` has a row for each origin.
    """
    excess, live = 0.0, 0
    for pair in chosen:
        start, middle, end = (
            segments.ends[2 * pair],
            segments.ends[2 * pair + 1],
            segments.ends[2 * pair + 2],
        )
        off, onto = segments.links[start:middle], segments.links[middle:end]
        saving = total(load.cost, off) - total(load.cost, onto)
        if saving < 0.0:
            off, onto, saving = onto, off, -saving
        if not saving > 0.0:
            continue
        owners, wanted = segments.owners[segments.first[pair] : segments.first[pair + 1]], np.inf
        room, count = 0.0, 0
        while count < len(owners) and room < wanted:
            rooms[count] = _least(flows[owners[count]], off)
            if rooms[count] > 0.0 and room == 0.0 and len(onto):
                wanted = stride * saving / total(load.slope, segments.links[start:end])
            room += rooms[count]
            count += 1
        if room == 0.0:
            continue
        chosen[live], live, excess = pair, live + 1, excess + saving * room
        if saving * room > slight:
            left = moved = move_flow(vdf, load, off, onto, min(room, wanted), saving)
            for k in range(count):
                amount = rooms[k] if moved == room else min(rooms[k], left)
                if amount > 0.0:
                    _move(flows[owners[k]], off, onto, amount)
                    left -= amount
    return excess, live


@inline
def _least(flow: Floats, links: Indices) -> float:
    least: float = flow[links[0]]
    if least > 0.0:  # most often it is not, and the other links are far apart in memory
        for link in links:
            least = min(least, flow[link])
    return least


@inline
def _move(flow: Floats, off: Indices, onto: Indices, amount: float) -> None:
    for link in off:
        flow[link] = flow[link] - amount if flow[link] - amount > _DUST * amount else 0.0
    for link in onto:
        flow[link] += amount
