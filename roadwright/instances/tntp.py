"""A TNTP network: its `_net` file, with the trips and nodes found beside it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.assemble import assemble
from roadwright.instances.table import Table
from roadwright.instances.text import find
from roadwright.instances.tntp_links import read_links
from roadwright.instances.tntp_nodes import read_nodes
from roadwright.instances.tntp_text import TntpText, read_tntp_text
from roadwright.instances.tntp_trips import read_trips
from roadwright.network.model import Network

NET_ENDING = re.compile(r"_net\.(tntp|txt)$", re.IGNORECASE)


def read_tntp(
    path: Path, demand: Table | None
) -> tuple[str, Table, Table, Table | None, Callable[..., Network]]:
    """The name, links, trips and nodes, and what makes them a network with the file's tags."""
    name = NET_ENDING.sub("", path.name) if NET_ENDING.search(path.name) else path.stem
    text = read_tntp_text(path)
    if text.records and text.records[0][1].casefold().startswith("origin"):
        raise InputError(f"{path}: this is a trips file. Name the _net.tntp file, or its folder.")
    links = read_links(text)
    if demand is None:
        if not (trips := _beside(path, name, "_trips.tntp", "_trips.txt")):
            raise InputError(
                f"{path.with_name(name + '_trips.tntp')}: no such file. Put the trips there, or "
                "name their file with --demand."
            )
        demand = read_trips(trips)
    nodes = _beside(path, name, "_node.tntp", "_nodes.tntp", "_node.txt", "_nodes.geojson")
    return name, links, demand, read_nodes(nodes) if nodes else None, partial(_assemble, text)


def _assemble(
    text: TntpText, name: str, links: Table, demand: Table, nodes: Table | None
) -> Network:
    network = assemble(name, links, demand, nodes)
    first_through = text.number("FIRST THRU NODE") or 1
    centroid = [node.isdecimal() and 1 <= float(node) < first_through for node in network.nodes.id]
    network = replace(
        network,
        nodes=replace(network.nodes, through=~np.array(centroid)),
        length_weight=text.number("DISTANCE FACTOR") or 0.0,
        toll_weight=text.number("TOLL FACTOR") or 0.0,
    )
    multiplier = text.number("DEMAND MULTIPLIER")
    if multiplier is not None and multiplier != 1:
        note = (
            f"{text.path}: <DEMAND MULTIPLIER> counts only in a trips file. To apply it, pass "
            f"--demand-scale {multiplier:g}."
        )
        network = replace(network, warnings=(*network.warnings, note))
    return network


def _beside(path: Path, name: str, *endings: str) -> Path | None:
    return find(path.parent, *(name + ending for ending in endings))
