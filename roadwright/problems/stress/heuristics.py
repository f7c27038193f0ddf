"""Heuristics for the worst loss of lanes. Each leaves what it finds with the problem."""

import itertools

import numpy as np

from roadwright.network import Floats
from roadwright.problems.stress.problem import Attacker, Loss, take

_SWAPPED = 5.0  # lanes in each of the paper's swaps
_GIVEN_UP, _TRIED = 3, 10  # links on either side of the exchanges that `polish` tries


def by_volume(attacker: Attacker) -> None:
    """The paper's first baseline: take the links with the most flow for their capacity."""
    intact = attacker.score(0 * attacker.interdiction.most)
    attacker.score(attacker.interdiction.fill(intact.flows.vc))


def by_congestion(attacker: Attacker) -> None:
    """Its second: the links with the most time for their free-flow time, and then the busiest."""
    flows, blocks = (
        attacker.score(0 * attacker.interdiction.most).flows,
        attacker.interdiction.program.blocks,
    )
    time, free = blocks.means(flows.flow, flows.capacity), blocks.price[0]
    index = np.divide(time, free, np.ones(len(free)), where=free > 0)
    attacker.score(attacker.interdiction.fill(index.round(9), flows.flow))


def by_swaps(attacker: Attacker) -> None:
    """Rahdar and others' method: start at minimum cuts, then swap lanes by flow and by dual."""
    lane_capacity = attacker.interdiction.lanes.capacity
    loss = attacker.score(_minimum_cuts(attacker))
    while True:
        flow, dual = loss.flows.flow, loss.flows.dual * lane_capacity
        swaps = [_swap(attacker, loss, flow), _swap(attacker, loss, dual, flow)]
        best = max(map(attacker.score, swaps), key=lambda found: found.cost)
        if not _beats(best, loss):
            return
        loss = best


def _swap(attacker: Attacker, loss: Loss, *ranks: Floats) -> Floats:
    """Restore five of the lost lanes that rank lowest, and take five others that rank highest."""
    room = attacker.interdiction.most - loss.lanes
    count = min(_SWAPPED, loss.lanes.sum(), room.sum())
    restored = take(loss.lanes, count, *(-rank for rank in ranks))
    swapped = loss.lanes - restored + take(room, count, *ranks)
    return np.clip(swapped.round(11), 0.0, attacker.interdiction.most)


def _minimum_cuts(attacker: Attacker) -> Floats:
    """Cut off one pair after another, the largest first, until the limit is reached."""
    import networkx as nx

    interdiction, network = attacker.interdiction, attacker.interdiction.program.network
    links, demand = network.links, network.demand
    lanes = np.round(1000 * attacker.capacity / interdiction.lanes.capacity).astype(
        int
    )  # exact max flows
    rank, cut = np.zeros(len(links)), ~links.open
    for place, pair in enumerate(np.argsort(-demand.trips, kind="stable")):
        if (
            interdiction.most[rank > 0].sum() >= interdiction.limit
            or interdiction.counter.stopped()
        ):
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
    return interdiction.fill(rank)


def climb(attacker: Attacker, lanes: Floats) -> Loss:
    """Take the lanes with the highest duals, again and again. By convexity no step is downhill."""
    loss = attacker.score(lanes)
    while True:
        dual = loss.flows.dual * attacker.interdiction.lanes.capacity
        following = attacker.score(attacker.interdiction.fill(dual, attacker.harm(loss.flows.flow)))
        if not _beats(following, loss):
            return loss
        loss = following


def polish(attacker: Attacker, enough: float = np.inf) -> None:
    """Exchange lost links that matter least for ones that would hurt but have no dual yet."""
    interdiction, loss = attacker.interdiction, None
    while attacker.worst.cost <= enough and (loss is None or _beats(attacker.worst, loss)):
        loss = attacker.worst
        dual = loss.flows.dual * interdiction.lanes.capacity
        harm = attacker.harm(loss.flows.flow) * (loss.lanes < interdiction.most)
        lost = np.flatnonzero(loss.lanes > 0)
        weakest = lost[np.argsort(dual[lost], kind="stable")[:_GIVEN_UP]]
        promising = [link for link in np.argsort(-harm, kind="stable")[:_TRIED] if harm[link] > 0]
        for taken, spared in itertools.product(promising, weakest):
            tier = (loss.lanes > 0).astype(np.float64)
            tier[spared], tier[taken] = 0.5, 2.0
            if _beats(found := attacker.score(interdiction.fill(tier, dual)), loss):
                climb(attacker, found.lanes)
                break


def _beats(loss: Loss, other: Loss) -> bool:
    return loss.cost > other.cost * (1 + 1e-9)
