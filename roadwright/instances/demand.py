"""From a table of trips between zones to pairs of nodes."""

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.ids import clean_id
from roadwright.instances.tables.limits import MOST_PAIRS, check_limit
from roadwright.instances.tables.table import MISSING, Table
from roadwright.instances.zones import find_zones
from roadwright.network import Demand, Floats, Integers, Nodes
from roadwright.wording import count, figure


def assemble_demand(table: Table, nodes: Nodes) -> Demand:
    """The pairs with trips. A warning accounts for whatever is left out or added up."""
    trips = table.amounts("demand")
    members, (origin, destination), by_zone, notes = find_zones(table, trips, nodes)
    names = list(members)
    warnings = [*table.warnings, *notes]
    if within := trips[origin == destination].sum():
        warnings.append(
            f"{table.name}: {figure(within)} trips start and end in the same zone. They use no "
            "link and are left out."
        )
    records = np.flatnonzero((trips > 0) & (origin != destination))
    if not len(records):
        raise InputError(f"{table.name}: there are no trips between two zones. Add some demand.")
    (classes, user_class), (scenarios, scenario) = (_coded(table, c) for c in ("class", "scenario"))
    if classes and (unnamed := records[user_class[records] < 0].tolist()):
        table.fail(unnamed, "class is empty", "Name the class of the trips in every row.", "class")
    user_class = np.maximum(user_class, 0)
    kind = user_class * (len(scenarios) + 1) + scenario + 1
    keys = ((kind * len(names) + origin) * len(names) + destination)[records]
    _, first, pair = np.unique(keys, return_index=True, return_inverse=True)
    if repeats := np.flatnonzero(first[pair] != np.arange(len(records))).tolist():
        again = records[repeats[0]]
        warnings.append(
            f"{table.place_of(again)} {table.rows[again]}: the pair {names[origin[again]]} to "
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
        user_class=user_class[listed[source[order]]],
        scenario=scenario[listed[source[order]]],
        zones=np.unique([node for zone in named for node in zone]),
        place=table.place,
        _places=tuple(table.parts[name].place for name in classes if table.parts),
        row=np.array(table.rows, dtype=np.int64)[listed[source[order]]],
        warnings=tuple(warnings),
        by_zone=by_zone,
        classes=classes,
        scenarios=scenarios,
    )


def _coded(table: Table, column: str) -> tuple[tuple[str, ...], Integers]:
    """The names in a column, and each record's place among them, or -1 where it has none."""
    if column not in table.columns:
        return (), np.full(len(table), -1)
    names, cells = names_in(table, column), table.columns[column]
    place = {name: k for k, name in enumerate(names)}
    code = {cell: place.get(clean_id(cell), -1) for cell in set(cells)}
    return names, np.array([code[cell] for cell in cells], np.int64)


def names_in(table: Table, column: str) -> tuple[str, ...]:
    cells = dict.fromkeys(table.columns.get(column, ()))
    return tuple(dict.fromkeys(clean_id(str(c)) for c in cells if c.casefold() not in MISSING))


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
