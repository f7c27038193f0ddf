"""The page's maps as shapes, ready for the template to write as SVG."""

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from roadwright.network.arrays import Flags, Floats, Integers
from roadwright.network.lanes import find_lanes
from roadwright.network.model import Links, Network
from roadwright.network.streets import find_streets
from roadwright.problems.expand.link_reliability import GRADE_NAMES
from roadwright.problems.result import Answer, Columns
from roadwright.report.drawing.positions import linked_nodes, positions
from roadwright.report.excerpts import cell_text, link_columns

_SIZE, _MARGIN = 560.0, 26.0
_MOST_LABELLED = 80  # nodes
_GREY = "#c3c9d1"


class Scale(NamedTuple):
    """Colours for classes of a value, in order of lightness so that they need no colour vision."""

    limits: tuple[float, ...]  # each class takes the values up to its limit
    colours: tuple[str, ...]
    labels: tuple[str, ...]


_LOAD = Scale(
    (0.5, 0.8, 1.0, 1.5),
    (_GREY, "#f2b950", "#ea7d2b", "#c22f2f", "#5a0f3c"),
    ("up to 50%", "to 80%", "to 100%", "to 150%", "more"),
)
_GROWTH = Scale(
    (0.0, 0.1, 0.25, 0.5),
    (_GREY, "#7cc1e4", "#3b92cf", "#1c5aa6", "#0b2559"),
    ("none", "up to 10%", "to 25%", "to 50%", "more"),
)
_LOSS = _GROWTH._replace(colours=(_GREY, "#d7a6e0", "#b366c9", "#7f2aa0", "#430a5c"))
_CHOICE = Scale((0, 1), (_GREY, "#f2b950", "#1c5aa6"), ("exists", "not built", "built"))
_CHANGE = Scale(
    (0, 1),
    ("#9aa3af", "#ea9b4b", "#3b82c9"),
    ("as today", "lanes turned round", "built or widened"),
)
_GRADES = Scale((1, 2, 3), ("#5a0f3c", "#d1496b", "#5aa9dd", "#b9dcb4"), GRADE_NAMES)

_LOAD_TITLES = {
    **dict.fromkeys(["expand", "select"], ("Load today", "Load with the plan")),
    "reserve": ("", "Load at that multiplier"),
    "stress": ("Load with no loss", "Load under that loss"),
    "fortify": ("Load under today's worst loss", "Load under that loss, with the plan"),
}
_TOLD = (
    *("flow", "flow_before", "capacity", "added", "lanes_added", "lanes_lost", "time"),
    *("reliability", "reliability_before"),
)


class Stroke(NamedTuple):
    path: str
    ends: list[list[float]]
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
    nodes: list[tuple[str, list[float]]]
    maps: list[Map]


def frame(network: Network) -> tuple[Floats, float, float]:
    """Each node's place on the map, and the map's width and height."""
    linked = linked_nodes(network)
    points = positions(network) * [1, -1]
    points -= points[linked].min(axis=0)
    points = _MARGIN + points * (_SIZE - 2 * _MARGIN) / points[linked].max()
    width, height = points[linked].max(axis=0) + _MARGIN
    points[:, 0] += (_SIZE - width) / 2
    return points, _SIZE, round(height)


def node_labels(network: Network, points: Floats) -> list[tuple[str, list[float]]]:
    """None where there are too many."""
    linked = linked_nodes(network)
    labelled = np.flatnonzero(linked).tolist() if linked.sum() <= _MOST_LABELLED else []
    return [(network.nodes.id[node], points[node].round(1).tolist()) for node in labelled]


def draw(answer: Answer) -> Atlas:
    network, links = answer.network, link_columns(answer)
    points, width, height = frame(network)
    present = network.links.open | np.array(links.get("built", False))
    tips = _tips(links)

    def make(
        title: str, key: str, scale: Scale, value: Floats, size: Floats, drawn: Flags = present
    ) -> Map:
        classes = np.searchsorted(scale.limits, value.round(9))
        return Map(
            title, key, scale, _strokes(network.links, points, drawn, size, classes, scale, tips)
        )

    maps, lanes = [], find_lanes(network.links).count
    for column, title, scale, today in (
        ("added", "Added capacity", _GROWTH, network.links.capacity),
        ("lanes_added", "Added lanes", _GROWTH, lanes),
        ("lanes_lost", "Lost lanes", _LOSS, lanes),
    ):
        if column in links:
            change = np.array(links[column])
            key = f"Width: {title.lower()}. Colour: as a share of today's."
            maps.append(make(title, key, scale, change / today, change))
    if "built" in links:
        state = np.add(links["candidate"], links["built"], dtype=np.float64)
        key, every = "The candidates, and which to build.", np.ones(len(state), np.bool_)
        maps.append(make("Projects", key, _CHOICE, state, state**2, every))
    key = "Width: flow. Colour: flow over capacity."
    before, after = _LOAD_TITLES.get(answer.study, ("", "Load"))
    if "flow_before" in links and "grade" not in links:
        earlier = np.array(links["flow_before"])
        capacity = np.maximum(links.get("capacity_before", network.links.capacity), 1e-100)
        maps.append(make(before, key, _LOAD, earlier / capacity, earlier, network.links.open))
    maps.append(make(after, key, _LOAD, np.array(links["load"]), np.array(links["flow"])))
    for column, title, flow in (
        ("grade_before", "Reliability today", "flow_before"),
        ("grade", "Reliability with the plan", "flow"),
    ):
        if column in links:
            key = "Width: flow. Colour: the chance that the flow stays within capacity."
            maps.append(make(title, key, _GRADES, np.array(links[column]), np.array(links[flow])))
    return Atlas(width, height, node_labels(network, points), maps)


def draw_lanes(answer: Answer) -> Atlas:
    """The layout that is shown, where no reader can choose another."""
    network, streets = answer.network, find_streets(answer.network)[0]
    points, width, height = frame(network)
    layout, today = np.array(answer._tables["front"]["lanes"][answer.shown or 0]), streets.today
    change = np.where(layout.sum(axis=1) > today.sum(axis=1), 2, layout[:, 0] != today[:, 0])
    lanes = layout.ravel()
    strokes = _strokes(
        streets.arcs, points, lanes > 0, lanes**2, change.repeat(2), _CHANGE, [""] * len(lanes)
    )
    picture = Map(f"Layout {answer.shown}", "Width: lanes.", _CHANGE, strokes)
    return Atlas(width, height, node_labels(network, points), [picture])


def _tips(links: Columns) -> list[str]:
    shown = [name for name in _TOLD if name in links]
    return [
        f"Link {link}, {links['from'][row]} to {links['to'][row]}: "
        + ", ".join(f"{name.replace('_', ' ')} {cell_text(links[name][row])}" for name in shown)
        for row, link in enumerate(links["id"])
    ]


def _strokes(
    links: Links,
    points: Floats,
    drawn: Flags,
    size: Floats,
    classes: Integers,
    scale: Scale,
    tips: list[str],
) -> list[Stroke]:
    """The drawn links, with the darkest last so that they lie on top."""
    widest = float(np.clip(70 / len(links) ** 0.35 - 1, 2.5, 8))
    widths = widest * (0.14 + 0.86 * np.sqrt(size / (size.max() or 1)))
    taken: dict[tuple[int, int], float] = defaultdict(lambda: 0.1 * widest)
    strokes = []
    darkest_last = -classes if scale is _GRADES else classes
    for link in sorted(np.flatnonzero(drawn).tolist(), key=darkest_last.__getitem__):
        ends = (links.tail[link], links.head[link])
        start, end = points[ends[0]], points[ends[1]]
        dx, dy = (end - start) / (np.hypot(*(end - start)) or 1)
        offset = taken[ends] + widths[link] / 2
        taken[ends] += widths[link] + 0.3 * widest  # a parallel link lies further out
        corners = (start, start + 0.58 * (end - start), end)  # the middle one takes the arrow
        path = "M" + " ".join(f"{x:.2f},{y:.2f}" for x, y in corners)
        shift = (round(-dy * offset, 2), round(dx * offset, 2))
        strokes.append(
            Stroke(
                path,
                [start.tolist(), end.tolist()],
                shift,
                round(widths[link], 2),
                scale.colours[classes[link]],
                tips[link],
            )
        )
    return strokes
