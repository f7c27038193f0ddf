"""Links that nobody can drive: with no finite time, or no capacity."""

import itertools
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.sources import Tables
from roadwright.instances.tables.table import MISSING, Table, TableError
from roadwright.network import Network
from roadwright.network.routes import routed_pairs
from roadwright.wording import count, figure, some

_COLUMNS = ("free_flow_time", "capacity")
_NOT_FINITE = {*MISSING, "inf", "+inf", "infinity"}


def assemble_whole(tables: Tables) -> Network:
    """An error about one such link lists them all, and the way round them."""
    try:
        return tables.network()
    except TableError as error:
        found = _impossible(tables.links)
        if error.table is tables.links and error.column in _COLUMNS and error.records[0] in found:
            error.args = (
                f"{error.message} In all, {_listed(tables.links, found)}. To go on without "
                "them, pass --skip-bad-links.",
            )
            error.records = sorted({*error.records, *found})
        raise


def assemble_without(tables: Tables) -> Network:
    """The other links keep their ids. Trips that are left with no route go too."""
    if not (found := _impossible(table := tables.links)) and not table.closed:
        return tables.network()
    columns = {name: list(table.columns[name]) for name in _COLUMNS if name in table.columns}
    for column, record in itertools.product(columns.values(), found):
        column[record] = "1"
    whole = replace(tables, links=table.having(**columns)).network()
    network = replace(whole, links=whole.links.only(np.setdiff1d(np.arange(len(table)), found)))
    warnings = [*whole.warnings]
    warnings += [f"{table.name}: {_listed(table, found)}. They are left out."] if found else []
    demand = network.demand
    # Trips that never had a route are an error, unless a closed link may have been theirs.
    kept = routed_pairs(network) | (~routed_pairs(whole) & (not table.closed))
    if not kept.any():
        raise InputError(f"{warnings[-1]} No trips then have a route. Correct those links.")
    if not kept.all():
        trips, pairs = figure(demand.trips[~kept].sum()), count(int((~kept).sum()), "pair")
        warnings.append(
            f"That leaves {trips} trips of {pairs} with no route. They are left out too."
        )
    return replace(network, demand=demand.only(kept), warnings=tuple(warnings))


def _impossible(links: Table) -> list[int]:
    if "capacity" not in links.columns:
        return []
    pairs = zip(links.columns["free_flow_time"], links.columns["capacity"], strict=True)
    return [
        record
        for record, (time, capacity) in enumerate(pairs)
        if time.casefold() in _NOT_FINITE
        or not capacity.strip("0.")
        or capacity.casefold() in MISSING
    ]


def _listed(links: Table, records: list[int]) -> str:
    rows = sorted({links.rows[record] for record in records})
    runs = [
        [row for _, row in run]
        for _, run in itertools.groupby(enumerate(rows), lambda k: k[1] - k[0])
    ]
    spans = [f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs]
    verb = "has" if len(records) == 1 else "have"
    where = f"{links.unit}{'s' * (len(rows) > 1)} {some(spans, 40)}"
    return f"{count(len(records), 'link')} {verb} no finite time or no capacity ({where})"
