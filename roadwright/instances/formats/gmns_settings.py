"""What the small files of a GMNS folder say: the units, the period, and who may use a link."""

from collections import defaultdict
from dataclasses import dataclass, field
from pathlib import Path

from roadwright.instances.access import admits_cars, uses_in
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
_CLASSES = _text_columns("mode_type", optional=("demand_file",))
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
    demand_files: list[str] = field(default_factory=list)  # one for each class
    files: list[Path] = field(default_factory=list)  # those that are used
    warnings: list[str] = field(default_factory=list)


def read_settings(folder: Path) -> Settings:
    settings = Settings()
    for name, read in (
        ("config.csv", _read_units),
        ("settings.csv", _read_period),
        ("use_group.csv", _read_groups),
        ("mode_type.csv", _read_classes),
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


def _read_classes(path: Path, settings: Settings) -> None:
    """General traffic is the class whose trips are demand.csv, or else the first."""
    table = read_table(path, _CLASSES)
    names, files = table.texts("mode_type"), table.texts("demand_file")
    settings.demand_files = [file for file in files if file]
    general = files.index("demand.csv") if "demand.csv" in files else 0
    for place, name in enumerate(names):
        if admits_cars(name, settings.groups) is None:
            settings.groups[column_name(name)] = ["auto" if place == general else "closed"]
    if names:
        settings.warnings.append(
            f"{path}: the classes ({some(names)}) are not used, nor their pce, value of time and "
            "tolls. All trips that are read count as cars of one class."
        )


def lane_closures(links: Table, folder: Path, settings: Settings) -> list[bool]:
    """The links of which lane.csv reserves every lane. It warns of those that keep some."""
    if not (path := find(folder, "lane.csv")):
        return [False] * len(links)
    settings.files.append(path.resolve())
    try:
        lanes, ids = read_table(path, _LANES), links.ids("id")
    except HeaderError:
        settings.warnings.append(f"{path} is not used: it has no column link_id.")
        return [False] * len(links)
    uses = defaultdict(list)
    owners, _ = align(lanes.ids("link_id"), ids, path)
    for link, cell in zip(owners, lanes.texts("allowed_uses"), strict=True):
        uses[link].append(admits_cars(cell, settings.groups) is not False)
    cells = dict.fromkeys(lanes.texts("allowed_uses"))
    if unknown := [cell for cell in cells if admits_cars(cell, settings.groups) is None]:
        settings.warnings.append(
            f"{path}: it is not known whether cars may use a lane whose allowed_uses is "
            f"{some(map(repr, unknown))}. Such lanes are taken as open."
        )
    stated = zip(ids, links.amounts("lanes", 0.0), links.texts("allowed_uses"), strict=True)
    closed, narrower = [], []
    for link, total, allowed in stated:
        is_listed = len(uses[link]) >= max(total, 1)
        closed.append(is_listed and not any(uses[link]) and not allowed)
        if not closed[-1] and not all(uses[link]) and sum(uses[link]) < total:
            narrower.append(link)
    if narrower:
        settings.warnings.append(
            f"{path} keeps cars off some lanes of {count(len(narrower), 'link')}: "
            f"{some(narrower)}. That is not used: they have the lanes that link.csv gives."
        )
    return closed
