"""From whatever names a network or its trips to the tables that hold them."""

import os
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from roadwright.errors import InputError
from roadwright.instances.access import open_links
from roadwright.instances.assemble import assemble
from roadwright.instances.formats import gmns
from roadwright.instances.formats.gmns_settings import read_settings
from roadwright.instances.formats.graphs import is_graph, read_graph
from roadwright.instances.formats.matrix import demand_table
from roadwright.instances.formats.omx import read_omx
from roadwright.instances.formats.streets import assemble_streets
from roadwright.instances.formats.tntp import download
from roadwright.instances.formats.tntp.reader import NET_ENDING, read_tntp
from roadwright.instances.formats.tntp.trips import read_trips
from roadwright.instances.tables.columns import DEMAND, LINKS, NODES, STREETS, Columns
from roadwright.instances.tables.delimited import read_grid, read_table
from roadwright.instances.tables.frames import frame_grid, is_frame
from roadwright.instances.tables.grid import Grid, as_table
from roadwright.instances.tables.table import Table
from roadwright.instances.tables.text import files_in, find
from roadwright.instances.tables.unused import folder_warnings, sheet_warnings
from roadwright.instances.tables.workbook import WORKBOOK_SUFFIXES, Workbook
from roadwright.network import Network
from roadwright.network.lengths import length_warnings
from roadwright.network.units import Units
from roadwright.wording import some, suggestion

BUILT_IN = Path(__file__).parent / "builtin"

_OMX = re.compile(r"(.*\.omx)(?::([^:]+))?(?::([^:]+))?", re.IGNORECASE)
_INPUT_NAME = re.compile(
    r"(links?|nodes?|streets|config|settings|use_group|mode_type|lane)\.csv|demand\.(csv|omx|xlsx)"
    r"|(.*_)?(trips|nodes?)\.(tntp|geojson)",
    re.IGNORECASE,
)
_DEMAND_SHEETS = ("demand", "trips", "od", "matrix", "od_matrix")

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

    def network(self) -> Network:
        network = self.build(self.name, self.links, self.demand, self.nodes)
        provenance = replace(network.provenance, folder=self.folder)
        return with_units(replace(network, provenance=provenance), self.given)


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


def read_tables(source: Any, demand: Any, nodes: Any, given: Units) -> Tables:
    """`demand` and `nodes`, if given, take the place of the source's own."""
    trips = None if demand is None else read_demand(demand)
    if is_frame(source) or is_graph(source):
        tables = _from_python(source, trips, given)
    elif (path := _locate(source)).suffix.casefold() in WORKBOOK_SUFFIXES:
        tables = _from_workbook(Workbook(path), trips)
    elif path.name.casefold() == "link.csv":
        tables, nodes = _from_gmns(path, trips, nodes, given), None
    elif path.suffix.casefold() in (".csv", ".tsv"):
        tables = _from_folder(path, trips)
    else:
        tables = _from_tntp(path, trips)
    if isinstance(source, str) and source.startswith(download.PREFIX):
        links = replace(tables.links, warnings=(download.TERMS, *tables.links.warnings))
        tables = replace(tables, links=links)
    if nodes is not None:
        tables = replace(tables, nodes=read_any(nodes, "nodes", NODES))
    return replace(tables, given=given)


def read_any(source: Any, kind: str, columns: Columns) -> Table:
    """A CSV file or a frame."""
    is_file = isinstance(source, str | os.PathLike)
    return as_table(
        read_grid(Path(source), columns) if is_file else frame_grid(source, kind, columns), columns
    )


def read_demand(source: Any) -> Table:
    if not isinstance(source, str | os.PathLike):
        return demand_table(frame_grid(source, "demand", DEMAND))
    if omx := _OMX.fullmatch(os.fspath(source)):
        return read_omx(Path(omx[1]), omx[2], omx[3])
    path = Path(source)
    if path.suffix.casefold() in WORKBOOK_SUFFIXES:
        book = Workbook(path)
        only = book.titles[0] if len(book.titles) == 1 else None
        return demand_table(book.grid(only) if only else _sheet(book, *_DEMAND_SHEETS))
    is_csv = path.suffix.casefold() in (".csv", ".tsv")
    return demand_table(read_grid(path, DEMAND)) if is_csv else read_trips(path)


def _from_python(source: Any, trips: Table | None, given: Units) -> Tables:
    if is_graph(source) and trips is None and "demand" in source.graph:
        trips = read_demand(source.graph["demand"])
    if trips is None:
        raise InputError("There are no trips. Pass demand= a frame, a file or {(from, to): trips}.")
    if is_graph(source):
        links, nodes = read_graph(source, given)
        return Tables(str(source.name or "graph"), open_links(links), trips, nodes)
    has_streets = "lane_capacity" in map(STREETS.meaning, map(str, source.columns))
    columns, build = _kind(has_streets=has_streets)
    return Tables("network", open_links(read_any(source, "links", columns)), trips, None, build)


def _kind(*, has_streets: bool) -> tuple[Columns, Build]:
    return (STREETS, assemble_streets) if has_streets else (LINKS, assemble)


def _from_workbook(book: Workbook, trips: Table | None) -> Tables:
    has_streets = book.find("streets") is not None
    if has_streets and book.find("links"):
        raise InputError(f"{book.path}: it has sheets of both links and streets. Rename one.")
    columns, build = _kind(has_streets=has_streets)
    links = open_links(as_table(_sheet(book, "links", "streets"), columns))
    read = [book.find(*names) for names in (("links", "streets"), _DEMAND_SHEETS, ("nodes",))]
    unread = [title for title in book.titles if title not in read]
    links = links.noting(*sheet_warnings(book.path, unread, own_trips=trips is None))
    trips = demand_table(_sheet(book, *_DEMAND_SHEETS)) if trips is None else trips
    nodes = as_table(book.grid(title), NODES) if (title := book.find("nodes")) else None
    return Tables(book.path.stem, links, trips, nodes, build)


def _sheet(book: Workbook, *names: str) -> Grid:
    if (title := book.find(*names)) is None:
        raise InputError(
            f"{book.path}: there is no sheet {names[0]}. It has {some(book.titles)}. Rename one."
        )
    return book.grid(title)


def _from_folder(path: Path, trips: Table | None) -> Tables:
    columns, build = _kind(has_streets=path.name.casefold() == "streets.csv")
    links, folder = open_links(read_table(path, columns)), path.parent
    nodes = read_table(file, NODES) if (file := find(folder, "nodes.csv")) else None
    demand = _own_demand(folder) if trips is None else trips
    tables = Tables(folder.resolve().name, links, demand, nodes, build)
    return _in_folder(
        tables, folder, [*folder.resolve().glob("links.csv")], own_trips=trips is None
    )


def _from_gmns(path: Path, trips: Table | None, own_nodes: Any, given: Units) -> Tables:
    folder, settings = path.parent, read_settings(path.parent)
    links, file = gmns.read_links(path, settings, given), find(folder, "node.csv")
    nodes = file if own_nodes is None else own_nodes
    if nodes is not None:
        nodes = gmns.with_centroids(read_any(nodes, "nodes", gmns.NODE), settings)
    demand = _own_demand(folder, settings.demand_files) if trips is None else trips
    tables = Tables(folder.resolve().name, links, demand, nodes, _assemble_gmns)
    read = [*settings.files, *([file.resolve()] if file else [])]
    return _in_folder(tables, folder, read, own_trips=trips is None)


def _from_tntp(path: Path, trips: Table | None) -> Tables:
    """Its folder may hold other networks, whose files are no concern of this one."""
    tables = Tables(*read_tntp(path, trips))
    nets = [file for file in files_in(path.parent) if NET_ENDING.search(file.name) and file != path]
    names = tuple(filter(None, (NET_ENDING.sub("_", file.name) for file in nets)))
    theirs = [file.resolve() for file in files_in(path.parent) if file.name.startswith(names)]
    tables = replace(tables, links=open_links(tables.links))
    return _in_folder(tables, path.parent, theirs, own_trips=trips is None)


def _in_folder(tables: Tables, folder: Path, known: list[Path], *, own_trips: bool) -> Tables:
    """With a warning for each file that bears on the answer, and is neither read nor `known`."""
    parts = [table for table in (tables.links, tables.demand, tables.nodes) if table is not None]
    read = [*known, *(file for table in parts for file in table.files)]
    links = tables.links.noting(*folder_warnings(folder, read, own_trips=own_trips))
    return replace(tables, links=links, folder=folder.resolve())


def _own_demand(folder: Path, class_files: Sequence[str] = ()) -> Table:
    sole = class_files if len(class_files) == 1 else ()
    if file := find(folder, "demand.csv", "demand.omx", "demand.xlsx", *sole):
        return read_demand(file)
    if class_files[1:]:
        raise InputError(
            f"{folder / 'mode_type.csv'}: the trips come in {len(class_files)} classes "
            f"({some(class_files)}), and only one class can be assigned. Name one file with "
            "--demand, or add them up in demand.csv."
        )
    raise InputError(
        f"{folder / 'demand.csv'}: no such file. Add it, with the columns "
        f"{', '.join(DEMAND.required)}, or name another file with --demand."
    )


def _assemble_gmns(name: str, links: Table, demand: Table, nodes: Table | None) -> Network:
    network = assemble(name, links, demand, nodes)
    return replace(network, provenance=replace(network.provenance, says_which_are_centroids=False))


def _locate(source: object) -> Path:
    """The file that lists the links. A path that exists wins over a built-in of its name."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(
            f"The network is {repr(source)[:60]}. Give a built-in name, a file, a folder, a frame "
            "of links or a NetworkX graph."
        )
    path, built_ins = Path(source), [folder.name for folder in files_in(BUILT_IN)]
    if isinstance(source, str) and source.startswith(download.PREFIX):
        path = download.fetch_tntp(source.removeprefix(download.PREFIX))
    elif not os.path.exists(path):  # noqa: PTH110  (Path.exists raises on a name that is too long)
        if source not in built_ins:
            raise InputError(
                f"{path}: no such file, folder or built-in network"
                f"{suggestion(str(path), built_ins)}. The built-in ones are {', '.join(built_ins)}."
            )
        path = BUILT_IN / path
    if path.suffix.casefold() in (".xls", ".ods", ".xlsb", ".numbers"):
        raise InputError(f"{path}: this kind of workbook is not read. Save it as .xlsx.")
    return _main_file(path) if path.is_dir() else path


def is_input_name(name: str) -> bool:
    """Whether a file of this name in a network's folder would be read with it."""
    return bool(_INPUT_NAME.fullmatch(name) or NET_ENDING.search(name))


def _main_file(folder: Path) -> Path:
    files = files_in(folder)
    for found in (
        [
            file
            for file in files
            if file.name.casefold() in ("links.csv", "streets.csv", "link.csv")
        ],
        [file for file in files if file.name.casefold().endswith(("_net.tntp", "_net.txt"))],
        [file for file in files if NET_ENDING.search(file.name)],
        [file for file in files if file.suffix.casefold() in WORKBOOK_SUFFIXES],
    ):
        if len(found) > 1:
            raise InputError(f"{folder}: name one of {some(file.name for file in found)}.")
        if found:
            return found[0]
    raise InputError(
        f"{folder}: the folder has no links.csv, streets.csv, link.csv, *_net.tntp or workbook. "
        f"Add links.csv, with the columns {', '.join(LINKS.required)}."
    )
