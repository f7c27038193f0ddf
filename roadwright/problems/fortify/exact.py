"""The best design with a proof: a floor under every design, and a ceiling over the chosen one.

Only the master's value raises the floor, and only the relaxation and its branch and bound lower a
ceiling. The losses that searches find make cuts, and are never taken for the worst.
"""

import itertools
import math

from roadwright.network.arrays import Floats
from roadwright.problems.fortify.benders import Contest
from roadwright.problems.fortify.strengthening import Relief
from roadwright.problems.stress.branch_and_bound import Proof, dive, round_root
from roadwright.problems.stress.heuristics import climb, polish
from roadwright.problems.stress.problem import Threat
from roadwright.problems.stress.relaxation import Relaxation
from roadwright.stop import Stop

_RECALLED = 10  # earlier losses that are tried on a new design
_CUTS = 4  # at most, from one design at one time
_TRIALS = 8  # designs near the best, in a round
_NODES = 10  # of branch and bound in a round, times the round's number
_PROOFS = 4  # unfinished ones that are kept, since the lead changes hands
_STALE = 1.6  # the growth in its constraints after which the relaxation is built afresh


class ExactSearch:
    def __init__(self, contest: Contest, gap: float, formulation: str) -> None:
        self._contest, self._master = contest, contest.master
        self._gap, self._formulation = gap, formulation
        self._relaxation, self._fresh_size = Relaxation(contest.hazard, formulation), 0
        program = contest.hazard.program
        self._relief = Relief(program.network, program.blocks.price[0])
        self._recent: list[Floats] = [0 * contest.hazard.most]  # the latest to hurt comes first
        self._examined: list[Threat] = []
        self._proofs: dict[Threat, Proof] = {}

    def run(self) -> None:
        """Keeps `contest.chosen` at the design with the lowest ceiling, also when it is stopped."""
        contest = self._contest
        try:
            self._attack(contest.today, float("inf"))
            # The greedy design is a fair answer early on, in case time is short.
            self._attack(contest.relief(), float("inf"))
            allowed = [threat for threat in self._examined if threat in contest.threats.values()]
            # No design does better than every lane at once, which gives a first floor.
            self._attack(Threat(contest.hazard, self._master.most), float("inf"))
            self._examined = allowed
            for number in itertools.count(1):
                progress = self._try_designs() | self._prove(number)
                self._report()
                if self._master.floor >= contest.chosen.ceiling * (1 - self._gap):
                    return
                if not progress:
                    raise Stop("limit")  # the solver's tolerance allows no further step
        finally:
            self._choose()

    def _report(self) -> None:
        self._choose()
        self._contest.on_round()

    def _choose(self) -> None:
        scored = [threat for threat in self._contest.threats.values() if threat.found]
        self._contest.chosen = min(scored, key=lambda threat: threat.ceiling)

    @property
    def _best(self) -> Threat:
        """By the losses found so far, among the designs that were attacked in full."""
        return min(self._examined, key=lambda threat: threat.worst.cost)

    def _try_designs(self) -> bool:
        """The master's optimum, then designs near the best one that the cuts say are better.

        The master alone leaps between designs that share little, and learns slowly.
        """
        master, best = self._master, self._best
        spread = 1 - master.floor / best.worst.cost if best.worst.cost else 0.0
        if spread <= self._gap / 4:
            return False
        design, progress = master.solve(spread / 8, strengthen=True), False
        for _ in range(_TRIALS):
            progress |= self._attack(self._contest.threat(master.top_up(design)), best.worst.cost)
            self._report()
            best = self._best
            near = master.nearest(best.added, level=(master.floor + best.worst.cost) / 2)
            if near is None:
                return True
            design = near
        return progress

    def _prove(self, number: int) -> bool:
        """Work on the best design's ceiling, once that is a fair part of the gap."""
        threat, floor = self._best, self._master.floor
        if threat.ceiling - threat.worst.cost < 0.25 * (threat.ceiling - floor):
            return False
        begun = self._proofs.pop(threat, None)
        self._proofs[threat] = begun or Proof(threat, self._relaxation)
        if len(self._proofs) > _PROOFS:
            del self._proofs[next(iter(self._proofs))]
        enough = floor / (1 - self._gap * 0.999)
        # While no proof could close the gap, a short one still turns up losses.
        nodes = _NODES * (number if threat.worst.cost < enough else math.isqrt(number))
        return self._proofs[threat].advance(self._gap / 8, enough, nodes) | self._learn(threat)

    def _attack(self, threat: Threat, too_bad: float) -> bool:
        """Look for bad losses, and look harder for as long as the design seems good."""
        if threat in self._examined:
            return self._learn(threat)
        for lanes in self._recent[:_RECALLED]:
            if climb(threat, lanes).cost > too_bad:
                break
        else:
            self._examine(threat, too_bad)
        worst = threat.worst.lanes
        self._recent = [worst, *(old for old in self._recent if (old != worst).any())]
        return self._learn(threat) or threat in self._examined

    def _examine(self, threat: Threat, too_bad: float) -> None:
        polish(threat, too_bad)
        if threat.worst.cost > too_bad:
            return
        if len(self._relaxation) > _STALE * self._fresh_size > 0:
            self._relaxation, self._fresh_size = Relaxation(threat.hazard, self._formulation), 0
        root = round_root(threat, self._relaxation)
        self._fresh_size = self._fresh_size or len(self._relaxation)
        polish(threat, too_bad)
        if threat.worst.cost <= too_bad:
            dive(threat, self._relaxation, root)
        self._examined.append(threat)

    def _learn(self, threat: Threat) -> bool:
        worst = sorted(threat.found, key=lambda loss: -loss.cost)[:_CUTS]
        return sum(self._master.learn(threat.added, loss.flows, self._relief) for loss in worst) > 0
