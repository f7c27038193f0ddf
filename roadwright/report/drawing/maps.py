"""The page's maps as shapes, ready for the template to write as SVG."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from roadwright.network import Flags, Floats, Network
from roadwright.report.drawing.positions import linked_nodes, positions
from roadwright.report.excerpts import cell_text
from roadwright.report.view import Layer, Maps, Scale

_SIZE, _MARGIN = 560.0, 26.0
_MOST_LABELLED = 80  # nodes


class Arc(NamedTuple):
    """Where a link lies."""

    path: str
    points: list[list[float]]
    right: list[float]  # the unit vector to the driver's right
    ends: str


class Stroke(NamedTuple):
    arc: Arc
    shift: tuple[float, float]  # to the driver's right, so that the two directions lie apart
    width: float
    colour: str
    tip: str


class Map(NamedTuple):
    title: str
    key: str
    scale: Scale
    strokes: list[Stroke]


class Atlas(NamedTuple):
    """Maps of one network, which share a frame and their node labels."""

    width: float
    height: float
    nodes: list[tuple[str, list[float]]]  # none where there are too many to label
    arcs: list[Arc]
    maps: list[Map]


def draw(network: Network, maps: Maps) -> Atlas:
    linked, ids = linked_nodes(network), network.nodes.id
    points, height = _frame(positions(network), linked)
    labelled = np.flatnonzero(linked).tolist() if linked.sum() <= _MOST_LABELLED else []
    nodes = [(ids[node], points[node].round(1).tolist()) for node in labelled]
    ends = zip(maps.links.tail, maps.links.head, strict=True)
    arcs = [_arc(points[a], points[b], f"{ids[a]} to {ids[b]}") for a, b in ends]
    tips = [
        f"Link {link}, {arc.ends}: "
        + ", ".join(
            f"{name.replace('_', ' ')} {cell_text(cells[row])}" for name, cells in maps.tips.items()
        )
        for row, (link, arc) in enumerate(zip(maps.links.id, arcs, strict=True))
    ]
    drawn = [Map(*layer[:3], list(_strokes(layer, arcs, tips))) for layer in maps.layers]
    return Atlas(_SIZE, height, nodes, arcs, drawn)


def _frame(places: Floats, linked: Flags) -> tuple[Floats, float]:
    """Each node's place on the map, and the map's height."""
    points = places * [1, -1]
    points -= points[linked].min(axis=0)
    points = _MARGIN + points * (_SIZE - 2 * _MARGIN) / points[linked].max()
    width, height = points[linked].max(axis=0) + _MARGIN
    points[:, 0] += (_SIZE - width) / 2
    return points, round(height)


def _arc(start: Floats, end: Floats, ends: str) -> Arc:
    dx, dy = ((end - start) / (np.hypot(*(end - start)) or 1)).tolist()
    corners = (start, start + 0.58 * (end - start), end)  # the middle one takes the arrow
    path = "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)
    return Arc(path, [start.tolist(), end.tolist()], [-dy, dx], ends)


def _strokes(layer: Layer, arcs: list[Arc], tips: list[str]) -> Iterator[Stroke]:
    """The drawn links, with the darkest last so that they lie on top."""
    scale, widest = layer.scale, float(np.clip(70 / len(arcs) ** 0.35 - 1, 2.5, 8))
    classes = np.searchsorted(scale.limits, layer.value.round(9))
    widths = widest * (0.14 + 0.86 * np.sqrt(layer.width / (layer.width.max() or 1)))
    taken: dict[str, float] = defaultdict(lambda: 0.1 * widest)
    darkest_last = -classes if scale.lowest_on_top else classes
    for link in sorted(np.flatnonzero(layer.drawn).tolist(), key=darkest_last.__getitem__):
        arc, width = arcs[link], widths[link]
        offset = taken[arc.ends] + width / 2
        taken[arc.ends] += width + 0.3 * widest  # a parallel link lies further out
        shift = round(arc.right[0] * offset, 2), round(arc.right[1] * offset, 2)
        yield Stroke(arc, shift, round(width, 2), scale.colours[classes[link]], tips[link])
