"""Spatial branch and bound for capacity design under user equilibrium.

At each box a linear program proposes prices, and the envelope turns them into a bound. A fault in
the first can weaken the second, but never make it wrong.
"""

import heapq
import itertools
import math
from typing import Protocol

import numpy as np

from roadwright.decomposition.envelope import Box, Envelope, Proof
from roadwright.equilibrium.paths import Paths, link_flows
from roadwright.equilibrium.router import Router
from roadwright.heuristics.stop import Meter
from roadwright.models.mixture import Mixture, MixtureProgram
from roadwright.network.arrays import Floats
from roadwright.network.design import Design

_ROUNDS = 40  # of pricing at one box, at most
_NEAR = 0.1  # pricing ends when the bound lacks this share of its way to the target
_NARROWEST = 1e-7  # of a link's capacity: a box that is no wider is not split
_LEAST_GAP = 1e-9
_FIRST_FLOWS = np.array([0, 0.7, 0.9, 1, 1.1, 1.3])  # as multiples of those of the best design


class Incumbent(Protocol):
    """The search's view of the best design so far."""

    @property
    def value(self) -> float: ...

    def try_design(self, added: Floats) -> None: ...

    def prove(self, bound: float, boxes: int) -> None: ...


class BranchAndBound:
    """`paths` carry all trips, and are best those of a good design."""

    def __init__(
        self, design: Design, router: Router, paths: Paths, incumbent: Incumbent, meter: Meter
    ) -> None:
        self._design, self._router = design, router
        self._incumbent, self._meter = incumbent, meter
        self._envelope = Envelope(design, router)
        self._flow = link_flows(paths, len(design.network.links))
        self._today = design.network.links.capacity[design.expansion.link]
        flow_unit = float(self._flow[self._flow > 0].mean())
        self._program = MixtureProgram(design, flow_unit, incumbent.value / self._flow.sum())
        self._program.add_paths(paths)
        self._last: Mixture | None = None
        self._gap = 0.0
        self._closed = math.inf  # the least bound of all that has been set aside
        self._open: list[tuple[float, int, Box]] = []
        self._boxes = 0

    def run(self, bound: float, gap: float) -> None:
        """Raise a known `bound` to within `gap` of the incumbent, reporting each step."""
        self._gap = max(gap, _LEAST_GAP)
        expansion, order = self._design.expansion, itertools.count()
        self._open = [(bound, next(order), Box(0 * expansion.most, expansion.most))]
        while self._open and self._open[0][0] < self._target:
            bound, _, box = heapq.heappop(self._open)
            self._boxes += 1
            bound, parts = self._explore(bound, box)
            for part in parts:
                heapq.heappush(self._open, (bound, next(order), part))
            self._report(math.inf)

    @property
    def _target(self) -> float:
        # The margin outlasts the last digits that the final re-scoring may change.
        return self._incumbent.value * (1 - 0.999 * self._gap)

    def _report(self, bound_here: float) -> None:
        waiting = self._open[0][0] if self._open else math.inf
        least = min(bound_here, waiting, self._closed, self._incumbent.value)
        self._incumbent.prove(least, self._boxes)

    def _explore(self, bound: float, box: Box) -> tuple[float, list[Box]]:
        """A better bound for the box, and the parts of it that are still to be explored."""
        box = self._affordable(box)
        if (box.high < box.low).any():
            return bound, []
        mixture = None
        self._stock(box)
        for _ in range(_ROUNDS):
            self._meter.count()
            if (solved := self._program.solve(self._meter.stopped)) is None:
                self._meter.check()
                break
            stalled = mixture is not None and abs(mixture.value / solved.value - 1) < 1e-12
            mixture = self._last = solved
            paths = self._program.paths
            proof = self._envelope.prove(box, mixture.prices, paths, self._incumbent.value)
            bound = max(bound, proof.bound)
            self._report(bound)
            if bound >= self._target:
                break
            shortcuts = self._router.search(mixture.cost, paths).new
            lacking = mixture.value - proof.bound
            settled = stalled or lacking <= _NEAR * (self._target - proof.bound)
            narrowed = self._narrowed(box, proof)
            shrunk = (narrowed.high - narrowed.low < 0.8 * (box.high - box.low)).any()
            if settled and not shrunk and not len(shortcuts.flow):
                box = narrowed
                break
            self._program.add_paths(proof.paths)
            self._program.add_paths(self._router.search(mixture.cost, self._program.paths).new)
            self._program.add_states(proof.states)
            if shrunk:
                self._stock(narrowed)
            box = narrowed
        parts = []
        if mixture is not None and bound < self._target:
            self._incumbent.try_design(self._mean(mixture, mixture.states.added))
            parts = self._split(box, mixture)
        if not parts:
            self._closed = min(self._closed, bound)
        return bound, parts

    def _affordable(self, box: Box) -> Box:
        """The box without what would break the budget, or alone cost more than the incumbent."""
        design, expansion = self._design, self._design.expansion
        most = design.budget
        if design.cost_weight:
            most = min(most, self._incumbent.value / design.cost_weight)
        spent = expansion.costs(box.low)
        if spent.sum() > most:
            return Box(box.low, box.low - 1)
        reach = expansion.affordable(most - spent.sum() + spent)
        return Box(box.low, np.clip(reach, box.low, box.high))

    def _narrowed(self, box: Box, proof: Proof) -> Box:
        """The box without the spans at its sides that are proved to miss the target."""
        hopeful = proof.span_bound < self._target
        each = np.arange(len(hopeful))
        first, last = hopeful.argmax(axis=1), hopeful.shape[1] - hopeful[:, ::-1].argmax(axis=1)
        self._closed = min(self._closed, proof.span_bound[~hopeful].min(initial=math.inf))
        return Box(proof.edges[each, first], proof.edges[each, last])

    def _stock(self, box: Box) -> None:
        """Leave the program with states within the box, and enough of them to be feasible."""
        links = len(self._flow)
        low, high = (self._design.expansion.by_link(side, links) for side in box)
        self._program.restrict(low, high)
        every, chosen = np.arange(links), self._design.expansion.link
        factors = _FIRST_FLOWS if self._last is None else np.ones(1)
        for factor in factors:
            self._program.add_states(self._envelope.states(every, factor * self._flow, low))
            flow = factor * self._flow[chosen]
            self._program.add_states(self._envelope.states(chosen, flow, box.high))
        if self._last is not None:
            used = self._last.states.only(self._last.weight > 0)
            added = np.clip(used.added, low[used.link], high[used.link])
            self._program.add_states(self._envelope.states(used.link, used.flow, added))

    def _mean(self, mixture: Mixture, by_state: Floats) -> Floats:
        """For each candidate."""
        means = np.bincount(mixture.states.link, mixture.weight * by_state, len(self._flow))
        return means[self._design.expansion.link].astype(np.float64)

    def _split(self, box: Box, mixture: Mixture) -> list[Box]:
        """Halves, across the link whose mixture gains most over being in its mean state."""
        states, prices, design = mixture.states, mixture.prices, self._design
        flow, added = self._mean(mixture, states.flow), self._mean(mixture, states.added)
        hidden = flow * self._mean(mixture, states.time) - self._mean(
            mixture, states.flow * states.time
        )
        unpaid = design.expansion.costs(added) - self._mean(mixture, states.investment)
        gain = prices.strictness * np.maximum(hidden, 0.0)
        gain += (design.cost_weight + prices.budget) * np.maximum(unpaid, 0.0)
        width = (box.high - box.low) / (self._today + box.low)
        if width.max() <= _NARROWEST:
            return []
        telling = gain.sum() > 1e-3 * (self._target - mixture.value)
        link = np.argmax(np.where(width > _NARROWEST, gain if telling else width, -1.0))
        low, high = box.low[link], box.high[link]
        middle = np.clip(added[link], 0.75 * low + 0.25 * high, 0.25 * low + 0.75 * high)
        is_link = np.arange(len(width)) == link
        return [
            Box(box.low, np.where(is_link, middle, box.high)),
            Box(np.where(is_link, middle, box.low), box.high),
        ]
