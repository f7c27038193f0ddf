"""Least costs from an origin, by the order in which its last search reached the nodes.

Costs change little from one round to the next, so that order is nearly right. Following it needs no
heap, except to correct the few nodes that turn out to have been taken too early. It notes no links
either, which leaves its inner loop without a branch to mispredict: `way_in` finds them when needed.
"""

from typing import Any, NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.shortest_paths.graph import (
    Graph,
    Indices,
    Tree,
    new_tree,
    sift_down,
    sift_up,
)
from roadwright.network import Floats

UNKNOWN = np.uint32(2**32 - 1)
_USUAL = 3  # links out of a node


class Retracer(NamedTuple):
    """A tree, and the room that its search needs."""

    tree: Tree
    to_beat: Floats  # an offer below this sends a node back to the heap; -1 until its turn has come
    turns: Indices  # the nodes in the order in which they were left, some more than once
    last_turn: Indices


def new_retracer(graph: Graph) -> Retracer:
    nodes = len(graph.through)
    turns, last_turn = np.empty(3 * nodes, np.uint32), np.empty(nodes, np.uint32)
    return Retracer(new_tree(graph), np.empty(nodes), turns, last_turn)


def new_orders(graph: Graph, origins: int) -> Indices:
    """A row for each origin. Its first entry is the count of nodes that follow: none, at first."""
    return np.zeros((origins, len(graph.through) + 1), np.uint32)


@inline
def borrow(order: Indices, other: Indices, origin: int) -> None:
    """For an origin's first search. The zone before it is often near, with a like order."""
    count, order[1] = 1, origin
    for place in range(2, other[0] + 1):
        if other[place] != origin:
            count += 1
            order[count] = other[place]
    order[0] = count


@kernel
def retrace(graph: Graph, cost: Floats, origin: int, order: Indices, room: Retracer) -> None:
    """The distances are Dijkstra's, to the bit. `order` is brought up to date."""
    turns = -1
    while turns < 0:  # after too many corrections, the second try is Dijkstra's method
        turns = _follow(graph, cost, origin, order, room)
        order[0] = 0
    count = 0
    for turn in range(turns):
        node = room.turns[turn]
        order[min(count + 1, len(order) - 1)] = node
        count += room.last_turn[node] == turn
    order[0] = count
    room.tree.last_link[:] = UNKNOWN


@kernel
def _follow(graph: Graph, cost: Floats, origin: int, order: Indices, room: Retracer) -> int:
    """Return the count of turns, or -1 if it ran out of room."""
    (distance, _, keys, nodes), to_beat, turns, last_turn = room
    first_out = graph.first_out
    planned = np.int64(order[0])
    distance[:], last_turn[:] = np.inf, UNKNOWN
    for node in range(len(to_beat)):
        to_beat[node] = np.inf if graph.through[node] else -1.0
    for place in range(planned):
        to_beat[order[place + 1]] = -1.0
    distance[origin] = 0.0
    keys[1], nodes[1], size = 0.0, origin, 0 if planned else 1
    place = turn = 0
    while size or place < planned:
        if size:
            reached, node = keys[1], nodes[1]
            size -= 1
            sift_down(keys, nodes, size)
            if reached > distance[node]:
                continue
        else:
            place += 1
            node = order[place]
            reached = distance[node]
        first, last = first_out[node], first_out[node + np.uint32(1)]
        if turn == len(turns) or size + np.int64(last - first) >= len(keys):
            return -1
        to_beat[node], turns[turn], last_turn[node] = reached, node, turn
        turn += 1
        if first == last:
            continue
        # The last link is repeated up to a fixed count, or the loop's end would be mispredicted.
        for step in range(_USUAL):
            size = _offer(
                graph, cost, min(first + np.uint32(step), last - np.uint32(1)), reached, size, room
            )
        for slot in range(first + np.uint32(_USUAL), last):
            size = _offer(graph, cost, slot, reached, size, room)
    return turn


@inline
def _offer(graph: Graph, cost: Floats, slot: Any, reached: float, size: int, room: Retracer) -> int:
    """Of a way by one link. Returns the size of the heap."""
    head, offer = graph.out_head[slot], reached + cost[graph.out_link[slot]]
    known = room.tree.distance[head]
    room.tree.distance[head] = offer if offer < known else known  # unlike min, it passes over NaN
    if offer < room.to_beat[head]:
        room.to_beat[head] = offer
        size += 1
        sift_up(room.tree.heap_key, room.tree.heap_node, size, offer, head)
    return size


@inline
def way_in(graph: Graph, cost: Floats, node: np.uint32, room: Retracer) -> np.uint32:
    """The last link of a shortest path to a node that was reached, other than the origin."""
    distance, last_link, turn = room.tree.distance, room.tree.last_link, room.last_turn
    if last_link[node] == UNKNOWN:
        for slot in range(graph.first_in[node], graph.first_in[node + 1]):
            link = graph.in_link[slot]
            tail = graph.tail[link]
            # Across links of no cost, the turns keep the way from going round in a circle.
            earlier = distance[tail] < distance[node] or turn[tail] < turn[node]
            if distance[tail] + cost[link] == distance[node] and earlier and turn[tail] != UNKNOWN:
                last_link[node] = link
                break
    return np.uint32(last_link[node])


@inline
def trace(
    graph: Graph, cost: Floats, origin: int, node: int, room: Retracer, links: Indices, start: int
) -> int:
    """Write a shortest path to a node that was reached into `links`, and return where it ends."""
    end, at = start, np.uint32(node)
    while at != origin:
        links[end] = way_in(graph, cost, at, room)
        at = graph.tail[links[end]]
        end += 1
    for step in range((end - start) // 2):
        links[start + step], links[end - 1 - step] = links[end - 1 - step], links[start + step]
    return end
