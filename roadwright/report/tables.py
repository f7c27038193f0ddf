"""The tables and settings that results have in common."""

import itertools
from collections.abc import Mapping
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from roadwright.assignment.logit.dial import Split
from roadwright.assignment.logit.listing import list_paths
from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.assignment.path_based.paths import Paths
from roadwright.network.arrays import Floats, Integers
from roadwright.network.model import Network
from roadwright.problems.result import Answer, Columns
from roadwright.version import __version__
from roadwright.wording import count, figure

Routes = Paths | Split | OriginEquilibrium


def run_settings(network: Network, **own: Any) -> dict[str, Any]:
    """The version, and the keywords that repeat a run."""
    provenance = network.provenance
    return {
        "version": __version__,
        "network": provenance.network,
        **own,
        "demand": provenance.demand,
        "nodes": provenance.nodes,
        "demand_scale": provenance.demand_scale,
        "length_weight": network.length_weight,
        "toll_weight": network.toll_weight,
        "no_through_zones": provenance.no_through_zones,
        "skip_bad_links": provenance.skip_bad_links,
        "layout": provenance.layout,
        "time_unit": provenance.time_unit,
        "length_unit": provenance.length_unit,
    }


def through_traffic_warning(answer: Answer) -> list[str]:
    """Where the input's format leaves open whether zones carry through traffic, and they do."""
    network, links = answer.network, answer._tables["links"]
    demand, nodes = network.demand, network.nodes
    if (
        network.provenance.says_which_are_centroids
        or len(demand.zones) == len(nodes)
        or not links["id"]
    ):
        return []
    place = {name: node for node, name in enumerate(nodes.id)}
    arriving = np.bincount([place[name] for name in links["to"]], links["flow"], len(nodes))
    trips = demand.trips * ((answer.objective or 0) if answer.study == "reserve" else 1)
    passing = (arriving - np.bincount(demand.destination, trips, len(nodes)))[demand.zones]
    if not (crossed := int((passing > 1e-6 * trips.sum()).sum())):
        return []
    return [
        f"Traffic passes through {count(crossed, 'zone')}. If zones are centroids and not "
        "junctions, pass --no-through-zones, or set their node_type to centroid."
    ]


def link_table(
    network: Network, flow: Floats, time: Floats, capacity: Floats, **more: Floats
) -> Columns:
    links = network.links
    figures = {"flow": flow, **_time_and_cost(network, time), "capacity": capacity}
    return {
        "id": list(links.id),
        "from": _node_ids(network, links.tail),
        "to": _node_ids(network, links.head),
        **{name: column.tolist() for name, column in (figures | more).items()},
    }


def history_table(history: Mapping[int, tuple[float, float | None]]) -> Columns:
    """From the objective and the bound, by count of evaluations."""
    objectives, bounds = map(list, zip(*history.values(), strict=True))
    return {"evaluations": list(history), "objective": objectives, "bound": bounds}


def route_tables(
    network: Network, routes: Routes, time: Floats, settings: dict[str, Any]
) -> tuple[dict[str, Columns], list[str]]:
    """The tables of pairs and of paths, where the settings ask for them, and any warning."""
    tables = {"pairs": pair_table(network, routes, time)} if settings["pairs"] else {}
    if not settings["paths"] or isinstance(routes, OriginEquilibrium):
        return tables, []
    paths = routes if isinstance(routes, Paths) else list_paths(routes)
    return {**tables, "paths": path_table(network, paths, time)}, unlisted_warning(network, paths)


def unlisted_warning(network: Network, paths: Paths) -> list[str]:
    share = paths.flow.sum() / network.demand.trips.sum()
    if share > 1 - 1e-4:
        return []
    listed = figure(100 * share, 4, ROUND_FLOOR)
    return [
        f"There are too many paths to list. The table has the main ones, with {listed}% of trips."
    ]


def pair_table(network: Network, routes: Routes, time: Floats) -> Columns:
    """A pair's time is the mean over its trips. At user equilibrium all of them pay the same."""
    demand, figures = network.demand, _time_and_cost(network, time)
    return {
        "origin": _node_ids(network, demand.origin),
        "destination": _node_ids(network, demand.destination),
        "demand": demand.trips.tolist(),
        **{name: routes.mean_totals(column).tolist() for name, column in figures.items()},
    }


def path_table(network: Network, paths: Paths, time: Floats, **more: Floats) -> Columns:
    demand, links = network.demand, network.links
    used = paths.flow > 0
    pair = paths.pair[used]
    spans = itertools.compress(itertools.pairwise(paths.first_link.tolist()), used)
    routes = [paths.links[start:end].tolist() for start, end in spans]
    tails, heads = _node_ids(network, links.tail), _node_ids(network, links.head)
    totals = {name: paths.totals(column) for name, column in _time_and_cost(network, time).items()}
    return {
        "origin": _node_ids(network, demand.origin[pair]),
        "destination": _node_ids(network, demand.destination[pair]),
        **{
            name: by_path[used].tolist()
            for name, by_path in ({"flow": paths.flow} | totals | more).items()
        },
        "nodes": [[tails[route[0]], *(heads[link] for link in route)] for route in routes],
        "links": [[links.id[link] for link in route] for route in routes],
    }


def _time_and_cost(network: Network, time: Floats) -> dict[str, Floats]:
    """Cost gets a column only where a weight can make it differ from time."""
    if network.length_weight or network.toll_weight:
        return {"time": time, "cost": time + network.fixed_cost}
    return {"time": time}


def _node_ids(network: Network, nodes: Integers) -> list[str]:
    return [network.nodes.id[node] for node in nodes.tolist()]
