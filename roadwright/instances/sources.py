"""From whatever names a network or its trips to the tables that hold them."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from roadwright.errors import InputError
from roadwright.instances import download
from roadwright.instances.assemble import assemble
from roadwright.instances.columns import DEMAND, LINKS, NODES, STREETS, Columns
from roadwright.instances.delimited import read_grid, read_table
from roadwright.instances.frames import frame_grid, is_frame
from roadwright.instances.gmns import read_gmns
from roadwright.instances.graphs import is_graph, read_graph
from roadwright.instances.grid import Grid, as_table
from roadwright.instances.matrix import demand_table
from roadwright.instances.omx import read_omx
from roadwright.instances.streets_csv import assemble_streets
from roadwright.instances.table import Table
from roadwright.instances.text import files_in, find
from roadwright.instances.tntp import NET_ENDING, read_tntp
from roadwright.instances.tntp_trips import read_trips
from roadwright.instances.workbook import WORKBOOK_SUFFIXES, Workbook
from roadwright.network.model import Network
from roadwright.network.settings import amount
from roadwright.wording import some, suggestion

BUILT_IN = Path(__file__).parent / "builtin"

_OMX = re.compile(r"(.*\.omx)(?::([^:]+))?(?::([^:]+))?", re.IGNORECASE)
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

    def network(self) -> Network:
        return self.build(self.name, self.links, self.demand, self.nodes)


def label(source: object) -> str:
    """How the settings name it."""
    return (
        os.fspath(source) if isinstance(source, str | os.PathLike) else f"<{type(source).__name__}>"
    )


def read_tables(source: Any, demand: Any, nodes: Any) -> Tables:
    """`demand` and `nodes`, if given, take the place of the source's own."""
    trips = None if demand is None else read_demand(demand)
    if is_frame(source) or is_graph(source):
        tables = _from_python(source, trips)
    elif (path := _locate(source)).suffix.casefold() in WORKBOOK_SUFFIXES:
        tables = _from_workbook(Workbook(path), trips)
    elif path.suffix.casefold() in (".csv", ".tsv"):
        tables = _from_folder(path, trips)
    else:
        tables = Tables(*read_tntp(path, trips))
    if isinstance(source, str) and source.startswith(download.PREFIX):
        links = replace(tables.links, warnings=(download.TERMS, *tables.links.warnings))
        tables = replace(tables, links=links)
    if nodes is None:
        return tables
    is_file = isinstance(nodes, str | os.PathLike)
    grid = read_grid(Path(nodes), NODES) if is_file else frame_grid(nodes, "nodes", NODES)
    return replace(tables, nodes=as_table(grid, NODES))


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


def _from_python(source: Any, trips: Table | None) -> Tables:
    if is_graph(source) and trips is None and "demand" in source.graph:
        trips = read_demand(source.graph["demand"])
    if trips is None:
        raise InputError("There are no trips. Pass demand= a frame, a file or {(from, to): trips}.")
    if is_graph(source):
        links, nodes = read_graph(source)
        return Tables(str(source.name or "graph"), links, trips, nodes, _weighted(source.graph))
    has_streets = "lane_capacity" in map(STREETS.meaning, map(str, source.columns))
    columns, build = _kind(has_streets=has_streets)
    return Tables(
        "network", as_table(frame_grid(source, "links", columns), columns), trips, None, build
    )


def _weighted(attributes: dict[str, Any]) -> Build:
    weights = {key: amount(key, attributes.get(key, 0)) for key in ("length_weight", "toll_weight")}
    return lambda *tables: replace(assemble(*tables), **weights)  # type: ignore[arg-type]


def _kind(*, has_streets: bool) -> tuple[Columns, Build]:
    return (STREETS, assemble_streets) if has_streets else (LINKS, assemble)


def _from_workbook(book: Workbook, trips: Table | None) -> Tables:
    has_streets = book.find("streets") is not None
    if has_streets and book.find("links"):
        raise InputError(f"{book.path}: it has sheets of both links and streets. Rename one.")
    columns, build = _kind(has_streets=has_streets)
    links = as_table(_sheet(book, "links", "streets"), columns)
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
    folder, kind = path.parent, path.name.casefold()
    build: Build
    if kind == "link.csv":
        (links, nodes), build = read_gmns(path), _assemble_gmns
    else:
        columns, build = _kind(has_streets=kind == "streets.csv")
        links = read_table(path, columns)
        nodes = read_table(file, NODES) if (file := find(folder, "nodes.csv")) else None
    if trips is None:
        if not (file := find(folder, "demand.csv", "demand.omx", "demand.xlsx")):
            raise InputError(
                f"{folder / 'demand.csv'}: no such file. Add it, with the columns "
                f"{', '.join(DEMAND.required)}, or name another file with --demand."
            )
        trips = read_demand(file)
    return Tables(folder.resolve().name, links, trips, nodes, build)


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


def _main_file(folder: Path) -> Path:
    files = files_in(folder)
    for found in (
        [
            file
            for file in files
            if file.name.casefold() in ("links.csv", "streets.csv", "link.csv")
        ],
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
