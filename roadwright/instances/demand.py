"""From a table of trips between zones to pairs of nodes."""

from collections import defaultdict

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.ids import align
from roadwright.instances.limits import MOST_PAIRS, check_limit
from roadwright.instances.table import Table
from roadwright.network.arrays import Floats, Integers
from roadwright.network.model import Demand, Nodes
from roadwright.wording import count, figure, some, suggestion


def assemble_demand(table: Table, nodes: Nodes) -> Demand:
    """The pairs with trips. A warning accounts for whatever is left out or added up."""
    trips, members = table.amounts("demand"), _members(nodes)
    names = list(members)
    cells, notes = align(table.ids("origin") + table.ids("destination"), names, table.name)
    origin, destination = _zones(table, cells, trips, names)
    warnings = [*table.warnings, *notes]
    if within := trips[origin == destination].sum():
        warnings.append(
            f"{table.name}: {figure(within)} trips start and end in the same zone. They use no "
            "link and are left out."
        )
    records = np.flatnonzero((trips > 0) & (origin != destination))
    if not len(records):
        raise InputError(f"{table.name}: there are no trips between two zones. Add some demand.")
    keys = origin[records] * len(names) + destination[records]
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    if repeats := np.flatnonzero(first[pair] != np.arange(len(records))).tolist():
        again = records[repeats[0]]
        warnings.append(
            f"{table.place} {table.rows[again]}: the pair {names[origin[again]]} to "
            f"{names[destination[again]]} is listed again ({count(len(repeats), 'repeat')} in "
            "all). Repeated pairs are added up."
        )
    named = [
        members[names[zone]] for zone in np.unique([origin, destination]).tolist() if zone >= 0
    ]
    if shared := sum(len(zone) > 1 for zone in named):
        warnings.append(
            f"A zone's trips are shared evenly among its nodes, in {count(shared, 'zone')}."
        )
    listed = records[first]
    ends, share, source = _spread(
        table, list(members.values()), origin[listed], destination[listed]
    )
    order = np.lexsort(ends[::-1])
    return Demand(
        origin=ends[0][order],
        destination=ends[1][order],
        trips=(np.bincount(pair, trips[records])[source] * share)[order],
        zones=np.unique([node for zone in named for node in zone]),
        place=table.place,
        row=np.array(table.rows, dtype=np.int64)[listed[source[order]]],
        warnings=tuple(warnings),
    )


def _members(nodes: Nodes) -> dict[str, list[int]]:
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


def _zones(table: Table, cells: list[str], trips: Floats, names: list[str]) -> Integers:
    """An unknown zone is let pass, as -1, only where it has no trips, so that nothing is lost."""
    number = {name: k for k, name in enumerate(names)}
    zones = np.array([number.get(cell, -1) for cell in cells], np.int64).reshape(2, -1)
    unknown = (zones < 0) & (trips > 0)
    if records := np.flatnonzero(unknown.any(axis=0)).tolist():
        zone, *others = dict.fromkeys(
            cells[end * len(trips) + record] for record, end in np.argwhere(unknown.T).tolist()
        )
        problem = f"zone {zone} is not a node of the network{suggestion(zone, names)}"
        problem += f", and nor is {some(others)}" if others else ""
        table.fail(records, problem, "Correct it, or add a link to that node.")
    return zones


def _spread(
    table: Table, members: list[list[int]], origin: Integers, destination: Integers
) -> tuple[Integers, Floats, Integers]:
    """Pairs of zones as pairs of nodes: their ends and shares, and the pair that each is from."""
    size = np.array([len(group) for group in members])
    first, flat = np.cumsum(size) - size, np.array([node for group in members for node in group])
    parts = size[origin] * size[destination]
    check_limit(table.name, parts.sum(), MOST_PAIRS, "pairs of nodes")
    source = np.repeat(np.arange(len(parts)), parts)
    within = np.arange(len(source)) - np.repeat(np.cumsum(parts) - parts, parts)
    start, end = np.divmod(within, size[destination][source])
    ends = flat[[first[origin][source] + start, first[destination][source] + end]]
    return ends, 1 / parts[source], source
