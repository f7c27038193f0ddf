"""Street layouts in compiled code: which are connected, and their three objectives.

A batch has a row for each layout, with the lanes of each arc. Arcs 2s and 2s + 1 are the two
directions of street s. Each layout is solved from cold, so its score depends on nothing else.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, inline, kernel
from roadwright.assignment.path_based.compact import Workspace, at_free_flow, equilibrate
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.graph import Graph, Pairs, grow_tree
from roadwright.network import Flags, Floats, Integers, Vdf
from roadwright.network.connections import Connections
from roadwright.problems.reserve.bracket import OPEN, narrowed, next_multiplier

GAP, TOLERANCE = 1e-10, 1e-7  # of each equilibrium, and of the reserve multiplier
TIMES_GAP = 1e-12  # at today's demand: imbalance is a small difference between two times


class StreetGraph(NamedTuple):
    """What all layouts share."""

    graph: Graph  # with every arc
    pairs: Pairs
    returns: Pairs  # the same pairs the other way round
    pair_of_return: Integers
    lane: Vdf  # with the capacity of one lane
    no_paths: Paths


@allocating_kernel
def find_connected(graph: Graph, needed: Connections, batch: Integers, connected: Flags) -> None:
    nodes = len(graph.through)
    seen, stack = np.zeros(nodes, np.bool_), np.empty(nodes, np.int64)
    for row in range(len(batch)):
        joined = _have_a_way_in_and_out(graph, batch[row], needed.two_way)
        for rank in range(len(needed.hubs)):
            joined = joined and _reaches_spokes(graph, batch[row], needed, rank, seen, stack)
        connected[row] = joined


@inline
def _have_a_way_in_and_out(graph: Graph, lanes: Integers, nodes: Integers) -> bool:
    for node in nodes:
        leaving = entering = 0
        for slot in range(graph.first_out[node], graph.first_out[node + 1]):
            leaving += lanes[graph.out_link[slot]]
            entering += lanes[graph.out_link[slot] ^ 1]
        if min(leaving, entering) == 0:
            return False
    return True


@kernel
def _reaches_spokes(
    graph: Graph, lanes: Integers, needed: Connections, rank: int, seen: Flags, stack: Integers
) -> bool:
    hub, backwards = needed.hubs[rank], np.int64(needed.is_inward[rank])
    seen[:] = False
    seen[hub], stack[0], depth = True, hub, 1
    while depth:
        depth -= 1
        node = stack[depth]
        for slot in range(graph.first_out[node], graph.first_out[node + 1]):
            head = graph.out_head[slot]
            if lanes[np.int64(graph.out_link[slot]) ^ backwards] and not seen[head]:
                seen[head] = True
                if graph.through[head]:
                    stack[depth] = head
                    depth += 1
    for slot in range(needed.first[rank], needed.first[rank + 1]):
        if not seen[needed.spokes[slot]]:
            return False
    return True


@allocating_kernel
def score_layouts(
    streets: StreetGraph, batch: Integers, workspace: Workspace, scores: Floats
) -> None:
    """Reserve, delay ratio and imbalance of connected layouts, or NaN where a solve falls short."""
    lane = streets.lane
    base, capacity = lane.base.copy(), lane.capacity.copy()
    vdf = Vdf(lane.kind, base, lane.rise, capacity, *lane[4:])
    for row in range(len(batch)):
        _open_lanes(lane, batch[row], 1.0, vdf)
        paths = at_free_flow(streets.graph, streets.pairs, vdf, streets.no_paths, workspace)
        free = workspace.found.least.copy()
        bracket, multiplier, solved, has_times = OPEN, next_multiplier(OPEN, TOLERANCE), True, False
        while solved and (multiplier or not has_times):
            # More trips on the same lanes fill them as the same trips on narrower lanes do.
            _open_lanes(lane, batch[row], multiplier or 1.0, vdf)
            is_today = multiplier == 1.0 or not multiplier
            gap = TIMES_GAP if is_today else GAP
            paths, solved = equilibrate(streets.graph, streets.pairs, vdf, paths, gap, workspace)
            if is_today:
                scores[row, 1], scores[row, 2] = time_objectives(streets, free, workspace)
                has_times = True
            if multiplier:
                bracket = narrowed(bracket, multiplier, _greatest_vc(workspace.load.flow, vdf))
                multiplier = next_multiplier(bracket, TOLERANCE)
        scores[row, 0] = bracket.low if solved else np.nan


@kernel
def time_objectives(
    streets: StreetGraph, free: Floats, workspace: Workspace
) -> tuple[float, float]:
    """The delay ratio and the imbalance, from the solve's link costs and least costs."""
    least, returns, tree = workspace.found.least, streets.returns, workspace.retracer.tree
    ratios = imbalance = 0.0
    for rank in range(len(returns.origins)):
        grow_tree(streets.graph, workspace.load.cost, returns.origins[rank], tree)
        for back in range(returns.first[rank], returns.first[rank + 1]):
            pair = streets.pair_of_return[back]
            ratios += least[pair] / free[pair] if free[pair] > 0.0 else 1.0
            imbalance = max(imbalance, least[pair] - tree.distance[returns.destination[back]])
    return ratios / len(least), imbalance


@inline
def _open_lanes(lane: Vdf, lanes: Integers, multiplier: float, vdf: Vdf) -> None:
    for arc in range(len(lanes)):
        vdf.base[arc] = lane.base[arc] if lanes[arc] else np.inf
        vdf.capacity[arc] = lane.capacity[arc] * max(lanes[arc], 1) / multiplier


@inline
def _greatest_vc(flow: Floats, vdf: Vdf) -> float:
    greatest = 0.0
    for arc in range(len(flow)):
        greatest = max(greatest, flow[arc] / vdf.capacity[arc])
    return greatest
