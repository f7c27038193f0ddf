"""A GMNS folder: link.csv, node.csv and, for its units, config.csv. Times come out in minutes."""

import math
import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.columns import ENDS, NODES, Columns
from roadwright.instances.delimited import read_table
from roadwright.instances.table import Table
from roadwright.instances.text import column_name, find
from roadwright.network.arrays import Floats
from roadwright.wording import count

_LINK = Columns(
    required=("from", "to"),
    optional=(
        *("id", "directed", "allowed_uses", "length", "lanes", "capacity", "free_speed", "toll"),
        *("vdf_fftt1", "vdf_fftt", "vdf_cap1", "vdf_alpha1", "vdf_alpha", "vdf_beta1", "vdf_beta"),
        *("vdf_toll", "vdf_length_mi", "vdf_free_speed_mph"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project", "lane_cost"),
    ),
    text=("id", "from", "to", "directed", "allowed_uses", "project"),
    synonyms=ENDS,
    open_ended=True,
)
_NODE = replace(
    NODES,
    optional=("x", "y", "zone", "node_type"),
    text=("id", "zone", "node_type"),
    synonyms={**NODES.synonyms, "zone": "zone_id"},
    open_ended=True,
)
_CONFIG = Columns((), ("long_length", "speed"), ("long_length", "speed"), open_ended=True)
_METRES = {
    **dict.fromkeys(["mile", "miles", "mi", "mph"], 1609.344),
    **dict.fromkeys(["km", "kilometer", "kilometers", "kilometre", "kilometres"], 1000.0),
    **dict.fromkeys(["kph", "kmh", "kmph", "km_h", "km_hr"], 1000.0),
    **dict.fromkeys(["m", "meter", "meters", "metre", "metres"], 1.0),
    **dict.fromkeys(["ft", "foot", "feet"], 0.3048),
    **dict.fromkeys(["m_s", "mps"], 3600.0),
}
_WITHOUT_CARS = {
    "walk",
    "w",
    "bike",
    "b",
    "bicycle",
    "pedestrian",
    "rail",
    "transit",
    "bus",
    "none",
}
_LONGEST_LIKELY = 30.0  # minutes on the median link


def read_gmns(path: Path) -> tuple[Table, Table | None]:
    """Its links and nodes, with the columns of links.csv and nodes.csv."""
    nodes = find(path.parent, "node.csv")
    return _links(_for_cars(read_table(path, _LINK)), path.parent), _nodes(nodes) if nodes else None


def _for_cars(table: Table) -> Table:
    uses = [
        set(re.findall(r"\w+", cell.casefold())) for cell in table.columns.get("allowed_uses", [])
    ]
    if not (barred := [k for k, use in enumerate(uses) if use and use <= _WITHOUT_CARS]):
        return table
    note = f"{table.name}: left out {count(len(barred), 'link')} whose allowed_uses bar cars."
    return replace(table.without(barred), warnings=(*table.warnings, note))


def _first_given(table: Table, *names: str) -> Floats:
    """For each link, the first of these columns that has a value."""
    values = np.full(len(table), math.nan)
    for name in names:
        values = np.where(np.isnan(values), table.amounts(name, math.nan), values)
    return values


def _links(table: Table, folder: Path) -> Table:
    lanes, time = table.amounts("lanes", 1.0), _first_given(table, "vdf_fftt1", "vdf_fftt")
    capacity, warnings = _first_given(table, "vdf_cap1"), table.warnings
    capacity = np.where(np.isnan(capacity), lanes * _first_given(table, "capacity"), capacity)
    if np.isnan(time).any():
        by_speed, notes = _minutes(table, folder, np.isnan(time))
        time, warnings = np.where(np.isnan(time), by_speed, time), (*warnings, *notes)
    if np.isnan(capacity).all():
        raise InputError(f"{table.name}: there is no capacity. Add that column, per lane and hour.")
    figures = {
        "free_flow_time": time,
        "capacity": capacity,
        "lanes": np.where(lanes > 0, lanes, math.nan),
        "b": _first_given(table, "vdf_alpha1", "vdf_alpha"),
        "power": _first_given(table, "vdf_beta1", "vdf_beta"),
        "toll": _first_given(table, "toll", "vdf_toll"),
    }
    cells = {
        name: ["" if math.isnan(v) else repr(v) for v in values.tolist()]
        for name, values in figures.items()
    }
    ids = table.ids("id") if "id" in table.columns else [str(k + 1) for k in range(len(table))]
    columns = table.columns | cells | {"id": ids}
    two_way = np.flatnonzero(~table.flags("directed")).tolist()
    back = columns | {
        "from": columns["to"],
        "to": columns["from"],
        "id": [f"{i} reversed" for i in ids],
    }
    columns = {
        name: [*column, *(back[name][k] for k in two_way)] for name, column in columns.items()
    }
    rows = [*table.rows, *(table.rows[k] for k in two_way)]
    return replace(table, rows=rows, columns=columns, warnings=warnings)


def _minutes(
    table: Table, folder: Path, needed: np.typing.NDArray[np.bool_]
) -> tuple[Floats, list[str]]:
    """Length over speed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        plain = 60 * _first_given(table, "length") / _first_given(table, "free_speed")
        in_miles = (
            60 * _first_given(table, "vdf_length_mi") / _first_given(table, "vdf_free_speed_mph")
        )
    needed = needed & np.isnan(in_miles)
    if np.isnan(plain).all() and needed.all():
        raise InputError(
            f"{table.name}: there are no times. Add VDF_fftt1, or length and free_speed."
        )
    notes, ratio = [], _length_over_speed_unit(folder) if needed.any() else 1.0
    if ratio is None:
        remedy = "Name the units in config.csv, with the lines long_length,speed and meter,kph."
        if (median := float(np.median(np.nan_to_num(plain[needed])))) > _LONGEST_LIKELY:
            raise InputError(
                f"{table.name}: length over free_speed is {median:,.0f} minutes on the median "
                f"link, so the lengths are probably in metres or feet. {remedy}"
            )
        notes = [f"{table.name}: length is taken as miles with mph, or km with km/h. {remedy}"]
    return np.where(np.isnan(in_miles), plain * (ratio or 1.0), in_miles), notes


def _length_over_speed_unit(folder: Path) -> float | None:
    """In hours."""
    if not (path := find(folder, "config.csv")):
        return None
    config, metres = read_table(path, _CONFIG), []
    for name in _CONFIG.optional:
        units = [column_name(cell) for cell in config.columns.get(name, [])]
        if not any(units):
            return None
        unknown = [unit not in _METRES for unit in units]
        config.refuse(
            name, unknown, "which is no known unit", "Write mile, km, meter, foot, mph or kph."
        )
        metres.append(_METRES[units[0]])
    return metres[0] / metres[1]


def _nodes(path: Path) -> Table:
    table = read_table(path, _NODE)
    kinds = table.columns.get("node_type", [""] * len(table))
    zones = table.columns.get("zone", [""] * len(table))
    columns = {
        "through": [str("centroid" not in kind.casefold()) for kind in kinds],
        "zone": ["" if zone in ("0", "0.0", "-1", "(null)") else zone for zone in zones],
    }
    return replace(table, columns=table.columns | columns)
