"""A whole equilibrium solve in compiled code, for when there are millions of small ones.

It is the native engine's rounds and sweeps, without the Newton step and without Python between.
"""

from typing import NamedTuple

import numpy as np

from roadwright.equilibrium.compiler import inline, kernel
from roadwright.equilibrium.graph import Graph, Indices, Pairs, Tree, new_tree
from roadwright.equilibrium.loading import Load, price_all
from roadwright.equilibrium.paths import Paths, add_flows, copy_path
from roadwright.equilibrium.projection import sweep_pairs
from roadwright.equilibrium.router import Findings, search_origins
from roadwright.network.arrays import Flags
from roadwright.network.delay import Curves

_ROUNDS, _SWEEPS = 60, 100
_SHRINK = 1e-3  # sweeps aim at this share of the last round's gap


class Desk(NamedTuple):
    """Room for one thread's solves. After one, it holds the loads and each pair's least cost."""

    tree: Tree
    load: Load
    found: Findings
    marks: Flags
    differing: Indices


def new_desk(graph: Graph, pairs: Pairs) -> Desk:
    links, count = len(graph.tail), len(pairs.trips)
    return Desk(
        new_tree(graph),
        Load(*np.zeros((3, links))),
        Findings(np.empty(count), *np.empty((2, count), np.int64)),
        np.zeros(links, np.bool_),
        np.empty(links, np.uint32),
    )


@kernel
def at_free_flow(graph: Graph, pairs: Pairs, curves: Curves, empty: Paths, desk: Desk) -> Paths:
    """Every trip on its shortest path."""
    origins = len(pairs.origins)
    new = search_origins(graph, pairs, curves.base, empty, 0, origins, desk.tree, desk.found)
    paths = _with_new(empty, new, desk.found)
    for pair in range(len(pairs.trips)):
        paths.flow[pair] = pairs.trips[pair]
    return paths


@kernel
def equilibrate(
    graph: Graph, pairs: Pairs, curves: Curves, paths: Paths, gap: float, desk: Desk
) -> tuple[Paths, bool]:
    """From these paths, whose flows it changes. Also whether it reached the relative gap."""
    load, found, origins = desk.load, desk.found, len(pairs.origins)
    load.flow[:] = 0.0
    add_flows(paths, load.flow)
    price_all(curves, load)
    for _ in range(_ROUNDS):
        new = search_origins(graph, pairs, load.cost, paths, 0, origins, desk.tree, found)
        total = least = 0.0
        for link in range(len(load.flow)):
            total += load.flow[link] * load.cost[link] if load.flow[link] > 0.0 else 0.0
        for pair in range(len(pairs.trips)):
            least += pairs.trips[pair] * found.least[pair]
        if not total - least > gap * total:
            return paths, total < np.inf
        target = 0.2 * gap * total
        if len(new):
            paths, target = _with_new(paths, new, found), max(target, _SHRINK * (total - least))
        sweep_pairs(paths, curves, load, target, _SWEEPS, desk.marks, desk.differing)
    return paths, False


@inline
def _with_new(old: Paths, new: Indices, found: Findings) -> Paths:
    pairs, most = len(found.known), len(old.flow) + len(found.known)
    paths = Paths(
        np.zeros(pairs + 1, np.int64),
        np.zeros(most + 1, np.int64),
        np.empty(old.first_link[len(old.flow)] + len(new), np.uint32),
        np.zeros(most),
    )
    count = taken = 0
    for pair in range(pairs):
        for path in range(old.first_path[pair], old.first_path[pair + 1]):
            if old.flow[path] > 0.0 or path == found.known[pair]:
                copy_path(old, path, paths, count)
                count += 1
        if found.known[pair] < 0:
            start = paths.first_link[count]
            for step in range(found.length[pair]):
                paths.links[start + step] = new[taken + step]
            paths.first_link[count + 1] = start + found.length[pair]
            count, taken = count + 1, taken + found.length[pair]
        paths.first_path[pair + 1] = count
    return Paths(paths.first_path, paths.first_link, paths.links, paths.flow[:count])
