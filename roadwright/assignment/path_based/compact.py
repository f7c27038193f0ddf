"""A whole equilibrium solve in compiled code, for when there are millions of small ones.

It is the native engine's rounds and sweeps, without the Newton step and without Python between.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import allocating_kernel, inline
from roadwright.assignment.loading import Load, price_all
from roadwright.assignment.path_based.generation import with_new_paths_in_kernel
from roadwright.assignment.path_based.paths import Paths, add_flows
from roadwright.assignment.path_based.projection import sweep_pairs
from roadwright.assignment.shortest_paths.graph import Graph, Indices, Pairs
from roadwright.assignment.shortest_paths.retracing import Retracer, new_orders, new_retracer
from roadwright.assignment.shortest_paths.router import (
    Round,
    new_round,
    search_origins,
)
from roadwright.network import Flags, Floats, Vdf

_ROUNDS, _SWEEPS = 60, 100
_SHRINK = 1e-3  # sweeps aim at this share of the last round's gap


class Workspace(NamedTuple):
    """Room for one thread's solves. After one, it holds the loads and each pair's least cost."""

    retracer: Retracer
    orders: Indices
    load: Load
    found: Round
    marks: Flags
    differing: Indices


def new_workspace(graph: Graph, pairs: Pairs) -> Workspace:
    links = len(graph.tail)
    return Workspace(
        new_retracer(graph),
        new_orders(graph, len(pairs.origins)),
        Load(*np.zeros((3, links))),
        new_round(len(pairs.trips)),
        np.zeros(links, np.bool_),
        np.empty(links, np.uint32),
    )


@allocating_kernel
def at_free_flow(graph: Graph, pairs: Pairs, vdf: Vdf, empty: Paths, workspace: Workspace) -> Paths:
    """Every trip on its shortest path."""
    workspace.orders[:, 0] = 0  # so that ties are broken in the same way after any other solve
    paths = with_new_paths_in_kernel(empty, _search(graph, pairs, vdf.base, empty, workspace))
    for pair in range(len(pairs.trips)):
        paths.flow[pair] = pairs.trips[pair]
    return paths


@allocating_kernel
def equilibrate(
    graph: Graph, pairs: Pairs, vdf: Vdf, paths: Paths, gap: float, workspace: Workspace
) -> tuple[Paths, bool]:
    """From these paths, whose flows it changes. Also whether it reached the relative gap."""
    load = workspace.load
    load.flow[:] = 0.0
    add_flows(paths, load.flow, int(np.int64(0)), len(paths.flow))
    price_all(vdf, load)
    for _ in range(_ROUNDS):
        found = _search(graph, pairs, load.cost, paths, workspace)
        total = least = 0.0
        for link in range(len(load.flow)):
            total += load.flow[link] * load.cost[link] if load.flow[link] > 0.0 else 0.0
        for pair in range(len(pairs.trips)):
            least += pairs.trips[pair] * found.least[pair]
        if not total - least > gap * total:
            return paths, total < np.inf
        target = 0.2 * gap * total
        if len(found.links):
            paths = with_new_paths_in_kernel(paths, found)
            target = max(target, _SHRINK * (total - least))
        sweep_pairs(paths, vdf, load, target, _SWEEPS, workspace.marks, workspace.differing)
    return paths, False


@inline
def _search(graph: Graph, pairs: Pairs, cost: Floats, paths: Paths, workspace: Workspace) -> Round:
    block = (int(np.int64(0)), len(pairs.origins))  # a bare 0 would be compiled for anew
    found, room = workspace.found, workspace.retracer
    links = search_origins(graph, pairs, cost, paths, block, workspace.orders, room, found)
    return Round(found.least, found.known, found.length, links)
