"""A network as the tables that it can be read from again."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from roadwright.network.model import Links, Network

Cells = dict[str, list[Any]]  # by column, with None for an empty cell

# A column is left out where every link has the value that it gets by default.
_DEFAULTS = {
    "toll": 0,
    "vdf": "bpr",
    "expand_power": 1,
    "min_lanes_added": 0,
    "max_lanes_added": 1,
    "min_lanes_lost": 0,
}


def network_tables(network: "Network") -> dict[str, Cells]:
    nodes, demand = network.nodes, network.demand
    places = {"id": list(nodes.id), "x": cells(nodes.x), "y": cells(nodes.y)}
    return {
        "links": links_table(network.links, nodes.id),
        "demand": {
            "origin": [nodes.id[node] for node in demand.origin.tolist()],
            "destination": [nodes.id[node] for node in demand.destination.tolist()],
            "demand": demand.trips.tolist(),
        },
        "nodes": places | ({} if nodes.through.all() else {"through": nodes.through.tolist()}),
    }


def stored_tables(network: "Network") -> dict[str, Cells]:
    """The same with its streets, which those tables cannot hold in full."""
    tables = network_tables(network)
    if (streets := network.streets) is not None:
        tables["arcs"] = links_table(streets.arcs, network.nodes.id)
        tables["streets"] = {
            **dict(zip(("forward", "backward"), streets.lanes.T.tolist(), strict=True)),
            **{
                name: cells(getattr(streets, name))
                for name in ("widen_cost", "widen_max", "build_cost")
            },
        }
    return tables


def links_table(links: "Links", node_ids: tuple[str, ...]) -> Cells:
    table: Cells = {
        "id": list(links.id),
        "from": [node_ids[node] for node in links.tail.tolist()],
        "to": [node_ids[node] for node in links.head.tolist()],
    }
    projects = zip(links.project, links.open, strict=True)
    names = [
        f.name for f in fields(links) if f.name not in ("id", "tail", "head", "vdf", "project")
    ]
    columns = {name: cells(getattr(links, name)) for name in names}
    columns["vdf"] = list(links.vdf)
    columns["project"] = [None if is_open else name or None for name, is_open in projects]
    table |= {name: each for name, each in columns.items() if set(each) != {_DEFAULTS.get(name)}}
    return table


def cells(values: Any) -> list[Any]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def records(table: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
