"""The worst closure of up to K roads at user equilibrium: by enumeration, or by a search."""

import itertools
import math
from contextlib import suppress
from functools import cached_property

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Flags, Floats
from roadwright.problems.closures.scores import Closure, Closures

METHODS = ("exact", "enumerate", "search", "greedy")
_MOST_SETS, _MOST_WORK = 100_000, 300_000_000  # for `exact`; the second in sets × origins × links
_BATCH = 400  # sets that are held against one floor
_SEARCH_WORK, _LEAST_WIDTH = 50_000_000, 30  # for one set's neighbours, in solves × origins × links
_BEAMS = (
    (20_000, 16),
    (200_000, 8),
    (math.inf, 2),
)  # up to so many origins × links, the sets that grow
_LP_SIZE = 20_000  # flow variables


class Attack:
    """Closing a road can help, so nothing is assumed of a set from its subsets.

    `exposed` says of each road whether it can be closed.
    """

    def __init__(self, closures: Closures, size: int, method: str) -> None:
        self.closures, self.size, self._sizes = closures, size, range(size + 1)
        exposed, work = ~closures.roads.is_protected, closures.scorer.work
        self.sets = sum(math.comb(int(exposed.sum()), k) for k in self._sizes)
        if method == "exact" and size > 1 and self.sets > min(_MOST_SETS, _MOST_WORK / work):
            method = "search"
        self.method, self._width = method, max(_SEARCH_WORK // work, _LEAST_WIDTH)
        self._beam = next(beam for most, beam in _BEAMS if work <= most)
        self._flows: dict[Closure, Floats] = {(): closures.flows(closures.today)}

    def value(self, closure: Closure) -> float:
        return self.closures.known[closure].total

    def worst(self, exposed: Flags) -> Closure:
        """Of those that are known."""
        return self.closures.worst(exposed, self._sizes)[0]

    def ceiling(self, exposed: Flags) -> float | None:
        """The worst total, where every set has been scored or ruled out."""
        shut = set(np.flatnonzero(~exposed).tolist())
        totals = [
            r.total
            for own, r in self.closures.known.items()
            if len(own) <= self.size and shut.isdisjoint(own)
        ]
        is_whole = len(totals) == sum(math.comb(int(exposed.sum()), k) for k in self._sizes)
        return max(totals) if is_whole else None

    def run(self, exposed: Flags) -> None:
        if self.method == "search":
            self._search(exposed)
        elif self.method == "greedy":
            self._greedy(exposed, len(exposed))
        else:
            self._enumerate(exposed)

    def _enumerate(self, exposed: Flags) -> None:
        """The likeliest sets of a size come first, so that the floor soon rises."""
        roads, known = np.flatnonzero(exposed).tolist(), self.closures.known
        self.closures.score(self._by_flow((), exposed))
        roads.sort(key=lambda road: -known[road,].total)
        for size in self._sizes[2:]:
            sets, batch = (tuple(sorted(own)) for own in itertools.combinations(roads, size)), 25
            floor = self.value(self.worst(exposed))
            while some := list(itertools.islice(sets, batch)):
                self.closures.score(some, floor)
                floor = max(floor, *(known[own].total for own in some if known[own].is_exact), 0.0)
                batch = min(2 * batch, _BATCH)

    def _greedy(self, exposed: Flags, width: int) -> None:
        closure: Closure = ()
        for _ in range(min(self.size, int(exposed.sum()))):
            self.closures.score(grown := self._neighbours(closure, exposed, width))
            closure = max(grown, key=self.value)

    def _search(self, exposed: Flags) -> None:
        """From the worst single roads, small cuts and the flow LP, sets grow and swap roads."""
        from roadwright.problems.closures.cuts import small_cuts  # SciPy is slow to import

        closures, width = self.closures, self._width
        closures.score(self._by_flow((), exposed)[: self.size])
        singles = closures.by_estimate(self._by_flow((), exposed)[: 20 * width])
        cuts = small_cuts(closures.roads, exposed, self.size, closures.counter.check)
        closures.score(closures.by_estimate(cuts)[:width])
        closures.score(singles[: 2 * width])
        together = [road for (road,) in closures.worst(exposed, range(1, 2), self.size)]
        closures.score([tuple(sorted(together)), *self._by_lp(exposed)])
        self._greedy(exposed, width)
        for size in self._sizes[1:-1]:
            for closure in closures.worst(exposed, range(size, size + 1), self._beam):
                self._grow(closure, exposed)
        tried = set()
        while new := [
            own for own in closures.worst(exposed, self._sizes, self._beam // 2) if own not in tried
        ]:
            for closure in new:
                tried.add(closure)
                for kept in itertools.combinations(closure, min(len(closure), self.size - 1)):
                    self._grow(kept, exposed)

    def _grow(self, closure: Closure, exposed: Flags) -> None:
        is_last = len(closure) + 1 == self.size
        floor = self.value(self.closures.worst(exposed, self._sizes, self._beam // 2)[-1]) * is_last
        self.closures.score(self._neighbours(closure, exposed, self._width), floor)

    def _neighbours(self, closure: Closure, exposed: Flags, width: int) -> list[Closure]:
        """With one more road: one that takes its traffic, one that hurts alone, or a busy one."""
        busy = self._by_flow(closure, exposed)
        gain = self._flows[closure] - self._flows[()]
        takers = sorted(busy, key=lambda own: -gain[own[0]]) if closure else []
        alone = self.closures.worst(exposed, range(1, 2), width)
        turns = itertools.chain(*itertools.zip_longest(takers[::2], takers[1::2], alone, busy))
        roads = dict.fromkeys(own[0] for own in turns if own and own[0] not in closure)
        return [tuple(sorted((*closure, road))) for road in itertools.islice(roads, width)]

    def _by_flow(self, closure: Closure, exposed: Flags) -> list[Closure]:
        """The single roads, with those first that are busiest under a closure."""
        if closure not in self._flows:
            self.closures.counter.count()
            self._flows[closure] = self.closures.flows(self.closures.solved(closure))
        order = np.argsort(-self._flows[closure], kind="stable")
        return [(road,) for road in order[exposed[order]].tolist()]

    def _by_lp(self, exposed: Flags) -> list[Closure]:
        """The roads whose capacity is worth most to the flow LP."""
        if (worth := self._lp_worth) is None:
            return []
        order = np.argsort(-worth, kind="stable")
        return [tuple(sorted(order[exposed[order]][: self.size].tolist()))]

    @cached_property
    def _lp_worth(self) -> Floats | None:
        routing = self.closures.scorer.routing
        if routing._flow_variables() > _LP_SIZE:
            return None
        # These bring in Pyomo, which is slow to import.
        from roadwright.problems.assign.flow_lp import FlowProgram
        from roadwright.problems.assign.pricing import price_blocks

        with suppress(InputError):
            blocks = price_blocks(routing, None, None).blocks
            program = FlowProgram(routing, blocks, routing.links.capacity)
            if flows := program.solve(self.closures.counter.stopped):
                worth = np.abs(flows.dual) * routing.links.capacity
                return self.closures.roads.totals(routing.own(worth).sum(axis=0))
        return None
