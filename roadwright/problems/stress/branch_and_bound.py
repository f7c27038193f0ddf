"""The worst loss of lanes for one design, with a proof: branch and bound on the relaxation."""

import heapq
import itertools
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from roadwright.network.arrays import Floats
from roadwright.problems.stress.branching import Part, Splitter
from roadwright.problems.stress.heuristics import climb, polish
from roadwright.problems.stress.problem import Threat
from roadwright.problems.stress.relaxation import Box, Relaxation, Relaxed
from roadwright.solvers.linear import Basis

_TOLERANCE = 1e-7  # the solver's own: nothing finer can be proved
_ROUND_EVERY = 20  # nodes between two attempts to round a relaxed loss
_CLOSE_LOOK = 200  # nodes at a tenth of the gap
_MOST_OPEN = 50_000  # nodes that keep a basis; later ones go without, to bound the memory


class _Node(NamedTuple):
    priority: float  # minus its parent's ceiling
    number: int
    part: Part
    basis: Basis | None


def find_and_prove(threat: Threat, formulation: str, gap: float) -> None:
    """Find a very bad loss first, since it prunes the tree, and then prove the ceiling."""
    if threat.ceiling <= threat.worst.cost:
        return
    climb(threat, threat.hazard.fill(threat.harm(threat.worst.flows.flow)))
    relaxation = Relaxation(threat.hazard, formulation)
    dive(threat, relaxation, round_root(threat, relaxation))
    polish(threat)
    proof = Proof(threat, relaxation)
    # Pruning at the full gap from the start would hide losses that are only a little worse.
    proof.advance(gap / 10, nodes=_CLOSE_LOOK)
    proof.advance(gap)
    polish(threat)


def round_root(threat: Threat, relaxation: Relaxation) -> Relaxed | None:
    """Prove the relaxation's ceiling and round its loss. None where no loss can be worse."""
    box = Splitter(threat.hazard).root().box
    relaxed = relaxation.solve(threat, box, threat.worst.cost)
    threat.prove(relaxed.ceiling if relaxed else threat.worst.cost)
    if relaxed:
        _round(threat, box, relaxed)
    return relaxed


def dive(threat: Threat, relaxation: Relaxation, relaxed: Relaxed | None) -> None:
    """From the root's solution, fix the most nearly lost link and solve again, until all are."""
    hazard = threat.hazard
    box = Splitter(hazard).root().box
    while relaxed:
        open_shares = relaxed.share * (box.high > box.low) * (relaxed.share < 1 - 1e-6)
        link = int(np.argmax(open_shares))
        if open_shares[link] < 1e-6:
            _round(threat, box, relaxed)
            return
        low = np.where(relaxed.share >= 1 - 1e-6, box.high, box.low)
        low[link] = min(box.high[link], max(hazard.limit - low.sum(), 0.0))
        if low.sum() > hazard.limit + 1e-9:
            return
        left = max(hazard.limit - low.sum(), 0.0)
        box = Box(low, np.where(low > 0, low, np.minimum(box.high, left)))
        relaxed = relaxation.solve(threat, box, threat.worst.cost, relaxed.basis)


class Proof:
    """A branch and bound that can be put down and taken up again.

    It lowers the threat's ceiling as it goes, so that is valid however the search ends.
    """

    def __init__(self, threat: Threat, relaxation: Relaxation) -> None:
        self._threat, self._relaxation = threat, relaxation
        self._splitter, self._numbers = Splitter(threat.hazard), itertools.count()
        self._nodes: list[_Node] = []
        self._closed = 0.0  # the highest ceiling of a node that was let go
        self._visits = 0
        self._push(threat.ceiling, self._splitter.root(), None)

    def advance(self, gap: float, enough: float = 0.0, nodes: float = np.inf) -> bool:
        """Visit `nodes`, or until the ceiling is `enough` or within `gap` of the worst loss.

        False if there was nothing to do.
        """
        threat, first = self._threat, self._visits

        def cutoff() -> float:
            return max(threat.worst.cost / (1 - max(gap * (1 - 1e-6), _TOLERANCE)), enough)

        while self._nodes and threat.ceiling > cutoff() and self._visits - first < nodes:
            self._visit(heapq.heappop(self._nodes), cutoff)
            threat.prove(max(self._closed, -self._nodes[0].priority if self._nodes else 0.0))
        return self._visits > first

    def _visit(self, node: _Node, cutoff: Callable[[], float]) -> None:
        threat, box, before = self._threat, node.part.box, cutoff()
        self._visits += 1
        relaxed = self._relaxation.solve(threat, box, before, node.basis)
        if relaxed is None:
            self._closed = max(self._closed, before)
            return
        ceiling, link = min(relaxed.ceiling, -node.priority), int(np.argmax(relaxed.error))
        if relaxed.error.sum() < 0.5 * (ceiling - before):  # its own loss beats any so far
            climb(threat, _lanes(threat, box, relaxed))
        elif self._visits % _ROUND_EVERY == 0:
            _round(threat, box, relaxed)
        if before < cutoff() < ceiling:  # against the new cutoff, more constraints may close it
            self._push(ceiling, node.part, relaxed.basis)
        elif ceiling <= cutoff() or relaxed.error[link] <= 1e-12 * ceiling:
            self._closed = max(self._closed, ceiling)
        else:
            basis = relaxed.basis if len(self._nodes) < _MOST_OPEN else node.basis
            for part in self._splitter.split(node.part, link, relaxed.share[link]):
                self._push(ceiling, part, basis)

    def _push(self, ceiling: float, part: Part, basis: Basis | None) -> None:
        heapq.heappush(self._nodes, _Node(-ceiling, next(self._numbers), part, basis))


def _lanes(threat: Threat, box: Box, relaxed: Relaxed) -> Floats:
    """The relaxation's loss, without the solver's tolerance on the limit."""
    lanes, limit = box.low + relaxed.share * (box.high - box.low), threat.hazard.limit
    return lanes * (limit / lanes.sum()) if lanes.sum() > limit else lanes


def _round(threat: Threat, box: Box, relaxed: Relaxed) -> None:
    hazard, lanes = threat.hazard, _lanes(threat, box, relaxed)
    share = np.divide(lanes, hazard.most, np.zeros(len(lanes)), where=hazard.most > 0)
    climb(threat, hazard.fill(share.round(6), lanes))
