"""The map layers that views have in common."""

import numpy as np
from numpy.typing import ArrayLike

from roadwright.network import Flags, Floats, Links
from roadwright.network.lanes import find_lanes, volume_to_capacity
from roadwright.report.view import BLUE, GREY, ORANGE, RED, Columns, Layer, Scale

VC = "V/C"
GROWTH = Scale(
    (0.0, 0.1, 0.25, 0.5),
    (GREY, "#7cc1e4", "#3b92cf", BLUE, "#0b2559"),
    ("none", "up to 10%", "to 25%", "to 50%", "more"),
)
_LOSS = GROWTH._replace(colours=(GREY, "#d7a6e0", "#b366c9", "#7f2aa0", "#430a5c"))
_CHANGE = Scale((0, 1), (GREY, ORANGE, BLUE), ("about the same", "more", "less"))
_VC = Scale(
    (0.5, 0.8, 1.0, 1.5),
    (GREY, "#f2b950", ORANGE, RED, "#5a0f3c"),
    ("up to 50%", "to 80%", "to 100%", "to 150%", "more"),
)


def vc_of(links: Columns, when: str = "", capacity: ArrayLike | None = None) -> Floats:
    """`when` is empty or `_before`. Where the table has no such V/C, it follows from the flow."""
    if f"vc{when}" in links:
        return np.nan_to_num(np.array(links[f"vc{when}"], np.float64), nan=np.inf)
    own = links.get(f"capacity{when}", links["capacity"]) if capacity is None else capacity
    return volume_to_capacity(links[f"flow{when}"], own)


def vc_layer(
    title: str, links: Columns, drawn: Flags, when: str = "", capacity: ArrayLike | None = None
) -> Layer:
    key = "Width: flow. Colour: V/C, the flow over the capacity."
    return Layer(
        title, key, _VC, vc_of(links, when, capacity), np.array(links[f"flow{when}"]), drawn
    )


def change_layer(title: str, scale: Scale, change: ArrayLike, today: Floats, drawn: Flags) -> Layer:
    key = f"Width: {title.lower()}. Colour: as a share of today's."
    return Layer(title, key, scale, np.divide(change, today), np.array(change), drawn)


def lane_layers(table: Columns, links: Links) -> list[Layer]:
    """The lanes that are added and lost, where the table has them."""
    kinds = (("lanes_added", "Added lanes", GROWTH), ("lanes_lost", "Lost lanes", _LOSS))
    return [
        change_layer(title, scale, table[column], find_lanes(links).count, links.open)
        for column, title, scale in kinds
        if column in table
    ]


def flow_change_layer(links: Columns, drawn: Flags) -> Layer:
    change = np.subtract(links["flow"], links["flow_before"])
    size = np.abs(change)
    way = np.where(size > 0.01 * size.max(), 1.0 + (change < 0), 0.0)
    return Layer("Change in flow", "Width: the change.", _CHANGE, way, size, drawn)
