"""A network as the tables that it can be read from again."""

import math
from collections.abc import Iterator, Mapping
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.projects.listing import Change, ProjectList

if TYPE_CHECKING:
    from roadwright.network.model import Links, Network

Cells = dict[str, list[Any]]  # by column, with None for an empty cell

# A column is left out where every link has the value that it gets by default.
_DEFAULTS = {
    "toll": 0,
    "vdf": "bpr",
    "conical_alpha": 4,
    "akcelik_tau": 0.8,
    "preload": 0,
    "expand_power": 1,
    "min_lanes_added": 0,
    "max_lanes_added": 1,
    "min_lanes_lost": 0,
    "protected": 0,
}
_APART = ("id", "tail", "head", "vdf", "project")


def network_tables(network: "Network") -> dict[str, Cells]:
    nodes, demand = network.nodes, network.demand
    places = {"id": list(nodes.id), "x": cells(nodes.x), "y": cells(nodes.y)}
    places |= {"crs": [nodes.crs] + [None] * (len(nodes) - 1)} if nodes.crs else {}
    trips: Cells = {
        "origin": [nodes.id[node] for node in demand.origin.tolist()],
        "destination": [nodes.id[node] for node in demand.destination.tolist()],
        "demand": demand.trips.tolist(),
    }
    for column, names, codes in (
        ("class", demand.classes, demand.user_class),
        ("scenario", demand.scenarios, demand.scenario),
    ):
        if names:
            trips[column] = np.array([*names, None], object)[codes].tolist()
    return {
        "links": links_table(network.links, nodes.id),
        "demand": trips,
        "nodes": places | ({} if nodes.through.all() else {"through": nodes.through.tolist()}),
        **{name: table for name, table in _travel_model(network) if any(table.values())},
    }


def _travel_model(network: "Network") -> Iterator[tuple[str, Cells]]:
    """Without the rows about links or scenarios that the network no longer has."""
    links, scenarios, curves = set(network.links.id), network.scenarios, network.links.own_vdfs
    if network.classes:
        yield "classes", _columns(network.classes, name="class")
    if turns := network.turns:
        table = _columns(turns)
        table["penalty"] = ["banned" if math.isinf(p) else p for p in table["penalty"]]
        both = zip(turns.from_link, turns.to_link, strict=True)
        yield "turns", _rows(table, [a in links and b in links for a, b in both])
    if scenarios:
        yield "scenarios", _columns(scenarios, name="scenario")
    if scenarios and (changes := scenarios.changes):
        both = zip(changes.scenario, changes.link, strict=True)
        kept = [name in scenarios.name and link in links for name, link in both]
        yield "link_changes", _rows(_columns(changes, link="id"), kept)
    if scenarios and (damage := scenarios.damage):
        both = zip(damage.scenario, damage.link, strict=True)
        kept = [name in scenarios.name and link in links for name, link in both]
        yield "damage", _rows(_columns(damage, link="id"), kept)
    if network.projects:
        yield "projects", _projects(network.projects, network.links)
    yield (
        "vdf",
        {
            "vdf": [name for name, curve in curves.items() for _ in curve.vc],
            "vc": [vc for curve in curves.values() for vc in curve.vc.tolist()],
            "factor": [factor for curve in curves.values() for factor in curve.factor.tolist()],
        },
    )


def _projects(listed: ProjectList, links: "Links") -> Cells:
    """A row for each link that a project builds or changes. Its first has its cost and rules."""
    rows: list[dict[str, Any]] = []
    new = [(links.project[k], links.id[k]) for k in np.flatnonzero(~links.open)]
    for k, name in enumerate(listed.name):
        own: list[dict[str, Any]] = [{"id": link} for project, link in new if project == name]
        for change in (change for change in listed.changes if change.project == name):
            sizes = {key: getattr(change, key) or None for key in Change._fields[3:]}
            values = {key: value if value != "" else "all" for key, value in change.values.items()}
            values |= {"protects": True} if values.pop("protected", None) else {}
            own.append({"id": change.link, **sizes, **values})
        rules = {"group": listed.group[k], "requires": ";".join(listed.requires[k])}
        first = {
            key: cell or None for key, cell in (rules | {"committed": listed.committed[k]}).items()
        }
        own = [{"cost": float(listed.cost[k]), **(own or [{}])[0], **first}, *own[1:]]
        rows += [{"project": name, **row} for row in own]
    names = dict.fromkeys(key for row in rows for key, cell in row.items() if cell is not None)
    return {name: [row.get(name) for row in rows] for name in names}


def _columns(record: object, **renamed: str) -> Cells:
    """Its fields that have an entry a row."""
    return {
        renamed.get(name, name): [cell or None for cell in own]
        if isinstance(own, tuple)
        else cells(own)
        for name, own in vars(record).items()
        if isinstance(own, tuple | np.ndarray)
    }


def _rows(table: Cells, kept: list[bool]) -> Cells:
    return {name: list(compress(column, kept)) for name, column in table.items()}


def labelled_tables(network: "Network") -> dict[str, Cells]:
    """The same for files. Where the unit of time bears on the costs, their header states it."""
    tables, unit = network_tables(network), network.units.time
    if unit not in (None, "minute") and (network.classes or "akcelik" in network.links.vdf):
        header = {"free_flow_time": f"free_flow_time ({unit})"}
        tables["links"] = {header.get(name, name): own for name, own in tables["links"].items()}
    return tables


def stored_tables(network: "Network") -> dict[str, Cells]:
    """The same with its streets, which those tables cannot hold in full."""
    tables = network_tables(network)
    if (streets := network.streets) is not None:
        tables["arcs"] = links_table(streets.arcs, network.nodes.id)
        tables["streets"] = {
            **dict(zip(("forward", "backward"), streets.lanes.T.tolist(), strict=True)),
            **{
                name: cells(getattr(streets, name))
                for name in ("widen_cost", "widen_max", "build_cost")
            },
        }
    return tables


def links_table(links: "Links", node_ids: tuple[str, ...]) -> Cells:
    table: Cells = {
        "id": list(links.id),
        "from": [node_ids[node] for node in links.tail.tolist()],
        "to": [node_ids[node] for node in links.head.tolist()],
    }
    projects = zip(links.project, links.open, strict=True)
    columns = _columns(links)
    columns = {name: columns[name] for name in columns if name not in _APART}
    columns |= {f"toll_{name}": cells(toll) for name, toll in links.class_tolls.items()}
    columns["protected"] = [bool(flag) for flag in links.protected]
    columns["vdf"] = list(links.vdf)
    columns["project"] = [None if is_open else name or None for name, is_open in projects]
    table |= {name: each for name, each in columns.items() if set(each) != {_DEFAULTS.get(name)}}
    return table


def cells(values: Any) -> list[Any]:
    listed: list[Any] = values.tolist()
    return (
        [None if math.isnan(value) else value for value in listed]
        if np.isnan(values).any()
        else listed
    )


def records(table: Mapping[str, list[Any]]) -> list[dict[str, Any]]:
    return [dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True)]
