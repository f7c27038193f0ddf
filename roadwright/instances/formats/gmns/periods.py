"""link_tod.csv: the links that differ by time of day, as changes in the scenarios that they fit."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import compress
from pathlib import Path
from typing import NamedTuple

from roadwright.instances.access import admitted
from roadwright.instances.formats.gmns.settings import Settings
from roadwright.instances.formats.gmns.travel_model import read_optional
from roadwright.instances.tables.columns import LINK_CHANGES, Columns
from roadwright.instances.tables.ids import clean_id, loosely
from roadwright.instances.tables.table import Table
from roadwright.network.travel_model import CLOSED
from roadwright.wording import count, some

_DAYS = ("sunday", "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "holiday")
_WHEN = ("time_day", "timeday_id")
_LINK_TOD = Columns(
    ("link_id",),
    (*_WHEN, "capacity", "lanes", "free_speed", "toll", "allowed_uses", "link_tod_id"),
    ("link_id", *_WHEN, "allowed_uses", "link_tod_id"),
    {"allowed_uses": "allowed_use"},
    open_ended=True,
)
_SET = ("timeday_id", "start_time", "end_time")
_TIME_SETS = Columns(_SET, _DAYS, (*_SET, *_DAYS), open_ended=True)
_TIME_DAY = re.compile(r"(?:([01]{7,9})_)?(\d\d?):?(\d\d)(?::00)?[_-](\d\d?):?(\d\d)(?::00)?")


class Window(NamedTuple):
    start: float  # in hours of the day
    hours: float
    days: frozenset[int] = frozenset(range(1, 6))  # from Sunday; with none stated, weekdays

    def covers(self, other: "Window") -> bool:
        late = 0 if self.hours >= 24 else (other.start - self.start) % 24
        return other.days <= self.days and late + other.hours <= self.hours + 1 / 59


def _window(text: str) -> Window | None:
    if not (found := _TIME_DAY.fullmatch(text)):
        return None
    start, end = (int(found[k]) + int(found[k + 1]) / 60 for k in (2, 4))
    window = Window(start, (end - start) % 24 or 24)
    days = frozenset(k for k, flag in enumerate(found[1] or "") if flag == "1")
    return window._replace(days=days) if found[1] else window


def _time_sets(folder: Path, settings: Settings) -> dict[str, Window | None]:
    if (table := read_optional(folder, "time_set_definitions.csv", _TIME_SETS, settings)) is None:
        return {}
    flags = zip(*(table.flags(day, default=False) for day in _DAYS), strict=True)
    days = ["".join(str(int(flag)) for flag in row) for row in flags]
    rows = zip(days, *map(table.texts, _SET), strict=True)
    return {loosely(clean_id(name)): _window(f"{d}_{a}_{b}") for d, name, a, b in rows}


def _windows(table: Table) -> list[Window | None]:
    cells = table.texts("time_day")
    faulty = [bool(cell) and not _window(cell) for cell in cells]
    table.refuse("time_day", faulty, "which is no time", "Write it as 01111100_0700_0900.")
    return list(map(_window, cells))


def read_link_changes(
    folder: Path, settings: Settings, links: Table, scenarios: Table | None, classes: Sequence[str]
) -> dict[str, Table]:
    """The table `link_changes`. With no scenarios, also one for the period of settings.csv."""
    if (table := read_optional(folder, "link_tod.csv", _LINK_TOD, settings)) is None:
        return {}
    table, sets = table.aligned({"link_id": links.ids("id")}), _time_sets(folder, settings)
    usual = None if settings.start is None else Window(settings.start, settings.hours or 1.0)
    if scenarios is None:
        name = f"{settings.start or 0:g} to {((settings.start or 0) + (settings.hours or 0)):g} h"
        scenarios = Table(f"{folder / 'settings.csv'}", "row", [2], {"scenario": [name]})
    periods = {
        name: own or sets.get(loosely(name)) or _window(name) or usual
        for name, own in zip(scenarios.ids("scenario"), _windows(scenarios), strict=True)
    }
    place = {link: k for k, link in enumerate(links.ids("id"))}
    changes, fitting = _Changes(table, links, settings, classes), []
    rows = zip(table.ids("link_id"), table.texts("timeday_id"), _windows(table), strict=True)
    for record, (link, label, window) in enumerate(rows):
        if link not in place and link not in links.closed:
            table.fail([record], f"there is no link {link}", "Correct its link_id.")
        window = window or sets.get(label := loosely(clean_id(label)))
        fitting += [
            (record, name, way)
            for name, period in periods.items()
            if label == loosely(name) or (window and period and window.covers(period))
            for way in (link, f"{link} reversed")
            if way in place
        ]
    settings.warnings += table.warnings
    if idle := sorted(set(table.rows) - {table.rows[record] for record, *_ in fitting}):
        settings.warnings.append(
            f"{table.name} is not used in {count(len(idle), 'row')} ({some(map(str, idle))}), "
            "whose time covers no period that is assigned, or whose link is closed. To use one, "
            "name a scenario after its timeday_id, or give it a time_day such as 0700_0900."
        )
    if not fitting:
        return {}
    cells = [(name, way, *changes.of(record, place[way])) for record, name, way in fitting]
    columns = dict(zip(LINK_CHANGES.known, map(list, zip(*cells, strict=True)), strict=True))
    numbers = [table.rows[record] for record, *_ in fitting]
    changed = replace(table, rows=numbers, columns=columns, warnings=())
    return {"scenarios": scenarios, "link_changes": changed}


class _Changes:
    """Lanes, capacity and speed act in proportion, so they fit however the link gives its own."""

    def __init__(
        self, table: Table, links: Table, settings: Settings, classes: Sequence[str]
    ) -> None:
        self._table, self._groups, self._classes = table, settings.groups, classes
        names = {"lanes": "lanes", "capacity": "capacity_as_given", "free_speed": "free_speed"}
        self._new = {name: table.amounts(name, math.nan) for name in names}
        self._old = {name: links.amounts(own, math.nan) for name, own in names.items()}
        self._old["lanes"] = links.amounts("lanes", 1.0)
        self._time = links.numbers("free_flow_time", math.nan)
        self._tolls, self._uses = table.texts("toll"), table.texts("allowed_uses")

    def of(self, record: int, link: int) -> tuple[str, str, str, str]:
        """The cells of `capacity_factor`, `free_flow_time`, `toll` and `allowed`."""
        lanes, each, speed = (self._ratio(name, record, link) for name in self._new)
        admits = admitted(self._uses[record], self._groups, self._classes) or [True]
        if not (lanes * each * speed and any(admits)):
            return "", "", "", CLOSED
        allowed = "all" if all(admits) else ";".join(compress(self._classes, admits))
        time = repr(float(self._time[link] / speed)) * (speed != 1)
        return repr(lanes * each), time, self._tolls[record], allowed * bool(self._uses[record])

    def _ratio(self, name: str, record: int, link: int) -> float:
        new, old = self._new[name][record], self._old[name][link]
        if new > 0 and not old > 0:
            problem = f"it changes the {name} of a link that link.csv gives none"
            self._table.fail([record], problem, "Give the link its usual one there.")
        return 1.0 if math.isnan(new) else float(new and new / old)
