"""A GMNS folder's link.csv and node.csv, with the columns of links.csv and nodes.csv."""

import math
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.access import leave_out, open_links
from roadwright.instances.formats.gmns.settings import Settings, with_lane_uses
from roadwright.instances.tables import headers
from roadwright.instances.tables.columns import ACCESS, ACCESS_SYNONYMS, ENDS, LINKS, NODES, Columns
from roadwright.instances.tables.delimited import read_table
from roadwright.instances.tables.ids import clean_id
from roadwright.instances.tables.table import Table, as_cells
from roadwright.instances.tables.text import column_name, find
from roadwright.network import Flags, Floats
from roadwright.network.units import METRES, SECONDS, Units
from roadwright.wording import count, figure

_LINK = Columns(
    required=("from", "to"),
    optional=(
        *("id", "directed", "length", "lanes", "capacity", "free_speed", "toll", *ACCESS),
        *("vdf_fftt1", "vdf_fftt", "vdf_cap1", "vdf_alpha1", "vdf_alpha", "vdf_beta1", "vdf_beta"),
        *("vdf_toll", "vdf_length_mi", "vdf_free_speed_mph", "vdf_plf"),
        *("vdf", "conical_alpha", "conic_b", "akcelik_alpha", "akcelik_tau", "preload"),
        *("name", "count", "road", "protect_cost", "protected", "geometry", "geometry_id"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project", "lane_cost"),
        *("min_lanes_added", "max_lanes_added", "min_lanes_lost", "max_lanes_lost"),
    ),
    text=(
        "id",
        "from",
        "to",
        "directed",
        "project",
        "vdf",
        "name",
        "road",
        "protected",
        "geometry",
        "geometry_id",
        *ACCESS,
    ),
    synonyms={
        **ENDS,
        **ACCESS_SYNONYMS,
        **{name: LINKS.synonyms[name] for name in ("vdf", "conical_alpha", "count")},
        "capacity": "link_capacity",
        "preload": "vdf_preload vdf_preload1",
    },
    open_ended=True,
    preferred=("link_id", "from_node_id", "to_node_id"),
)
NODE = replace(
    NODES,
    optional=("x", "y", "zone", "node_type", "through", "is_centroid"),
    text=("id", "zone", "node_type", "through", "is_centroid"),
    synonyms={**NODES.synonyms, "zone": "zone_id"},
    open_ended=True,
    preferred=("node_id",),
)
_GEOMETRY = Columns(("geometry_id", "geometry"), (), ("geometry_id", "geometry"), open_ended=True)
_LONGEST_LIKELY = 30.0  # minutes on the median link


def read_links(path: Path, settings: Settings, given: Units, classes: Sequence[str]) -> Table:
    """The column `capacity_as_given` keeps what the file has, for a period that changes it."""
    table = read_table(path, _LINK.with_tolls(classes)).numbered()
    table = open_links(table, settings.groups, classes)
    has_capacity = table.amounts("vdf_cap1", 0.0) > 0
    table = leave_out(
        table, {"lanes": ((table.amounts("lanes", 1.0) == 0) & ~has_capacity).tolist()}
    )
    table = with_lane_uses(table, path.parent, settings, classes)
    table = table.having(capacity_as_given=table.texts("capacity"))
    table = _with_conical(_with_times(_with_capacities(table, settings), settings, given))
    figures = {
        "b": _first_given(table, "vdf_alpha1", "vdf_alpha"),
        "power": _first_given(table, "vdf_beta1", "vdf_beta"),
        "toll": _tolls(table),
    }
    table = table.having(**{name: as_cells(values) for name, values in figures.items()})
    return _with_twins(_with_shapes(table, path.parent, settings))


def _with_shapes(table: Table, folder: Path, settings: Settings) -> Table:
    """A link has its own `geometry`, or names one in geometry.csv."""
    if not any(table.texts("geometry_id")) or not (path := find(folder, "geometry.csv")):
        return table
    settings.files.append(path.resolve())
    try:
        listed = read_table(path, _GEOMETRY)
    except InputError:
        return table.noting(
            f"{path} is not used: it is not understood. The links are drawn straight."
        )
    shapes = dict(
        zip(map(clean_id, listed.texts("geometry_id")), listed.texts("geometry"), strict=True)
    )
    both = zip(table.texts("geometry"), table.texts("geometry_id"), strict=True)
    return table.having(geometry=[own or shapes.get(clean_id(name), "") for own, name in both])


def _with_conical(table: Table) -> Table:
    """TAPLite takes α from `conic_a`, or else from `vdf_alpha`. Here β always follows from α."""
    conical = np.array([clean_id(cell) in ("1", "conical") for cell in table.texts("vdf")], bool)
    alpha, other = (
        _first_given(table, "conical_alpha"),
        _first_given(table, "vdf_alpha1", "vdf_alpha"),
    )
    missing = conical & ~(alpha > 0)
    alpha = np.where(missing, np.where(other > 1, other, 4.0), alpha)
    if unset := int((missing & ~(other > 1)).sum()):
        table = table.noting(f"{table.name}: with no conic_a, α is 4 on {count(unset, 'link')}.")
    with np.errstate(divide="ignore"):
        beta = _first_given(table, "conic_b") / (1 + 0.5 / (alpha - 1))
    if odd := int((conical & (beta > 0) & (np.abs(beta - 1) > 1e-3)).sum()):
        table = table.noting(
            f"{table.name}: conic_b is not (2α − 1) / (2α − 2) on {count(odd, 'link')}. That "
            "value is used in its place, so that an empty link has its free-flow time."
        )
    return table.having(conical_alpha=as_cells(alpha))


def _first_given(table: Table, *names: str) -> Floats:
    """For each link, the first of these columns that has a value."""
    values = np.full(len(table), math.nan)
    for name in names:
        values = np.where(np.isnan(values), table.amounts(name, math.nan), values)
    return values


def _tolls(table: Table) -> Floats:
    toll = table.numbers("toll", 0.0)
    return np.where(toll == 0, table.numbers("vdf_toll", 0.0), toll)


def _with_capacities(table: Table, settings: Settings) -> Table:
    """`capacity` is for one lane and one hour, and `VDF_cap1` for the whole link and period."""
    header, lanes = table.header("capacity"), table.amounts("lanes", 1.0)
    is_whole = not headers.is_per_lane(header) and {"link", "total"} & set(headers.words(header))
    hourly = _first_given(table, "capacity") * (1.0 if is_whole else lanes)
    whole = _first_given(table, "vdf_cap1")
    if len(table) and np.isnan(hourly).all() and np.isnan(whole).all():
        raise InputError(f"{table.name}: there is no capacity. Add that column, per lane and hour.")
    own_hours, by_lane = headers.period_hours(header) or 1.0, np.isnan(whole)
    hours = settings.hours or own_hours
    factor = np.where(by_lane, hours / own_hours * table.amounts("vdf_plf", 1.0, zero=False), 1.0)
    if (factor != 1).any():
        table = table.noting(
            f"{table.name}: capacity is for a period of {figure(hours)} h, as lanes × capacity × "
            "hours × vdf_plf."
        )
    if (table.amounts("vdf_plf", 1.0)[~by_lane] != 1).any():
        table = table.noting(f"{table.name}: vdf_plf is not used on a link that has VDF_cap1.")
    stated = f"({hours:f} h)" if by_lane.any() or settings.hours else ""
    return replace(table, headers={**table.headers, "capacity": stated}).having(
        capacity=as_cells(np.where(by_lane, hourly, whole)),
        capacity_factor=as_cells(factor),
        lanes=as_cells(np.where(lanes > 0, lanes, math.nan)),
    )


def _with_times(table: Table, settings: Settings, given: Units) -> Table:
    """In the unit of the times that it states: minutes, unless the caller says otherwise."""
    time = _first_given(table, "vdf_fftt1", "vdf_fftt")
    stated = headers.time_unit(table.header("vdf_fftt1") or table.header("vdf_fftt"))
    unit = given.time or stated or "minute"
    length_unit = given.length or _length_unit(table, settings)
    with np.errstate(divide="ignore", invalid="ignore"):
        hours = _first_given(table, "vdf_length_mi") / _first_given(table, "vdf_free_speed_mph")
    behind: tuple[str, ...] = ("vdf_fftt1", "vdf_fftt", "vdf_length_mi", "vdf_free_speed_mph")
    if (needed := np.isnan(time) & np.isnan(hours)).any():
        if needed.all() and not {"length", "free_speed"} <= set(table.columns):
            raise InputError(
                f"{table.name}: there are no times. Add VDF_fftt1, or length and free_speed."
            )
        with np.errstate(divide="ignore", invalid="ignore"):
            plain = _first_given(table, "length") / _first_given(table, "free_speed")
        ratio, notes = _length_over_speed_unit(table, length_unit, settings, plain[needed])
        hours, table = np.where(needed, ratio * plain, hours), table.noting(*notes)
        behind = ("length", "free_speed", *behind)
    return replace(
        table.having(
            free_flow_time=as_cells(np.where(np.isnan(time), 3600 / SECONDS[unit] * hours, time))
        ),
        headers={**table.headers, "free_flow_time": unit, "length": length_unit or ""},
        derived={"free_flow_time": behind},
    )


def _length_unit(table: Table, settings: Settings) -> str | None:
    """TAPLite gives each length a second time, in miles, which shows the unit of the first."""
    if unit := headers.length_unit(table.header("length")):
        return unit
    length, miles = _first_given(table, "length"), _first_given(table, "vdf_length_mi")
    both: Flags = (length > 0) & (miles > 0)
    metres = METRES["mile"] * np.median(miles[both] / length[both]) if both.any() else 0.0
    shown = [unit for unit, size in METRES.items() if math.isclose(size, metres, rel_tol=0.01)]
    return shown[0] if shown else settings.length_unit


def _length_over_speed_unit(
    table: Table, length_unit: str | None, settings: Settings, plain: Floats
) -> tuple[float, list[str]]:
    """In hours, with what was assumed. `plain` is the lengths over the speeds as they stand."""
    speed = headers.speed_unit(table.header("free_speed")) or settings.speed_unit
    for name, unit in (("long_length", length_unit), ("speed", speed)):
        if unit is None and name in settings.unknown_units:
            raise InputError(settings.unknown_units[name])
    remedy = "Name the units in config.csv, with the lines long_length,speed and meter,kph"
    if length_unit is not None:
        if speed is not None:
            return METRES[length_unit] / speed, []
        name, distance = ("mph", "mile") if length_unit in ("mile", "foot") else ("km/h", "km")
        note = f"{table.name}: free_speed is taken as {name}, to go with the lengths. {remedy}."
        return METRES[length_unit] / METRES[distance], [note]
    remedy += ", or pass --length-unit."
    if (median := 60 * float(np.median(np.nan_to_num(plain, posinf=0.0)))) > _LONGEST_LIKELY:
        raise InputError(
            f"{table.name}: length over free_speed is {median:,.0f} minutes on the median link, "
            f"so the lengths are probably in metres or feet. {remedy}"
        )
    return 1.0, [f"{table.name}: length is taken as miles with mph, or km with km/h. {remedy}"]


def _with_twins(table: Table) -> Table:
    """A link that is not directed gets one the other way, after all the others."""
    two_way, columns = np.flatnonzero(~table.flags("directed")).tolist(), table.columns
    ids = [f"{name} reversed" for name in table.ids("id")]
    back = columns | {"from": columns["to"], "to": columns["from"], "id": ids}
    if two_way and any(table.texts("count")[k] for k in two_way):
        back["count"] = np.where(table.flags("directed"), columns["count"], "").tolist()
        columns = columns | {"count": back["count"]}
        table = table.noting(f"{table.name}: a count on a link that is not directed is not used.")
    columns = {name: [*cells, *(back[name][k] for k in two_way)] for name, cells in columns.items()}
    return replace(table, rows=[*table.rows, *(table.rows[k] for k in two_way)], columns=columns)


def with_centroids(nodes: Table, settings: Settings) -> Table:
    """The table of nodes with `through` filled in, and with no zone for 0 and -1."""
    named = ["centroid" in column_name(kind) for kind in nodes.texts("node_type")]
    early = [
        node.isdecimal() and 0 < float(node) < settings.first_through for node in nodes.ids("id")
    ]
    closed = nodes.flags("is_centroid", default=False) | ~nodes.flags("through")
    closed |= np.array(named, bool) | np.array(early, bool)
    return nodes.having(
        crs=[settings.crs] * len(nodes),
        through=[str(not is_closed) for is_closed in closed.tolist()],
        zone=["" if clean_id(zone) in ("0", "-1") else zone for zone in nodes.texts("zone")],
    )
