"""The designs that are tried against a hazard, and Rahdar and others' two ways to choose one."""

from collections.abc import Callable

from roadwright.network.arrays import Floats
from roadwright.problems.fortify.master import Master
from roadwright.problems.stress.branch_and_bound import dive, round_root
from roadwright.problems.stress.heuristics import by_swaps, volume_over_capacity
from roadwright.problems.stress.problem import Hazard, Loss, Threat
from roadwright.problems.stress.relaxation import Relaxation
from roadwright.stop import Stop, check_deadline

_MOST_ROUNDS = 200  # of the paper's method, which need not converge


class Contest:
    """The designs tried so far. It starts with one, so that there is always an answer."""

    def __init__(self, hazard: Hazard, master: Master, on_round: Callable[[], None]) -> None:
        self.hazard, self.master, self.on_round = hazard, master, on_round
        self.threats: dict[bytes, Threat] = {}  # those that may be chosen
        self.first = self.chosen = self.threat(master.first())
        is_today = (self.first.added == master.least).all()
        self.today = self.first if is_today else Threat(hazard, master.least)
        for threat in dict.fromkeys([self.today, self.first]):
            self.learn(threat, threat.score(0 * hazard.most, insist=True))

    def learn(self, threat: Threat, loss: Loss) -> bool:
        return self.master.learn(threat.added, loss.flows)

    def threat(self, design: Floats) -> Threat:
        if (key := design.tobytes()) not in self.threats:
            self.threats[key] = Threat(self.hazard, design)
        return self.threats[key]

    def relief(self) -> Threat:
        """One more lane on the links that today's worst loss so far congests most."""
        load = volume_over_capacity(self.today.worst.flows)
        return self.threat(self.master.spend(self.first.added, load, lanes_each=1))


def greedy(contest: Contest) -> None:
    """Algorithm 2: relieve the loss that the swaps find, and swap again."""
    by_swaps(contest.today)
    threat = contest.relief()
    by_swaps(threat)
    contest.chosen = threat


def benders(contest: Contest, gap: float) -> None:
    """Algorithm 1: one cut a round, from the loss that the swaps find."""
    master, threat, losses = contest.master, contest.today, []
    for _ in range(_MOST_ROUNDS):
        by_swaps(threat)
        losses.append(threat.worst.lanes)
        learnt = contest.learn(threat, threat.worst)
        if threat.worst.cost < contest.chosen.worst.cost:
            contest.chosen = threat
        design = master.solve(gap / 10, strengthen=False)
        contest.on_round()
        if master.floor >= contest.chosen.worst.cost * (1 - gap) or not learnt:
            break
        threat = contest.threat(design)
    else:
        raise Stop("limit")
    # The swaps may have missed a loss for this design that they found for another.
    for lanes in losses:
        contest.chosen.score(lanes)


def look_harder(contest: Contest, formulation: str) -> None:
    """The swaps can miss far worse losses. Round the relaxation's, for both designs alike."""
    relaxation = Relaxation(contest.hazard, formulation)
    for threat in dict.fromkeys([contest.chosen, contest.today]):
        dive(threat, relaxation, round_root(threat, relaxation))


def compare_with_today(contest: Contest) -> None:
    """Score today's network against every loss that was found, so that the two sides are alike.

    It goes on until the deadline. A loss needs no solve where known flows show it to be milder.
    """
    today, chosen = contest.today, contest.chosen
    today.score(chosen.worst.lanes, insist=True)
    found = {loss.lanes.tobytes(): loss for each in contest.threats.values() for loss in each.found}
    at_most = {key: today.cost_at_most(loss.lanes, loss.flows.flow) for key, loss in found.items()}
    for key in sorted(found, key=lambda key: -at_most[key]):
        check_deadline()
        lanes, worst = found[key].lanes, today.worst
        if (
            min(today.ceiling, at_most[key], today.cost_at_most(lanes, worst.flows.flow))
            > worst.cost
        ):
            today.score(lanes, insist=True)
    chosen.score(today.worst.lanes, insist=True)
