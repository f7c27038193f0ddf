"""The store of paths and their flows."""

from functools import reduce
from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.assignment.threads import ALONE, Team
from roadwright.network import Flags, Floats, Integers


class Paths(NamedTuple):
    """Pair k has the paths from `first_path[k]` up to `first_path[k + 1]`.

    Path p is `links[first_link[p]:first_link[p + 1]]`, in driving order. A store is never resized
    in place: each change builds a new one of the right size.
    """

    first_path: Integers
    first_link: Integers
    links: Indices
    flow: Floats

    @property
    def pair(self) -> Integers:
        """The pair that each path serves."""
        return np.repeat(np.arange(len(self.first_path) - 1), np.diff(self.first_path))

    def totals(self, by_link: Floats) -> Floats:
        """Add up a figure, such as time, along each path."""
        return np.add.reduceat(by_link[self.links], self.first_link[:-1])

    def mean_totals(self, by_link: Floats) -> Floats:
        """The same, averaged over each pair's trips."""
        pair = self.pair
        return np.bincount(pair, self.flow * self.totals(by_link)) / np.bincount(pair, self.flow)

    def flows_of(self, trips: Floats, links: int) -> Floats:
        """The link flows of these trips of each pair, if they split as the pair's own do."""
        return link_flows(self.carrying(trips), links)

    def flows_via(self, selected: Floats) -> Floats:
        """The link flows of the trips that pass a link where `selected` is 1."""
        return link_flows(self._replace(flow=self.flow * self.totals(selected)), len(selected))

    def carrying(self, trips: Floats) -> "Paths":
        """The same paths in the same shares, with each pair's flows adding up to its `trips`."""
        starts = self.first_path[:-1]
        flow, totals = self.flow, np.add.reduceat(self.flow, starts)
        if not totals.all():  # a pair that had no trips starts on its first path
            flow = flow.copy()
            flow[starts[totals == 0]], totals[totals == 0] = 1.0, 1.0
        return self._replace(flow=flow * (trips / totals)[self.pair])


def no_paths(pairs: int) -> Paths:
    return Paths(
        np.zeros(pairs + 1, np.int64), np.zeros(1, np.int64), np.empty(0, np.uint32), np.empty(0)
    )


def link_flows(paths: Paths, links: int, team: Team = ALONE) -> Floats:
    def of_block(first: int, last: int) -> Floats:
        flow = np.zeros(links)
        add_flows(paths, flow, first, last)
        return flow

    return reduce(np.add, team.over(len(paths.flow), of_block))


def merge(old: Paths, keep: Flags, new: Paths) -> tuple[Paths, Integers]:
    """Each pair's kept paths, then its new ones. Also where each path went, `old` first."""
    count = np.count_nonzero(keep) + len(new.flow)
    size = np.diff(old.first_link)[keep].sum() + len(new.links)
    merged = Paths(
        np.zeros_like(old.first_path),
        np.zeros(count + 1, np.int64),
        np.empty(size, np.uint32),
        np.empty(count),
    )
    position = np.full(len(old.flow) + len(new.flow), -1, np.int64)
    _merge(old, keep, new, merged, position)
    return merged, position


@inline
def path_cost(paths: Paths, path: int, cost: Floats) -> float:
    total = 0.0
    for slot in range(paths.first_link[path], paths.first_link[path + 1]):
        total += cost[paths.links[np.uint64(slot)]]
    return total


@kernel
def add_flows(paths: Paths, flow: Floats, first: int, last: int) -> None:
    for path in range(first, last):
        amount = paths.flow[path]
        if amount != 0.0:
            for slot in range(paths.first_link[path], paths.first_link[path + 1]):
                flow[paths.links[np.uint64(slot)]] += amount


@kernel
def _merge(old: Paths, keep: Flags, new: Paths, merged: Paths, position: Integers) -> None:
    count = 0
    for pair in range(len(old.first_path) - 1):
        for path in range(old.first_path[pair], old.first_path[pair + 1]):
            if keep[path]:
                copy_path(old, path, merged, count)
                position[path] = count
                count += 1
        for path in range(new.first_path[pair], new.first_path[pair + 1]):
            copy_path(new, path, merged, count)
            position[len(old.flow) + path] = count
            count += 1
        merged.first_path[pair + 1] = count


@inline
def copy_path(source: Paths, path: int, target: Paths, place: int) -> None:
    end = target.first_link[place]
    for slot in range(source.first_link[path], source.first_link[path + 1]):
        target.links[np.uint64(end)] = source.links[np.uint64(slot)]
        end += 1
    target.first_link[place + 1] = end
    target.flow[place] = source.flow[path]


@inline
def links_only_in(paths: Paths, path: int, other: int, marks: Flags, out: Indices, end: int) -> int:
    """Append to `out` the links of `path` that `other` lacks. `marks` is left all false."""
    for slot in range(paths.first_link[other], paths.first_link[other + 1]):
        marks[paths.links[np.uint64(slot)]] = True
    for slot in range(paths.first_link[path], paths.first_link[path + 1]):
        link = paths.links[np.uint64(slot)]
        if not marks[link]:
            out[end] = link
            end += 1
    for slot in range(paths.first_link[other], paths.first_link[other + 1]):
        marks[paths.links[np.uint64(slot)]] = False
    return end
