"""The designs that are tried against an attacker, and Rahdar and others' two ways to choose."""

from collections.abc import Callable

from roadwright.network import Floats
from roadwright.problems.fortify.master import Master
from roadwright.problems.stress.branch_and_bound import dive, round_root
from roadwright.problems.stress.heuristics import by_swaps
from roadwright.problems.stress.problem import Attacker, Interdiction
from roadwright.problems.stress.relaxation import Relaxation
from roadwright.stop import Stop, check_deadline

_MOST_ROUNDS = 200  # of the paper's method, which need not converge
_COMPARED = 3  # losses of each design


class Defender:
    """The designs tried so far. It starts with one, so that there is always an answer."""

    def __init__(
        self, interdiction: Interdiction, master: Master, on_round: Callable[[], None]
    ) -> None:
        self.interdiction, self.master, self.on_round = interdiction, master, on_round
        self.attackers: dict[bytes, Attacker] = {}  # those that may be chosen
        self.first = self.chosen = self.attacker(master.first())
        is_today = (self.first.added == master.least).all()
        self.today = self.first if is_today else Attacker(interdiction, master.least)
        for attacker in dict.fromkeys([self.today, self.first]):
            master.learn(attacker.added, attacker.score(0 * interdiction.most, insist=True).flows)

    def attacker(self, design: Floats) -> Attacker:
        if (key := design.tobytes()) not in self.attackers:
            self.attackers[key] = Attacker(self.interdiction, design)
        return self.attackers[key]

    def relieved(self) -> Attacker:
        """One more lane on the links that today's worst loss so far congests most."""
        vc = self.today.worst.flows.vc
        return self.attacker(self.master.spend(self.first.added, vc, lanes_each=1))


def greedy(defender: Defender) -> None:
    """Algorithm 2: relieve the loss that the swaps find, and swap again."""
    by_swaps(defender.today)
    attacker = defender.relieved()
    by_swaps(attacker)
    defender.chosen = attacker


def benders(defender: Defender, gap: float) -> None:
    """Algorithm 1: one cut a round, from the loss that the swaps find."""
    master, attacker, losses = defender.master, defender.today, []
    for _ in range(_MOST_ROUNDS):
        by_swaps(attacker)
        losses.append(attacker.worst.lanes)
        learnt = master.learn(attacker.added, attacker.worst.flows)
        if attacker.worst.cost < defender.chosen.worst.cost:
            defender.chosen = attacker
        design = master.solve(gap / 10, strengthen=False)
        defender.on_round()
        if master.lower_bound >= defender.chosen.worst.cost * (1 - gap) or not learnt:
            break
        attacker = defender.attacker(design)
    else:
        raise Stop("limit")
    # The swaps may have missed a loss for this design that they found for another.
    for lanes in losses:
        defender.chosen.score(lanes)


def look_harder(defender: Defender, formulation: str) -> None:
    """The swaps can miss far worse losses. Round the relaxation's, for both designs alike."""
    relaxation = Relaxation(defender.interdiction, formulation)
    for attacker in dict.fromkeys([defender.chosen, defender.today]):
        dive(attacker, relaxation, round_root(attacker, relaxation))


def compare_with_today(defender: Defender) -> None:
    """Score today's network against each design's worst losses, so that the two sides are alike.

    It goes on until the deadline. A loss needs no solve where known flows show it to be milder.
    """
    today, chosen = defender.today, defender.chosen
    today.score(chosen.worst.lanes, insist=True)
    found = {
        loss.lanes.tobytes(): loss
        for each in defender.attackers.values()
        for loss in sorted(each.found, key=lambda loss: -loss.cost)[:_COMPARED]
    }
    at_most = {key: today.cost_at_most(loss.lanes, loss.flows.flow) for key, loss in found.items()}
    for key in sorted(found, key=lambda key: -at_most[key]):
        check_deadline()
        lanes, worst = found[key].lanes, today.worst
        if (
            min(today.upper_bound, at_most[key], today.cost_at_most(lanes, worst.flows.flow))
            > worst.cost
        ):
            today.score(lanes, insist=True)
    chosen.score(today.worst.lanes, insist=True)
