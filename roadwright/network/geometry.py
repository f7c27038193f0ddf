"""The links' shapes, and their place on Earth."""

import importlib
import re
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Floats
from roadwright.network.model import Network

_POINT = re.compile(r"([-+]?[\d.]+(?:[eE][-+]?\d+)?)\s+([-+]?[\d.]+(?:[eE][-+]?\d+)?)[^,)]*")
_DEGREES = ("epsg:4326", "ogc:crs84", "wgs84", "wgs 84")


def gis_module(name: str, subject: object) -> Any:
    try:
        return importlib.import_module(name)
    except ImportError:
        raise InputError(
            f'{subject} needs the GIS extra. In a checkout, run pip install ".[gis]".'
        ) from None


def crs_name(given: object) -> str:
    """A bare number is an EPSG code."""
    text = str(given).strip().removesuffix(".0")
    return f"EPSG:{text}" if text.isdecimal() else text


def as_wkt(points: Floats) -> str:
    return f"LINESTRING({','.join(f'{x!r} {y!r}' for x, y in points.tolist())})"


def link_shapes(network: Network) -> list[Floats]:
    """Each from its tail to its head. A `geometry` that does not lie near them is left out."""
    nodes, links = np.column_stack([network.nodes.x, network.nodes.y]), network.links
    shapes = list(np.stack([nodes[links.tail], nodes[links.head]], axis=1))
    for link, text in enumerate(links.geometry):
        try:
            points = np.array(_POINT.findall(text), np.float64)
        except ValueError:
            continue
        if len(points) > 2:
            ways = points, points[::-1]
            off = [np.abs(way[[0, -1]] - shapes[link]).sum() for way in ways]
            if min(off) <= np.abs(np.diff(points, axis=0)).sum():
                shapes[link] = ways[int(off[1] < off[0])]
    return shapes


def looks_like_degrees(x: Floats, y: Floats) -> bool:
    """Degrees are told from a sketch's units by lying in a small patch well off the origin."""
    span = max(np.nanmax(x) - np.nanmin(x), np.nanmax(y) - np.nanmin(y))
    return bool(np.nanmax(np.abs(x)) <= 180 and 2 * span < abs(np.nanmean(y)) < 85)


def in_degrees(network: Network, points: Floats) -> Floats | None:
    """As longitude and latitude, or None where the coordinate reference system is not known."""
    nodes, crs = network.nodes, network.nodes.crs
    if not crs:
        return points if looks_like_degrees(nodes.x, nodes.y) else None
    if crs.casefold() not in _DEGREES:
        pyproj = gis_module("pyproj", "Turning the coordinates into longitude and latitude")
        try:
            change = pyproj.Transformer.from_crs(crs, "EPSG:4326", always_xy=True)
        except pyproj.exceptions.ProjError:
            raise InputError(
                f"The CRS {crs[:60]!r} is not known. Name one with --crs, such as EPSG:3735."
            ) from None
        points = np.column_stack(change.transform(*points.T))
    if not (np.abs(points) <= [180, 90]).all():
        raise InputError(
            f"The coordinates do not fit the CRS {crs[:60]!r}. Name theirs with --crs."
        )
    return points
