"""From whatever names a network to a checked `Network`."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any, TypeAlias, TypedDict

from roadwright.errors import InputError
from roadwright.instances.access import open_links
from roadwright.instances.assemble import under_demand, with_links
from roadwright.instances.checks import check_costs, check_trips
from roadwright.instances.demand import assemble_demand
from roadwright.instances.impossible import assemble_whole, assemble_without
from roadwright.instances.layout_file import LayoutSource, read_layout
from roadwright.instances.sources import Given, label, named_trips, read_tables, with_units
from roadwright.instances.tables.columns import LINKS
from roadwright.instances.travel_model.functions import VdfSource, sample_functions, with_functions
from roadwright.instances.travel_model.scenarios import chosen_scenarios
from roadwright.instances.travel_model.tables import KINDS, TravelModel, read_any, read_named
from roadwright.network import Network, amount
from roadwright.network.geometry import crs_name
from roadwright.network.streets import find_streets, laid_out
from roadwright.network.units import Units

if TYPE_CHECKING:
    import networkx as nx
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | Network | pd.DataFrame | nx.Graph"
TableSource: TypeAlias = "str | os.PathLike[str] | pd.DataFrame | None"
DemandSource: TypeAlias = "TableSource | Mapping[tuple[Any, Any], float] | Mapping[str, Any]"

MODEL_KEYWORDS = (
    "classes",
    "turns",
    "only_listed_turns",
    "scenarios",
    "only",
    "risk",
    "vdf",
    "projects",
    "damage",
    "crs",
)


class LoadOptions(TypedDict, total=False):
    """The keywords of `load`, which every study takes too."""

    demand: DemandSource
    nodes: TableSource
    demand_scale: float
    length_weight: float | None
    toll_weight: float | None
    no_through_zones: bool
    skip_bad_links: bool
    layout: LayoutSource | None
    time_unit: str | None
    length_unit: str | None
    classes: TableSource
    turns: TableSource
    only_listed_turns: bool
    scenarios: TableSource
    only: str | None
    risk: str | None
    vdf: VdfSource
    projects: TableSource
    damage: TableSource
    crs: str | int | None


def load(
    source: Source,
    *,
    demand: DemandSource = None,
    nodes: TableSource = None,
    demand_scale: float = 1.0,
    length_weight: float | None = None,
    toll_weight: float | None = None,
    no_through_zones: bool = False,
    skip_bad_links: bool = False,
    layout: LayoutSource | None = None,
    time_unit: str | None = None,
    length_unit: str | None = None,
    classes: TableSource = None,
    turns: TableSource = None,
    only_listed_turns: bool = False,
    scenarios: TableSource = None,
    only: str | None = None,
    risk: str | None = None,
    vdf: VdfSource = None,
    projects: TableSource = None,
    damage: TableSource = None,
    crs: str | int | None = None,
    links: TableSource = None,
) -> Network:
    """Read and check a network, or make a changed copy of one.

    Args:
        source: A built-in name, `tntp:NAME`, a TNTP `_net` file or its folder, a CSV or GMNS
            folder, a workbook, a frame of links or streets, a NetworkX graph, or a `Network`.
        demand: Trips in place of the network's own: a CSV, TNTP, Excel or OMX file, a frame, or a
            mapping from (origin, destination). A mapping from the names of classes gives one each.
        nodes: A CSV file or a frame of nodes, in place of the network's own.
        demand_scale: A factor on all trips.
        length_weight: The time that a unit of length is worth to a driver. By default the TNTP
            file's `<DISTANCE FACTOR>`, or else 0.
        toll_weight: The same for a unit of toll, and `<TOLL FACTOR>`.
        no_through_zones: Close the nodes that the demand names to through traffic.
        skip_bad_links: Leave out links with no finite time or no capacity, and the trips that
            then have no route.
        layout: The lanes of each street, in place of today's: [forward, backward] pairs, a CSV
            file, or `FILE.json:N` for layout N of a saved front.
        time_unit: What the times are in: `second`, `minute` or `hour`. By default, what the
            format or the header says.
        length_unit: The same for the lengths: `mile`, `km`, `meter` or `foot`.
        classes: A CSV file or a frame of the classes of vehicles, in place of the network's own.
        turns: The same for the turns that are banned or have a penalty.
        only_listed_turns: At a node that has any turn listed, ban the others.
        scenarios: The same for the periods, years or guesses at demand, with their weights.
        only: Keep this scenario alone.
        risk: `mean` for the weighted sum over the scenarios, which is the default, or `worst`.
        vdf: Your own delay function, from V/C to the multiple of free-flow time, for all links;
            or a mapping from the names in the links' column `vdf` to such functions.
        projects: A CSV file, a workbook or a frame of projects, in place of the network's own.
        damage: The same for what each scenario leaves of the capacity at some places.
        crs: The coordinate reference system, such as `"EPSG:3735"`, in place of the input's.
        links: A frame or a CSV file of links in place of the network's own, such as an edited
            `to_frame()`. The nodes, trips, weights and units stay.

    Raises:
        InputError: A file or a keyword is wrong, or some trips have no route.
    """
    scale = amount("demand_scale", demand_scale, positive=True)
    values = (
        classes,
        turns,
        only_listed_turns or None,
        scenarios,
        only,
        risk,
        vdf,
        projects,
        damage,
        crs,
    )
    keywords = dict(zip(MODEL_KEYWORDS, values, strict=True))
    others = demand, nodes, length_weight, toll_weight, layout, time_unit, length_unit, links
    is_same = scale == 1 and not no_through_zones and all(v is None for v in (*values, *others))
    if isinstance(source, Network) and is_same:
        return source  # with its routing graph, which is slow to make for a large model
    model = given_model(keywords)
    given = Given(demand, nodes, Units.checked(time_unit, length_unit), model)
    network = _read(source, given, bool(skip_bad_links))
    if links is not None:
        names = network.demand.classes
        table = open_links(read_any(links, "links", LINKS.with_tolls(names)), classes=names)
        network = with_links(network, replace(table, vdfs=model.functions))
    network = with_functions(network, model.functions) if model.functions else network
    network = chosen_scenarios(network, only, risk)
    provenance = replace(
        network.provenance,
        demand_scale=network.provenance.demand_scale * scale,
        no_through_zones=network.provenance.no_through_zones or bool(no_through_zones),
        given=tuple((dict(network.provenance.given) | _labels(keywords)).items()),
    )
    through = network.nodes.through.copy()
    if provenance.no_through_zones:
        through[network.demand.zones] = False
        through &= [not (zone and network.demand.by_zone) for zone in network.nodes.zone]
    network = replace(
        network,
        nodes=replace(
            network.nodes, through=through, crs=network.nodes.crs if crs is None else crs_name(crs)
        ),
        demand=replace(network.demand, trips=network.demand.trips * scale),
        provenance=provenance,
        length_weight=_weight("length_weight", length_weight, network.length_weight),
        toll_weight=_weight("toll_weight", toll_weight, network.toll_weight),
    )
    check_costs(network)
    if layout is not None:
        return _with_layout(network, layout)
    # A network that comes in has been checked, and only other tables or centroids can undo that.
    replaced = demand is not None or links is not None or bool(model.tables)
    if not isinstance(source, Network) or replaced or no_through_zones:
        check_trips(network)
    return network


def given_model(keywords: Mapping[str, Any]) -> TravelModel:
    """From the keywords of `load`."""
    names = [name for name in KINDS if name != "vdf" and keywords.get(name) is not None]
    return TravelModel(
        {name: read_named(keywords[name], name) for name in names},
        sample_functions(keywords.get("vdf")),
        bool(keywords.get("only_listed_turns")),
    )


def _labels(keywords: Mapping[str, Any]) -> dict[str, Any]:
    given = {name: value for name, value in keywords.items() if value is not None}
    plain: dict[str, Callable[[Any], object]] = {
        "only": str,
        "crs": crs_name,
        "only_listed_turns": bool,
    }
    return {name: plain.get(name, label)(value) for name, value in given.items()}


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
    check_trips(network, found.place)
    return network


def _weight(keyword: str, given: float | None, own: float) -> float:
    return own if given is None else amount(keyword, given)


def _read(source: Source, given: Given, skip_bad_links: bool) -> Network:
    if not isinstance(source, Network):
        tables = read_tables(source, given)
        network = assemble_without(tables) if skip_bad_links else assemble_whole(tables)
        provenance = replace(
            network.provenance, network=label(source), skip_bad_links=skip_bad_links
        )
    elif given.nodes is not None:
        raise InputError("A Network keeps its nodes. Pass nodes= when you first load it.")
    else:
        network = _changed(_relabelled(source, given.units), given)
        provenance = network.provenance
    if given.demand is not None:
        provenance = replace(provenance, demand=label(given.demand))
    if given.nodes is not None:
        provenance = replace(provenance, nodes=label(given.nodes))
    return replace(network, provenance=provenance)


def _changed(network: Network, given: Given) -> Network:
    """With other trips, or other tables of its travel model."""
    model = given.model
    table = named_trips(given.demand, model, classes=network.demand.classes)
    if table is not None:
        network = under_demand(
            replace(network, demand=assemble_demand(table, network.nodes)), table
        )
        files = (*network.provenance.files, *table.files)
        provenance = replace(network.provenance, files=files, demand_scale=1.0)
        network = replace(network, provenance=provenance)
    if table is None and not model.tables and not model.only_listed_turns:
        return network
    if "classes" in model.tables and not network.classes:
        note = (
            "The network was loaded with no classes, so all have the same links and tolls. For "
            "the columns allowed and toll_CLASS, pass classes= when you first load it."
        )
        network = replace(network, warnings=(*network.warnings, note))
    return model.added_to(network, {})


def _relabelled(network: Network, units: Units) -> Network:
    if units.over(network.units) == network.units:
        return network
    if network.provenance.timed_by_length:
        raise InputError(
            "This network's times were worked out from its lengths. Pass --time-unit and "
            "--length-unit when you first load it."
        )
    return with_units(network, units)
