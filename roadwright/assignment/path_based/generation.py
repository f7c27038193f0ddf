"""Column generation: each pair keeps its paths that have flow or are cheapest, and gains one."""

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, kernel
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.assignment.shortest_paths.router import Round
from roadwright.assignment.threads import Team
from roadwright.network import Integers


def with_new_paths(old: Paths, found: Round, team: Team) -> Paths:
    paths, starts = _without_links(old, found)
    paths = paths._replace(links=np.empty(paths.first_link[-1], np.uint32))
    team.over(len(starts), lambda *block: _copy(old.links, found.links, starts, paths, *block))
    return paths


@allocating_kernel
def with_new_paths_in_kernel(old: Paths, found: Round) -> Paths:
    plan, starts = _without_links(old, found)
    links = np.empty(plan.first_link[-1], np.uint32)
    paths = Paths(plan.first_path, plan.first_link, links, plan.flow)
    _copy(old.links, found.links, starts, paths, int(np.int64(0)), len(starts))
    return paths


@allocating_kernel
def _without_links(old: Paths, found: Round) -> tuple[Paths, Integers]:
    """Also where each path's links start, among the old ones followed by the new."""
    most = len(old.flow) + len(found.known)
    first_path, first_link = np.empty(len(old.first_path), np.int64), np.empty(most + 1, np.int64)
    flow, starts = np.empty(most), np.empty(most, np.int64)
    count = _choose(old, found, Paths(first_path, first_link, old.links, flow), starts)
    return Paths(first_path, first_link[: count + 1], old.links, flow[:count]), starts[:count]


@kernel
def _choose(old: Paths, found: Round, paths: Paths, starts: Integers) -> int:
    count = end = paths.first_path[0] = paths.first_link[0] = 0
    taken = len(old.links)
    for pair in range(len(found.known)):
        for path in range(old.first_path[pair], old.first_path[pair + 1]):
            if old.flow[path] > 0.0 or path == found.known[pair]:
                starts[count], paths.flow[count] = old.first_link[path], old.flow[path]
                count, end = count + 1, end + old.first_link[path + 1] - old.first_link[path]
                paths.first_link[count] = end
        if found.known[pair] < 0:
            starts[count], paths.flow[count] = taken, 0.0
            count, end, taken = count + 1, end + found.length[pair], taken + found.length[pair]
            paths.first_link[count] = end
        paths.first_path[pair + 1] = count
    return count


@kernel
def _copy(old: Indices, new: Indices, starts: Integers, paths: Paths, path: int, last: int) -> None:
    """Most paths still follow the one before, and a run of them is copied as one."""
    while path < last:
        start, place, is_old = starts[path], paths.first_link[path], starts[path] < len(old)
        path += 1
        while path < last and starts[path] - start == paths.first_link[path] - place:
            if is_old and starts[path] >= len(old):
                break
            path += 1
        source = old[start:] if is_old else new[start - len(old) :]
        target = paths.links[place : paths.first_link[path]]
        for slot in range(len(target)):
            target[slot] = source[slot]
