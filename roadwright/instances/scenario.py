"""Scenario files: lanes lost, lanes added and capacity added, link by link."""

import os
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeAlias

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.locating import BUILT_IN
from roadwright.instances.sources import label
from roadwright.instances.tables.columns import ENDS, Columns
from roadwright.instances.tables.frames import is_frame
from roadwright.instances.tables.table import Table
from roadwright.instances.travel_model.tables import read_any
from roadwright.network import Floats, Integers, Network
from roadwright.network.lanes import find_lanes, lane_defaults
from roadwright.wording import figure, some, suggestion

if TYPE_CHECKING:
    import pandas as pd

Changes: TypeAlias = "str | os.PathLike[str] | pd.DataFrame"
Files: TypeAlias = "Changes | Sequence[Changes]"

_CHANGES = ("lanes_lost", "lanes_added", "added")
_COLUMNS = Columns((), ("id", "from", "to", *_CHANGES), text=("id", "from", "to"), synonyms=ENDS)


class Scenario(NamedTuple):
    network: Network  # unchanged, but for the files that it cites and its warnings
    capacity: Floats
    changes: dict[str, Floats]  # the columns that the files have, by link
    names: list[str] | None  # of the files, for the settings


def scenario_path(name: str, network: Network) -> Path:
    """A file or, failing that, the scenario of this name that comes with a built-in network."""
    built_in = BUILT_IN / network.name / "scenarios" / f"{name}.csv"
    return built_in if not os.path.exists(name) and os.path.isfile(built_in) else Path(name)  # noqa: PTH110, PTH113


def read_scenario(network: Network, files: "Files | None") -> Scenario:
    """The sum of the changes in all the files."""
    if files is None:
        return Scenario(network, network.links.capacity, {}, None)
    links, lanes, sources = network.links, find_lanes(network.links), list[Any]([files])
    if isinstance(files, Iterable) and not isinstance(files, str) and not is_frame(files):
        sources = list(files)
    tables = [_read(source, network) for source in sources]
    changes: dict[str, Floats] = defaultdict(lambda: np.zeros(len(links)))
    located = [(table, _links(table, network)) for table in tables]
    for table, link in located:
        for name in _CHANGES:
            if name in table.columns:
                changes[name][link] += table.amounts(name, 0.0)
    lost, gained, added = (changes.get(name, np.zeros(len(links))) for name in _CHANGES)
    available = lanes.count + gained + added / lanes.capacity
    for table, link in located:
        losing = table.amounts("lanes_lost", 0.0) > 0
        if faulty := np.flatnonzero(losing & (lost > available * (1 + 1e-9))[link]).tolist():
            first = link[faulty[0]]
            problem = f"link {links.id[first]} loses {figure(lost[first])} lanes"
            table.fail(faulty, problem, f"It has only {figure(available[first])}.")
    capacity = links.capacity + added + lanes.capacity * (gained - lost)
    capacity[capacity < 1e-9 * links.capacity] = 0.0
    notes = [note for table in tables for note in table.warnings]
    for table, link in located:
        changing = np.any([table.amounts(name, 0.0) > 0 for name in _CHANGES], axis=0)
        if not changing.any():
            notes.append(f"{table.name} changes nothing: no row has a change above 0.")
        elif unbuilt := [links.id[k] for k in link[changing & ~links.open[link]]]:
            notes.append(
                f"{table.name} changes nothing on links that are not built: {some(unbuilt)}."
            )
    if (lost + gained).any() and np.allclose(capacity, links.capacity, rtol=1e-12, atol=0):
        notes.append("The scenario changes nothing: what it adds makes up for what is lost.")
    notes += lane_defaults(links) if (lost + gained).any() else []
    read = (*network.provenance.files, *(file for table in tables for file in table.files))
    network = replace(
        network,
        provenance=replace(network.provenance, files=read),
        warnings=(*network.warnings, *notes),
    )
    return Scenario(network, capacity, dict(changes), list(map(label, sources)) or None)


def _read(source: Any, network: Network) -> Table:
    """With its ids spelt as the network has them."""
    is_file = isinstance(source, str | os.PathLike)
    table = read_any(
        scenario_path(os.fspath(source), network) if is_file else source, "scenario", _COLUMNS
    )
    nodes = network.nodes.id
    return table.aligned({"id": network.links.id, "from": nodes, "to": nodes})


def _links(table: Table, network: Network) -> Integers:
    """The link that each row names, by its id or else by its ends."""
    columns, links, nodes = table.columns, network.links, network.nodes.id
    has_ends = "from" in columns and "to" in columns
    if not ("id" in columns or has_ends) or not any(name in columns for name in _CHANGES):
        raise InputError(
            f"{table.name}: a scenario needs the columns from and to (or id), and at least one "
            f"of {', '.join(_CHANGES)}."
        )
    by_id = {link: k for k, link in enumerate(links.id)}
    by_ends, known = defaultdict(list), set(nodes)
    for k, (tail, head) in enumerate(zip(links.tail, links.head, strict=True)):
        by_ends[nodes[tail], nodes[head]].append(k)
    found: dict[int, int] = {}
    for row in range(len(table)):
        name, tail, head = (columns[c][row] if c in columns else "" for c in ("id", "from", "to"))
        between = by_ends.get((tail, head), [])
        if name in network.provenance.closed:
            table.fail([row], f"link {name} is closed to general traffic", "Remove the row.")
        if unknown := [end for end in (tail, head) if end and end not in known]:
            problem = f"there is no node {unknown[0]}{suggestion(unknown[0], nodes)}"
            table.fail([row], problem, "Correct it.")
        if name and name not in by_id:
            table.fail(
                [row], f"there is no link {name}{suggestion(name, by_id)}", "Correct the id."
            )
        if name and (tail or head) and by_id[name] not in between:
            table.fail([row], f"link {name} does not lead from {tail} to {head}", "Correct either.")
        if not name and len(between) != 1:
            remedy = "Name one by its id." if between else "Correct the ends; links are one-way."
            table.fail([row], f"{len(between)} links lead from {tail!r} to {head!r}", remedy)
        link = by_id[name] if name else between[0]
        if found.setdefault(link, row) != row:
            problem = f"link {links.id[link]} is already in row {table.rows[found[link]]}"
            table.fail([row], problem, "List each link once.")
    return np.array(list(found), dtype=np.int64)
