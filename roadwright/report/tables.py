"""The tables that results have in common: pairs, paths and the course of a search."""

from collections.abc import Mapping
from decimal import ROUND_FLOOR
from typing import Any

import numpy as np

from roadwright.assignment.logit.dial import Split
from roadwright.assignment.logit.listing import list_paths
from roadwright.assignment.origin_based.flows import OriginEquilibrium
from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Floats, Integers, Routing
from roadwright.report.view import Columns
from roadwright.wording import figure

Routes = Paths | Split | OriginEquilibrium


def history_table(history: Mapping[int, tuple[float, float | None]]) -> Columns:
    """From the objective and the bound, by count of evaluations."""
    objectives, bounds = map(list, zip(*history.values(), strict=True))
    return {"evaluations": list(history), "objective": objectives, "bound": bounds}


def route_tables(
    network: Routing, routes: Routes, time: Floats, settings: dict[str, Any]
) -> tuple[dict[str, Columns], list[str]]:
    """The tables of pairs and of paths, where the settings ask for them, and any warning."""
    tables = {"pairs": pair_table(network, routes, time)} if settings.get("pairs") else {}
    if not settings.get("paths") or isinstance(routes, OriginEquilibrium):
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


def pair_table(routing: Routing, routes: Routes, time: Floats, **more: Floats) -> Columns:
    """A pair's time is the mean over its trips. At user equilibrium all of them pay the same."""
    means = {name: routes.mean_totals(each) for name, each in _along(routing, time).items()}
    return {
        **_ends(routing, np.arange(len(routing.pair)), demand=routing.vehicles.trips),
        **{name: column[routing.pair].tolist() for name, column in (means | more).items()},
        **_kinds(routing, np.arange(len(routing.pair))),
    }


def path_table(routing: Routing, paths: Paths, time: Floats, **more: Floats) -> Columns:
    """In vehicles. The classes that share a pair's paths do so in proportion."""
    links, ids, pair = routing.source.links, routing.source.nodes.id, routing.pair
    counts = np.diff(paths.first_path)[pair]
    entry = np.repeat(np.arange(len(pair)), counts)
    path = np.arange(len(entry)) + np.repeat(
        paths.first_path[pair] - counts.cumsum() + counts, counts
    )
    entry, path = (each[paths.flow[path] > 0] for each in (entry, path))
    share = routing.vehicles.trips / routing.demand.trips[pair]
    own = routing.spread(np.arange(len(links)), -1)[paths.links]
    first = np.append(0, np.cumsum(own >= 0))[paths.first_link]
    own = own[own >= 0]
    routes = list(map(slice, first[path].tolist(), first[path + 1].tolist()))
    tails, heads, names = (
        np.array(each, object)[own].tolist()
        for each in (node_ids(ids, links.tail), node_ids(ids, links.head), links.id)
    )
    along = {name: each for name, each in _along(routing, time).items() if name != "distance"}
    totals = {name: paths.totals(column) for name, column in along.items()}
    return {
        **_ends(routing, entry, flow=paths.flow[path] * share[entry]),
        **{name: by_path[path].tolist() for name, by_path in (totals | more).items()},
        "nodes": [[tails[route.start], *heads[route]] for route in routes],
        "links": [names[route] for route in routes],
        **_kinds(routing, entry),
    }


def _ends(routing: Routing, entries: Integers, **amounts: Floats) -> Columns:
    trips, ids = routing.vehicles, routing.source.nodes.id
    return {
        "origin": node_ids(ids, trips.origin[entries]),
        "destination": node_ids(ids, trips.destination[entries]),
        **{name: column.tolist() for name, column in amounts.items()},
    }


def _kinds(routing: Routing, entries: Integers) -> Columns:
    source, trips = routing.source, routing.vehicles
    kinds = (
        ("class", source.classes, trips.user_class),
        ("scenario", source.scenarios, trips.scenario),
    )
    return {name: node_ids(own.name, code[entries]) for name, own, code in kinds if own}


def _along(routing: Routing, time: Floats) -> dict[str, Floats]:
    """What is added up along a route. Cost is, only where it can differ from time."""
    source, figures = routing.source, {"time": time}
    if source.length_weight or source.toll_weight or routing.fixed_cost.any():
        figures["cost"] = time + routing.fixed_cost
    if not np.isnan(source.links.length).all():
        figures["distance"] = np.nan_to_num(routing.links.length)
    return figures


def node_ids(ids: tuple[str, ...], nodes: Integers) -> list[str]:
    return [ids[node] for node in nodes.tolist()]
