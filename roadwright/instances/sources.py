"""From whatever names a network or its trips to the tables that hold them."""

import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, NamedTuple

from roadwright.errors import InputError
from roadwright.instances.access import open_links
from roadwright.instances.assemble import assemble
from roadwright.instances.demand import names_in
from roadwright.instances.formats import layers
from roadwright.instances.formats.gmns import links as gmns
from roadwright.instances.formats.gmns.periods import read_link_changes
from roadwright.instances.formats.gmns.settings import read_settings
from roadwright.instances.formats.gmns.travel_model import (
    per_length,
    read_mode_types,
    read_movements,
)
from roadwright.instances.formats.graphs import is_graph, read_graph
from roadwright.instances.formats.streets import assemble_streets
from roadwright.instances.formats.tntp import download
from roadwright.instances.formats.tntp.reader import NET_ENDING, read_tntp
from roadwright.instances.locating import locate
from roadwright.instances.tables import headers
from roadwright.instances.tables.columns import LINKS, NODES, STREETS, Columns
from roadwright.instances.tables.delimited import read_grid, read_table
from roadwright.instances.tables.frames import frame_grid, is_frame
from roadwright.instances.tables.grid import as_table
from roadwright.instances.tables.ids import look_alikes
from roadwright.instances.tables.table import Table, TableError
from roadwright.instances.tables.text import files_in, find
from roadwright.instances.tables.unused import folder_warnings, sheet_warnings
from roadwright.instances.tables.workbook import WORKBOOK_SUFFIXES, Workbook
from roadwright.instances.travel_model import trips
from roadwright.instances.travel_model.tables import TravelModel, in_folder, read_any
from roadwright.network import Network
from roadwright.network.lengths import length_warnings
from roadwright.network.units import Units

Build = Callable[[str, Table, Table, Table | None], Network]


@dataclass(frozen=True)
class Tables:
    """A network as it was read, before its cells are checked."""

    name: str
    links: Table
    demand: Table
    nodes: Table | None
    build: Build = assemble
    given: Units = Units()  # noqa: RUF009  (by the caller, in place of those that the tables state)
    folder: Path | None = None
    model: TravelModel = TravelModel()  # noqa: RUF009  (it is immutable)

    def network(self) -> Network:
        links = replace(self.links, vdfs=self.model.vdfs) if self.model.vdfs else self.links
        try:
            network = self.build(self.name, links, self.demand, self.nodes)
        except TableError as error:
            error.table = self.links if error.table is links else error.table
            raise
        provenance = replace(network.provenance, folder=self.folder)
        network = with_units(replace(network, provenance=provenance), self.given)
        return self.model.added_to(network, self.links.closed)


def with_units(network: Network, given: Units) -> Network:
    """Labelled so, with a warning if the lengths do not fit."""
    known = network.provenance
    provenance = replace(
        known,
        time_unit=given.time or known.time_unit,
        length_unit=given.length or known.length_unit,
    )
    network = replace(network, units=given.over(network.units), provenance=provenance)
    return replace(
        network, warnings=tuple(dict.fromkeys([*network.warnings, *length_warnings(network)]))
    )


def label(source: object) -> str:
    """How the settings name it."""
    return (
        os.fspath(source) if isinstance(source, str | os.PathLike) else f"<{type(source).__name__}>"
    )


class Given(NamedTuple):
    """What the caller names in place of the source's own."""

    demand: Any
    nodes: Any
    units: Units
    model: TravelModel


def read_tables(source: Any, given: Given) -> Tables:
    nodes = given.nodes
    if is_frame(source) or is_graph(source):
        tables = _from_python(source, given)
    elif (path := locate(source)).suffix.casefold() in WORKBOOK_SUFFIXES:
        tables = _from_workbook(Workbook(path), given)
    elif path.suffix.casefold() in layers.SUFFIXES:
        tables = _from_layers(path, given)
    elif path.name.casefold() == "link.csv":
        tables, nodes = _from_gmns(path, given), None
    elif path.suffix.casefold() in (".csv", ".tsv"):
        tables = _from_folder(path, given)
    else:
        tables = _from_tntp(path, given)
    if isinstance(source, str) and source.startswith(download.PREFIX):
        links = replace(tables.links, warnings=(download.TERMS, *tables.links.warnings))
        tables = replace(tables, links=links)
    if nodes is not None:
        tables = replace(tables, nodes=read_any(nodes, "nodes", NODES))
    return replace(tables, given=given.units)


def named_trips(
    demand: Any, model: TravelModel, folder: Path | None = None, classes: Sequence[str] = ()
) -> Table | None:
    """Those that the caller names, or else those that the table of classes does."""
    if demand is None:
        return trips.in_class_files(model.tables.get("classes"), folder)
    return trips.read_demand(demand, class_names(model) or classes)


def class_names(model: TravelModel, demand: Table | None = None) -> tuple[str, ...]:
    table = model.tables.get("classes", demand)
    names = () if table is None else names_in(table, "class")
    return tuple(group[0] for group in look_alikes(names).values())


def _from_python(source: Any, given: Given) -> Tables:
    own = source.graph if is_graph(source) else {}
    model = given.model.completed(
        lambda name, kind: frame_grid(own[name], name, kind) if is_frame(own.get(name)) else None
    )
    demand = named_trips(own.get("demand") if given.demand is None else given.demand, model)
    if demand is None:
        raise InputError("There are no trips. Pass demand= a frame, a file or {(from, to): trips}.")
    classes = class_names(model, demand)
    if is_graph(source):
        links, nodes = read_graph(source, given.units, classes)
        links = open_links(links, classes=classes)
        return Tables(str(source.name or "graph"), links, demand, nodes, model=model)
    has_streets = "lane_capacity" in map(STREETS.meaning, map(str, source.columns))
    columns, build = _kind(classes, has_streets=has_streets)
    links = open_links(read_any(source, "links", columns), classes=classes)
    return Tables("network", links, demand, None, build, model=model)


def _kind(classes: Sequence[str], *, has_streets: bool) -> tuple[Columns, Build]:
    columns, build = (STREETS, assemble_streets) if has_streets else (LINKS, assemble)
    return columns.with_tolls(classes), build


def _from_workbook(book: Workbook, given: Given) -> Tables:
    has_streets = book.find("streets") is not None
    if has_streets and book.find("links"):
        raise InputError(f"{book.path}: it has sheets of both links and streets. Rename one.")
    sheet = book.sheet("links", "streets")
    model = given.model.completed(lambda name, _: book.sheet(name) if book.find(name) else None)
    demand = named_trips(given.demand, model)
    demand = trips.in_workbook(book, class_names(model)) if demand is None else demand
    classes = class_names(model, demand)
    columns, build = _kind(classes, has_streets=has_streets)
    links = open_links(as_table(sheet, columns), classes=classes)
    known = (("links", "streets"), trips.DEMAND_SHEETS, ("nodes",), *zip(model.tables))
    read = [book.find(*names) for names in known]
    read += trips.class_sheets(book, list(demand.parts)).values()
    unread = [title for title in book.titles if title not in read]
    links = links.noting(*sheet_warnings(book.path, unread, own_trips=given.demand is None))
    nodes = as_table(book.grid(title), NODES) if (title := book.find("nodes")) else None
    return Tables(book.path.stem, links, demand, nodes, build, model=model)


def _folder_trips(folder: Path, given: Given, model: TravelModel) -> Table:
    demand = named_trips(given.demand, model, folder)
    return trips.in_folder(folder, class_names(model)) if demand is None else demand


def _from_folder(path: Path, given: Given) -> Tables:
    folder, has_streets = path.parent, path.name.casefold() == "streets.csv"
    grid = read_grid(path, _kind((), has_streets=has_streets)[0])
    model = given.model.completed(in_folder(folder))
    demand = _folder_trips(folder, given, model)
    classes = class_names(model, demand)
    columns, build = _kind(classes, has_streets=has_streets)
    links = open_links(as_table(grid, columns), classes=classes)
    nodes = read_table(file, NODES) if (file := find(folder, "nodes.csv")) else None
    tables = Tables(folder.resolve().name, links, demand, nodes, build, model=model)
    return _in_folder(tables, folder, [*folder.resolve().glob("links.csv")], given)


def _from_gmns(path: Path, given: Given) -> Tables:
    folder, settings = path.parent, read_settings(path.parent)
    model = given.model.completed(in_folder(folder))
    for name, read in (("classes", read_mode_types), ("turns", read_movements)):
        model = model if name in model.tables else model.over(**{name: read(folder, settings)})
    demand = _folder_trips(folder, given, model)
    classes = class_names(model, demand)
    links = gmns.read_links(path, settings, given.units, classes)
    if (table := model.tables.get("classes")) is not None:
        table = per_length(table, headers.length_unit(links.header("length")))
        model = replace(model, tables={**model.tables, "classes": table})
    scenarios = model.tables.get("scenarios")
    if scenarios is None and (names := list(names_in(demand, "scenario"))):
        scenarios = Table(demand.name, "scenario", range(1, len(names) + 1), {"scenario": names})
    model = model.over(**read_link_changes(folder, settings, links, scenarios, classes))
    file = find(folder, "node.csv")
    if (nodes := file if given.nodes is None else given.nodes) is not None:
        nodes = gmns.with_centroids(read_any(nodes, "nodes", gmns.NODE), settings)
    links = links.noting(*settings.warnings, *settings.unknown_units.values())
    tables = Tables(folder.resolve().name, links, demand, nodes, _assemble_gmns, model=model)
    return _in_folder(tables, folder, [*settings.files, *([file.resolve()] if file else [])], given)


def _from_layers(path: Path, given: Given) -> Tables:
    """An AequilibraE project keeps its trips in a folder of matrices."""
    folder, model = path.parent, given.model.completed(in_folder(path.parent))
    is_project = path.name == layers.PROJECT
    if is_project and given.demand is None and not any(folder.glob("demand*")):
        matrices = sorted((folder / "matrices").glob("*.omx"))
        if len(own := [file for file in matrices if file.stem == "demand"] or matrices) != 1:
            raise InputError(
                f"{folder}: it is not clear which matrix has the trips. Name an OMX or CSV file "
                "with --demand."
            )
        given = given._replace(demand=own[0])
    demand = _folder_trips(folder, given, model)
    classes = class_names(model, demand)
    links, nodes = layers.read_layers(path, given.units, classes)
    name = folder.resolve().name if is_project else path.stem
    return Tables(
        name,
        open_links(links, classes=classes),
        demand,
        nodes,
        model=model,
        folder=folder.resolve(),
    )


def _from_tntp(path: Path, given: Given) -> Tables:
    """Its folder may hold other networks, whose files are no concern of this one."""
    model = given.model.completed(in_folder(path.parent))
    tables = Tables(*read_tntp(path, named_trips(given.demand, model, path.parent)), model=model)
    nets = [file for file in files_in(path.parent) if NET_ENDING.search(file.name) and file != path]
    names = tuple(filter(None, (NET_ENDING.sub("_", file.name) for file in nets)))
    theirs = [file.resolve() for file in files_in(path.parent) if file.name.startswith(names)]
    links = open_links(tables.links, classes=class_names(model, tables.demand))
    return _in_folder(replace(tables, links=links), path.parent, theirs, given)


def _in_folder(tables: Tables, folder: Path, known: list[Path], given: Given) -> Tables:
    """With a warning for each file that bears on the answer, and is neither read nor `known`."""
    parts = [table for table in (tables.links, tables.demand, tables.nodes) if table is not None]
    read = [*known, *tables.model.files, *(file for table in parts for file in table.files)]
    links = tables.links.noting(*folder_warnings(folder, read, own_trips=given.demand is None))
    return replace(tables, links=links, folder=folder.resolve())


def _assemble_gmns(name: str, links: Table, demand: Table, nodes: Table | None) -> Network:
    network = assemble(name, links, demand, nodes)
    return replace(network, provenance=replace(network.provenance, says_which_are_centroids=False))
