"""A TNTP network: its `_net` file, with the trips and nodes found beside it."""

import re
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.assemble import assemble
from roadwright.instances.formats.tntp.links import read_links
from roadwright.instances.formats.tntp.nodes import read_nodes
from roadwright.instances.formats.tntp.text import TntpText, read_tntp_text
from roadwright.instances.formats.tntp.trips import read_trips
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import files_in
from roadwright.network import Network

NET_ENDING = re.compile(r"(?:^|[-_. ])net(?:work)?\.(tntp|txt|dat)$", re.IGNORECASE)
_TRIPS = r"(trips?|od|demand)\.(tntp|txt|dat)"
_NODES = r"nodes?\.(tntp|txt|dat|geojson)"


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
        if not (trips := _beside(path, name, _TRIPS) or _beside(path, "", _TRIPS)):
            raise InputError(
                f"{path.with_name(f'{name}_trips.tntp'.lstrip('_'))}: no such file. Put the trips "
                "there, or name their file with --demand."
            )
        demand = read_trips(trips)
    nodes = _beside(path, name, _NODES)
    name = name or path.resolve().parent.name
    return name, links, demand, read_nodes(nodes) if nodes else None, partial(_assemble, text)


def _assemble(
    text: TntpText, name: str, links: Table, demand: Table, nodes: Table | None
) -> Network:
    network = assemble(name, links, demand, nodes)
    first_through = text.number("FIRST THRU NODE") or 1
    through = [
        not (node.isdecimal() and 1 <= float(node) < first_through) for node in network.nodes.id
    ]
    for node, cell in enumerate([] if nodes is None else nodes.texts("through")):
        through[node] = network.nodes.through[node] if cell else through[node]  # its word wins
    network = replace(network, nodes=replace(network.nodes, through=np.array(through)))
    multiplier = text.number("DEMAND MULTIPLIER")
    if multiplier is not None and multiplier != 1:
        note = (
            f"{text.path}: <DEMAND MULTIPLIER> counts only in a trips file. To apply it, pass "
            f"--demand-scale {multiplier:g}."
        )
        network = replace(network, warnings=(*network.warnings, note))
    return network


def _beside(path: Path, name: str, ending: str) -> Path | None:
    """Of several, the one with the usual name."""
    pattern = re.compile(f"{re.escape(name)}[-_. ]{ending}" if name else ending, re.IGNORECASE)
    found = [file for file in files_in(path.parent) if pattern.fullmatch(file.name)]

    def rank(file: Path) -> tuple[bool, bool]:
        return not file.stem.casefold().endswith(("trips", "node", "nodes")), file.suffix != ".tntp"

    return min(found, key=lambda file: (*rank(file), file.suffix == ".geojson"), default=None)
