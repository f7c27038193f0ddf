"""streets.csv: two-way streets with lanes, in place of links.csv."""

import math
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.assemble import assemble
from roadwright.instances.tables.columns import DELAY, STREETS
from roadwright.instances.tables.headers import period_hours
from roadwright.instances.tables.table import Table
from roadwright.network import Network, Streets
from roadwright.network.streets import MOST_LANES, laid_out

_AS_FOR_LINKS = (*DELAY[1:], "length", "toll")


def assemble_streets(name: str, table: Table, demand: Table, nodes: Table | None) -> Network:
    """Today a street's lanes are split evenly, and an odd one runs forward."""
    if not len(table):
        raise InputError(f"{table.name}: there are no streets. List one in each row.")
    _check_ends(table)
    total = table.counts("lanes", 1, MOST_LANES)
    widen_cost, build_cost = (table.amounts(c, math.nan) for c in ("widen_cost", "build_cost"))
    priced, widen_max = ~np.isnan(widen_cost), table.counts("widen_max", 0, MOST_LANES, 1)
    unpriced = ~priced & (table.amounts("widen_max", 0.0) > 0)
    table.refuse("widen_max", unpriced, "but there is no widen_cost", "Give one, or clear this.")
    table.amounts("lane_capacity", zero=False)
    for column in ("free_flow_time", *_AS_FOR_LINKS):  # here, so that a fault is named once
        (table.numbers if column == "toll" else table.amounts)(
            column, None if column in STREETS.required else 0.0
        )

    def both_ways(forward: str, backward: str) -> list[str]:
        pairs = zip(table.columns[forward], table.columns[backward], strict=True)
        return [cell for pair in pairs for cell in pair]

    same = ("free_flow_time", "vdf", "allowed", "name", *_AS_FOR_LINKS)
    columns = {c: both_ways(c, c) for c in table.columns if c in same or c.startswith("toll_")}
    columns["from"], columns["to"] = both_ways("from", "to"), both_ways("to", "from")
    columns["capacity"] = both_ways("lane_capacity", "lane_capacity")
    arcs = replace(table, rows=np.repeat(table.rows, 2).tolist(), columns=columns)
    hours = period_hours(table.header("lane_capacity"))
    arcs = replace(arcs, headers={**table.headers, "capacity": f"({hours:f} h)" if hours else ""})
    network = assemble(name, arcs, demand, nodes)
    lanes = np.column_stack([total - total // 2, total // 2])
    streets = Streets(network.links, lanes, widen_cost, widen_max * priced, build_cost)
    return laid_out(network, streets, streets.today)


def _check_ends(table: Table) -> None:
    first: dict[frozenset[str], int] = {}
    for row, ends in enumerate(zip(table.ids("from"), table.ids("to"), strict=True)):
        if ends[0] == ends[1]:
            table.fail([row], f"the street leads from {ends[0]} to itself", "Correct one end.")
        if (earlier := first.setdefault(frozenset(ends), row)) != row:
            table.fail(
                [row],
                f"the street {'-'.join(ends)} is already in row {table.rows[earlier]}",
                "List each street once, with the lanes of both directions together.",
            )
