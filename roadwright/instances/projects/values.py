"""The cells of a table of projects that give links new values."""

import math
from functools import partial
from typing import Any

import numpy as np

from roadwright.instances.access import admits_cars, allowed_classes
from roadwright.instances.projects.faults import Faults
from roadwright.instances.tables import headers
from roadwright.instances.tables.columns import NEW_VALUES
from roadwright.instances.tables.table import Table
from roadwright.instances.travel_model.functions import read_delay
from roadwright.network import Floats, Network
from roadwright.network.travel_model import CLOSED
from roadwright.network.units import METRES, SECONDS

Values = dict[str, Any]
_ABOVE_ZERO = ("capacity", "lanes", "free_speed", "akcelik_tau")
_SIGNED = ("toll", "capacity_added", "lanes_added")


def read_values(table: Table, network: Network, faults: Faults) -> list[Values]:
    """For each row, its filled cells, in the network's own units."""
    rows: list[Values] = [{} for _ in table.rows]
    tolls = [name for name in table.columns if name.startswith("toll_")]
    for name in (*NEW_VALUES, *tolls, "free_speed", "capacity_added", "lanes_added"):
        with faults.noted():
            if name in table.columns:
                for row, cell in zip(rows, _column(table, name, network), strict=True):
                    row |= {} if cell is None else {name: cell}
    return rows


def _column(table: Table, name: str, network: Network) -> list[Any]:
    cells, classes = table.texts(name), network.demand.classes
    if name == "name":
        return [cell or None for cell in cells]
    if name == "vdf":
        named = read_delay(
            Table(table.name, table.unit, table.rows, {name: cells}, vdfs=network.links.own_vdfs)
        )
        return [own if cell else None for own, cell in zip(named["vdf"], cells, strict=True)]
    if name == "allowed" and classes:
        return [{"": None, "all": ""}.get(cell, cell) for cell in allowed_classes(table, classes)]
    if name == "allowed":
        unknown = [admits_cars(cell, {}) is None for cell in cells]
        table.refuse(name, unknown, "but the network has no classes", "List them with --classes.")
        return [None if not cell else "" if admits_cars(cell, {}) else CLOSED for cell in cells]
    read = (
        table.numbers
        if name.startswith(_SIGNED)
        else partial(table.amounts, zero=name not in _ABOVE_ZERO)
    )
    values: Floats = read(name, math.nan) * _factor(table, name, network)
    if name == "conical_alpha":
        table.refuse(name, values <= 1, "not above 1", "The curve needs α > 1.")
    return np.where(np.isnan(values), None, values).tolist()  # type: ignore[call-overload,no-any-return]


def _factor(table: Table, name: str, network: Network) -> float:
    """From the unit that a header states to the network's. A speed becomes length over time."""
    header, time, length = table.header(name), network.units.time, network.units.length
    filled = [k for k, cell in enumerate(table.texts(name)) if cell]
    if name == "free_speed" and filled:
        if not (time and length):
            problem = "a speed needs the units of the network's times and lengths"
            table.fail(
                filled, problem, "Pass --time-unit and --length-unit, or give free_flow_time."
            )
        usual = METRES["mile" if length in ("mile", "foot") else "km"]
        return (headers.speed_unit(header) or usual) / METRES[length] * SECONDS[time] / 3600
    if name in ("capacity", "capacity_added") and filled:
        if headers.is_per_lane(header):
            table.fail(filled, f"{header!r} is for one lane", "Give that of the whole link.")
        hours = headers.period_hours(header)
        return (network.provenance.capacity_hours or hours) / hours if hours else 1.0
    if name == "free_flow_time" and time and (unit := headers.time_unit(header)):
        return SECONDS[unit] / SECONDS[time]
    if name == "length" and length and (unit := headers.length_unit(header)):
        return METRES[unit] / METRES[length]
    return 1.0
