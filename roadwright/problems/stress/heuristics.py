"""Searches for a bad loss of lanes. Each leaves what it finds with the threat."""

import itertools

import numpy as np

from roadwright.network.arrays import Floats
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.stress.problem import Loss, Threat, take

_SWAPPED = 5.0  # lanes in each of the paper's swaps
_GIVEN_UP, _TRIED = 3, 10  # links on either side of the exchanges that `polish` tries


def volume_over_capacity(flows: Flows) -> Floats:
    unbounded = np.where(flows.flow > 0, np.inf, 0.0)
    return np.divide(flows.flow, flows.capacity, unbounded, where=flows.capacity > 0)


def by_volume(threat: Threat) -> None:
    """The paper's first baseline: take the links with the most flow for their capacity."""
    intact = threat.score(0 * threat.hazard.most)
    threat.score(threat.hazard.fill(volume_over_capacity(intact.flows)))


def by_congestion(threat: Threat) -> None:
    """Its second: the links with the most time for their free-flow time, and then the busiest."""
    flows, blocks = threat.score(0 * threat.hazard.most).flows, threat.hazard.program.blocks
    time, free = blocks.means(flows.flow, flows.capacity), blocks.price[0]
    index = np.divide(time, free, np.ones(len(free)), where=free > 0)
    threat.score(threat.hazard.fill(index.round(9), flows.flow))


def by_swaps(threat: Threat) -> None:
    """Rahdar and others' method: start at minimum cuts, then swap lanes by flow and by dual."""
    lane_capacity = threat.hazard.lanes.capacity
    loss = threat.score(_minimum_cuts(threat))
    while True:
        flow, dual = loss.flows.flow, loss.flows.dual * lane_capacity
        swaps = [_swap(threat, loss, flow), _swap(threat, loss, dual, flow)]
        best = max(map(threat.score, swaps), key=lambda found: found.cost)
        if not _beats(best, loss):
            return
        loss = best


def _swap(threat: Threat, loss: Loss, *ranks: Floats) -> Floats:
    """Restore five of the lost lanes that rank lowest, and take five others that rank highest."""
    room = threat.hazard.most - loss.lanes
    count = min(_SWAPPED, loss.lanes.sum(), room.sum())
    restored = take(loss.lanes, count, *(-rank for rank in ranks))
    swapped = loss.lanes - restored + take(room, count, *ranks)
    return np.clip(swapped.round(11), 0.0, threat.hazard.most)


def _minimum_cuts(threat: Threat) -> Floats:
    """Cut off one pair after another, the largest first, until the limit is reached."""
    import networkx as nx

    hazard, network = threat.hazard, threat.hazard.program.network
    links, demand = network.links, network.demand
    lanes = np.round(1000 * threat.capacity / hazard.lanes.capacity).astype(int)  # exact max flows
    rank, cut = np.zeros(len(links)), ~links.open
    for place, pair in enumerate(np.argsort(-demand.trips, kind="stable")):
        if hazard.most[rank > 0].sum() >= hazard.limit or hazard.meter.stopped():
            break
        origin, destination = demand.origin[pair], demand.destination[pair]
        usable = ~cut & (network.nodes.through[links.tail] | (links.tail == origin))
        graph = nx.DiGraph()
        graph.add_nodes_from([origin, destination])
        for link in np.flatnonzero(usable):
            ends = (links.tail[link], links.head[link])
            parallel = graph.get_edge_data(*ends, default={"capacity": 0})["capacity"]
            graph.add_edge(*ends, capacity=parallel + lanes[link])
        _, (near, _) = nx.minimum_cut(graph, origin, destination)
        crossing = usable & np.isin(links.tail, list(near)) & ~np.isin(links.head, list(near))
        rank[crossing], cut = len(demand) - place, cut | crossing
    return hazard.fill(rank)


def climb(threat: Threat, lanes: Floats) -> Loss:
    """Take the lanes with the highest duals, again and again. By convexity no step is downhill."""
    loss = threat.score(lanes)
    while True:
        dual = loss.flows.dual * threat.hazard.lanes.capacity
        following = threat.score(threat.hazard.fill(dual, threat.harm(loss.flows.flow)))
        if not _beats(following, loss):
            return loss
        loss = following


def polish(threat: Threat, enough: float = np.inf) -> None:
    """Exchange lost links that matter least for ones that would hurt but have no dual yet."""
    hazard, loss = threat.hazard, None
    while threat.worst.cost <= enough and (loss is None or _beats(threat.worst, loss)):
        loss = threat.worst
        dual = loss.flows.dual * hazard.lanes.capacity
        harm = threat.harm(loss.flows.flow) * (loss.lanes < hazard.most)
        lost = np.flatnonzero(loss.lanes > 0)
        weakest = lost[np.argsort(dual[lost], kind="stable")[:_GIVEN_UP]]
        promising = [link for link in np.argsort(-harm, kind="stable")[:_TRIED] if harm[link] > 0]
        for taken, spared in itertools.product(promising, weakest):
            tier = (loss.lanes > 0).astype(np.float64)
            tier[spared], tier[taken] = 0.5, 2.0
            if _beats(found := threat.score(hazard.fill(tier, dual)), loss):
                climb(threat, found.lanes)
                break


def _beats(loss: Loss, other: Loss) -> bool:
    return loss.cost > other.cost * (1 + 1e-9)
