"""Carries changes out on links."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.network.arrays import Flags
from roadwright.network.lanes import lane_count
from roadwright.network.model import Links
from roadwright.network.projects.listing import Change

SIZES = frozenset({"capacity", "lanes"})
CHARGES = ("toll", "length", "allowed")  # with each `toll_CLASS`: what changes no time


def is_charge(column: str) -> bool:
    return column.startswith(CHARGES)


def changed(links: Links, changes: Iterable[tuple[int, Change]]) -> tuple[Links, Flags]:
    """Each change is made to the link at its position. Also which links are then closed."""
    columns: dict[str, Any] = {}
    tolls = {name: toll.copy() for name, toll in links.class_tolls.items()}
    added, lanes_added, resized = np.zeros((3, len(links)))
    closed, has_capacity = np.zeros((2, len(links)), np.bool_)
    for link, change in changes:
        for name, value in change.values.items():
            if name.startswith("toll_"):
                tolls.setdefault(name[5:], np.full(len(links), np.nan))[link] = value
            else:
                if name not in columns:
                    own = getattr(links, name)
                    columns[name] = list(own) if isinstance(own, tuple) else own.copy()
                columns[name][link] = value
        added[link] += change.capacity_added
        lanes_added[link] += change.lanes_added
        resized[link] += "lanes" in change.values
        has_capacity[link] |= "capacity" in change.values
        closed[link] |= change.closed
    capacity, lanes = columns.get("capacity", links.capacity), columns.get("lanes", links.lanes)
    # A new count of lanes keeps the capacity of a lane, unless the link's is given too.
    growth = lanes / lane_count(links.lanes, links.capacity)
    capacity = np.where((resized > 0) & ~has_capacity, capacity * growth, capacity)
    capacity = capacity + added + lanes_added * capacity / lane_count(lanes, capacity)
    gone = (capacity <= 1e-9 * links.capacity) | (lanes + lanes_added <= 0)
    columns["capacity"] = np.where(gone, links.capacity, capacity)
    columns["lanes"] = np.where(gone, links.lanes, lanes + lanes_added)
    columns = {name: tuple(own) if isinstance(own, list) else own for name, own in columns.items()}
    return replace(links, **columns, class_tolls=tolls), closed | gone
