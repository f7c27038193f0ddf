"""What a closure, or a loss of capacity, does to the links and to the total time."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.engine import Watch
from roadwright.assignment.path_based.engine import NativeEngine
from roadwright.assignment.path_based.paths import link_flows
from roadwright.network import Flags, Floats, Integers, Network, dot
from roadwright.network.damage import capacity_left, passable
from roadwright.network.vdf import PROHIBITIVE
from roadwright.problems.scoring.scorer import Scorer, Start, Supply

_ROUGH = (3e-2, 1e-3, 1e-5)  # the gaps at which a closure may be ruled out
_LARGE, _DETOUR = 200_000, 8  # origins × links, and the most links of a short way round


class Loss(NamedTuple):
    links: Integers
    left: Floats | float = 0.0  # the share of its capacity that each keeps
    floor: float = 0.0  # a total under which its exact value is not wanted


NOTHING = Loss(np.zeros(0, np.int64))


class Rating(NamedTuple):
    total: float  # with the price of the trips that have no route
    unserved: float
    is_exact: bool = True  # otherwise the total is an upper bound


class LossScorer(Scorer[Loss]):
    def __init__(self, network: Network) -> None:
        super().__init__(network, routing := passable(network)._routing)
        self._flooded = routing.spread(capacity_left(network) == 0)
        # Only then is the drivers' total cost an upper bound on the total time.
        self._can_rule_out = routing.weight.tolist() == [1.0] and routing.fixed_cost.min() >= 0
        self._leaving: list[list[tuple[int, int]]] | None = None
        if routing.is_plain and self.work > _LARGE:
            links, self._leaving = routing.links, [[] for _ in routing.nodes.id]
            for link in np.flatnonzero(links.open).tolist():
                self._leaving[links.tail[link]].append((link, int(links.head[link])))

    def supply(self, choice: Loss) -> Supply:
        routing, left = self.routing, np.ones(len(self.network.links))
        left[choice.links] = choice.left
        left, time = routing.spread(left, 1.0), routing.time
        closed = (left == 0) | self._flooded
        if np.any(choice.left):
            time = time.at(time.capacity * np.where(closed, 1.0, left))
        return Supply(routing, time, closed, self._may_cut_off(closed))

    def _may_cut_off(self, closed: Flags) -> bool:
        """Not if each closed link has a short way round, which spares a search from every zone."""
        if self._leaving is None or self._flooded.any():
            return bool(closed.any())
        links, through = self.routing.links, self.routing.nodes.through
        for link in np.flatnonzero(closed):
            near = {int(links.tail[link])}
            for _ in range(_DETOUR):
                near = {
                    head for node in near for own, head in self._leaving[node] if not closed[own]
                }
                if links.head[link] in near:
                    break
                near = {node for node in near if through[node]}
            else:
                return True
        return False

    def rating(self, loss: Loss, start: Start, watch: Watch) -> Rating:
        supply = self.supply(loss)
        (router, paths), served = self.routed(supply, start, 1)
        engine = NativeEngine(router, supply.cost)
        lost = 0.0 if served is None else float(self.routing.demand.trips[~served].sum())
        for gap in _ROUGH if self._can_rule_out and loss.floor else ():
            rough = engine.solve(gap, None, paths, watch)
            if (most := rough.most_total_cost + self.price * lost) < loss.floor:
                return Rating(most, 0.0, is_exact=False)
            paths = rough.paths
        score = self.measured(supply, engine.solve(self.gap, None, paths, watch), served)[0]
        return Rating(score.total, score.unserved)

    def estimate(self, loss: Loss, start: Start, _: Watch) -> float:
        """The trips' least costs if the open links kept their flows. It takes one search."""
        assert start.paths is not None
        supply, trips = self.supply(loss), self.routing.demand.trips
        cost = supply.cost.value(link_flows(start.paths, len(supply.closed)))
        least = start.router.copy(1, trips).search(cost).least
        return dot(trips, np.where(least < PROHIBITIVE, least, self.price))
