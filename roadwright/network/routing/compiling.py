"""From a network to its routing graph."""

from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.network.arrays import Flags, Floats, Integers, distinct
from roadwright.network.lanes import lane_count
from roadwright.network.model import Demand, Links, Network, Nodes
from roadwright.network.routing import Routing
from roadwright.network.routing.costs import Conditions, conditions, hour
from roadwright.network.routing.junctions import Junctions
from roadwright.network.travel_model import CLOSED
from roadwright.network.vdf import PROHIBITIVE
from roadwright.network.vdf.akcelik import USUAL_ALPHA


def compile_routing(network: Network, gated: Flags | None = None) -> Routing:
    """On the `gated` links each class pays its own toll, even where they are equal.

    The graph then has the same shape whatever those links charge. A class that is not allowed on
    one pays a prohibitive toll.
    """
    links, scenarios = network.links, network.scenarios
    if "akcelik" in links.vdf:
        alpha = np.nan_to_num(links.akcelik_alpha, nan=USUAL_ALPHA * hour(network))
        links = replace(links, akcelik_alpha=alpha)
    parts: dict[str, Any] = {
        "groups": ("",),
        "access": np.ones((1, len(links)), np.bool_),
        "anchor": np.arange(len(network.nodes)),
        "capacity_factor": np.ones((1, len(links))),
        "vehicles": network.demand,
        "pair": np.arange(len(network.demand)),
        "links": links,
    }
    if network.classes or network.turns or scenarios or CLOSED in links.allowed:
        none = np.zeros(len(links), np.bool_)
        parts = _expanded(network, links, none if gated is None or not network.classes else gated)
    return Routing(
        **{name: getattr(network, name) for name in _KEPT} | parts,
        source=network,
        weight=scenarios.weight if scenarios else np.ones(1),
        for_worst=scenarios is not None and scenarios.risk == "worst",
    )


_KEPT = ("name", "nodes", "demand", "provenance", "length_weight", "toll_weight", "units")


def _expanded(network: Network, links: Links, gated: Flags) -> dict[str, Any]:
    found = conditions(network)
    group, firsts = _merged(found, apart=bool(gated.any()))
    found = found._replace(fixed_cost=found.fixed_cost[:, firsts], access=found.access[:, firsts])
    classes = np.array(network.classes.name if network.classes else [""])
    names = ["+".join(classes[group == k]) for k in range(len(firsts))]
    # A link charges the least that any group pays on it, and a toll link behind it the rest.
    least = np.where(found.access, found.fixed_cost, np.inf).min(axis=1)
    least = np.where(found.access.any(axis=1), least, 0.0)
    rest = np.where(found.access, found.fixed_cost - least[:, None], PROHIBITIVE * gated)
    junctions = Junctions(network)
    junctions.add_turns()
    junctions.add_tolls(np.flatnonzero(rest.any(axis=(0, 1)) | gated).tolist(), names)
    labels = [f" in {name}" for name in network.scenarios.name] if network.scenarios else [""]
    labels = labels if labels[1:] else [""]
    vehicles = _vehicles(network)
    demand, pair = _demand(network, vehicles, group, junctions)
    return {
        "nodes": _nodes(network.nodes, junctions),
        "links": _links(links, junctions, found, (least, rest), labels),
        "demand": demand,
        "length_weight": 0.0,
        "toll_weight": 1.0,
        "groups": tuple(
            (f" for {name}" if names[1:] else "") + label for label in labels for name in names
        ),
        "access": _access(found.access | gated, junctions),
        "anchor": np.array(junctions.anchor),
        "capacity_factor": found.capacity_factor,
        "vehicles": vehicles,
        "pair": pair,
    }


def _merged(found: Conditions, *, apart: bool) -> tuple[Integers, Integers]:
    """Each class's group, and each group's first class."""
    costs = np.where(found.access, found.fixed_cost + 0.0, np.inf).swapaxes(0, 1)
    numbers: dict[object, int] = {}
    keys = [place if apart else own.tobytes() for place, own in enumerate(costs)]
    group = np.array([numbers.setdefault(key, len(numbers)) for key in keys])
    return group, np.unique(group, return_index=True)[1]


def _vehicles(network: Network) -> Demand:
    demand, scenarios = network.demand, network.scenarios
    if scenarios is None:
        return replace(demand, scenario=np.zeros(len(demand), np.int64))
    own = [np.flatnonzero(np.isin(demand.scenario, (-1, k))) for k in range(len(scenarios.name))]
    each, scenario = np.concatenate(own), np.repeat(np.arange(len(own)), list(map(len, own)))
    made = replace(demand.only(each), scenario=scenario)
    if demand.scenarios:  # a pair may have trips in all scenarios, and more in one
        nodes, classes = len(network.nodes), len(demand.classes) or 1
        pair = (scenario * nodes + made.origin) * nodes + made.destination
        first, entry = distinct(pair * classes + made.user_class)
        made = replace(made.only(first), trips=np.bincount(entry, made.trips).astype(np.float64))
    return replace(made, trips=made.trips * scenarios.demand_scale[made.scenario])


def _demand(
    network: Network, vehicles: Demand, group: Integers, junctions: Junctions
) -> tuple[Demand, Integers]:
    nodes, groups = len(junctions.node_ids), int(group.max()) + 1
    own = vehicles.scenario * groups + group[vehicles.user_class]
    origin = junctions.start[vehicles.origin]
    first, pair = distinct((own * nodes + vehicles.origin) * nodes + vehicles.destination)
    pce = network.classes.pce[vehicles.user_class] if network.classes else 1.0
    trips = np.bincount(pair, vehicles.trips * pce).astype(np.float64)
    merged = replace(vehicles.only(first), origin=origin[first], user_class=own[first], trips=trips)
    return merged, pair


def _nodes(nodes: Nodes, junctions: Junctions) -> Nodes:
    more = len(junctions.node_ids) - len(nodes)
    x, y = (np.append(each, np.full(more, np.nan)) for each in (nodes.x, nodes.y))
    ids = _told_apart(junctions.node_ids)
    return Nodes(ids, x, y, np.array(junctions.through), nodes.zone + ("",) * more)


def _links(
    links: Links,
    junctions: Junctions,
    found: Conditions,
    charges: tuple[Floats, Floats],
    labels: list[str],
) -> Links:
    added, (least, rest), copies = junctions.added, charges, len(labels)
    near, group = np.array([(each.link, each.group) for each in added], np.int64).reshape(-1, 2).T

    def joined(own: Any, others: Any) -> Any:
        parts = (own, len(links)), (others, len(added))
        return np.hstack([np.broadcast_to(part, (copies, size)) for part, size in parts]).ravel()

    # An added link has room for twice all that meets at its junction, so it is never the fullest.
    capacity, ends = links.capacity * found.capacity_factor, np.append(links.tail, links.head)
    room = np.bincount(ends, np.tile(capacity.max(axis=0), 2))
    ids = [*links.id, *(each.id for each in added)]
    return replace(
        links.only(np.tile(np.append(np.arange(len(links)), near), copies)),
        id=_told_apart([name + label for label in labels for name in ids]),
        tail=joined(junctions.tail, np.array([each.tail for each in added], np.int64)),
        head=joined(junctions.head, np.array([each.head for each in added], np.int64)),
        free_flow_time=joined(found.free_flow_time, [each.time for each in added]),
        capacity=joined(capacity, 2 * (room[links.tail[near]] + room[links.head[near]])),
        vdf=(*links.vdf, *("bpr" for _ in added)) * copies,
        toll=joined(least, np.where(group < 0, 0.0, rest[:, group, near])),
        lanes=joined(lane_count(links.lanes, links.capacity), 1.0),
        build_cost=joined(links.build_cost, np.nan),
        **{name: joined(getattr(links, name), 0.0) for name in _NONE_WHERE_ADDED},
        class_tolls={},
    )


_NONE_WHERE_ADDED = (
    *("b", "preload", "length", "expand_max"),
    *("min_lanes_added", "max_lanes_added", "min_lanes_lost", "max_lanes_lost"),
)


def _access(own: Flags, junctions: Junctions) -> Flags:
    """From scenario × group × the source's link. A group keeps to its scenario's links."""
    copies, groups, _ = own.shape
    payer = np.array([each.group for each in junctions.added], np.int64)
    added = (payer < 0) | (payer == np.arange(groups)[:, None])
    each = np.concatenate([own, np.broadcast_to(added, (copies, *added.shape))], axis=2)
    access: Flags = each[:, :, None] & np.eye(copies, dtype=np.bool_)[:, None, :, None]
    return access.reshape(copies * groups, -1)


def _told_apart(names: list[str]) -> tuple[str, ...]:
    """A user's id may happen to be one of those that were made up."""
    found: dict[str, None] = {}
    for name in names:
        while name in found:
            name += "'"
        found[name] = None
    return tuple(found)
