"""Capacities as stated, by the lane or the hour, turned into those of a link for the period."""

import math
from dataclasses import replace

import numpy as np

from roadwright.instances.tables.headers import is_per_lane
from roadwright.instances.tables.table import Table
from roadwright.network import Floats, Links, Network
from roadwright.network.lanes import lane_count
from roadwright.wording import count, figure


def read_capacities(table: Table) -> tuple[Floats, list[str]]:
    """Of the whole links, and what was assumed."""
    capacity = table.amounts("capacity", zero=False)
    if not is_per_lane(table.header("capacity")):
        return capacity, []
    lanes = table.amounts("lanes", math.nan, zero=False)
    note = f"{table.name}: capacity is per lane, so it is multiplied by lanes."
    if unknown := int(np.isnan(lanes).sum()):
        note += (
            f" With no lanes given, {count(unknown, 'link')} count as one lane. Add that column."
        )
    return capacity * np.nan_to_num(lanes, nan=1.0), [note]


def with_factor(links: Links, factor: Floats | float) -> Links:
    """The same roads, and the same prices of widening them, counted over a longer period."""
    if np.all(factor == 1):
        return links
    return replace(
        links,
        capacity=links.capacity * factor,
        lanes=lane_count(links.lanes, links.capacity),
        expand_max=links.expand_max * factor,
        expand_cost=links.expand_cost / factor**links.expand_power,
    )


def for_period(network: Network, hours: float | None) -> Network:
    """With capacities for as many `hours` as the trips cover, where both periods are stated."""
    own = network.provenance.capacity_hours
    if hours is None or math.isclose(hours, own or 1.0, rel_tol=1e-5):
        return network
    if own is None:
        note = (
            f"The trips cover {figure(hours)} h, and the capacities are taken to cover the same. "
            "If they are for one hour, head their column 'capacity (veh/h)'."
        )
        return replace(network, warnings=(*network.warnings, note))
    note = (
        f"The trips cover {figure(hours)} h and the capacities {figure(own)} h, so capacities are "
        f"multiplied by {figure(hours / own)}. That takes the trips as spread evenly in time."
    )
    streets = network.streets
    return replace(
        network,
        links=with_factor(network.links, hours / own),
        streets=streets and replace(streets, arcs=with_factor(streets.arcs, hours / own)),
        provenance=replace(network.provenance, capacity_hours=hours),
        warnings=(*network.warnings, note),
    )
