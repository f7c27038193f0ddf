"""From a table of projects to the network's list of them, with their new links."""

import itertools
import math
from collections import defaultdict
from dataclasses import replace

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.assemble import with_more_links
from roadwright.instances.projects.faults import Faults, ListError
from roadwright.instances.projects.listing import ProjectRows
from roadwright.instances.projects.money import read_costs
from roadwright.instances.projects.places import Ends, Places
from roadwright.instances.projects.values import Values, read_values
from roadwright.instances.tables.columns import PLACE
from roadwright.instances.tables.frames import as_cell
from roadwright.instances.tables.ids import clean_id, look_alikes, shielded
from roadwright.instances.tables.table import Table
from roadwright.network import Flags, Network
from roadwright.network.projects.changes import changed
from roadwright.network.projects.listing import Change, ProjectList
from roadwright.network.projects.rules import Rules
from roadwright.network.travel_model import CLOSED


def with_projects(network: Network, table: Table) -> Network:
    if not len(table):
        raise InputError(f"{table.name}: there are no projects. List one in each {table.unit}.")
    reader = _Reader(_without_its_projects(network, table), table)
    network, listed, rules = reader.read()
    if reader.faults.found:
        raise ListError(list(dict.fromkeys(reader.faults.found)), listed, rules)
    warnings = (*network.warnings, *table.warnings, *reader.notes)
    return replace(network, projects=listed, warnings=warnings)


def _without_its_projects(network: Network, table: Table) -> Network:
    """The new links of an earlier table go with it, unless this one names them."""
    if network.projects is None:
        return network
    links, named = network.links, set(map(clean_id, table.texts("id")))
    own = zip(links.id, links.project, links.open, strict=True)
    kept = [
        is_open or name not in network.projects.name or link in named for link, name, is_open in own
    ]
    return replace(network, links=links.only(np.flatnonzero(kept)), projects=None)


class _Reader:
    def __init__(self, network: Network, table: Table) -> None:
        self._network, self._table, self._places = network, table, Places(network)
        self.faults, self.notes = Faults(table), list[str]()
        self._names = [clean_id(name) for name in table.texts("project")]
        self._records: dict[str, list[int]] = defaultdict(list)
        for record, name in enumerate(self._names):
            self._records[name].append(record)
        for record in self._records.pop("", ()):
            self.faults.add(record, "project is empty. Name the project in each of its rows.")
        for group in look_alikes(self._records).values():
            if group[1:]:
                self.faults.add(
                    self._records[group[1]][0],
                    f"{group[1]} looks like {group[0]}. Spell them alike, or further apart.",
                )
        self._values = read_values(table, network, self.faults)
        self._flags = {
            name: self._flag(name)
            for name in ("both_ways", "new", "closed", "protects", "committed")
        }
        for values in itertools.compress(self._values, self._flags["protects"]):
            values["protected"] = 1.0
        self._cells = list(zip(*map(table.texts, PLACE), strict=True))
        self._cost = np.zeros(len(table))
        with self.faults.noted():
            self._cost = read_costs(table)

    def read(self) -> tuple[Network, ProjectList, Rules]:
        """New links come first, since another project may change one."""
        records = [record for record, name in enumerate(self._names) if name]
        new: list[Values] = []
        made: dict[int, list[Ends]] = defaultdict(list)
        for record in records:
            with self.faults.noted(record):
                made[record] = self._new_links(record, new)
        network = with_more_links(self._network, self._as_table(new)) if new else self._network
        changes, taken = [], {}
        for record in (record for record in records if record in made):
            with self.faults.noted(record):
                for link in self._links(record, made[record]):
                    change = self._change(record, link, network)
                    if change.values or any(change[3:]):
                        changes.append((record, change))
                    elif network.links.open[network.links.id.index(link)]:
                        raise InputError(
                            f"it names link {link} and changes nothing. Give capacity_added, "
                            "lanes_added, closed, protects or a new value."
                        )
                    else:
                        taken[link] = change.project
        owners = zip(network.links.id, network.links.project, strict=True)
        project = tuple(taken.get(link, name) for link, name in owners)
        network = replace(network, links=replace(network.links, project=project))
        rows = ProjectRows(
            self._table,
            self._records,
            self._cost,
            self._flags["committed"],
            self.faults,
            self.notes,
        )
        listed, rules = rows.listed(network, [change for _, change in changes])
        rows.check_clashes(changes, listed, rules)
        return network, listed, rules

    def _flag(self, column: str) -> Flags:
        """A spreadsheet's x is a yes."""
        cells = ["yes" if cell.casefold() == "x" else cell for cell in self._table.texts(column)]
        with self.faults.noted():
            return self._table.having(**{column: cells}).flags(column, default=False)
        return np.zeros(len(cells), np.bool_)

    def _steps(self, record: int) -> list[Ends]:
        return self._places.steps(
            *self._cells[record][1:], both_ways=self._flags["both_ways"][record]
        )

    def _new_links(self, record: int, new: list[Values]) -> list[Ends]:
        """Adds those that the row makes, and returns their ends."""
        (name, start, via, end), values = self._cells[record], self._values[record]
        is_timed = "free_flow_time" in values or {"free_speed", "length"} <= set(values)
        is_whole, is_new = is_timed and "capacity" in values, self._flags["new"][record]
        if is_new and (not is_whole or via or self._places.find_link(name)):
            raise InputError(
                "a new link needs from, to, capacity and free_flow_time, with no via and no other "
                "link's id. Give each of its links a row."
            )
        if not is_whole or via or self._places.find_link(name) or not (start or end):
            return []
        steps = [ends for ends in self._steps(record) if is_new or not self._places.existing(ends)]
        project = self._names[record]
        for number, ends in enumerate(steps):
            link = f"{name}{' reversed' * number}" if name else f"{project}: {ends[0]}>{ends[1]}"
            while link in self._places.ends:
                link += "'"
            self._places.add(link, ends)
            cells = self._timed(dict(values), values.get("length", math.nan))
            cells["capacity"] += cells.pop("capacity_added", 0.0)
            if cells.pop("lanes_added", 0.0) or self._flags["closed"][record]:
                raise InputError("a new link takes neither lanes_added nor closed. Give its lanes.")
            share = np.nan_to_num(self._cost[record]) / len(steps)
            own = {
                "id": link,
                "from": ends[0],
                "to": ends[1],
                "build_cost": share,
                "project": project,
            }
            new.append({"name": project, **cells, **own, "row": self._table.rows[record]})
        return steps

    def _as_table(self, new: list[Values]) -> Table:
        names = dict.fromkeys(name for row in new for name in row if name != "row")
        cells = {
            n: [
                shielded(row[n]) if isinstance(row.get(n), str) else as_cell(row.get(n))
                for row in new
            ]
            for n in names
        }
        return Table(self._table.name, self._table.unit, [row["row"] for row in new], cells)

    def _links(self, record: int, made: list[Ends]) -> list[str]:
        name, start, via, end = self._cells[record]
        if not any(self._cells[record]):
            if self._values[record] or self._flags["closed"][record]:
                raise InputError("it has a change but no place. Give an id, or from and to.")
            return []
        if made or not name:
            steps = [ends for ends in self._steps(record) if ends not in made]
            if via and self._values[record].keys() & {"free_flow_time", "length"}:
                self.notes.append(
                    f"{self._table.place} {self._table.rows[record]}: each link along via takes "
                    "that time or length in full."
                )
            return list(map(self._places.between, steps))
        ends = self._places.ends[link := self._places.link(name)]
        if via or ((start or end) and self._steps(record)[0] != ends):
            raise InputError(f"link {link} leads from {ends[0]} to {ends[1]}. Give only its id.")
        return (
            [link, self._places.between(ends[::-1])] if self._flags["both_ways"][record] else [link]
        )

    def _change(self, record: int, link: str, network: Network) -> Change:
        values, position = dict(self._values[record]), network.links.id.index(link)
        sizes = values.pop("capacity_added", 0.0), values.pop("lanes_added", 0.0)
        closed = bool(self._flags["closed"][record]) or values.get("allowed") == CLOSED
        values = {
            name: value for name, value in values.items() if (name, value) != ("allowed", CLOSED)
        }
        values = self._timed(values, values.get("length", network.links.length[position]))
        change = Change(self._names[record], link, values, *sizes, closed)
        if (
            min(sizes) < 0
            and changed(network.links, [(position, change._replace(closed=False))])[1].any()
        ):
            raise InputError(f"it leaves link {link} no capacity. To close a link, set closed.")
        return change

    @staticmethod
    def _timed(values: Values, length: float) -> Values:
        if (speed := values.pop("free_speed", None)) and "free_flow_time" not in values:
            if not length > 0:
                raise InputError("a speed needs the link's length. Give that, or free_flow_time.")
            values["free_flow_time"] = float(length / speed)
        return values
