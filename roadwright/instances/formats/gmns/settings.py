"""What the small files of a GMNS folder say: the units, the period, and who may use a link."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import compress
from pathlib import Path

import numpy as np

from roadwright.instances.access import admitted, leave_out, uses_in
from roadwright.instances.tables.columns import Columns, HeaderError
from roadwright.instances.tables.delimited import read_table
from roadwright.instances.tables.headers import speed_unit
from roadwright.instances.tables.ids import align
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name, find, first_bytes
from roadwright.network.units import LENGTH_WORDS, METRES
from roadwright.wording import count, some


def _text_columns(*required: str, optional: tuple[str, ...] = ()) -> Columns:
    return Columns(required, optional, (*required, *optional), open_ended=True)


_CONFIG = _text_columns(optional=("long_length", "speed", "dataset_name", "crs", "short_length"))
_GROUPS = _text_columns("use_group", "uses")
_LANES = _text_columns("link_id", optional=("allowed_uses",))
_PERIOD = ("demand_period_starting_hours", "demand_period_ending_hours")
_SETTINGS = Columns(
    (), (*_PERIOD, "first_through_node_id", "added_delay_per_mile", "base_demand_mode"), ()
)


@dataclass
class Settings:
    length_unit: str | None = None
    speed_unit: float | None = None  # in metres an hour
    unknown_units: dict[str, str] = field(default_factory=dict)  # the message, by column
    hours: float | None = None  # of the period that the trips cover
    first_through: float = 0.0  # nodes with lower ids are centroids
    groups: dict[str, list[str]] = field(default_factory=dict)
    crs: str = ""
    start: float | None = None  # the hour of the day at which it begins
    files: list[Path] = field(default_factory=list)  # those that are used
    warnings: list[str] = field(default_factory=list)


def read_settings(folder: Path) -> Settings:
    settings = Settings()
    for name, read in (
        ("config.csv", _read_units),
        ("settings.csv", _read_period),
        ("use_group.csv", _read_groups),
    ):
        if path := find(folder, name):
            try:
                read(path, settings)
            except HeaderError:
                settings.warnings.append(f"{path} is not used: its columns are not understood.")
            settings.files.append(path.resolve())
    return settings


def _read_units(path: Path, settings: Settings) -> None:
    config = read_table(path, _CONFIG)
    length, speed = (next(iter(config.texts(name)), "") for name in ("long_length", "speed"))
    settings.crs = next(iter(config.texts("crs")), "")
    settings.length_unit = LENGTH_WORDS.get(column_name(length))
    per_hour = METRES.get(LENGTH_WORDS.get(column_name(speed), ""))
    settings.speed_unit = speed_unit(speed) or per_hour
    for name, cell, unit, remedy in (
        ("long_length", length, settings.length_unit, "mile, km, meter or foot"),
        ("speed", speed, settings.speed_unit, "mph or kph"),
    ):
        if cell and unit is None:
            settings.unknown_units[name] = (
                f"{config.place} {config.rows[0]}: {name} is {cell!r}, which is no known unit. "
                f"Write {remedy}."
            )


def _read_period(path: Path, settings: Settings) -> None:
    """As TAPLite writes it. DTALite's older file has sections, which are not read."""
    if first_bytes(path).lstrip(b'\xef\xbb\xbf"').startswith(b"["):
        settings.warnings.append(
            f"{path} is not used. Its sections may hold periods, classes and more trips."
        )
        return
    table = read_table(path, _SETTINGS)
    if not len(table):
        return
    first = table.without(range(1, len(table)))
    if any(stated := [first.texts(name)[0] for name in _PERIOD]):
        if not all(stated):
            first.fail([0], f"{_PERIOD[stated.index('')]} is empty", "Give both hours, or neither.")
        start, end = (first.amounts(name)[0] for name in _PERIOD)
        if not (start <= 24 and end <= 48 and start != end):
            table.fail(
                [0], f"the period is from {start:g} to {end:g}", "Give two hours of the day."
            )
        settings.start = float(start)
        settings.hours = float(end - start if end > start else end + 24 - start)
    settings.first_through = float(first.numbers("first_through_node_id", 0.0)[0])
    unused = [name for name in _SETTINGS.optional[3:] if first.numbers(name, 0.0)[0]]
    unused += [f"the {count(len(table) - 1, 'row')} after the first"] if len(table) > 1 else []
    settings.warnings += [f"{path}: not used are {some(unused)}."] if unused else []


def _read_groups(path: Path, settings: Settings) -> None:
    table = read_table(path, _GROUPS)
    for name, uses in zip(table.texts("use_group"), table.texts("uses"), strict=True):
        if members := uses_in(uses):  # a group of no uses is as unknown as an unlisted one
            settings.groups.setdefault(column_name(name), []).extend(members)


def with_lane_uses(links: Table, folder: Path, settings: Settings, classes: Sequence[str]) -> Table:
    """Where lane.csv keeps traffic off every lane of a link. It warns of those that keep some."""
    if not (path := find(folder, "lane.csv")):
        return links
    settings.files.append(path.resolve())
    try:
        lanes, ids = read_table(path, _LANES), links.ids("id")
    except HeaderError:
        return links.noting(f"{path} is not used: it has no column link_id.")
    uses, everyone = defaultdict(list), [True] * (len(classes) or 1)
    admits = {
        cell: admitted(cell, settings.groups, classes) for cell in lanes.texts("allowed_uses")
    }
    owners, _ = align(lanes.ids("link_id"), ids, path)
    for link, cell in zip(owners, lanes.texts("allowed_uses"), strict=True):
        uses[link].append(admits[cell] or everyone)
    if unknown := [cell for cell, known in admits.items() if known is None]:
        links = links.noting(
            f"{path}: it is not known whether cars may use a lane whose allowed_uses is "
            f"{some(map(repr, unknown))}. Such lanes are taken as open."
        )
    stated = zip(ids, links.amounts("lanes", 0.0), links.texts("allowed_uses"), strict=True)
    closed, narrower, allowed = [False] * len(links), [], links.texts("allowed")
    for k, (link, total, own) in enumerate(stated):
        usable = np.sum(uses[link], axis=0) if uses[link] else np.ones(1)
        barred = (usable == 0) & (len(uses[link]) >= max(total, 1)) & (not own and not allowed[k])
        closed[k] = bool(barred.all())
        allowed[k] = ";".join(compress(classes, ~barred)) if barred.any() else allowed[k]
        if (~barred & (usable < min(len(uses[link]), total))).any():
            narrower.append(link)
    if narrower:
        links = links.noting(
            f"{path} keeps cars off some lanes of {count(len(narrower), 'link')}: "
            f"{some(narrower)}. That is not used: they have the lanes that link.csv gives."
        )
    return leave_out(links.having(allowed=allowed), {"lane.csv": closed})
