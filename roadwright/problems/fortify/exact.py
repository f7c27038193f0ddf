"""The best design with a proof: a lower bound for every design, and an upper bound for this one.

Only the master's value raises the lower bound, and only the relaxation and its branch and bound cut
an upper bound. The losses that heuristics find make cuts, and are never taken for the worst.
"""

import itertools
import math

from roadwright.assignment.shortest_paths.graph import graphs_of
from roadwright.network import Floats
from roadwright.problems.fortify.benders import Defender
from roadwright.problems.fortify.strengthening import CutStrengthener
from roadwright.problems.stress.branch_and_bound import Proof, dive, round_root
from roadwright.problems.stress.heuristics import climb, polish
from roadwright.problems.stress.problem import Attacker
from roadwright.problems.stress.relaxation import Relaxation
from roadwright.stop import Stop

_RECALLED = 10  # earlier losses that are tried on a new design
_CUTS = 4  # at most, from one design at one time
_TRIALS = 8  # designs near the best, in a round
_NODES = 10  # of branch and bound in a round, times the round's number
_PROOFS = 4  # unfinished ones that are kept, since the lead changes hands


class ExactSearch:
    def __init__(self, defender: Defender, gap: float, formulation: str) -> None:
        self._defender, self._master = defender, defender.master
        self._gap = gap
        self._relaxation = Relaxation(defender.interdiction, formulation)
        network, blocks = (
            defender.interdiction.program.network,
            defender.interdiction.program.blocks,
        )
        (graph,) = graphs_of(network)
        self._strengthener = CutStrengthener(graph, network.demand, blocks.price[0])
        self._recent: list[Floats] = [
            0 * defender.interdiction.most
        ]  # the latest to hurt comes first
        self._examined: list[Attacker] = []
        self._proofs: dict[Attacker, Proof] = {}

    def run(self) -> None:
        """Keeps the design with the lowest upper bound as chosen, also when it is stopped."""
        defender = self._defender
        try:
            self._attack(defender.today, float("inf"))
            # The greedy design is a fair answer early on, in case time is short.
            self._attack(defender.relieved(), float("inf"))
            allowed = [
                attacker for attacker in self._examined if attacker in defender.attackers.values()
            ]
            # No design does better than every lane at once, which gives a first lower bound.
            self._attack(Attacker(defender.interdiction, self._master.most), float("inf"))
            self._examined = allowed
            for number in itertools.count(1):
                progress = self._try_designs() | self._prove(number)
                self._report()
                if self._master.lower_bound >= defender.chosen.upper_bound * (1 - self._gap):
                    return
                if not progress:
                    raise Stop("limit")  # the solver's tolerance allows no further step
        finally:
            self._choose()

    def _report(self) -> None:
        self._choose()
        self._defender.on_round()

    def _choose(self) -> None:
        scored = [attacker for attacker in self._defender.attackers.values() if attacker.found]
        self._defender.chosen = min(scored, key=lambda attacker: attacker.upper_bound)

    @property
    def _best(self) -> Attacker:
        """By the losses found so far, among the designs that were attacked in full."""
        return min(self._examined, key=lambda attacker: attacker.worst.cost)

    def _try_designs(self) -> bool:
        """The master's optimum, then designs near the best one that the cuts say are better.

        The master alone leaps between designs that share little, and learns slowly.
        """
        master, best = self._master, self._best
        spread = 1 - master.lower_bound / best.worst.cost if best.worst.cost else 0.0
        if spread <= self._gap / 4:
            return False
        design, progress = master.solve(spread / 8, strengthen=True), False
        for _ in range(_TRIALS):
            progress |= self._attack(
                self._defender.attacker(master.top_up(design)), best.worst.cost
            )
            self._report()
            best = self._best
            near = master.nearest(best.added, level=(master.lower_bound + best.worst.cost) / 2)
            if near is None:
                return True
            design = near
        return progress

    def _prove(self, number: int) -> bool:
        """Work on the best design's upper bound, once that is a fair part of the gap."""
        attacker, lower_bound = self._best, self._master.lower_bound
        if attacker.upper_bound - attacker.worst.cost < 0.25 * (attacker.upper_bound - lower_bound):
            return False
        begun = self._proofs.pop(attacker, None)
        self._proofs[attacker] = begun or Proof(attacker, self._relaxation)
        if len(self._proofs) > _PROOFS:
            del self._proofs[next(iter(self._proofs))]
        enough = lower_bound / (1 - self._gap * 0.999)
        # While no proof could close the gap, a short one still turns up losses.
        nodes = _NODES * (number if attacker.worst.cost < enough else math.isqrt(number))
        return self._proofs[attacker].advance(self._gap / 8, enough, nodes) | self._learn(attacker)

    def _attack(self, attacker: Attacker, too_bad: float) -> bool:
        """Look for bad losses, and look harder for as long as the design seems good."""
        if attacker in self._examined:
            return self._learn(attacker)
        for lanes in self._recent[:_RECALLED]:
            if climb(attacker, lanes).cost > too_bad:
                break
        else:
            self._examine(attacker, too_bad)
        worst = attacker.worst.lanes
        self._recent = [worst, *(old for old in self._recent if (old != worst).any())]
        return self._learn(attacker) or attacker in self._examined

    def _examine(self, attacker: Attacker, too_bad: float) -> None:
        polish(attacker, too_bad)
        if attacker.worst.cost > too_bad:
            return
        root = round_root(attacker, self._relaxation)
        polish(attacker, too_bad)
        if attacker.worst.cost <= too_bad:
            dive(attacker, self._relaxation, root)
        self._examined.append(attacker)

    def _learn(self, attacker: Attacker) -> bool:
        worst = sorted(attacker.found, key=lambda loss: -loss.cost)[:_CUTS]
        return (
            sum(
                self._master.learn(attacker.added, loss.flows, self._strengthener) for loss in worst
            )
            > 0
        )
