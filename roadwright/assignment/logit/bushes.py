"""Each origin's bush: the links that its trips may use, which lead ever further from it."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.shortest_paths.graph import (
    Graph,
    Indices,
    Pairs,
    Tree,
    grow_tree,
    new_tree,
)
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Flags, Floats, Integers

_TIE = 1e-12  # distances this close, relatively, differ by rounding alone
_NEW, _OPEN = -2, -1  # a node that the walk has not met, and one that it has not finished


class Bushes(NamedTuple):
    """All bushes as one graph with no cycle. A vertex is a node as seen from one origin.

    The arcs into vertex v are those from `first_in[v]` up to `first_in[v + 1]`, and come from lower
    vertices. An origin has none.
    """

    first_in: Integers
    tail: Indices  # each arc's vertex
    link: Indices  # each arc's link
    end: Integers  # each pair's vertex
    trips: Floats  # of each pair


class _Walk(NamedTuple):
    """Room for the search of one bush."""

    far: Tree  # by cost
    hops: Tree  # by the count of links, along shortest paths
    leads_away: Flags
    step: Floats  # 1 for a link on a shortest path, else infinite
    anchor: Integers
    vertex: Integers
    cursor: Integers
    stack: Integers


def find_bushes(router: Router, cost: Floats, slack: float = np.inf) -> Bushes:
    """The links that lead away from each origin at these costs, and on to one of its destinations.

    A link is left out if reaching its head by it costs over `slack` more than need be, as a share.
    A link of no cost leads away if the fewest links of any shortest path rise along it.
    """
    graph, pairs = router.graphs[0], router.pairs
    nodes, origins = len(graph.through), len(pairs.origins)
    most_arcs = origins * max(len(each.in_link) for each in router.graphs)
    walk = _Walk(
        new_tree(graph),
        new_tree(graph),
        np.empty(len(cost), np.bool_),
        np.empty(len(cost)),
        router.anchor,
        *np.empty((3, nodes), np.int64),
    )
    room = Bushes(
        np.zeros(origins * nodes + 1, np.int64),
        np.empty(most_arcs, np.uint32),
        np.empty(most_arcs, np.uint32),
        np.empty(len(pairs.trips), np.int64),
        pairs.trips,
    )
    count = 0
    for group, graph in enumerate(router.graphs):
        ranks = np.flatnonzero(pairs.group == group)
        count = _fill(graph, pairs, ranks, cost, slack, walk, room, count)
    arcs = room.first_in[count]
    return room._replace(
        first_in=room.first_in[: count + 1].copy(),
        tail=room.tail[:arcs].copy(),
        link=room.link[:arcs].copy(),
    )


@kernel
def _fill(
    graph: Graph,
    pairs: Pairs,
    ranks: Integers,
    cost: Floats,
    slack: float,
    walk: _Walk,
    bushes: Bushes,
    count: int,
) -> int:
    for rank in ranks:
        _mark_links(graph, cost, slack, pairs.origins[rank], walk)
        walk.vertex[:] = _NEW
        for pair in range(pairs.first[rank], pairs.first[rank + 1]):
            destination = pairs.destination[pair]
            if walk.vertex[destination] == _NEW:
                count = _add_vertices(graph, destination, count, walk, bushes)
            bushes.end[pair] = walk.vertex[destination]
    return count


@kernel
def _mark_links(graph: Graph, cost: Floats, slack: float, origin: int, walk: _Walk) -> None:
    far, hops = walk.far.distance, walk.hops.distance
    grow_tree(graph, cost, origin, walk.far)
    for link in graph.in_link:
        start, end = far[graph.tail[link]], far[graph.head[link]]
        shortest = start <= end and start + cost[link] <= end * (1 + _TIE)
        walk.step[link] = 1.0 if shortest else np.inf
    grow_tree(graph, walk.step, origin, walk.hops)
    for link in graph.in_link:
        tail, head = graph.tail[link], graph.head[link]
        if tail != origin and not graph.through[tail]:
            walk.leads_away[link] = False
        elif walk.anchor[head] != head:  # a link, its toll and the turn after it are judged as one
            walk.leads_away[link] = far[head] < np.inf
        elif far[walk.anchor[tail]] < far[head] * (1 - _TIE):
            walk.leads_away[link] = far[tail] + cost[link] < far[head] * (1 + slack)
        else:
            walk.leads_away[link] = walk.step[link] == 1.0 and hops[tail] < hops[head]


@inline
def _add_vertices(graph: Graph, last: int, count: int, walk: _Walk, bushes: Bushes) -> int:
    """Depth first and backwards from a node, so that each is numbered after all that lead to it."""
    walk.stack[0], depth = last, 1
    while depth:
        node = walk.stack[depth - 1]
        if walk.vertex[node] == _NEW:
            walk.vertex[node], walk.cursor[node] = _OPEN, graph.first_in[node]
        if walk.cursor[node] < graph.first_in[node + 1]:
            link = graph.in_link[walk.cursor[node]]
            walk.cursor[node] += 1
            if walk.leads_away[link] and walk.vertex[graph.tail[link]] == _NEW:
                walk.stack[depth] = graph.tail[link]
                depth += 1
            continue
        arc = bushes.first_in[count]
        for link in graph.in_link[graph.first_in[node] : graph.first_in[node + 1]]:
            if walk.leads_away[link]:
                bushes.tail[arc], bushes.link[arc] = walk.vertex[graph.tail[link]], link
                arc += 1
        walk.vertex[node], bushes.first_in[count + 1] = count, arc
        count, depth = count + 1, depth - 1
    return count
