"""A NetworkX graph as tables: with our columns as attributes, or with those that OSMnx writes."""

import numbers
import re
import statistics
from collections import defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.tables import headers
from roadwright.instances.tables.columns import LINKS, NODES, Columns
from roadwright.instances.tables.frames import as_cell
from roadwright.instances.tables.limits import MOST_LINKS, check_limit
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.unused import column_warnings, may_matter
from roadwright.network import amount
from roadwright.network.lanes import LANE_CAPACITY
from roadwright.network.units import METRES, SECONDS, Units
from roadwright.wording import count

_KM_PER_MILE = 1.609344
_USUAL_SPEED = 50.0  # km/h

_EDGE = replace(LINKS, open_ended=True)
_READ = ("oneway", "travel_time", "from", "to", "u", "v")  # beside our own columns
_OF_A_RESULT = ("flow", "time", "cost", "lanes_lost", "lanes_added")  # as `to_networkx` writes

Attributes = dict[str, Any]


def is_graph(value: object) -> bool:
    """Without importing NetworkX."""
    return hasattr(value, "is_multigraph") and hasattr(value, "edges")


def read_graph(graph: Any, given: Units, classes: Sequence[str]) -> tuple[Table, Table]:
    """Its links and nodes."""
    check_limit("the graph", graph.number_of_edges(), MOST_LINKS, "edges")
    edges = [data for *_, data in graph.edges(data=True)]
    keys = dict.fromkeys(key for data in edges for key in data)
    # OSMnx's travel_time is in seconds, so it is no synonym here.
    used = _keys([key for key in keys if key not in _READ], LINKS.with_tolls(classes))
    links = [
        {**_own(data, used), "from": tail, "to": head}
        for tail, head, data in graph.edges(data=True)
    ]
    stated = {name: str(key) for name, key in used.items()}
    units = given.over(Units.checked(graph.graph.get("time_unit"), graph.graph.get("length_unit")))
    units = units.over(
        Units(
            headers.time_unit(stated.get("free_flow_time", "")),
            headers.length_unit(stated.get("length", "")),
        )
    )
    derived = {}
    if any("free_flow_time" not in link for link in links):
        units, derived = units.over(Units("minute", "meter")), {"free_flow_time": ("length",)}
    notes = [
        *_fill_times(links, edges, units),
        *_fill_capacities(links, edges),
        *_drop_toll_marks(links),
    ]
    others = {
        str(key): [as_cell(data.get(key)) for data in edges]
        for key in keys
        if key not in (*used.values(), *_READ, *_OF_A_RESULT, *(f"flow_{c}" for c in classes))
        and may_matter(str(key), _EDGE)
    }
    notes += column_warnings("the graph", stated, others, _EDGE)
    if not graph.is_directed():
        links, unknown = _directed(links, edges)
        notes += unknown
    named = [link.get("id") for link in links]
    if None in named or len(set(map(str, named))) < len(links):
        links = [{**link, "id": number} for number, link in enumerate(links, start=1)]
    weights = {
        key: amount(key, graph.graph.get(key, 0)) for key in ("length_weight", "toll_weight")
    }
    stated |= {"free_flow_time": units.time or "", "length": units.length or ""}
    table = replace(_table("edge", links, notes), headers=stated, derived=derived, weights=weights)
    used = _keys(dict.fromkeys(key for _, data in graph.nodes(data=True) for key in data), NODES)
    nodes = [{**_own(data, used), "id": node} for node, data in graph.nodes(data=True)]
    return table, _table("node", nodes, [])


def _keys(keys: Collection[Any], columns: Columns) -> dict[str, Any]:
    """The attribute that stands for each column. Its own name wins over a synonym."""
    found = {columns.meaning(str(key)): key for key in keys}
    return {name: name if name in keys else found[name] for name in columns.known if name in found}


def _own(data: Attributes, keys: dict[str, Any]) -> Attributes:
    return {name: data[key] for name, key in keys.items() if as_cell(data.get(key))}


def _table(unit: str, records: list[Attributes], notes: list[str]) -> Table:
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [as_cell(record.get(name)) for record in records] for name in names}
    return Table("the graph", unit, range(len(records)), columns, tuple(notes))


def _directed(
    links: list[Attributes], edges: list[Attributes]
) -> tuple[list[Attributes], list[str]]:
    """An undirected edge is a link each way, unless it is `oneway` and says from where to where."""
    back, unknown = [], 0
    for link, edge in zip(links, edges, strict=True):
        ends = edge.get("from", edge.get("u")), edge.get("to", edge.get("v"))
        if _is_oneway(edge) and set(map(str, ends)) == {str(link["from"]), str(link["to"])}:
            link["from"], link["to"] = ends
        else:
            unknown += bool(_is_oneway(edge))
            twin = {"from": link["to"], "to": link["from"], "id": f"{link.get('id')} reversed"}
            back.append(link | twin)
    note = (
        f"The graph is undirected, so oneway has no direction on {count(unknown, 'edge')}. They "
        "are taken as two-way. Give them the attributes from and to, or pass a directed graph."
    )
    return links + back, [note] if unknown else []


def _is_oneway(edge: Attributes) -> bool | None:
    said = as_cell(edge.get("oneway")).casefold()
    return said not in ("false", "no", "0") if said else None


def _fill_times(links: list[Attributes], edges: list[Attributes], units: Units) -> list[str]:
    """Work out the times that the links lack, and say how."""
    for link in links:
        if isinstance(link.get("length"), list | tuple):
            link["length"] = sum(_numbers(link["length"]))
    if not (untimed := [k for k, link in enumerate(links) if "free_flow_time" not in link]):
        return []
    speeds, guessed = _speeds(edges), 0
    per_unit, metres = SECONDS[units.time or "minute"], METRES[units.length or "meter"]
    for k in untimed:
        if seconds := _numbers(edges[k].get("travel_time")):
            links[k]["free_flow_time"] = sum(seconds) / per_unit
        elif length := _numbers(links[k].get("length")):
            links[k]["free_flow_time"] = 3.6 * metres / per_unit * sum(length) / speeds[k]
            guessed += _speed(edges[k]) is None
        else:
            raise InputError(
                f"the graph: the edge from {links[k]['from']} to {links[k]['to']} has no time. "
                "Give it a free_flow_time or, as OSMnx does, a length in metres."
            )
    notes = [
        f"Times are in {units.time}s, from travel_time in seconds or else length (unit: "
        f"{units.length}) over speed."
    ]
    if guessed:
        notes.append(
            f"With no maxspeed, {count(guessed, 'edge')} take the mean of their highway type, "
            f"or else of all, or else {_USUAL_SPEED:g} km/h."
        )
    return notes


def _fill_capacities(links: list[Attributes], edges: list[Attributes]) -> list[str]:
    """An edge that OSMnx has merged has lists, and its narrowest part counts."""
    rule = "An edge has its fewest lanes, half of them where oneway is false, and at least 1."
    notes: list[str] = []
    for link, edge in zip(links, edges, strict=True):
        is_ours = isinstance(link.get("lanes", 0), numbers.Real) and _is_oneway(edge) is None
        if "capacity" not in link or ("lanes" in link and not is_ours):
            lanes = min(_numbers(link.get("lanes")) or [0])
            link["lanes"] = max(lanes / 2 if _is_oneway(edge) is False else lanes, 1)
            notes = notes or [rule]
        if isinstance(link.get("capacity"), list | tuple):
            link["capacity"] = min(_numbers(link["capacity"]) or [0])
        if "capacity" not in link:
            link["capacity"] = LANE_CAPACITY * link["lanes"]
            notes = [f"With no capacity, a lane carries {LANE_CAPACITY:g} an hour. {rule}"]
    return notes


def _drop_toll_marks(links: list[Attributes]) -> list[str]:
    """OpenStreetMap says whether a road has a toll, and not how much."""
    marks = [
        str(link.pop("toll")) for link in links if "toll" in link and not _numbers(link["toll"])
    ]
    tolled = sum(mark.casefold() not in ("no", "false") for mark in marks)
    return [f"The toll on {count(tolled, 'edge')} is no amount, and is not used."] if tolled else []


def _speeds(edges: list[Attributes]) -> list[float]:
    own = [_speed(edge) for edge in edges]
    by_type: dict[str, list[float]] = defaultdict(list)
    for edge, speed in zip(edges, own, strict=True):
        by_type[str(edge.get("highway"))] += [speed] if speed else []
    overall = statistics.fmean([speed for speed in own if speed] or [_USUAL_SPEED])
    usual = {kind: statistics.fmean(speeds or [overall]) for kind, speeds in by_type.items()}
    return [
        speed or usual[str(edge.get("highway"))] for edge, speed in zip(edges, own, strict=True)
    ]


def _speed(edge: Attributes) -> float | None:
    """In km/h. A merged edge has a list, and a limit such as DE:urban is none."""
    text = str(edge.get("speed_kph", edge.get("maxspeed")))
    found = re.findall(r"(\d+(?:\.\d+)?)\s*(mph)?", text)
    speeds = [float(number) * (_KM_PER_MILE if mph else 1) for number, mph in found]
    return statistics.fmean(speeds) or None if speeds else None


def _numbers(value: object) -> list[float]:
    """Those in a number, a list, or text such as 2;3 or a list's text from a GraphML file."""
    text = " ".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    return [float(number) for number in re.findall(r"-?\d+(?:\.\d+)?(?:e[-+]?\d+)?", text)]
