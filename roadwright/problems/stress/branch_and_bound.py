"""The worst loss of lanes for one design, with a proof: branch and bound on the relaxation."""

from collections.abc import Callable

import numpy as np

from roadwright.decomposition.tree import SearchTree
from roadwright.network import Floats
from roadwright.problems.stress.branching import Part, Splitter
from roadwright.problems.stress.heuristics import climb, polish
from roadwright.problems.stress.problem import Attacker
from roadwright.problems.stress.relaxation import Box, Relaxation, Relaxed
from roadwright.solvers.highs import Basis

_TOLERANCE = 1e-7  # the solver's own: nothing finer can be proved
_ROUND_EVERY = 20  # nodes between two attempts to round a relaxed loss
_CLOSE_LOOK = 200  # nodes at a tenth of the gap
_BATCH = 16  # nodes that are solved side by side
_SEPARATED = 36  # nodes; below them, rerouting inequalities cost more time than they save
_MOST_OPEN = 50_000  # nodes that keep a basis; later ones go without, to bound the memory


_Node = tuple[Part, Basis | None]


def find_and_prove(attacker: Attacker, formulation: str, gap: float) -> None:
    """Find a very bad loss first, since it prunes the tree, and then prove the upper bound."""
    if attacker.upper_bound <= attacker.worst.cost:
        return
    climb(attacker, attacker.interdiction.fill(attacker.harm(attacker.worst.flows.flow)))
    relaxation = Relaxation(attacker.interdiction, formulation)
    dive(attacker, relaxation, round_root(attacker, relaxation))
    polish(attacker)
    proof = Proof(attacker, relaxation)
    # Pruning at the full gap from the start would hide losses that are only a little worse.
    proof.advance(gap / 10, nodes=_CLOSE_LOOK)
    proof.advance(gap)
    polish(attacker)


def round_root(attacker: Attacker, relaxation: Relaxation) -> Relaxed | None:
    """Prove the relaxation's bound and round its loss. None where no loss can be worse."""
    box = Splitter(attacker.interdiction).root().box
    relaxed = relaxation.root(attacker, box)
    attacker.prove(relaxed.upper_bound if relaxed else attacker.worst.cost)
    if relaxed:
        _round(attacker, box, relaxed)
    return relaxed


def dive(attacker: Attacker, relaxation: Relaxation, relaxed: Relaxed | None) -> None:
    """From the root's solution, fix the most nearly lost link and solve again, until all are."""
    interdiction = attacker.interdiction
    box = Splitter(interdiction).root().box
    while relaxed:
        open_shares = relaxed.share * (box.high > box.low) * (relaxed.share < 1 - 1e-6)
        link = int(np.argmax(open_shares))
        if open_shares[link] < 1e-6:
            _round(attacker, box, relaxed)
            return
        low = np.where(relaxed.share >= 1 - 1e-6, box.high, box.low)
        low[link] = min(box.high[link], max(interdiction.limit - low.sum(), 0.0))
        if low.sum() > interdiction.limit + 1e-9:
            return
        left = max(interdiction.limit - low.sum(), 0.0)
        box = Box(low, np.where(low > 0, low, np.minimum(box.high, left)))
        (relaxed,) = relaxation.nodes(attacker, [(box, relaxed.basis)], attacker.worst.cost)


class Proof:
    """A branch and bound that can be put down and taken up again.

    It lowers the problem's upper bound as it goes, so that is valid however the search ends.
    """

    def __init__(self, attacker: Attacker, relaxation: Relaxation) -> None:
        self._attacker, self._relaxation = attacker, relaxation
        self._splitter, self._visits = Splitter(attacker.interdiction), 0
        # The tree minimises, so it holds the negatives of the upper bounds.
        self._tree = SearchTree[_Node](
            -attacker.upper_bound, (self._splitter.root(), relaxation.last_root)
        )

    def advance(self, gap: float, enough: float = 0.0, nodes: float = np.inf) -> bool:
        """Visit `nodes`, or until the upper bound is `enough` or within `gap` of the worst loss.

        False if there was nothing to do.
        """
        attacker, first = self._attacker, self._visits

        def cutoff() -> float:
            return max(attacker.worst.cost / (1 - max(gap * (1 - 1e-6), _TOLERANCE)), enough)

        while self._tree and attacker.upper_bound > cutoff() and self._visits - first < nodes:
            self._visit_some(cutoff, min(_BATCH, nodes + first - self._visits))
            attacker.prove(max(-self._tree.bound, 0.0))
        return self._visits > first

    def _visit_some(self, cutoff: Callable[[], float], most: float) -> None:
        attacker, tree, before = self._attacker, self._tree, cutoff()
        taken = [tree.pop()]
        while len(taken) < most and -tree.next_bound > before:
            taken.append(tree.pop())
        nodes = [(part.box, start) for _, (part, start) in taken]
        solved = self._relaxation.nodes(attacker, nodes, before, separate=self._visits < _SEPARATED)
        for (inherited, node), relaxed in zip(taken, solved, strict=True):
            self._visit(inherited, node, relaxed, before, cutoff)

    def _visit(
        self,
        inherited: float,
        node: _Node,
        relaxed: Relaxed | None,
        before: float,
        cutoff: Callable[[], float],
    ) -> None:
        (part, start), attacker, box = node, self._attacker, node[0].box
        self._visits += 1
        if relaxed is None:
            self._tree.close(-before)
            return
        upper_bound, link = min(relaxed.upper_bound, -inherited), int(np.argmax(relaxed.error))
        if relaxed.is_cut_off:
            self._tree.push(-upper_bound, (part, relaxed.basis))
            return
        if relaxed.error.sum() < 0.5 * (upper_bound - before):  # its own loss beats any so far
            climb(attacker, _lanes(attacker, box, relaxed))
        elif self._visits % _ROUND_EVERY == 0:
            _round(attacker, box, relaxed)
        if before < cutoff() < upper_bound:  # against the new cutoff, more constraints may close it
            self._tree.push(-upper_bound, (part, relaxed.basis))
        elif upper_bound <= cutoff() or relaxed.error[link] <= 1e-12 * upper_bound:
            self._tree.close(-upper_bound)
        else:
            basis = relaxed.basis if len(self._tree) < _MOST_OPEN else start
            for child in self._splitter.split(part, link, relaxed.share[link]):
                self._tree.push(-upper_bound, (child, basis))


def _lanes(attacker: Attacker, box: Box, relaxed: Relaxed) -> Floats:
    """The relaxation's loss, without the solver's tolerance on the limit."""
    lanes, limit = box.low + relaxed.share * (box.high - box.low), attacker.interdiction.limit
    return lanes * (limit / lanes.sum()) if lanes.sum() > limit else lanes


def _round(attacker: Attacker, box: Box, relaxed: Relaxed) -> None:
    interdiction, lanes = attacker.interdiction, _lanes(attacker, box, relaxed)
    share = np.divide(lanes, interdiction.most, np.zeros(len(lanes)), where=interdiction.most > 0)
    climb(attacker, interdiction.fill(share.round(6), lanes))
