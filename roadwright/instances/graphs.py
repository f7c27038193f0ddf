"""A NetworkX graph as tables: with our columns as attributes, or with those that OSMnx writes."""

import re
import statistics
from collections import defaultdict
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.columns import LINKS, NODES, Columns
from roadwright.instances.frames import as_cell
from roadwright.instances.limits import MOST_LINKS, check_limit
from roadwright.instances.table import Table
from roadwright.network.lanes import LANE_CAPACITY
from roadwright.wording import count

_KM_PER_MILE = 1.609344
_USUAL_SPEED = 50.0  # km/h

Attributes = dict[str, Any]


def is_graph(value: object) -> bool:
    """Without importing NetworkX."""
    return hasattr(value, "is_multigraph") and hasattr(value, "edges")


def read_graph(graph: Any) -> tuple[Table, Table]:
    """Its links and nodes. An edge of an undirected graph is a link each way."""
    check_limit("the graph", graph.number_of_edges(), MOST_LINKS, "edges")
    edges = list(graph.edges(data=True))
    links = [{**_own(data, LINKS), "from": tail, "to": head} for tail, head, data in edges]
    notes = _from_openstreetmap(links, [data for *_, data in edges])
    if not graph.is_directed():
        links += [
            {**link, "from": link["to"], "to": link["from"], "id": f"{link.get('id')} reversed"}
            for link in links
        ]
    named = [link.get("id") for link in links]
    if None in named or len(set(map(str, named))) < len(links):
        links = [{**link, "id": number} for number, link in enumerate(links, start=1)]
    nodes = [{**_own(data, NODES), "id": node} for node, data in graph.nodes(data=True)]
    return _table("edge", links, notes), _table("node", nodes, [])


def _own(data: Attributes, columns: Columns) -> Attributes:
    """OSMnx's travel_time is in seconds, so it is no synonym here."""
    others = {
        columns.meaning(str(key)): value for key, value in data.items() if key != "travel_time"
    }
    return {name: data.get(name, others[name]) for name in columns.known if name in others}


def _table(unit: str, records: list[Attributes], notes: list[str]) -> Table:
    names = dict.fromkeys(name for record in records for name in record)
    columns = {name: [as_cell(record.get(name)) for record in records] for name in names}
    return Table("the graph", unit, range(len(records)), columns, tuple(notes))


def _from_openstreetmap(links: list[Attributes], edges: list[Attributes]) -> list[str]:
    """Fill in the times, lanes and capacities that the links lack, and say how."""
    notes = []
    if untimed := [k for k, link in enumerate(links) if "free_flow_time" not in link]:
        speeds, guessed = _speeds(edges), 0
        for k in untimed:
            if seconds := _numbers(edges[k].get("travel_time")):
                links[k]["free_flow_time"] = sum(seconds) / 60
            elif metres := _numbers(links[k].get("length")):
                links[k]["free_flow_time"] = 0.06 * sum(metres) / speeds[k]
                guessed += _speed(edges[k]) is None
            else:
                raise InputError(
                    f"the graph: the edge from {links[k]['from']} to {links[k]['to']} has no time. "
                    "Give it a free_flow_time or, as OSMnx does, a length in metres."
                )
        notes.append(
            "Times are in minutes, from travel_time in seconds or else length in metres over speed."
        )
        if guessed:
            notes.append(
                f"With no maxspeed, {count(guessed, 'edge')} take the mean of their highway type, "
                f"or else of all, or else {_USUAL_SPEED:g} km/h."
            )
    if unsized := [k for k, link in enumerate(links) if "capacity" not in link]:
        for k in unsized:
            lanes = min(_numbers(edges[k].get("lanes")) or [0])
            two_way = str(edges[k].get("oneway")).casefold() in ("false", "no")
            links[k]["lanes"] = max(lanes / 2 if two_way else lanes, 1)
            links[k]["capacity"] = LANE_CAPACITY * links[k]["lanes"]
        notes.append(
            f"With no capacity, a lane carries {LANE_CAPACITY:g} an hour. An edge has its fewest "
            "lanes, half of them where oneway is false, and at least 1."
        )
    return notes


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
