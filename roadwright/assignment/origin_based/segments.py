"""Where one origin's trips take a dearer way between two nodes than they need to.

Such a way and the cheapest one, which share only their ends, are Bar-Gera's pair of alternative
segments. The trips of hundreds of origins and destinations may pass it, and one shift serves all.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, kernel
from roadwright.assignment.shortest_paths.graph import Graph, Indices, doubled, sift_down, sift_up
from roadwright.assignment.shortest_paths.retracing import (
    UNKNOWN,
    Retracer,
    new_retracer,
    retrace,
    way_in,
)
from roadwright.network import Floats, Integers

_MIXER = 6364136223846793005  # any large odd number


class SegmentPairs(NamedTuple):
    """Pair k's segments are the pieces of `links` between `ends[2k]`, `ends[2k + 1]` and the next.

    Each runs backwards from the node at which they join. A cycle has one empty segment.
    """

    ends: Integers
    links: Indices
    key: Integers  # a hash of the two ways
    reach: Floats  # how far from the origin they join


class Walker(NamedTuple):
    """Room for one thread."""

    retracer: Retracer
    busiest: Indices  # the link that brings most of the origin's trips to each node
    suspects: Indices  # the links that are used, and on no shortest path
    seen: Integers  # by node: which walk met it last, on which way
    step: Integers  # and after how many links
    ways: Indices


def new_walker(graph: Graph) -> Walker:
    nodes, links = len(graph.through), len(graph.tail)
    return Walker(
        new_retracer(graph),
        np.empty(nodes, np.uint32),
        np.empty(links, np.uint32),
        np.empty(nodes, np.int64),
        np.empty(nodes, np.int64),
        np.empty((2, nodes + 1), np.uint32),
    )


@allocating_kernel
def find_segment_pairs(
    graph: Graph, cost: Floats, origin: int, order: Indices, flow: Floats, room: Walker
) -> tuple[SegmentPairs, float]:
    """From the origin's link flows. Also what its trips pay above the least."""
    retrace(graph, cost, origin, order, room.retracer)
    count, excess = _find_suspects(graph, cost, flow, room)
    ends, key, reach = np.zeros(2 * count + 1, np.int64), np.empty(count, np.int64), np.empty(count)
    _furthest_first(graph, room, reach)
    links = _follow_suspects(graph, cost, origin, room, ends, key)
    return SegmentPairs(ends, links, key, reach), excess


@kernel
def _furthest_first(graph: Graph, room: Walker, reach: Floats) -> None:
    """Heapsort of the suspects. A shift near the origin empties ways that later pairs begin with,
    and the other order takes several times the rounds.
    """
    distance, _, keys, links = room.retracer.tree
    for k in range(len(reach)):
        sift_up(keys, links, k + 1, -distance[graph.head[room.suspects[k]]], room.suspects[k])
    for k in range(len(reach)):
        reach[k], room.suspects[k] = -keys[1], links[1]
        sift_down(keys, links, len(reach) - k - 1)


@kernel
def _find_suspects(graph: Graph, cost: Floats, flow: Floats, room: Walker) -> tuple[int, float]:
    distance, busiest = room.retracer.tree.distance, room.busiest
    busiest[:], room.seen[:] = UNKNOWN, -1
    count, excess = 0, 0.0
    for link in range(len(flow)):
        if flow[link] > 0.0:
            head = graph.head[link]
            if busiest[head] == UNKNOWN or flow[link] > flow[busiest[head]]:
                busiest[head] = link
            above = distance[graph.tail[link]] + cost[link] - distance[head]
            excess += above * flow[link]
            room.suspects[count] = link
            count += above > 0.0
    return count, excess


@allocating_kernel
def _follow_suspects(
    graph: Graph, cost: Floats, origin: int, room: Walker, ends: Integers, key: Integers
) -> Indices:
    links = np.empty(32 * len(key), np.uint32)
    for pair in range(len(key)):
        first, dear, cheap = _walk_back(graph, cost, origin, pair, room)
        start = ends[2 * pair]
        middle = ends[2 * pair + 1] = start + dear - first
        end = ends[2 * pair + 2] = middle + cheap
        while end > len(links):
            links = doubled(links)
        mixed = middle - start
        for slot in range(start, end):
            way, step = (0, first + slot - start) if slot < middle else (1, slot - middle)
            links[slot] = room.ways[way, step]
            mixed = (mixed + links[slot]) * _MIXER
            mixed ^= mixed >> 32
        key[pair] = mixed
    return links[: ends[-1]].copy()


@kernel
def _walk_back(
    graph: Graph, cost: Floats, origin: int, walk: int, room: Walker
) -> tuple[int, int, int]:
    """Follow the busiest links and the cheapest ones, whichever is further out, until they meet.

    Returns where the first way begins and ends in `ways[0]`, and where the other ends in `ways[1]`.
    """
    distance, seen, step, ways = room.retracer.tree.distance, room.seen, room.step, room.ways
    link, on_dear, on_cheap = room.suspects[walk], 2 * walk, 2 * walk + 1
    used = best = graph.head[link]
    seen[best], step[best] = on_cheap, 0
    dear = cheap = 0
    while True:
        if dear == 0 or best == origin or (used != origin and distance[used] >= distance[best]):
            link = room.busiest[used] if dear else link
            if link == UNKNOWN:  # rounding has left a trace of flow that comes from nowhere
                return 0, 0, 0
            ways[0, dear], used = link, graph.tail[link]
            dear += 1
            if seen[used] == on_cheap:
                return 0, dear, step[used]
            if seen[used] == on_dear:
                return step[used], dear, 0
            seen[used], step[used] = on_dear, dear
        else:
            link = way_in(graph, cost, best, room.retracer)
            ways[1, cheap], best = link, graph.tail[link]
            cheap += 1
            if seen[best] == on_dear:
                return 0, step[best], cheap
            seen[best], step[best] = on_cheap, cheap
