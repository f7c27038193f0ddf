"""A network as flat arrays, and shortest-path trees on it."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from roadwright.assignment.compiler import allocating_kernel, inline, kernel
from roadwright.network import Demand, Flags, Floats, Integers, Routing

# Unsigned, so that compiled code does not test each index for wrapping around.
Indices = NDArray[np.uint32]


class Graph(NamedTuple):
    """The open links that leave node n are `out_link[first_out[n]:first_out[n + 1]]`.

    Those that enter it are in `in_link` in the same way.
    """

    first_out: Indices
    out_link: Indices
    out_head: Indices
    first_in: Indices
    in_link: Indices
    tail: Indices
    head: Indices
    through: Flags


class Pairs(NamedTuple):
    """The pairs of the k-th origin are those from `first[k]` up to `first[k + 1]`."""

    origins: Integers
    group: Integers  # of each origin, which is listed once for each group that leaves it
    first: Integers
    destination: Integers
    trips: Floats


class Tree(NamedTuple):
    """Least costs from one origin, and the room that the search needs."""

    distance: Floats
    last_link: Indices
    heap_key: Floats
    heap_node: Indices


def build_graph(tail: Integers, head: Integers, is_open: Flags, through: Flags) -> Graph:
    usable = np.flatnonzero(is_open)
    leaving, entering = (usable[np.argsort(end[usable], kind="stable")] for end in (tail, head))
    nodes = np.arange(len(through) + 1)
    first_out, first_in = (
        np.searchsorted(tail[leaving], nodes),
        np.searchsorted(head[entering], nodes),
    )
    columns = (first_out, leaving, head[leaving], first_in, entering, tail, head)
    return Graph._make([*(c.astype(np.uint32) for c in columns), through.copy()])


def graphs_of(routing: Routing) -> list[Graph]:
    """One for each group. They differ only in which links are open."""
    links, through = routing.links, routing.nodes.through
    graphs = [build_graph(links.tail, links.head, own, through) for own in routing.open_to]
    return [graph._replace(tail=graphs[0].tail, head=graphs[0].head) for graph in graphs]


def with_more_links(graph: Graph, ends: Sequence[tuple[int, int]]) -> Graph:
    """With further links, given by their tails and heads and numbered after the graph's own."""
    more = np.array(ends, np.int64).reshape(-1, 2)
    is_open = np.arange(len(graph.tail) + len(more)) >= len(graph.tail)
    is_open[graph.out_link] = True
    tail, head = np.vstack([np.column_stack([graph.tail, graph.head]), more]).astype(np.int64).T
    return build_graph(tail, head, is_open, graph.through)


def backwards(graph: Graph) -> Graph:
    """The same links the other way round."""
    entering = graph.first_in, graph.in_link, graph.tail[graph.in_link]
    return Graph(*entering, graph.first_out, graph.out_link, graph.head, graph.tail, graph.through)


def build_pairs(demand: Demand) -> Pairs:
    changes = (np.diff(demand.origin) != 0) | (np.diff(demand.user_class) != 0)
    starts = np.append(0, np.flatnonzero(changes) + 1)
    ends = demand.origin[starts], demand.user_class[starts], np.append(starts, len(demand))
    return Pairs(*ends, demand.destination.copy(), demand.trips.copy())


def new_tree(graph: Graph) -> Tree:
    # With no negative cost a link adds to the heap at most once, and the origin makes one more.
    nodes, room = len(graph.through), len(graph.tail) + 2
    return Tree(
        np.empty(nodes), np.zeros(nodes, np.uint32), np.empty(room), np.empty(room, np.uint32)
    )


def tree_from(graph: Graph, cost: Floats, root: int) -> Tree:
    tree = new_tree(graph)
    grow_tree(graph, cost, root, tree)
    return tree


def path_to(graph: Graph, tree: Tree, origin: int, node: int) -> tuple[int, ...]:
    """The links of the tree's path to a node, or none where it has no path."""
    links = []
    while node != origin and tree.distance[node] < np.inf:
        links.append(int(tree.last_link[node]))
        node = int(graph.tail[links[-1]])
    return tuple(reversed(links))


@kernel
def grow_tree(graph: Graph, cost: Floats, origin: int, tree: Tree) -> None:
    """Dijkstra's method with a binary heap. A centroid is reached, but never left."""
    distance, last_link, keys, nodes = tree
    distance[:] = np.inf
    distance[origin] = 0.0
    keys[1], nodes[1], size = 0.0, origin, 1
    while size:
        reached, node = keys[1], nodes[1]
        size -= 1
        sift_down(keys, nodes, size)
        if reached > distance[node]:
            continue
        for slot in range(graph.first_out[node], graph.first_out[node + 1]):
            link, head = graph.out_link[slot], graph.out_head[slot]
            offer = reached + cost[link]
            if offer < distance[head]:
                distance[head], last_link[head] = offer, link
                if graph.through[head]:
                    size += 1
                    sift_up(keys, nodes, size, offer, head)


@inline
def sift_up(keys: Floats, nodes: Indices, hole: int, key: float, node: int) -> None:
    while hole > 1 and keys[hole >> 1] > key:
        keys[hole], nodes[hole] = keys[hole >> 1], nodes[hole >> 1]
        hole >>= 1
    keys[hole], nodes[hole] = key, node


@inline
def sift_down(keys: Floats, nodes: Indices, size: int) -> None:
    """Refill the root, which is entry 1, with the entry that has just dropped off the end."""
    key, node = keys[size + 1], nodes[size + 1]
    hole, child = 1, 2
    while child <= size:
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[hole], nodes[hole] = keys[child], nodes[child]
        hole, child = child, 2 * child
    keys[hole], nodes[hole] = key, node


@allocating_kernel
def doubled(links: Indices) -> Indices:
    larger = np.empty(2 * len(links), np.uint32)
    for slot in range(len(links)):
        larger[slot] = links[slot]
    return larger
