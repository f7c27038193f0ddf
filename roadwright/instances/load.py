"""From whatever names a network to a checked `Network`."""

import os
from dataclasses import replace
from pathlib import Path
from typing import TypedDict

import numpy as np

from roadwright.errors import InputError
from roadwright.instances import csv_folder
from roadwright.instances.assemble import assemble_demand
from roadwright.instances.delimited import read_table
from roadwright.instances.layout_file import LayoutSource, read_layout
from roadwright.instances.table import Table
from roadwright.instances.text import files_in
from roadwright.instances.tntp import NET_ENDING, read_tntp
from roadwright.instances.tntp_trips import read_trips
from roadwright.network.model import Network
from roadwright.network.routes import check_routes
from roadwright.network.settings import amount
from roadwright.network.streets import check_connected, find_streets, laid_out
from roadwright.wording import suggestion

Source = str | os.PathLike[str] | Network

BUILT_IN = Path(__file__).parent / "builtin"


class LoadOptions(TypedDict, total=False):
    """The keywords of `load`, which every study takes too."""

    demand: str | os.PathLike[str] | None
    demand_scale: float
    length_weight: float | None
    toll_weight: float | None
    no_through_zones: bool
    layout: LayoutSource | None


def load(
    source: Source,
    *,
    demand: str | os.PathLike[str] | None = None,
    demand_scale: float = 1.0,
    length_weight: float | None = None,
    toll_weight: float | None = None,
    no_through_zones: bool = False,
    layout: LayoutSource | None = None,
) -> Network:
    """Read and check a network, or make a changed copy of one.

    Args:
        source: A built-in name, a TNTP `_net` file or its folder, a CSV folder, or a `Network`.
        demand: A CSV or TNTP file of trips, in place of the network's own.
        demand_scale: A factor on all trips.
        length_weight: The time that a unit of length is worth to a driver. By default the TNTP
            file's `<DISTANCE FACTOR>`, or else 0.
        toll_weight: The same for a unit of toll, and `<TOLL FACTOR>`.
        no_through_zones: Close the nodes that the demand names to through traffic.
        layout: The lanes of each street, in place of today's: [forward, backward] pairs, a CSV
            file, or `FILE.json:N` for layout N of a saved front.

    Raises:
        InputError: A file or a keyword is wrong, or some trips have no route.
    """
    scale = amount("demand_scale", demand_scale, positive=True)
    network = _read(source, demand)
    provenance = replace(
        network.provenance,
        demand_scale=network.provenance.demand_scale * scale,
        no_through_zones=network.provenance.no_through_zones or bool(no_through_zones),
    )
    through = network.nodes.through.copy()
    if provenance.no_through_zones:
        through[network.demand.zones] = False
    network = replace(
        network,
        nodes=replace(network.nodes, through=through),
        demand=replace(network.demand, trips=network.demand.trips * scale),
        provenance=provenance,
        length_weight=_weight("length_weight", length_weight, network.length_weight),
        toll_weight=_weight("toll_weight", toll_weight, network.toll_weight),
    )
    if network.length_weight and np.isnan(network.links.length).any():
        link = network.links.id[np.argmax(np.isnan(network.links.length))]
        raise InputError(
            f"{provenance.network}: link {link} has no length, which --length-weight needs. "
            "Fill in the column 'length' for every link."
        )
    if layout is not None:
        return _with_layout(network, layout)
    # A network that comes in has been checked, and only other trips or centroids can undo that.
    if not isinstance(source, Network) or demand is not None or no_through_zones:
        _check_routes(network)
    return network


def _with_layout(network: Network, source: LayoutSource) -> Network:
    streets, notes = find_streets(network)
    found = read_layout(source, network, streets)
    provenance = replace(
        network.provenance,
        files=(*network.provenance.files, *found.files),
        layout=tuple(map(tuple, found.lanes.tolist())),
    )
    warnings = (*network.warnings, *notes, *found.warnings)
    network = replace(network, provenance=provenance, warnings=warnings)
    network = laid_out(network, streets, found.lanes)
    _check_routes(network, found.place)
    return network


def _check_routes(network: Network, subject: str = "") -> None:
    try:
        check_routes(network)
    except InputError:
        if network.streets is not None:  # the streets that are cut off say more than one pair
            check_connected(network, network.streets, subject)
        raise


def _weight(keyword: str, given: float | None, own: float) -> float:
    return own if given is None else amount(keyword, given)


def _read(source: Source, demand: str | os.PathLike[str] | None) -> Network:
    table = None if demand is None else _read_demand(Path(demand))
    if isinstance(source, Network):
        network = source
        if table is not None:
            files = (*network.provenance.files, table.path.resolve())
            network = replace(
                network,
                demand=assemble_demand(table, network.nodes),
                provenance=replace(network.provenance, files=files, demand_scale=1.0),
            )
        provenance = network.provenance
    else:
        path = _locate(source)
        is_csv = path.suffix.casefold() == ".csv"
        network = csv_folder.read_csv_folder(path, table) if is_csv else read_tntp(path, table)
        provenance = replace(network.provenance, network=os.fspath(source))
    if demand is not None:
        provenance = replace(provenance, demand=os.fspath(demand))
    return replace(network, provenance=provenance)


def _read_demand(path: Path) -> Table:
    is_csv = path.suffix.casefold() in (".csv", ".tsv")
    return read_table(path, csv_folder.DEMAND) if is_csv else read_trips(path)


def _locate(source: object) -> Path:
    """The file that lists the links. A path that exists wins over a built-in of its name."""
    if not isinstance(source, str | os.PathLike) or not os.fspath(source):
        raise InputError(f"The network is {source!r}. Give a built-in name, a file or a folder.")
    path, built_ins = Path(source), [folder.name for folder in files_in(BUILT_IN)]
    if not os.path.exists(path):  # noqa: PTH110  (Path.exists raises on a name that is too long)
        if source not in built_ins:
            raise InputError(
                f"{path}: no such file, folder or built-in network"
                f"{suggestion(str(path), built_ins)}. The built-in ones are {', '.join(built_ins)}."
            )
        path = BUILT_IN / path
    if not path.is_dir():
        return path
    links, streets = (csv_folder.find(path, name) for name in ("links.csv", "streets.csv"))
    if links and streets:
        raise InputError(f"{path}: it has both {links.name} and {streets.name}. Name one of them.")
    if found := links or streets:
        return found
    nets = [file for file in files_in(path) if NET_ENDING.search(file.name)]
    if len(nets) > 1:
        raise InputError(f"{path}: name one of {', '.join(file.name for file in nets)}.")
    if not nets:
        raise InputError(
            f"{path}: the folder has no links.csv, streets.csv or *_net.tntp. Add links.csv, with "
            f"the columns {', '.join(csv_folder.LINKS.required)}."
        )
    return nets[0]
