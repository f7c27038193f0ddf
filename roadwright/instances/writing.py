"""A network as the tables that it can be read from again, and as a NetworkX graph."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from roadwright.instances.columns import LINKS
from roadwright.network.model import Links, Network

if TYPE_CHECKING:
    import networkx as nx

Cells = dict[str, list[Any]]  # by column, with None for an empty cell

# A column is left out where every link has the value that it gets by default.
_DEFAULTS = {
    "toll": 0,
    "expand_power": 1,
    "min_lanes_added": 0,
    "max_lanes_added": 1,
    "min_lanes_lost": 0,
}


def network_tables(network: Network) -> dict[str, Cells]:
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


def stored_tables(network: Network) -> dict[str, Cells]:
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


def links_table(links: Links, node_ids: tuple[str, ...]) -> Cells:
    table: Cells = {
        "id": list(links.id),
        "from": [node_ids[node] for node in links.tail.tolist()],
        "to": [node_ids[node] for node in links.head.tolist()],
    }
    projects = zip(links.project, links.open, strict=True)
    columns = {
        name: cells(getattr(links, name)) for name in LINKS.known if name not in LINKS.text
    } | {"project": [None if is_open else name or None for name, is_open in projects]}
    table |= {name: each for name, each in columns.items() if set(each) != {_DEFAULTS.get(name)}}
    return table


def cells(values: Any) -> list[Any]:
    return [None if math.isnan(value) else value for value in values.tolist()]


def records(table: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]


def as_graph(network: Network, results: Mapping[str, list[Any]]) -> "nx.MultiDiGraph":
    """With further columns for the links, such as their flows."""
    import networkx as nx

    tables = network_tables(network)
    trips = {
        (row["origin"], row["destination"]): row["demand"] for row in records(tables["demand"])
    }
    weights = {"length_weight": network.length_weight, "toll_weight": network.toll_weight}
    graph = nx.MultiDiGraph(name=network.name, demand=trips, **weights)
    for node in records(tables["nodes"]):
        graph.add_node(node.pop("id"), **{key: v for key, v in node.items() if v is not None})
    more = {row["id"]: row for row in records(results)}
    for link in records(tables["links"]):
        if link.get("build_cost") == math.inf:  # closed by a scenario
            continue
        link = {key: v for key, v in (more.get(link["id"], {}) | link).items() if v is not None}
        graph.add_edge(link.pop("from"), link.pop("to"), **link)
    return graph
