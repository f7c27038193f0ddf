"""Equilibrium with flows kept by origin and link, for networks whose paths would fill the memory.

Time and memory grow with origins × links, whatever the count of pairs.
"""

import itertools
import math
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

import numpy as np

from roadwright.assignment.engine import Watch, never
from roadwright.assignment.loading import Load, load_at, price_all
from roadwright.assignment.origin_based.flows import OriginEquilibrium, send_trips
from roadwright.assignment.origin_based.segments import (
    SegmentPairs,
    Walker,
    find_segment_pairs,
    new_walker,
)
from roadwright.assignment.origin_based.shifting import of_one_origin, share, shift_flows
from roadwright.assignment.shortest_paths.graph import Graph, Pairs
from roadwright.assignment.shortest_paths.retracing import new_orders, retrace
from roadwright.assignment.shortest_paths.router import overflow
from roadwright.network import Floats, Vdf, dot

Found = TypeVar("Found")

_LEAST_SIZE, _MOST_SIZE = 5_000_000, 250_000_000  # origins × links
_BATCH = 8  # origins that search at the same costs; fixed, so that threads cannot change the result
_SWEEPS, _LIVE_SWEEPS = 4, 4  # over all segment pairs in a round; after each, over the live ones
_STRIDE = 1.4  # of Newton's step in a sweep: pairs that share links hold each other back
_SHRINK = 0.02  # sweeps aim at this share of the round's gap
_PATIENCE = 50  # rounds with no new best gap


def suits(links: int, pairs: Pairs) -> bool:
    """Whether it is large enough to gain, and its flows by origin fit where its paths would."""
    size = links * len(pairs.origins)
    return _LEAST_SIZE <= size <= max(_MOST_SIZE, len(pairs.trips) * math.sqrt(links))


class OriginEngine:
    def __init__(self, graphs: list[Graph], pairs: Pairs, cost: Vdf, threads: int = 1) -> None:
        self._graphs = [graphs[group] for group in pairs.group]  # of each origin
        self._pairs, self._vdf, self._threads = pairs, cost, threads
        origins = len(self._pairs.origins)
        self._orders = new_orders(graphs[0], origins)
        self._flows = np.zeros((origins, len(cost.base)))
        self._rooms = np.empty(origins)
        # Shuffled, since neighbours that search at the same costs would all pick the same roads.
        ranks = np.random.default_rng(0).permutation(origins).tolist()
        self._batches = [ranks[start : start + _BATCH] for start in range(0, origins, _BATCH)]
        self._local = threading.local()

    def solve(self, gap: float, watch: Watch = never) -> OriginEquilibrium:
        load = load_at(self._vdf, np.zeros(self._flows.shape[1]))
        for rank, _ in self._each_origin(load, self._send_trips):
            load.flow[:] += self._flows[rank]
            price_all(self._vdf, load)
        best_gap, best_round, stopped = math.inf, 0, watch(0, None)
        for iteration in itertools.count(1):
            # A round's own figure is from before its shifts, at costs that moved as it went.
            rough = 0.0 if stopped else self._round(load)
            if rough < best_gap:
                best_gap, best_round = rough, iteration
            stopped = stopped or watch(iteration, rough) or iteration - best_round > _PATIENCE
            if stopped or rough <= 1.5 * gap:
                state = self._measure(iteration)
                if stopped or state.relative_gap <= gap:
                    break
        return state

    def _round(self, load: Load) -> float:
        """Find each origin's segment pairs and shift flow at them, then sweep over all of them."""

        def segments_of(rank: int, cost: Floats, room: Walker) -> tuple[SegmentPairs, float]:
            return find_segment_pairs(
                self._graphs[rank], cost, self._pairs.origins[rank], self._flows[rank], room
            )

        state, found, excess = (self._flows, self._vdf, load), {}, 0.0
        for rank, (segments, paid) in self._each_origin(load, segments_of):
            found[rank], excess = segments, excess + paid
            every = np.arange(len(segments.key))
            shift_flows(of_one_origin(segments, rank), every, *state, 0.0, 1.0, self._rooms)
        shared = share(found)
        count = len(shared.first) - 1
        settings = (1e-3 * excess / max(count, 1), _STRIDE, self._rooms)
        for _ in range(_SWEEPS):
            chosen = np.arange(count)
            left, live = shift_flows(shared, chosen, *state, *settings)
            if left <= _SHRINK * excess:
                break
            for _ in range(_LIVE_SWEEPS):
                live = shift_flows(shared, chosen[:live], *state, *settings)[1]
        return excess / (dot(load.flow, load.cost) or 1.0)

    def _measure(self, iterations: int) -> OriginEquilibrium:
        """From scratch, so that no rounding carries over from the shifts."""
        load = load_at(self._vdf, self._flows.sum(axis=0))
        least = math.fsum(paid for _, paid in self._each_origin(load, self._least_cost))
        total = dot(load.flow, load.cost)
        excess = max(total - least, 0.0)
        parts = (self._graphs, self._pairs, self._orders, self._flows)
        return OriginEquilibrium(self._vdf, load, total, excess, iterations, *parts)

    def _each_origin(
        self, load: Load, work: Callable[[int, Floats, Walker], Found]
    ) -> Iterator[tuple[int, Found]]:
        """The threads search one batch while the caller changes the load for the one before."""

        def search(rank: int, cost: Floats) -> tuple[int, Found]:
            if not hasattr(self._local, "room"):
                self._local.room = new_walker(self._graphs[0])
            room, origin = self._local.room, self._pairs.origins[rank]
            retrace(self._graphs[rank], cost, origin, self._orders[rank], room.retracer)
            return rank, work(rank, cost, room)

        with ThreadPoolExecutor(self._threads) as pool:
            ready: Iterator[tuple[int, Found]] = iter(())
            for batch in self._batches:
                cost = load.cost.copy()
                if not np.isfinite(cost.sum()):
                    raise overflow()
                started = pool.map(search, batch, itertools.repeat(cost))
                yield from ready
                ready = started
            yield from ready

    def _least_cost(self, rank: int, cost: Floats, room: Walker) -> float:
        own = slice(*self._pairs.first[rank : rank + 2])
        return dot(
            self._pairs.trips[own], room.retracer.tree.distance[self._pairs.destination[own]]
        )

    def _send_trips(self, rank: int, cost: Floats, room: Walker) -> None:
        send_trips(self._graphs[rank], self._pairs, cost, rank, room.retracer, self._flows[rank])
