"""From tables to a network, with the checks that are the same for every file format."""

import math

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.demand import assemble_demand
from roadwright.instances.ids import align, clean_id, look_alikes
from roadwright.instances.table import Table
from roadwright.network.arrays import Integers
from roadwright.network.lanes import lane_count, loss_limit
from roadwright.network.model import Links, Network, Nodes, Provenance
from roadwright.wording import count, suggestion


def assemble(name: str, links: Table, demand: Table, nodes: Table | None) -> Network:
    if not len(links):
        raise InputError(f"{links.name}: there are no links. List one in each {links.unit}.")
    tables = [links, demand] if nodes is None else [links, demand, nodes]
    warnings = [*links.warnings, *(nodes.warnings if nodes is not None else ())]
    ends = [end for both in zip(links.ids("from"), links.ids("to"), strict=True) for end in both]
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
    return Network(
        name=name,
        nodes=all_nodes,
        links=_links(links, all_nodes),
        demand=assemble_demand(demand, all_nodes),
        provenance=Provenance(name, tuple(file for table in tables for file in table.files)),
        warnings=tuple(warnings),
    )


def _nodes(ids: tuple[str, ...], table: Table | None) -> Nodes:
    """`ids` begins with the table's nodes, in its order."""
    x, y = np.full((2, len(ids)), math.nan)
    through = np.ones(len(ids), dtype=np.bool_)
    zone = [""] * len(ids)
    if table is not None:
        zone[: len(table)] = map(clean_id, table.columns.get("zone", zone[: len(table)]))
        x[: len(table)] = table.numbers("x", math.nan)
        y[: len(table)] = table.numbers("y", math.nan)
        through[: len(table)] = table.flags("through")
    return Nodes(ids, x, y, through, tuple(zone))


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


def _links(table: Table, nodes: Nodes) -> Links:
    numbered = [str(k + 1) for k in range(len(table))]
    links = Links(
        id=tuple(table.unique_ids("id") if "id" in table.columns else numbered),
        tail=_positions(table.ids("from"), nodes),
        head=_positions(table.ids("to"), nodes),
        free_flow_time=table.amounts("free_flow_time"),
        capacity=table.amounts("capacity", zero=False),
        b=table.amounts("b", 0.15),
        power=table.amounts("power", 4.0),
        length=table.amounts("length", math.nan),
        toll=table.amounts("toll", 0.0),
        expand_cost=table.amounts("expand_cost", math.nan),
        expand_power=table.amounts("expand_power", 1.0, zero=False),
        expand_max=table.amounts("expand_max", math.nan),
        build_cost=table.amounts("build_cost", math.nan),
        project=tuple(map(str, table.columns.get("project", [""] * len(table)))),
        lanes=table.amounts("lanes", math.nan, zero=False),
        lane_cost=table.amounts("lane_cost", math.nan),
        min_lanes_added=table.amounts("min_lanes_added", 0.0),
        max_lanes_added=table.amounts("max_lanes_added", 1.0),
        min_lanes_lost=table.amounts("min_lanes_lost", 0.0),
        max_lanes_lost=table.amounts("max_lanes_lost", math.nan),
    )
    _check_lanes(table, links)
    remedy = "Give every link of a project a build_cost, which may be 0. The costs add up."
    costless = links.open & np.array([bool(name) for name in links.project])
    table.refuse("project", costless, "but the link has no build_cost", remedy)
    return links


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
