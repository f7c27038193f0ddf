"""The page's map as plain data, which its script draws."""

import itertools
from collections import Counter
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Floats, Network
from roadwright.network.geometry import in_degrees, link_shapes
from roadwright.network.units import METRES
from roadwright.report.drawing.positions import has_coordinates, positions
from roadwright.report.excerpts import rounded_text, with_unit
from roadwright.report.view import Layer, Maps

_UNITS = 100_000  # across the network's longer side
_EQUATOR = 40_075_017  # metres


def map_data(network: Network, maps: Maps) -> dict[str, Any]:
    links, ids = network.links, network.nodes.id
    shapes, is_mercator = _shapes(network)
    points = np.concatenate(shapes)
    corner, scale = points.min(axis=0), _UNITS / (np.ptp(points, axis=0).max() or 1.0)
    flat = ((points - corner) * scale).round().astype(int).ravel().tolist()
    stops = (2 * np.cumsum([0, *map(len, shapes)])).tolist()
    seen, parallel = Counter[tuple[int, int, str]](), {}
    for link, key in enumerate(
        zip(links.tail.tolist(), links.head.tolist(), links.geometry, strict=True)
    ):
        parallel[link], seen[key] = seen[key], seen[key] + 1
    metres = (
        _EQUATOR / np.cosh(np.pi * (1 - 2 * points[:, 1].mean()))
        if is_mercator
        else _metres(network, shapes)
    )
    is_connector = ~network.roads
    return {
        "shapes": [flat[start:stop] for start, stop in itertools.pairwise(stops)],
        "ids": links.id,
        "names": [name or road for name, road in zip(links.name, links.road, strict=True)],
        "from": [ids[node] for node in links.tail],
        "to": [ids[node] for node in links.head],
        "parallel": {link: place for link, place in parallel.items() if place},
        "connectors": np.flatnonzero(is_connector & (is_connector.mean() < 0.6)).tolist(),
        "widest": float(np.clip(90 / len(links) ** 0.33, 4, 14)),
        "metres": metres and float(metres / scale),
        "miles": network.units.length in ("mile", "foot"),
        "mercator": [*corner.tolist(), float(scale)] if is_mercator else None,
        "layers": [_layer(layer) for layer in maps.layers],
        "tips": [
            [with_unit(name, network).replace("_", " "), list(map(rounded_text, cells))]
            for name, cells in maps.tips.items()
        ],
    }


def _shapes(network: Network) -> tuple[list[Floats], bool]:
    """With y downwards. Where its place on Earth is known, in Web Mercator's unit square."""
    if not has_coordinates(network):
        places, links = positions(network) * [1, -1], network.links
        return list(np.stack([places[links.tail], places[links.head]], axis=1)), False
    shapes = link_shapes(network)
    try:
        degrees = in_degrees(network, np.concatenate(shapes))
    except InputError:  # the page does without pyproj
        degrees = None
    if degrees is None:
        return [shape * [1, -1] for shape in shapes], False
    north = np.arcsinh(np.tan(np.radians(np.clip(degrees[:, 1], -85, 85))))
    square = np.column_stack([degrees[:, 0] / 360 + 0.5, 0.5 - north / (2 * np.pi)])
    return np.split(square, np.cumsum(list(map(len, shapes)))[:-1]), True


def _metres(network: Network, shapes: list[Floats]) -> float | None:
    """In a unit of the coordinates, where the links' lengths agree on it."""
    if (unit := network.units.length) is None or not has_coordinates(network):
        return None
    drawn = np.array([np.hypot(*np.diff(shape, axis=0).T).sum() for shape in shapes])
    if not (known := (drawn > 0) & (network.links.length > 0) & network.roads).any():
        return None
    low, middle, high = np.percentile(network.links.length[known] / drawn[known], [25, 50, 75])
    return float(middle * METRES[unit]) if high < 1.25 * low else None


def _layer(layer: Layer) -> dict[str, Any]:
    scale, widest = layer.scale, layer.width[layer.drawn].max(initial=0) or 1.0
    return {
        "title": layer.title,
        "key": layer.key,
        "colours": scale.colours,
        "labels": scale.labels,
        "lowest_on_top": scale.lowest_on_top,
        "band": np.where(
            layer.drawn, np.searchsorted(scale.limits, layer.value.round(9)), -1
        ).tolist(),
        "width": (100 * layer.width / widest).round().astype(int).tolist(),
    }
