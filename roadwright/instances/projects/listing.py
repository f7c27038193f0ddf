"""From a table's rows to its projects, each with one cost, and the rules between them."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from roadwright.instances.projects.faults import Faults
from roadwright.instances.tables.ids import align, clean_id, loosely
from roadwright.instances.tables.table import Table
from roadwright.network import Flags, Floats, Network
from roadwright.network.projects.choices import candidate_names
from roadwright.network.projects.listing import Change, ProjectList
from roadwright.network.projects.rules import Rules
from roadwright.wording import some, suggestion


@dataclass(frozen=True)
class ProjectRows:
    """What is wrong goes into `faults`, and what is worth a warning into `notes`."""

    table: Table
    records: dict[str, list[int]]  # of each project
    cost: Floats  # of each record
    committed: Flags
    faults: Faults
    notes: list[str]

    def listed(self, network: Network, changes: list[Change]) -> tuple[ProjectList, Rules]:
        names, table, faults = tuple(self.records), self.table, self.faults
        candidates = candidate_names(network.links, names)
        every = tuple(dict.fromkeys([*names, *candidates.values()]))
        columns: dict[str, list[Any]] = defaultdict(list)
        spelt = {loosely(clean_id(group)): clean_id(group) for group in table.texts("group")[::-1]}
        for name, records in self.records.items():
            if np.isnan(self.cost[records]).all():
                faults.add(records[0], f"{name} has no cost. Give one, which may be 0.")
            groups = {
                spelt[loosely(clean_id(table.columns["group"][k]))]
                for k in records
                if table.texts("group")[k]
            }
            if len(groups) > 1:
                faults.add(records[0], f"{name} is in the groups {some(sorted(groups))}. Keep one.")
            cost, own = (
                np.nansum(self.cost[records]),
                [k for k, each in candidates.items() if each == name],
            )
            if network.links.build_cost[own].sum() > cost * (1 + 1e-9):
                self.notes.append(f"{name} has the table's cost, and not its links' build_cost.")
            columns["cost"].append(cost)
            columns["group"].append(min(groups, default=""))
            columns["requires"].append(
                tuple(dict.fromkeys(n for k in records for n in self._required(k, every)))
            )
            columns["committed"].append(bool(self.committed[records].any()))
        first = [records[0] for records in self.records.values()]
        busy = {
            *(c.project for c in changes),
            *candidates.values(),
            *(n for own in columns["requires"] for n in own),
        }
        if idle := [name for name in names if name not in busy]:
            self.notes.append(f"{table.name}: these projects change nothing: {some(idle)}.")
        group, requires, committed = (
            tuple(columns[key]) for key in ("group", "requires", "committed")
        )
        rows, more = tuple(table.rows[record] for record in first), len(every) - len(names)
        listed = ProjectList(
            names,
            np.array(columns["cost"], np.float64),
            group,
            requires,
            committed,
            tuple(changes),
            table.place,
            rows,
        )
        rules = Rules.named(every, requires, group + ("",) * more, committed + (False,) * more)
        faults.check_rules(listed, rules, first)
        return listed, rules

    def _required(self, record: int, known: tuple[str, ...]) -> list[str]:
        cell = self.table.texts("requires")[record]
        parts = [cell] if cell in known else [part.strip() for part in cell.split(";")]
        named, notes = align([clean_id(part) for part in parts if part], known, self.table.name)
        self.notes.extend(notes)
        for name in (name for name in named if name not in known):
            self.faults.add(
                record,
                f"it requires {name}, which is no project{suggestion(name, known)}. Correct the "
                "name, and part several by semicolons.",
            )
        return [name for name in named if name in known]

    def check_clashes(
        self, changes: list[tuple[int, Change]], listed: ProjectList, rules: Rules
    ) -> None:
        setters: dict[tuple[str, str], list[tuple[int, Change]]] = defaultdict(list)
        told = set()
        for record, change in changes:
            for column, value in change.values.items():
                for earlier, other in setters[change.link, column]:
                    both = listed.name.index(change.project), listed.name.index(other.project)
                    if (
                        other.values[column] != value
                        and not rules.rivals[both]
                        and both not in told
                    ):
                        told.add(both)
                        self.faults.add(
                            record,
                            f"{change.project} clashes with {other.project} in {self.table.unit} "
                            f"{self.table.rows[earlier]}: they set the {column} of link "
                            f"{change.link} differently. Put them in one group, or give an "
                            "addition.",
                        )
                setters[change.link, column].append((record, change))
