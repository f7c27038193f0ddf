"""Keeps general traffic off the links that are closed, or are only for others."""

import re
from collections.abc import Mapping
from dataclasses import replace
from functools import cache

import numpy as np

from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name
from roadwright.wording import count, some

# The letters are AequilibraE's modes: c for cars, w for walking, b for cycling and t for transit.
_CARS = re.compile(
    r"all|any|auto(mobile)?s?|cars?|sov\w*|lov|da|drive(_alone)?|passenger(_car)?|general\w*|gp"
    r"|(motor_?)?(vehicles?|car)|[wbt]*c[wbt]*"
)
_OTHERS = re.compile(
    r"(closed|none|(heavy_|medium_|light_)?trucks?|trk|hgv|lorry|freight|com|commercial|apv"
    r"|(hov|sr)_?\d?(p|_?plus)?|carpool|bus(es)?|transit|rail|tram|taxi|emergency|parking|shoulder"
    r"|walk(ing)?|ped(estrian)?s?|foot|bikes?|bicycles?|cycl(e|ing)|[wbt]{1,3})(_only)?"
)
_NO_ROAD = re.compile(
    r"closed|construction|proposed|foot(way|path)|sidewalk|crosswalk|pedestrian|steps|bridleway"
    r"|(shared_use_)?path|(cycle|bike|bus)_?(way|path|lane)|bus_guideway|rail(way)?"
    r"|(hov\d?|bus|truck|walk|bike|transit)(_only|_lanes?)?"
)
_USE_COLUMNS = ("allowed_uses", "allowed_use", "allowed", "modes")

Groups = Mapping[str, list[str]]  # the uses that each name stands for


def uses_in(cell: str) -> list[str]:
    """The uses in a list, parted by commas, semicolons, bars or, if each is known, spaces."""
    found = []
    for piece in re.split(r"[,;|/]", cell):
        name, parts = column_name(piece), list(map(column_name, piece.split()))
        found += parts if all(map(_is_known, parts)) and not _is_known(name) else [name]
    return [use for use in found if use]


def _is_known(use: str) -> bool:
    return bool(_CARS.fullmatch(use) or _OTHERS.fullmatch(use))


def admits_cars(cell: str, groups: Groups) -> bool | None:
    """None where that rests on a use that is not known. An empty list admits all."""
    uses, pending = set(), uses_in(cell)
    while pending:
        if (use := pending.pop()) not in uses:
            uses.add(use)
            pending += groups.get(use, [])
    single = [use for use in uses if use in groups.get(use, [use])]
    if not uses or any(map(_CARS.fullmatch, single)):
        return True
    return False if all(map(_OTHERS.fullmatch, single)) else None


def open_links(table: Table, groups: Groups | None = None) -> Table:
    """The table without those links. The others keep their ids."""
    reasons = {"closed": table.flags("closed", default=False).tolist()}
    reasons["access"] = [cell.casefold() == "no" for cell in table.texts("access")]
    admits, listed = cache(lambda cell: admits_cars(cell, groups or {})), np.zeros(len(table), bool)
    for column in (name for name in _USE_COLUMNS if name in table.columns):
        cells = table.texts(column)
        reasons[column] = [admits(cell) is False for cell in cells]
        listed |= np.array(list(map(bool, cells)), bool)
        if unknown := [cell for cell in dict.fromkeys(cells) if admits(cell) is None]:
            table = table.noting(
                f"{table.name}: it is not known whether cars may use a link whose {column} is "
                f"{some(map(repr, unknown))}. Such links are taken as open. To close one, write "
                "closed."
            )
    if others := sorted(set(map(str.casefold, table.texts("access"))) - {"", "no", "yes"}):
        table = table.noting(
            f"{table.name}: links whose access is {some(others)} are taken as open."
        )
    is_road = cache(lambda cell: not cell or not all(map(_NO_ROAD.fullmatch, _kinds(cell))))
    kinds = zip(table.texts("facility_type"), listed.tolist(), strict=True)
    reasons["facility_type"] = [not says_who and not is_road(cell) for cell, says_who in kinds]
    return leave_out(table, reasons)


def _kinds(cell: str) -> list[str]:
    """An edge that OSMnx has merged has a list."""
    return [column_name(kind) for kind in re.split(r"[,;]", cell.strip("[]"))]


def leave_out(table: Table, reasons: Mapping[str, list[bool]]) -> Table:
    """`reasons` flags the closed links, by the column that closes them."""
    if not (records := np.flatnonzero(np.any(list(reasons.values()), axis=0)).tolist()):
        return table
    table = table.numbered()
    ids, tails, heads = (table.ids(column) for column in ("id", "from", "to"))
    closed = {ids[record]: (tails[record], heads[record]) for record in records}
    columns = [table.header(name) or name for name, flags in reasons.items() if any(flags)]
    return replace(table.without(records), closed={**table.closed, **closed}).noting(
        f"{table.name}: left out {count(len(records), 'link')} closed to general traffic by "
        f"{' or '.join(columns)}: {some(closed)}."
    )
