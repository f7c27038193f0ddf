"""From tables to a network, with the checks that are the same for every file format."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.capacities import for_period, read_capacities, with_factor
from roadwright.instances.demand import assemble_demand
from roadwright.instances.tables import headers
from roadwright.instances.tables.ids import align, clean_id, look_alikes
from roadwright.instances.tables.table import Table
from roadwright.instances.travel_model.functions import read_delay
from roadwright.network import Floats, Integers, Links, Network, Nodes
from roadwright.network.doubts import misspelt_nodes
from roadwright.network.geometry import crs_name
from roadwright.network.lanes import lane_count, loss_limit
from roadwright.network.model import Provenance
from roadwright.network.units import Units
from roadwright.wording import count, suggestion


def assemble(name: str, links: Table, demand: Table, nodes: Table | None) -> Network:
    if not len(links) and links.closed:
        raise InputError(f"{links.warnings[-1]} That leaves none. Open the links that cars use.")
    if not len(links):
        raise InputError(f"{links.name}: there are no links. List one in each {links.unit}.")
    tables = [links, demand] if nodes is None else [links, demand, nodes]
    warnings = [*links.warnings, *(nodes.warnings if nodes is not None else ())]
    ends = [end for both in zip(links.ids("from"), links.ids("to"), strict=True) for end in both]
    ends += [end for both in links.closed.values() for end in both]  # their nodes may have trips
    listed: list[str] = []
    if nodes is not None:
        listed, notes = align(nodes.unique_ids("id"), ends, nodes.name)
        listed, notes = (
            (listed, notes) if len(set(listed)) == len(listed) else (nodes.ids("id"), [])
        )
        warnings += notes
    ids = tuple(dict.fromkeys([*listed, *ends]))
    if twins := [group for group in look_alikes(dict.fromkeys(ends)).values() if len(group) > 1]:
        warnings.append(
            f"{links.name}: {' and '.join(twins[0])} are different nodes ({len(twins):,} like them "
            "in all). If they are meant to be one, spell them alike."
        )
    if nodes is not None and (unlisted := ids[len(listed) :]) and "x" in nodes.columns:
        warnings.append(
            f"{nodes.name} lacks {count(len(unlisted), 'node')} that links use, such as "
            f"{unlisted[0]}. They are taken as ordinary junctions, with no coordinates."
        )
    all_nodes = _nodes(ids, nodes)
    if nodes is not None:
        warnings += _idle_centroids(nodes, all_nodes, set(ends))
    all_links, notes = _links(links, all_nodes)
    provenance = Provenance(
        name,
        tuple(file for table in tables for file in table.files),
        timed_by_length="length" in links.derived.get("free_flow_time", ()),
        capacity_hours=headers.period_hours(links.header("capacity")),
        closed=tuple(links.closed),
    )
    network = Network(
        name=name,
        nodes=all_nodes,
        links=all_links,
        demand=assemble_demand(demand, all_nodes),
        provenance=provenance,
        warnings=(*warnings, *notes),
        units=Units(
            headers.time_unit(links.header("free_flow_time")),
            headers.length_unit(links.header("length")),
        ),
        **links.weights,  # type: ignore[arg-type]
    )
    notes = misspelt_nodes(network)
    hours = provenance.capacity_hours
    if (
        hours not in (None, 1)
        and "capacity_factor" not in links.columns
        and not headers.period_hours(demand.header("demand"))
    ):
        notes.append(
            f"{links.name}: {links.header('capacity')} covers {hours:g} h, and the trips are taken "
            "to cover the same. If they do not, say so in their header, as in 'demand (veh/h)'."
        )
    network = replace(network, warnings=(*network.warnings, *notes))
    return under_demand(network, demand)


def under_demand(network: Network, demand: Table) -> Network:
    """With what the table of trips states: their period, and the weights of length and toll."""
    notes = [
        f"{demand.name}: its {name.replace('_', ' ')} of {weight:g} takes the place of the "
        f"network's {own:g}."
        for name, weight in demand.weights.items()
        if (own := getattr(network, name)) not in (0, weight)
    ]
    network = replace(network, warnings=(*network.warnings, *notes), **demand.weights)  # type: ignore[arg-type]
    return for_period(network, headers.period_hours(demand.header("demand")))


def with_links(network: Network, table: Table) -> Network:
    """Other links between the same nodes, and any that they add."""
    nodes = network.nodes
    if not len(table):
        raise InputError(f"{table.name}: there are no links. List one in each {table.unit}.")
    ends, notes = align(table.ids("from") + table.ids("to"), nodes.id, table.name)
    new = tuple(dict.fromkeys([*nodes.id, *ends]))[len(nodes) :]
    nodes = Nodes(
        nodes.id + new,
        np.append(nodes.x, np.full(len(new), math.nan)),
        np.append(nodes.y, np.full(len(new), math.nan)),
        np.append(nodes.through, np.ones(len(new), np.bool_)),
        nodes.zone + ("",) * len(new),
    )
    table = replace(table, vdfs={**network.links.own_vdfs, **table.vdfs})
    table = table.having(**{"from": ends[: len(table)], "to": ends[len(table) :]})
    links, more = _links(table, nodes)
    provenance = replace(
        network.provenance,
        network=f"<{network.name} with other links>",
        files=(*network.provenance.files, *table.files),
        closed=tuple(table.closed),
    )
    network = replace(network, nodes=nodes, links=links, streets=None, provenance=provenance)
    notes += [*table.warnings, *more, *misspelt_nodes(network)]
    return replace(network, warnings=tuple(dict.fromkeys([*network.warnings, *notes])))


def with_more_links(network: Network, table: Table) -> Network:
    """After its own, and between its own nodes."""
    links = network.links
    more, _ = _links(replace(table, vdfs=links.own_vdfs), network.nodes)
    columns: dict[str, Any] = {
        name: own + getattr(more, name)
        if isinstance(own, tuple)
        else np.append(own, getattr(more, name))
        for name, own in vars(links).items()
        if isinstance(own, tuple | np.ndarray)
    }
    tolls = {
        name: np.concatenate(
            [part.class_tolls.get(name, np.full(len(part), math.nan)) for part in (links, more)]
        )
        for name in {**links.class_tolls, **more.class_tolls}
    }
    return replace(network, links=replace(links, **columns, class_tolls=tolls), streets=None)


def _nodes(ids: tuple[str, ...], table: Table | None) -> Nodes:
    """`ids` begins with the table's nodes, in its order."""
    x, y = np.full((2, len(ids)), math.nan)
    through = np.ones(len(ids), dtype=np.bool_)
    zone = [""] * len(ids)
    if table is not None:
        zone[: len(table)] = map(clean_id, table.texts("zone"))
        x[: len(table)] = table.numbers("x", math.nan)
        y[: len(table)] = table.numbers("y", math.nan)
        through[: len(table)] = table.flags("through")
    crs = "" if table is None else next(filter(None, table.texts("crs")), "")
    return Nodes(ids, x, y, through, tuple(zone), crs_name(crs))


def _idle_centroids(table: Table, nodes: Nodes, linked: set[str]) -> list[str]:
    """A centroid's id that is misspelt would leave the real one open to through traffic."""
    idle = [k for k in np.flatnonzero(~nodes.through).tolist() if nodes.id[k] not in linked]
    return [
        f"{table.place} {table.rows[k]}: no link touches the centroid {nodes.id[k]}"
        f"{suggestion(nodes.id[k], sorted(linked))}. The file has {len(idle):,} like it in all."
        for k in idle[:1]
    ]


def _positions(cells: list[str], nodes: Nodes) -> Integers:
    """Each id's place among the nodes, or -1."""
    position = {node: k for k, node in enumerate(nodes.id)}
    return np.array([position.get(cell, -1) for cell in cells], dtype=np.int64)


def _links(table: Table, nodes: Nodes) -> tuple[Links, list[str]]:
    time, (capacity, notes) = table.amounts("free_flow_time"), read_capacities(table)
    project = [clean_id(name) for name in table.texts("project")]
    if twins := [group for group in look_alikes(dict.fromkeys(project)).values() if group[1:]]:
        notes.append(
            f"{table.name}: {' and '.join(twins[0])} are different projects. If they are meant to "
            "be one, spell them alike."
        )
    delay = read_delay(table)
    links = Links(
        id=tuple(table.numbered().unique_ids("id")),
        tail=_positions(table.ids("from"), nodes),
        head=_positions(table.ids("to"), nodes),
        free_flow_time=time,
        capacity=capacity,
        **delay,
        length=table.amounts("length", math.nan),
        toll=table.numbers("toll", 0.0),
        class_tolls={
            name.removeprefix("toll_"): table.numbers(name, math.nan)
            for name in table.columns
            if name.startswith("toll_")
        },
        allowed=tuple(table.texts("allowed")),
        name=tuple(map(clean_id, table.texts("name"))),
        count=_counts(table),
        expand_cost=table.amounts("expand_cost", math.nan),
        expand_power=table.amounts("expand_power", 1.0, zero=False),
        expand_max=table.amounts("expand_max", math.nan),
        build_cost=table.amounts("build_cost", math.nan),
        project=tuple(project),
        lanes=table.amounts("lanes", math.nan, zero=False),
        lane_cost=table.amounts("lane_cost", math.nan),
        min_lanes_added=table.amounts("min_lanes_added", 0.0),
        max_lanes_added=table.amounts("max_lanes_added", 1.0),
        min_lanes_lost=table.amounts("min_lanes_lost", 0.0),
        max_lanes_lost=table.amounts("max_lanes_lost", math.nan),
        geometry=tuple(table.texts("geometry")),
        road=tuple(map(clean_id, table.texts("road"))),
        protect_cost=table.amounts("protect_cost", math.nan),
        protected=table.flags("protected", default=False).astype(np.float64),
    )
    _check_lanes(table, links)
    remedy = "Give every link of a project a build_cost, which may be 0. The costs add up."
    costless = links.open & np.array([bool(name) for name in links.project])
    table.refuse("project", costless, "but the link has no build_cost", remedy)
    return with_factor(links, table.amounts("capacity_factor", 1.0)), notes


def _counts(table: Table) -> Floats:
    """Programs write -1 for a link with no count, and in a column of observed volumes also 0."""
    counts = table.numbers("count", math.nan)
    is_none = (counts < 0) | ((counts == 0) & table.header("count").casefold().startswith("obs_"))
    return np.where(is_none, math.nan, counts)


def _check_lanes(table: Table, links: Links) -> None:
    lanes = lane_count(links.lanes, links.capacity)
    above = links.max_lanes_lost > lanes * (1 + 1e-12)
    remedy = "Lower it. With no lanes given, a link has capacity / 2000 of them."
    table.refuse("max_lanes_lost", above, "more than the link's lanes", remedy)
    above = links.min_lanes_lost > loss_limit(links.max_lanes_lost, lanes)
    table.refuse("min_lanes_lost", above, "above max_lanes_lost", "Lower it, or raise that.")
    above = links.min_lanes_added > links.max_lanes_added
    table.refuse("min_lanes_added", above, "above max_lanes_added", "Lower it, or raise that.")
    for name in ("min_lanes_added", "max_lanes_added"):
        table.refuse(name, getattr(links, name) % 1 > 0, "not whole", "Only whole lanes are added.")
