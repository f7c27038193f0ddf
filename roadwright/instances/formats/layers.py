"""A GIS layer of lines, or an AequilibraE project, with the columns of links.csv and nodes.csv."""

import re
import struct
import warnings
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.tables.columns import LINKS, NODES
from roadwright.instances.tables.frames import as_cell, frame_grid
from roadwright.instances.tables.grid import as_table
from roadwright.instances.tables.ids import clean_id
from roadwright.instances.tables.table import Table, as_cells
from roadwright.network import Floats
from roadwright.network.geometry import as_wkt, gis_module
from roadwright.network.units import METRES, Units
from roadwright.wording import some

SUFFIXES, PROJECT = (".gpkg", ".shp", ".geojson", ".sqlite"), "project_database.sqlite"
_ENDS = {"from": "a anode a_node_id", "to": "b bnode b_node_id"}
_SIDE = re.compile(r"(ab|ba)_(.+)|(.+)_(ab|ba)")
_DIRECTIONS = {"1": "ab", "-1": "ba", "0": "ab ba", "2": "ab ba", "": "ab ba"}
_NAMES = {"speed": "free_speed", "ffs": "free_speed", "cap": "capacity"}


class Layer(NamedTuple):
    rows: list[dict[str, Any]]
    shapes: list[Floats | None]
    crs: str


def read_layers(path: Path, given: Units, classes: Sequence[str]) -> tuple[Table, Table]:
    """The links and the nodes. With no layer of nodes, they lie at the lines' ends."""
    import pandas as pd  # slow to import

    kinds = _kinds(path)
    if (title := _one(path, kinds, "LineString", "links")) is None:
        raise InputError(f"{path}: it has no layer of lines. Give one with a line for each link.")
    lines, is_project = _read(path, title), path.name == PROJECT
    rows, origins = _directed(path, lines)
    columns = LINKS.with_tolls(classes)
    columns = replace(
        columns,
        required=("from", "to", "capacity"),
        optional=(*columns.optional, "free_flow_time", "free_speed"),
        open_ended=True,
    )
    frame = pd.DataFrame(rows, dtype=object).drop(columns="_back").dropna(axis=1, how="all")
    if {"free_flow_time", "travel_time"} <= set(frame):
        frame = frame.drop(columns="travel_time")
    if is_project and "modes" in frame:  # a letter for each, and c is the car's
        frame["closed"] = ~frame.pop("modes").astype(str).str.contains("c")
    links = as_table(frame_grid(frame, "links", columns)._replace(name=str(path)), columns)
    if is_project and classes:
        links = links.noting(f"{path}: every class may use the links whose modes have the car's c.")
    links = replace(links, name=str(path), unit="feature", rows=origins, file=path.resolve())
    links = (
        replace(links, headers={**links.headers, "length": "length (m)"}) if is_project else links
    )
    places: dict[str, Floats] = {}
    for row, feature in zip(rows, origins, strict=True):
        if (shape := lines.shapes[feature - 1]) is not None:
            ends = (row.get("from"), row.get("to"))[:: -1 if row["_back"] else 1]
            places |= {
                clean_id(as_cell(end)): point
                for end, point in zip(ends, shape[[0, -1]], strict=True)
            }
    nodes, notes = _nodes(path, _one(path, kinds, "Point", "nodes"), places, lines.crs)
    return _timed(links, "meter" if is_project else given.length).noting(*notes), nodes


def _kinds(path: Path) -> dict[str, str]:
    try:
        listed = gis_module("pyogrio", path).list_layers(path)
    except InputError:
        raise
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: it cannot be read as GIS data ({str(error)[:100]}). Save it again."
        ) from None
    return {name: kind or "" for name, kind in listed}


def _one(path: Path, kinds: dict[str, str], kind: str, usual: str) -> str | None:
    found = [
        name
        for name, own in kinds.items()
        if kind in own or (own == "Unknown" and usual == "links")
    ]
    found = [name for name in found if name.casefold() in (usual, usual[:-1])] or found * (
        usual == "links"
    )
    if found[1:]:
        raise InputError(f"{path}: it has several layers of lines ({some(found)}). Name one links.")
    return next(iter(found), None)


def _read(path: Path, title: str) -> Layer:
    try:
        with warnings.catch_warnings(action="ignore"):
            about, _, shapes, fields = gis_module("pyogrio.raw", path).read(
                path, layer=title, force_2d=True
            )
    except (RuntimeError, ValueError) as error:
        raise InputError(
            f"{path}: the layer {title} cannot be read ({str(error)[:100]}). Save it again."
        ) from None
    names = [name.casefold() for name in about["fields"]]
    rows = [
        dict(zip(names, row, strict=True))
        for row in zip(*(own.tolist() for own in fields), strict=True)
    ]
    if not rows:
        raise InputError(f"{path}: the layer {title} has no features with fields. Add them.")
    return Layer(rows, [shape and _points(shape)[0] for shape in shapes], about["crs"] or "")


def _points(wkb: bytes, at: int = 0) -> tuple[Floats | None, int]:
    """Of a point, a line or several lines, with where it ends."""
    order = "<" if wkb[at] else ">"
    kind, size = struct.unpack_from(f"{order}II", wkb, at + 1)
    if kind in (1, 2):
        start, size = (at + 5, 1) if kind == 1 else (at + 9, size)
        points = np.frombuffer(wkb, f"{order}f8", 2 * size, start).reshape(-1, 2)
        return points if size else None, start + 16 * size
    parts, at = [], at + 9
    for _ in range(size if kind == 5 else 0):
        part, at = _points(wkb, at)
        parts += [] if part is None else [part]
    return np.concatenate(parts) if parts else None, at


def _directed(path: Path, lines: Layer) -> tuple[list[dict[str, Any]], list[int]]:
    """A row for each direction, and the feature that it comes from."""
    fields = list(lines.rows[0])
    names = {
        name: LINKS.meaning(name) for name in fields if LINKS.meaning(name) in ("from", "to", "id")
    }
    if not {"from", "to"} <= set(names.values()):  # `b` is otherwise the BPR factor
        names |= {name: end for name in fields for end, own in _ENDS.items() if name in own.split()}
    if not {"from", "to"} <= set(names.values()):
        raise InputError(
            f"{path}: the lines have no fields A and B, or from and to. Give each its two nodes."
        )
    sides = {name: found for name in fields if (found := _SIDE.fullmatch(name))}
    way = next((name for name in ("dir", "direction") if name in fields), None)
    rows, origins = [], []
    for number, (cells, shape) in enumerate(zip(lines.rows, lines.shapes, strict=True), start=1):
        own: dict[str, dict[str, Any]] = {"ab": {}, "ba": {}}
        for name, found in sides.items():
            if as_cell(cells[name]):
                own[found[1] or found[4]][
                    _NAMES.get(found[2] or found[3], found[2] or found[3])
                ] = cells[name]
        shared = {
            names.get(k) or _NAMES.get(k, k): v
            for k, v in cells.items()
            if k not in sides and k != way
        }
        if way is None:  # a direction with no capacity is not there
            ways = [side for side, each in own.items() if each.get("capacity", each)] or ["ab"]
        elif (code := clean_id(as_cell(cells[way])).removesuffix(".0")) in _DIRECTIONS:
            ways = _DIRECTIONS[code].split()
        else:
            raise InputError(
                f"{path}, feature {number}: {way} is {code!r}. Write 1 for A to B, -1 for B to "
                "A, or 0 for both."
            )
        for side in ways:
            row = (
                shared
                | own[side]
                | {"geometry": None if shape is None else as_wkt(shape), "_back": side == "ba"}
            )
            if side == "ba":
                row |= {"from": row["to"], "to": row["from"]}
                row |= (
                    {"id": f"{clean_id(as_cell(row['id']))} reversed"}
                    if "id" in row and ways[1:]
                    else {}
                )
            rows.append(row)
            origins.append(number)
    return rows, origins


def _timed(links: Table, length_unit: str | None) -> Table:
    """Where a link has no time, in minutes from its length and speed."""
    time = links.amounts("free_flow_time", np.nan)
    if not (missing := np.isnan(time)).any():
        return links
    length, speed = links.amounts("length", np.nan), links.amounts("free_speed", np.nan)
    if (faulty := missing & ~((length >= 0) & (speed > 0))).any():
        links.fail(
            np.flatnonzero(faulty).tolist(),
            "it has no free-flow time",
            "Give it a time, or a length and a speed.",
        )
    per_hour = "mile" if length_unit in ("mile", "foot") else "km"
    hours = length / np.where(missing, speed, 1.0) * METRES[length_unit or "km"] / METRES[per_hour]
    units = f"speeds as {per_hour}s an hour" if length_unit else "miles with mph, or km with km/h"
    note = (
        f"{links.name}: times are minutes from length and speed, taking {units}. See --length-unit."
    )
    headers = {**links.headers, "free_flow_time": "free_flow_time (min)"}
    return replace(
        links.having(free_flow_time=as_cells(np.where(missing, 60 * hours, time))), headers=headers
    ).noting(note)


def _nodes(
    path: Path, title: str | None, places: dict[str, Floats], crs: str
) -> tuple[Table, list[str]]:
    centroids, notes = set(), []
    if title is not None:
        points = _read(path, title)
        key = next(
            (name for name in points.rows[0] if NODES.meaning(name) == "id" or name == "n"), None
        )
        for cells, shape in zip(points.rows, points.shapes, strict=True) if key else ():
            node = clean_id(as_cell(cells[key or ""]))
            places |= {} if shape is None or points.crs != crs else {node: shape[0]}
            centroids |= (
                {node}
                if as_cell(cells.get("is_centroid")).casefold() in ("1", "1.0", "true", "yes")
                else set()
            )
    if centroids and centroids >= places.keys():
        centroids, notes = (
            set(),
            [f"{path}: every node is a centroid, so all carry through traffic."],
        )
    x, y = np.reshape(list(places.values()), (-1, 2)).T
    columns = {"id": list(places), "x": as_cells(x), "y": as_cells(y), "crs": [crs] * len(x)}
    columns["through"] = [str(node not in centroids) for node in places]
    return Table(str(path), "node", range(1, len(x) + 1), columns), notes
