"""Equilibrium with flows kept by origin and link, for networks whose paths would fill the memory.

Time and memory grow with origins × links, whatever the count of pairs.
"""

import itertools
import math

import numpy as np

from roadwright.assignment.engine import Watch, never
from roadwright.assignment.loading import Load, load_at, price_all
from roadwright.assignment.origin_based.batches import RUN, OriginBatches
from roadwright.assignment.origin_based.flows import OriginEquilibrium, least_cost, send_trips
from roadwright.assignment.origin_based.segments import (
    SegmentPairs,
    Walker,
    find_segment_pairs,
)
from roadwright.assignment.origin_based.shifting import (
    Found,
    SharedSegmentPairs,
    share,
    shift_flows,
)
from roadwright.assignment.shortest_paths.graph import Pairs
from roadwright.assignment.shortest_paths.retracing import new_orders
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, Vdf, dot

_LEAST_SIZE, _MOST_SIZE = 5_000_000, 250_000_000  # origins × links
_SWEEPS, _LIVE_SWEEPS = (4, 40), 4  # over all segment pairs in a round; after each, over live ones
_SWEEP_COST = 6  # of a link in a segment pair, in links of a search
_STRIDE = 1.4  # of Newton's step in a sweep: pairs that share links hold each other back
_SHRINK = 0.02  # sweeps aim at this share of the round's gap
_NEAR = 2.5  # times the gap: after a round that began so near, the flows are measured
_PATIENCE = 50  # rounds with no new best gap


def suits(links: int, pairs: Pairs) -> bool:
    """Whether it is large enough to gain, and its flows by origin fit where its paths would."""
    size = links * len(pairs.origins)
    return _LEAST_SIZE <= size <= max(_MOST_SIZE, len(pairs.trips) * math.sqrt(links))


class OriginEngine:
    """With `in_place`, a solve that starts from its last one changes that one's routes."""

    def __init__(self, router: Router, cost: Vdf, *, in_place: bool = False) -> None:
        self.router, self._cost, self._in_place = router, cost, in_place
        self._pairs = pairs = router.pairs
        self._graphs = [router.graphs[group] for group in pairs.group]  # of each origin
        self._batches = OriginBatches(router.graphs[0], len(pairs.origins), router.team.threads)
        self._orders, self._flows = np.empty((0, 0), np.uint32), np.empty((0, 0))
        self._rooms = np.empty(len(pairs.origins))

    def solve(
        self,
        gap: float,
        capacity: Floats | None = None,
        start: OriginEquilibrium | None = None,
        watch: Watch = never,
    ) -> OriginEquilibrium:
        vdf = self._cost.at(capacity)
        if start is None:
            load = self._all_or_nothing(vdf)
        else:
            if not (self._in_place and start.flows is self._flows):
                self._orders, self._flows = start.orders.copy(), start.flows.copy()
            load = load_at(vdf, self._flows.sum(axis=0))
        best_gap, best_round, stopped = math.inf, 0, watch(0, None)
        segments = None
        for iteration in itertools.count(1):
            # A round's own figure is from before its shifts, at costs that moved as it went.
            rough, segments = (0.0, segments) if stopped else self._round(vdf, load)
            if rough < best_gap:
                best_gap, best_round = rough, iteration
            stopped = stopped or watch(iteration, rough) or iteration - best_round > _PATIENCE
            if stopped or rough <= _NEAR * gap:
                state = self._measure(vdf, iteration, segments)
                if stopped or state.relative_gap <= gap:
                    break
        return state

    def _all_or_nothing(self, vdf: Vdf) -> Load:
        """Each batch takes the shortest paths under the load of those before it."""
        pairs, load = self._pairs, load_at(vdf, np.zeros(len(vdf.base)))
        self._orders = new_orders(self._graphs[0], len(pairs.origins))
        self._flows = np.zeros((len(pairs.origins), len(vdf.base)))

        def send(rank: int, cost: Floats, room: Walker) -> None:
            own = self._orders, rank % RUN > 0, room.retracer, self._flows[rank]
            send_trips(self._graphs[rank], pairs, cost, rank, *own)

        def take(ranks: list[int], _: object) -> None:
            for rank in ranks:
                load.flow[:] += self._flows[rank]
            price_all(vdf, load)

        self._batches.run(load, send, take)
        return load

    def _round(self, vdf: Vdf, load: Load) -> tuple[float, SharedSegmentPairs]:
        """Find each origin's segment pairs and shift flow at them, then sweep over all of them."""
        state, found, excess = (self._flows, vdf, load), list[Found](), 0.0

        def search(rank: int, cost: Floats, room: Walker) -> tuple[SegmentPairs, float]:
            own = self._pairs.origins[rank], self._orders[rank], self._flows[rank]
            return find_segment_pairs(self._graphs[rank], cost, *own, room)

        def take(ranks: list[int], each: list[tuple[SegmentPairs, float]]) -> None:
            nonlocal excess
            found.append(Found.of(ranks, [segments for segments, _ in each]))
            excess += sum(paid for _, paid in each)
            every = np.arange(len(found[-1].owner))
            shift_flows(found[-1].unshared, every, *state, 0.0, 1.0, self._rooms)

        self._batches.run(load, search, take)
        shared = share(found, len(self._flows))
        count = len(shared.first) - 1
        settings = (1e-3 * excess / max(count, 1), _STRIDE, self._rooms)
        affordable = self._flows.size // (_SWEEP_COST * len(shared.links) + 1)
        for _ in range(np.clip(affordable, *_SWEEPS)):
            chosen = np.arange(count)
            left, live = shift_flows(shared, chosen, *state, *settings)
            if left <= _SHRINK * excess:
                break
            for _ in range(_LIVE_SWEEPS):
                live = shift_flows(shared, chosen[:live], *state, *settings)[1]
        return excess / (dot(load.flow, load.cost) or 1.0), shared

    def _measure(
        self, vdf: Vdf, iterations: int, segments: SharedSegmentPairs | None
    ) -> OriginEquilibrium:
        """From scratch, so that no rounding carries over from the shifts."""
        pairs, load, least = self._pairs, load_at(vdf, self._flows.sum(axis=0)), list[float]()

        def search(rank: int, cost: Floats, room: Walker) -> float:
            own = self._orders[rank], room.retracer
            return least_cost(self._graphs[rank], pairs, cost, rank, *own)

        self._batches.run(load, search, lambda _, paid: least.extend(paid))
        total = dot(load.flow, load.cost)
        parts = (self._graphs, pairs, self._orders, self._flows, segments)
        return OriginEquilibrium(
            vdf, load, total, max(total - math.fsum(least), 0.0), iterations, *parts
        )
