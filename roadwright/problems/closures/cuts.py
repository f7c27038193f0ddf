"""Small cuts: sets of roads without which some zones cannot reach each other."""

import itertools
from collections.abc import Callable

import numpy as np
from scipy.sparse import csr_array
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from roadwright.network import Flags
from roadwright.network.roads import Roads
from roadwright.problems.closures.scores import Closure

_MOST_PAIRS = 1500  # those with the busiest zones come first


def small_cuts(roads: Roads, exposed: Flags, most: int, check: Callable[[], None]) -> list[Closure]:
    """For each of many pairs of zones, its least cuts that are nearest to either end.

    A cut with one road too many counts without each in turn, since that leaves a bottleneck.
    """
    network, found = roads.network, dict[Closure, None]()
    links, demand, size = network.links, network.demand, len(network.nodes)
    # A centroid's links leave from a node of their own, so that no route passes through it.
    leaving = np.where(network.nodes.through, 0, size) + np.arange(size)
    tail, head, road = (
        leaving[links.tail[links.open]],
        links.head[links.open],
        roads.of_link[links.open],
    )
    can_close = np.append(exposed, False)[road]
    arcs = np.unique(np.c_[tail, head, np.where(can_close, road, -1)], axis=0)
    weight = np.where(arcs[:, 2] < 0, most + 2, 1).astype(np.int32)
    graph = csr_array((weight, arcs[:, :2].T.astype(np.int32)), shape=(2 * size, 2 * size))
    trips = np.bincount(np.append(demand.origin, demand.destination), np.tile(demand.trips, 2))
    zones = np.argsort(-trips, kind="stable")[: np.count_nonzero(trips)].tolist()
    ends = itertools.islice(itertools.combinations(zones, 2), _MOST_PAIRS // 2)
    pairs = [pair for each in ends for pair in (each, each[::-1])]
    for origin, destination in pairs:
        check()
        flow = maximum_flow(graph, int(leaving[origin]), destination)
        if 0 < flow.flow_value <= most + 1:
            spare = (graph - flow.flow) > 0
            near, far = np.zeros((2, 2 * size), np.bool_)
            near[breadth_first_order(spare, leaving[origin], return_predecessors=False)] = True
            far[breadth_first_order(spare.T, destination, return_predecessors=False)] = True
            for side in (near, ~far):
                found[tuple(np.unique(road[side[tail] & ~side[head]]).tolist())] = None
    cuts = [cut for cut in found if cut and min(cut) >= 0 and len(cut) <= most + 1]
    return list(
        dict.fromkeys(
            own for cut in cuts for own in itertools.combinations(cut, min(len(cut), most))
        )
    )
