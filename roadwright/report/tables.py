"""The tables that results have in common: links, pairs, paths and the course of a search."""

import itertools
from collections.abc import Mapping
from decimal import ROUND_FLOOR
from typing import Any

from roadwright.assignment.logit.dial import Split
from roadwright.assignment.logit.listing import list_paths
from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Floats, Integers, Network
from roadwright.report.view import Columns
from roadwright.wording import figure

Routes = Paths | Split | OriginEquilibrium


def link_table(
    network: Network, flow: Floats, time: Floats, capacity: Floats, **more: Floats
) -> Columns:
    links = network.links
    figures = {"flow": flow, **_time_and_cost(network, time), "capacity": capacity}
    return {
        "id": list(links.id),
        "from": _node_ids(network.nodes.id, links.tail),
        "to": _node_ids(network.nodes.id, links.head),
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
    return {**tables, "paths": path_table(network, paths, time)}, unlisted_warning(
        network.demand.trips, paths
    )


def unlisted_warning(trips: Floats, paths: Paths) -> list[str]:
    share = paths.flow.sum() / trips.sum()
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
        "origin": _node_ids(network.nodes.id, demand.origin),
        "destination": _node_ids(network.nodes.id, demand.destination),
        "demand": demand.trips.tolist(),
        **{name: routes.mean_totals(column).tolist() for name, column in figures.items()},
    }


def path_table(network: Network, paths: Paths, time: Floats, **more: Floats) -> Columns:
    demand, links = network.demand, network.links
    used = paths.flow > 0
    pair = paths.pair[used]
    spans = itertools.compress(itertools.pairwise(paths.first_link.tolist()), used)
    routes = [paths.links[start:end].tolist() for start, end in spans]
    tails, heads = _node_ids(network.nodes.id, links.tail), _node_ids(network.nodes.id, links.head)
    totals = {name: paths.totals(column) for name, column in _time_and_cost(network, time).items()}
    return {
        "origin": _node_ids(network.nodes.id, demand.origin[pair]),
        "destination": _node_ids(network.nodes.id, demand.destination[pair]),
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


def _node_ids(ids: tuple[str, ...], nodes: Integers) -> list[str]:
    return [ids[node] for node in nodes.tolist()]
