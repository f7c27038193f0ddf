"""Skims: the time and distance between all zones along their cheapest routes, as a table or OMX."""

import io
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from roadwright.assignment.shortest_paths.graph import Graph, Tree, graphs_of, tree_from
from roadwright.instances.formats.omx import load_h5py
from roadwright.network import Floats, Network
from roadwright.network.tables import cells
from roadwright.report.view import Columns


class Skims(NamedTuple):
    zones: list[str]
    # By scenario and class, which are empty where there are none. NaN stands for no route.
    matrices: dict[tuple[str, str], dict[str, Floats]]


def find_skims(network: Network, time: Floats) -> Skims:
    """`time` is scenario × link. A zone of several nodes has their mean."""
    demand, nodes = network.demand, network.nodes
    starts = demand.zones
    labels = [(demand.by_zone and nodes.zone[n]) or nodes.id[n] for n in starts.tolist()]
    zones = list(dict.fromkeys(labels))
    zones = sorted(zones, key=int) if all(map(str.isdecimal, zones)) else zones
    member = (np.array(zones)[:, None] == labels) * 1.0
    member /= member.sum(axis=1, keepdims=True)
    matrices = {}
    for key, own in _by_node(network, time):
        means = {n: member @ np.nan_to_num(each) @ member.T for n, each in own.items()}
        lost = member @ np.isnan(own["time"]) @ member.T > 0
        for each in means.values():
            each[lost] = np.nan
            np.fill_diagonal(each, 0.0)
        matrices[key] = means
    return Skims(zones, matrices)


def _by_node(network: Network, time: Floats) -> Iterator[tuple[tuple[str, str], dict[str, Floats]]]:
    """A trip of each class from every zone makes the routing graph give each a start."""
    demand, zones = network.demand, network.demand.zones
    names = demand.classes or ("",)
    origin, user_class = np.repeat(zones, len(names)), np.tile(np.arange(len(names)), len(zones))
    ones = np.ones(len(origin), np.int64)
    probes = replace(
        demand, origin=origin, destination=origin, trips=np.ones(len(origin)), row=ones
    )
    probes = replace(probes, user_class=user_class, scenario=-ones, scenarios=())
    routing = replace(network, demand=probes)._routing
    along = {"time": routing.spread(time, routing.time.base)}
    cost, graphs, trips = along["time"] + routing.fixed_cost, graphs_of(routing), routing.vehicles
    if not np.isnan(network.links.length).all():
        along["distance"] = np.nan_to_num(routing.links.length)
    if routing.fixed_cost.any():
        along["cost"] = cost
    figures, known = np.array([*along.values()]), {}
    for s, scenario in enumerate(network.scenarios.name if network.scenarios else [""]):
        for c, name in enumerate(names):
            pairs = routing.pair[(np.maximum(trips.scenario, 0) == s) & (trips.user_class == c)]
            if (group := int(routing.demand.user_class[pairs[0]])) not in known:
                graph, starts = graphs[group], routing.demand.origin[pairs].tolist()
                rows = [
                    _added_up(graph, tree_from(graph, cost, o), o, figures)[:, zones]
                    for o in starts
                ]
                known[group] = dict(zip(along, np.stack(rows, axis=1), strict=True))
            yield (scenario, name), known[group]


def _added_up(graph: Graph, tree: Tree, origin: int, figures: Floats) -> Floats:
    """Each figure along the tree to every node. Each pass doubles the links that are summed."""
    reached = np.isfinite(tree.distance)
    reached[origin] = False
    sums = np.where(reached, figures[:, tree.last_link], 0.0)
    parent = np.where(reached, graph.tail[tree.last_link], origin)
    while (parent != origin).any():
        sums, parent = sums + sums[:, parent], parent[parent]
    return np.where(np.isfinite(tree.distance), sums, np.nan)


def skim_table(skims: Skims) -> Columns:
    zones, keys = np.array(skims.zones, object), list(skims.matrices)
    origin, destination = np.nonzero(~np.eye(len(zones), dtype=np.bool_))
    table = {"origin": zones[origin].tolist(), "destination": zones[destination].tolist()}
    table = {name: column * len(keys) for name, column in table.items()}
    for name in skims.matrices[keys[0]]:
        own = [each[name][origin, destination] for each in skims.matrices.values()]
        table[name] = cells(np.concatenate(own))
    for place, name in ((1, "class"), (0, "scenario")):
        if keys[0][place]:
            table[name] = [key[place] for key in keys for _ in origin]
    return table


def as_omx(skims: Skims, path: Path) -> bytes:
    """A matrix is named for its figure, class and scenario, as in `time_truck_am`."""
    content, size, h5py = io.BytesIO(), len(skims.zones), load_h5py(path)
    with h5py.File(content, "w") as file:
        file.attrs["OMX_VERSION"], file.attrs["SHAPE"] = (
            np.bytes_("0.2"),
            np.full(2, size, np.int32),
        )
        for (scenario, user_class), own in skims.matrices.items():
            for figure, matrix in own.items():
                name = "_".join(filter(None, (figure, user_class, scenario))).replace("/", "_")
                data = file.create_dataset(f"data/{name}", data=matrix, compression="gzip")
                data.attrs["CLASS"] = np.bytes_("CARRAY")  # by which PyTables lists a matrix
        whole = all(
            zone.isdecimal() and zone == str(int(zone)) and len(zone) < 10 for zone in skims.zones
        )
        zones = [int(zone) if whole else zone.encode() for zone in skims.zones]
        file.create_dataset("lookup/zone", data=np.array(zones))
    return content.getvalue()
