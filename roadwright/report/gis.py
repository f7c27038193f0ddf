"""A result's links as GIS layers: GeoJSON and GeoPackage."""

import json
import logging
import struct
import tempfile
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from roadwright.network import Floats
from roadwright.network.geometry import gis_module, in_degrees, link_shapes, looks_like_degrees
from roadwright.network.tables import records
from roadwright.report.view import View

_NO_CRS = (
    "Note: The coordinates are not longitude and latitude, and their CRS is not known, so the "
    "layer has them as they are and will not land in its place. Name it, as in --crs EPSG:3735."
)


def as_geojson(view: View) -> str:
    """In longitude and latitude, as RFC 7946 requires."""
    shapes = _shapes(view)
    if shapes and (degrees := in_degrees(view.network, np.concatenate(shapes))) is not None:
        degrees = degrees.round(7) if view.network.nodes.crs else degrees
        shapes = np.split(degrees, np.cumsum(list(map(len, shapes)))[:-1])
    elif shapes:
        logging.getLogger("roadwright").warning(_NO_CRS)
    features = [
        {
            "type": "Feature",
            "geometry": {"type": "LineString", "coordinates": shape.tolist()},
            "properties": row,
        }
        for shape, row in zip(shapes, records(view.tables["links"]), strict=True)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features}, allow_nan=False) + "\n"


def as_geopackage(view: View) -> bytes:
    """In the network's own CRS. Its other tables, such as the projects, have no shapes."""
    raw, nodes = gis_module("pyogrio.raw", "A GeoPackage"), view.network.nodes
    crs = nodes.crs or ("EPSG:4326" if looks_like_degrees(nodes.x, nodes.y) else None)
    if crs is None:
        logging.getLogger("roadwright").warning(_NO_CRS)
    lines = [
        struct.pack("<BII", 1, 2, len(shape)) + shape.astype("<f8").tobytes()
        for shape in _shapes(view)
    ]
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings(action="ignore"):
        path = Path(folder) / "result.gpkg"
        for name, table in view.tables.items():
            own = {"geometry_type": "LineString", "crs": crs} if name == "links" else {}
            shapes = np.array(lines, object) if own else None
            raw.write(
                path,
                shapes,
                list(map(_field, table.values())),
                list(table),
                layer=name,
                driver="GPKG",
                **own,
            )
        return path.read_bytes()


def _shapes(view: View) -> list[Floats]:
    """A layout's links are not the network's, but they run between its nodes."""
    network, table = view.network, view.tables["links"]
    links, ids = network.links, network.nodes.id
    keys = zip(links.id, (ids[k] for k in links.tail), (ids[k] for k in links.head), strict=True)
    known = dict(zip(keys, link_shapes(network), strict=True))
    place = dict(zip(ids, np.column_stack([network.nodes.x, network.nodes.y]), strict=True))
    rows = zip(table["id"], table["from"], table["to"], strict=True)
    return [
        known[row] if row in known else np.array([place[row[1]], place[row[2]]]) for row in rows
    ]


def _field(cells: list[Any]) -> Any:
    """Names and ids stay text."""
    kinds = set(map(type, cells))
    if kinds in ({bool}, {int}):
        return np.array(cells)
    if kinds <= {float, int, bool, type(None)}:
        return np.array(cells, np.float64)
    return np.array([None if cell is None else str(cell) for cell in cells], object)
