"""A network as a NetworkX graph."""

import math
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from roadwright.instances.travel_model.tables import KINDS
from roadwright.network import Network
from roadwright.network.tables import network_tables, records

if TYPE_CHECKING:
    import networkx as nx


def as_graph(network: Network, results: Mapping[str, list[Any]]) -> "nx.MultiDiGraph":
    """With further columns for the links, such as their flows."""
    import networkx as nx
    import pandas as pd

    tables = network_tables(network)
    trips = {
        (row["origin"], row["destination"]): row["demand"] for row in records(tables["demand"])
    }
    extras: dict[str, Any] = {name: pd.DataFrame(t) for name, t in tables.items() if name in KINDS}
    extras["demand"] = (
        pd.DataFrame(tables["demand"]) if network.classes or network.scenarios else trips
    )
    weights = {"length_weight": network.length_weight, "toll_weight": network.toll_weight}
    units = {"time_unit": network.units.time, "length_unit": network.units.length}
    stated = {key: unit for key, unit in units.items() if unit}
    graph = nx.MultiDiGraph(name=network.name, **extras, **weights, **stated)
    for node in records(tables["nodes"]):
        graph.add_node(node.pop("id"), **{key: v for key, v in node.items() if v is not None})
    more = {row["id"]: row for row in records(results)}
    for link in records(tables["links"]):
        if link.get("build_cost") == math.inf:  # closed by a scenario
            continue
        link = {key: v for key, v in (more.get(link["id"], {}) | link).items() if v is not None}
        graph.add_edge(link.pop("from"), link.pop("to"), **link)
    return graph
