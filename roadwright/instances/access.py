"""Who may use each link. One that is closed to all the traffic of the model is left out."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from itertools import compress

import numpy as np

from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name
from roadwright.network.travel_model import CLOSED
from roadwright.wording import count, some, suggestion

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
_ANY = re.compile(r"all|any|general\w*|gp|(motor_?)?vehicles?")
_TRUCKS = re.compile(r"((heavy_|medium_|light_)?trucks?|trk|hgv|lorry|freight)(_only)?")
_SHARED = re.compile(r"(?:hov|sr|carpool)_?(\d?)(p|_?plus)?(_only)?")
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


def _single_uses(cell: str, groups: Groups) -> tuple[set[str], list[str]]:
    """All the names that a cell stands for, and those among them that are no group."""
    uses, pending = set(), uses_in(cell)
    while pending:
        if (use := pending.pop()) not in uses:
            uses.add(use)
            pending += groups.get(use, [])
    return uses, [use for use in uses if use in groups.get(use, [use])]


def admits_cars(cell: str, groups: Groups) -> bool | None:
    """None where that rests on a use that is not known. An empty list admits all."""
    uses, single = _single_uses(cell, groups)
    if not uses or any(map(_CARS.fullmatch, single)):
        return True
    return False if all(map(_OTHERS.fullmatch, single)) else None


def admitted(cell: str, groups: Groups, classes: Sequence[str]) -> list[bool] | None:
    """Whether each class may pass or, with no classes, cars. None where that is not known.

    A use that is no class's name, such as `auto`, admits the classes of its kind.
    """
    if not classes:
        return None if (cars := admits_cars(cell, groups)) is None else [cars]
    names, (uses, single) = list(map(column_name, classes)), _single_uses(cell, groups)
    others = [use for use in single if use not in names]
    if not uses or any(map(_ANY.fullmatch, others)):
        return [True] * len(names)
    if not uses & set(names) and not all(map(_is_known, others)):
        return None
    return [name in uses or any(_is_of_kind(name, use) for use in others) for name in names]


def _is_of_kind(name: str, use: str) -> bool:
    if _CARS.fullmatch(use):
        return bool(_SHARED.fullmatch(name)) or not _OTHERS.fullmatch(name)
    if (needed := _SHARED.fullmatch(use)) and (own := _SHARED.fullmatch(name)):
        return (own[1] or "2") >= (needed[1] or "2")
    return bool(_TRUCKS.fullmatch(use) and _TRUCKS.fullmatch(name))


def allowed_classes(table: Table, classes: Sequence[str]) -> list[str]:
    """The column `allowed`, checked, with each cell as its classes, `all`, `closed` or empty."""
    names, cells = {column_name(name): name for name in classes}, table.texts("allowed")
    meaning = {}
    for cell in dict.fromkeys(cells):
        pieces = [column_name(piece) for piece in re.split(r"[,;|]", cell)]
        uses = [u for p in pieces for u in ([p] if p in names else uses_in(p.replace("_", " ")))]
        uses = [u for use in uses for u in ([use] if use in names else use.split("_"))]
        if unknown := [use for use in uses if use not in (*names, "all", CLOSED, "none")]:
            table.fail(
                [k for k, each in enumerate(cells) if each == cell],
                f"allowed names the class {unknown[0]}, which is not known"
                f"{suggestion(unknown[0], classes)}",
                f"The classes are {some(classes) or 'none'}. Correct it, list it among them, or "
                f"write {CLOSED}.",
                "allowed",
            )
        own = ";".join(name for key, name in names.items() if key in uses)
        meaning[cell] = "all" if "all" in uses else own or CLOSED * bool(uses)
    return [meaning[cell] for cell in cells]


def open_links(table: Table, groups: Groups | None = None, classes: Sequence[str] = ()) -> Table:
    """The table without the closed links, and with `allowed` as `Links` has it. Ids are kept."""
    reasons = {"closed": table.flags("closed", default=False).tolist()}
    reasons["access"] = [cell.casefold() == "no" for cell in table.texts("access")]
    if classes and "allowed" in table.columns and not groups:
        table = table.having(allowed=allowed_classes(table, classes))
    admits = cache(lambda cell: admitted(cell, groups or {}, classes))
    everyone, listed = [True] * (len(classes) or 1), np.zeros(len(table), bool)
    access = np.ones((len(table), len(everyone)), np.bool_)
    for column in (name for name in _USE_COLUMNS if name in table.columns and len(table)):
        cells = table.texts(column)
        access &= (own := np.array([admits(cell) or everyone for cell in cells]))
        reasons[column] = (~own.any(axis=1) | (~access.any(axis=1) & ~own.all(axis=1))).tolist()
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
    allowed = ["" if all(own) else ";".join(compress(classes, own)) for own in access.tolist()]
    return leave_out(table.having(allowed=allowed), reasons)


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
