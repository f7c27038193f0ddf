"""Streets and their layouts. A layout is a row of [forward, backward] lanes for each street."""

from collections import defaultdict
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from roadwright.errors import InputError
from roadwright.network.arrays import Floats, Integers
from roadwright.network.lanes import LANE_CAPACITY, find_lanes, lane_defaults
from roadwright.network.model import Network, Streets
from roadwright.wording import count, some

MOST_LANES = 100  # of a street, or added to each side of it


class Sizes(NamedTuple):
    """The lanes that a street can have in all, from today's up, and what each size costs."""

    lanes: tuple[int, ...]
    cost: tuple[float, ...]


def find_sizes(streets: Streets) -> list[Sizes]:
    found = []
    for street, total in enumerate(streets.lanes.sum(axis=1).tolist()):
        build, widen = streets.build_cost[street], np.nan_to_num(streets.widen_cost[street])
        steps = range(streets.widen_max[street] + 1)
        sizes = [(total + 2 * k, float(np.nan_to_num(build) + widen * k)) for k in steps]
        found.append(Sizes(*zip(*(sizes if np.isnan(build) else [(0, 0.0), *sizes]), strict=True)))
    return found


def splits(total: int, *, symmetric: bool) -> list[int]:
    """The forward lanes that a street of this size can have."""
    return sorted({0, total // 2, total}) if symmetric else list(range(total + 1))


def street_names(network: Network, streets: Streets) -> list[str]:
    ids, arcs = network.nodes.id, streets.arcs
    return [f"{ids[a]}-{ids[b]}" for a, b in zip(arcs.tail[::2], arcs.head[::2], strict=True)]


def laid_out(network: Network, streets: Streets, layout: Integers) -> Network:
    """The network with a layout as its today. What is not built or widened still can be."""
    total = layout.sum(axis=1)
    lanes = np.where(total[:, None] > 0, layout, streets.lanes)
    streets = replace(
        streets,
        lanes=lanes,
        widen_max=streets.widen_max - (lanes - streets.lanes).sum(axis=1) // 2,
        build_cost=np.where(total > 0, np.nan, streets.build_cost),
    )
    arcs, each = streets.arcs, lanes.ravel().astype(np.float64)
    links = replace(
        arcs,
        capacity=arcs.capacity * each,
        lanes=each,
        build_cost=np.repeat(streets.build_cost / (lanes > 0).sum(axis=1), 2),
        project=tuple(f"street {arc // 2 + 1}" for arc in range(len(arcs))),
        min_lanes_lost=np.minimum(arcs.min_lanes_lost, np.maximum(each - 0.4, 0.0)),
        max_lanes_lost=np.minimum(arcs.max_lanes_lost, each),
    )
    return replace(network, links=links.only(np.flatnonzero(each)), streets=streets)


def find_streets(network: Network) -> tuple[Streets, list[str]]:
    """The network's own streets or else its links, paired; and what was assumed."""
    if network.streets is not None:
        return network.streets, []
    links, lanes = network.links, find_lanes(network.links)
    arc = _pair_links(network)
    lone = arc[:, 1] < 0
    arc[lone, 1] = arc[lone, 0]
    whole = np.clip(np.round(lanes.count), 1, MOST_LANES // 2).astype(np.int64)
    today = whole[arc]
    today[lone, 1] = 0
    arcs = replace(links, capacity=links.capacity / whole).only(arc.ravel())
    ends = np.column_stack([links.tail[arc[:, 0]], links.head[arc[:, 0]]])
    named = zip(arcs.id, today.ravel().tolist(), strict=True)
    ids = tuple(name if has_lanes else f"{name} reversed" for name, has_lanes in named)
    most: Floats = np.minimum(lanes.most_added[arc].min(axis=1), MOST_LANES)
    streets = Streets(
        arcs=replace(arcs, id=ids, tail=ends.ravel(), head=ends[:, ::-1].ravel()),
        lanes=today,
        widen_cost=lanes.cost[arc].sum(axis=1),
        widen_max=most.astype(np.int64),
        build_cost=(links.build_cost[arc] * (today > 0)).sum(axis=1),
    )
    notes = [f"Opposite links are paired into {count(len(arc), 'street')}."]
    notes += lane_defaults(links, adding=True)
    if (whole != lanes.count).any():
        notes.append(
            "A link's lanes are rounded to a whole number, and share its capacity. Give the "
            f"column 'lanes' if a lane does not carry about {LANE_CAPACITY:g}."
        )
    if lone.any():
        notes.append(
            f"With no link the other way, {count(int(lone.sum()), 'street')} are one-way today. "
            "Their lanes may be turned round like any others."
        )
    return streets, notes


def _pair_links(network: Network) -> Integers:
    """Each street's forward link, and its backward link or -1. A loop carries no traffic."""
    links, streets = network.links, []
    waiting: dict[tuple[int, int, bool], list[list[int]]] = defaultdict(list)
    rows = zip(links.tail.tolist(), links.head.tolist(), links.open.tolist(), strict=True)
    for link, (tail, head, is_open) in enumerate(rows):
        if waiting[head, tail, is_open]:
            waiting[head, tail, is_open].pop(0)[1] = link
        elif tail != head:
            streets.append([link, -1])
            waiting[tail, head, is_open].append(streets[-1])
    return np.array(streets, np.int64)


def check_even(network: Network, streets: Streets) -> None:
    if len(odd := np.flatnonzero(streets.lanes.sum(axis=1) % 2)):
        names = street_names(network, streets)
        raise InputError(
            f"{network.provenance.network}: --symmetric splits a street's lanes evenly, but the "
            f"count is odd on {count(len(odd), 'street')}: {some(names[k] for k in odd)}. Give "
            "them an even count of lanes, or leave --symmetric out."
        )


def with_streets(network: Network, *, symmetric: bool) -> tuple[Network, Streets]:
    """Refuses streets that no layout can start from."""
    if network.links.preload.any():
        raise InputError(
            f"{network.provenance.network}: a layout takes no preload, which could not leave a "
            "direction that is closed. Take it out of the links, or give it as trips."
        )
    streets, notes = find_streets(network)
    network = replace(network, streets=streets, warnings=(*network.warnings, *notes))
    if symmetric:
        check_even(network, streets)
    return network, streets
