"""From link flows by destination to flows on paths."""

from collections.abc import Mapping

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import (
    Graph,
    Indices,
    Tree,
    grow_tree,
    new_tree,
    path_to,
)
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats

_NOISE = 1e-9  # a share of a pair's trips; an interior-point solver leaves some on every link


def split_into_paths(
    router: Router, cost: Floats, flow_to: Mapping[tuple[int, int], Floats]
) -> Paths:
    """Peel each pair's paths off the flows of its group and destination, the cheapest first.

    Flow that circles is left behind, and each pair's paths are scaled to carry exactly its trips.
    So the outcome is feasible even where the flows, from an unfinished solve, are not.
    """
    pairs, tree = router.pairs, new_tree(router.graphs[0])
    left = {destination: flow.copy() for destination, flow in flow_to.items()}
    origins, groups = np.repeat([pairs.origins, pairs.group], np.diff(pairs.first), axis=1)
    found: list[list[tuple[Indices, float]]] = [[] for _ in origins]
    for pair in np.argsort(pairs.trips, kind="stable"):  # small pairs first: they suffer from error
        origin, destination = int(origins[pair]), int(pairs.destination[pair])
        graph = router.graphs[groups[pair]]
        flow, trips = left[groups[pair], destination], float(pairs.trips[pair])
        noise = _NOISE * trips
        while trips > noise:
            path = _cheapest(graph, np.where(flow > noise, cost, np.inf), origin, destination, tree)
            if not len(path):
                break
            amount = min(trips, flow[path].min())
            flow[path] -= amount
            trips -= amount
            found[pair].append((path, amount))
        if not found[pair]:
            found[pair].append((_cheapest(graph, cost, origin, destination, tree), trips))
    paths, amounts = zip(*(entry for entries in found for entry in entries), strict=True)
    return Paths(
        np.cumsum([0, *map(len, found)]),
        np.cumsum([0, *map(len, paths)]),
        np.concatenate(paths),
        np.array(amounts),
    ).carrying(pairs.trips)


def _cheapest(graph: Graph, cost: Floats, origin: int, node: int, tree: Tree) -> Indices:
    """The path's links, or none where there is no path."""
    grow_tree(graph, cost, origin, tree)
    return np.array(path_to(graph, tree, origin, node), dtype=np.uint32)
