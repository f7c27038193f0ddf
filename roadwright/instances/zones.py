"""Which nodes the ids in a table of trips stand for: zones, or the nodes themselves."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from roadwright.instances.tables.headers import words
from roadwright.instances.tables.ids import align
from roadwright.instances.tables.table import Table
from roadwright.network import Floats, Integers, Nodes
from roadwright.wording import some, suggestion

Members = dict[str, list[int]]  # the nodes of each zone


class Zones(NamedTuple):
    members: Members
    ends: Integers  # each record's origin and destination, as places among the members
    by_zone: bool
    warnings: list[str]


def find_zones(table: Table, trips: Floats, nodes: Nodes) -> Zones:
    """An unknown zone is let pass, as -1, only where it has no trips, so that nothing is lost."""
    cells = table.ids("origin") + table.ids("destination")
    members = own = {name: [node] for node, name in enumerate(nodes.id)}
    warnings: list[str] = []
    if any(nodes.zone):
        has_trips = np.tile(trips > 0, 2).tolist()
        used = list(dict.fromkeys(cell for cell, has in zip(cells, has_trips, strict=True) if has))
        members, warnings = _zones_or_nodes(table, used, nodes, own)
    cells, notes = align(cells, members, table.name)
    number = {name: k for k, name in enumerate(members)}
    ends = np.array([number.get(cell, -1) for cell in cells], np.int64).reshape(2, -1)
    unknown = (ends < 0) & (trips > 0)
    if records := np.flatnonzero(unknown.any(axis=0)).tolist():
        zone, *others = dict.fromkeys(
            cells[end * len(trips) + record] for record, end in np.argwhere(unknown.T).tolist()
        )
        if zone in own:
            problem = f"{zone} is no zone, but a node in zone {nodes.zone[own[zone][0]]}"
            table.fail(records, problem, "Name zones throughout, or else nodes throughout.")
        problem = f"zone {zone} is not a node of the network{suggestion(zone, members)}"
        problem += f", and nor is {some(others)}" if others else ""
        remedy = "give a node that zone_id" if any(nodes.zone) else "add a link to that node"
        table.fail(records, problem, f"Correct it, or {remedy}.")
    return Zones(members, ends, members is not own, [*warnings, *notes])


def _zones_or_nodes(
    table: Table, used: list[str], nodes: Nodes, own: Members
) -> tuple[Members, list[str]]:
    """Zones, unless the header says nodes or only the nodes account for all the ids."""
    zones, header = _members(nodes), set(words(table.header("origin")))
    as_zones, as_nodes = (
        [members.get(name) for name in align(used, members, "")[0]] for members in (zones, own)
    )
    if None not in as_nodes and "node" in header:
        return own, []
    if None not in as_nodes and None in as_zones:
        strays = [name for name, found in zip(used, as_zones, strict=True) if found is None]
        return own, [
            f"{table.name}: some ids are no zone ({some(strays, 5)}), but all are nodes. They are "
            "all taken as nodes, and zone_id is not used."
        ]
    if strays := [
        name for name, at in zip(used, as_zones, strict=True) if at and not nodes.zone[at[0]]
    ]:
        listed = some(f"zone {name}" for name in strays)
        return zones, [
            f"{table.name}: no node has the zone_id of {listed}. Each is taken as the node with "
            "that id. If that is wrong, give the zone's node its zone_id."
        ]
    if None not in as_nodes and as_nodes != as_zones and header.isdisjoint({"zone", "taz"}):
        return zones, [
            f"{table.name}: each id is both a zone and a node, and is taken as the zone. To mean "
            "the nodes, head the columns o_node_id and d_node_id."
        ]
    return zones, []


def _members(nodes: Nodes) -> Members:
    """A zone is the nodes that name it, or only the centroids among them; else the node of its id.

    No node is in two zones.
    """
    naming = defaultdict(list)
    for node, zone in enumerate(nodes.zone):
        if zone:
            naming[zone].append(node)
    members = {name: [node] for node, name in enumerate(nodes.id) if not nodes.zone[node]}
    for zone, group in naming.items():
        members[zone] = [node for node in group if not nodes.through[node]] or group
    return members
