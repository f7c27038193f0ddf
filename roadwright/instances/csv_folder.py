"""A folder with links.csv or streets.csv, demand.csv and, for maps and centroids, nodes.csv."""

from pathlib import Path

from roadwright.errors import InputError
from roadwright.instances.assemble import assemble
from roadwright.instances.delimited import Layout, read_table
from roadwright.instances.streets_csv import STREETS, assemble_streets
from roadwright.instances.table import Table
from roadwright.instances.text import files_in
from roadwright.network.model import Network

LINKS = Layout(
    required=("from", "to", "free_flow_time", "capacity"),
    optional=(
        *("id", "b", "power", "length", "toll"),
        *("expand_cost", "expand_power", "expand_max", "build_cost", "project"),
        *("lanes", "lane_cost", "min_lanes_added", "max_lanes_added"),
        *("min_lanes_lost", "max_lanes_lost"),
    ),
    text=("id", "from", "to", "project"),
)
DEMAND = Layout(("origin", "destination", "demand"), (), text=("origin", "destination"))
NODES = Layout(("id",), ("x", "y", "through"), text=("id", "through"))


def find(folder: Path, name: str) -> Path | None:
    """The file of this name, in any letter case."""
    return next((path for path in files_in(folder) if path.name.casefold() == name), None)


def read_csv_folder(links: Path, demand: Table | None) -> Network:
    """The network in the folder of `links`, with the given demand or else the folder's own."""
    folder = links.parent
    has_streets = links.name.casefold() == "streets.csv"
    link_table = read_table(links, STREETS if has_streets else LINKS)
    if demand is None:
        if not (path := find(folder, "demand.csv")):
            raise InputError(
                f"{folder / 'demand.csv'}: no such file. Add it, with the columns "
                f"{', '.join(DEMAND.required)}, or name another file with --demand."
            )
        demand = read_table(path, DEMAND)
    nodes = find(folder, "nodes.csv")
    node_table = read_table(nodes, NODES) if nodes else None
    build = assemble_streets if has_streets else assemble
    return build(folder.resolve().name, link_table, demand, node_table)
