"""Finds the tables of a travel model beside a network's own, and adds them to the network."""

import os
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from roadwright.instances.projects.reader import with_projects
from roadwright.instances.tables import columns
from roadwright.instances.tables.columns import Columns
from roadwright.instances.tables.delimited import read_grid
from roadwright.instances.tables.frames import frame_grid
from roadwright.instances.tables.grid import Grid, as_table, header_score
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import column_name, find
from roadwright.instances.tables.workbook import WORKBOOK_SUFFIXES, Workbook
from roadwright.instances.travel_model.classes import with_classes
from roadwright.instances.travel_model.damage import with_damage
from roadwright.instances.travel_model.functions import read_curves
from roadwright.instances.travel_model.scenarios import with_scenarios
from roadwright.instances.travel_model.turns import Ends, with_turns
from roadwright.network import Network
from roadwright.network.vdf.tabulated import OwnVdf

KINDS = {
    "classes": columns.CLASSES,
    "turns": columns.TURNS,
    "scenarios": columns.SCENARIOS,
    "link_changes": columns.LINK_CHANGES,
    "vdf": columns.VDF,
    "projects": columns.PROJECTS,
    "damage": columns.DAMAGE,
}

Finder = Callable[[str, Columns], Grid | None]  # of a file, a sheet or an attribute, by its name


@dataclass(frozen=True)
class TravelModel:
    """Its tables as they were read, by the names in `KINDS`."""

    tables: Mapping[str, Table] = field(default_factory=dict)
    functions: Mapping[str, OwnVdf] = field(default_factory=dict)
    only_listed_turns: bool = False

    @property
    def files(self) -> list[Path]:
        return [file for table in self.tables.values() for file in table.files]

    @property
    def vdfs(self) -> dict[str, OwnVdf]:
        listed = read_curves(self.tables["vdf"]) if "vdf" in self.tables else {}
        return {**listed, **self.functions}

    def over(self, **others: Table | None) -> "TravelModel":
        """With these tables too, where it has none of their kind."""
        found = {name: table for name, table in others.items() if table is not None}
        return replace(self, tables={**found, **self.tables})

    def completed(self, finder: Finder) -> "TravelModel":
        """A table that has none of its kind's columns is some other program's."""
        found = {}
        for name, kind in KINDS.items():
            grid = None if name in self.tables else finder(name, kind)
            known = (
                max(header_score(cells, kind) for _, cells in grid.top) if grid and grid.top else 0
            )
            if grid and grid.top[1:] and known >= (3 if name == "vdf" else 1):
                found[name] = as_table(grid, _columns_of(name, grid))
        return self.over(**found)

    def added_to(self, network: Network, closed: Ends) -> Network:
        tables = self.tables
        notes = [
            n for k in ("classes", "scenarios", "vdf") if k in tables for n in tables[k].warnings
        ]
        provenance = replace(network.provenance, files=(*network.provenance.files, *self.files))
        network = replace(network, provenance=provenance, warnings=(*network.warnings, *notes))
        network = with_classes(network, tables.get("classes"))
        network = with_scenarios(network, tables.get("scenarios"), tables.get("link_changes"))
        if "projects" in tables:  # a turn may be onto one of their links
            network = with_projects(network, _of_classes(tables["projects"], network))
        if "damage" in tables:
            network = with_damage(network, tables["damage"])
        return with_turns(network, tables.get("turns"), closed, only_listed=self.only_listed_turns)


def _columns_of(name: str, grid: Grid) -> Columns:
    """The projects are read before the classes are known, so they take a toll for any."""
    headers = (column_name(cell) for _, cells in grid.top for cell in cells[:200])
    named = [header[5:] for header in headers if header.startswith("toll_")]
    return KINDS[name].with_tolls(named if name == "projects" else ())


def _of_classes(table: Table, network: Network) -> Table:
    """With each `toll_CLASS` spelt as the class is."""
    names = {f"toll_{column_name(name)}": f"toll_{name}" for name in network.demand.classes}
    names |= {name: name for name in names.values()}
    for column in table.columns:
        if column.startswith("toll_") and column not in names:
            table.refuse(
                column,
                list(map(bool, table.texts(column))),
                "but that is no class",
                "Correct the header.",
            )
    return replace(
        table, columns={names.get(name, name): own for name, own in table.columns.items()}
    )


def read_named(source: Any, name: str) -> Table:
    """One of `KINDS`, from a CSV file, a frame, or a workbook with one sheet or one so named."""
    if not isinstance(source, str | os.PathLike):
        grid = frame_grid(source, name, KINDS[name])
    elif Path(source).suffix.casefold() in WORKBOOK_SUFFIXES:
        book = Workbook(Path(source))
        grid = book.sheet(name) if book.titles[1:] else book.grid(*book.titles)
    else:
        grid = read_grid(Path(source), KINDS[name])
    return as_table(grid, _columns_of(name, grid))


def in_folder(folder: Path) -> Finder:
    return lambda name, kind: (
        read_grid(file, kind) if (file := find(folder, f"{name}.csv")) else None
    )


def read_any(source: Any, kind: str, columns: Columns) -> Table:
    """A CSV file or a frame."""
    is_file = isinstance(source, str | os.PathLike)
    return as_table(
        read_grid(Path(source), columns) if is_file else frame_grid(source, kind, columns), columns
    )
