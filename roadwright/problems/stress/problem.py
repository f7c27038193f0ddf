"""The losses that can befall one design, and the worst of them that has been found."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.network import Floats
from roadwright.network.lanes import Lanes
from roadwright.problems.assign.flow_lp import Flows
from roadwright.problems.stress.path_lp import PathProgram
from roadwright.stop import SolveCounter


class Loss(NamedTuple):
    lanes: Floats  # above each link's least loss
    flows: Flows

    @property
    def cost(self) -> float:
        return self.flows.cost


class Interdiction:
    """What is the same for every design. Losses count from each link's least, as does `limit`."""

    def __init__(
        self, program: PathProgram, lanes: Lanes, loss: float, counter: SolveCounter
    ) -> None:
        self.program, self.lanes, self.counter = program, lanes, counter
        self.most = lanes.most_lost - lanes.least_lost
        self.loss, self.limit = loss, lanes.loss_above_least(loss)

    def capacity(self, added: Floats) -> Floats:
        """Each link's capacity with these lanes added, and its least loss."""
        change = self.lanes.capacity * (added - self.lanes.least_lost)
        return self.program.network.links.capacity + change

    def fill(self, *ranks: Floats) -> Floats:
        """Take all that can be lost, link by link from the highest rank, up to the limit."""
        return take(self.most, self.limit, *ranks)


def take(room: Floats, total: float, *ranks: Floats) -> Floats:
    """Share `total` out among the links, in falling order of the first rank, then of the next."""
    order = np.lexsort([-rank for rank in reversed(ranks)])
    taken = np.zeros(len(room))
    left = (total - (np.cumsum(room[order]) - room[order])).round(11)
    taken[order] = np.clip(left, 0.0, room[order])
    return taken


class Attacker:
    """Scores losses against one design. `worst` is attained, and `upper_bound` is proved."""

    def __init__(self, interdiction: Interdiction, added: Floats) -> None:
        self.interdiction, self.added = interdiction, added
        self.capacity = interdiction.capacity(added)
        self.proved = np.inf  # the least upper bound proved, which rounding may put below `worst`
        self.found: list[Loss] = []
        self.worst_paths: Paths | None = None  # where there are classes, which they tell apart
        self._worst: Loss
        self._known: dict[bytes, Loss] = {}

    @property
    def worst(self) -> Loss:
        return self._worst

    @property
    def upper_bound(self) -> float:
        """For the searches. An answer holds `proved` against `worst` instead."""
        return max(self.proved, self._worst.cost) if self.found else np.inf

    def score(self, lanes: Floats, *, insist: bool = False) -> Loss:
        """Solve the flow LP under a loss. With `insist`, whatever limit has been reached."""
        key, counter = (lanes.round(9) + 0.0).tobytes(), self.interdiction.counter
        if key not in self._known:
            if insist:
                counter.evaluations += 1
            else:
                counter.count()
            capacity = np.maximum(self.capacity - self.interdiction.lanes.capacity * lanes, 0.0)
            program = self.interdiction.program
            flows = program.solve(capacity, None if insist else counter.stopped)
            if flows is None:
                raise counter.stop()
            loss = self._known[key] = Loss(lanes, flows)
            if not self.found or loss.cost > self._worst.cost * (1 + 1e-12):
                self._worst = loss
                if program.network.source.classes:
                    self.worst_paths = program.last_paths()
            self.found.append(loss)
            self.prove(self._cost_without_rerouting(flows.flow))
        return self._known[key]

    def prove(self, upper_bound: float) -> None:
        self.proved = min(self.proved, upper_bound)

    def cost_at_most(self, lanes: Floats, flow: Floats) -> float:
        """Under a loss, by any flows that carry the trips."""
        capacity = np.maximum(self.capacity - self.interdiction.lanes.capacity * lanes, 0.0)
        return float(self.interdiction.program.blocks.totals(flow, capacity).sum())

    def harm(self, flow: Floats) -> Floats:
        """What each link's greatest loss would cost for each lane, if no trip changed its route."""
        interdiction, totals = self.interdiction, self.interdiction.program.blocks.totals
        least = self.capacity - interdiction.lanes.capacity * interdiction.most
        rise = totals(flow, least) - totals(flow, self.capacity)
        return np.divide(rise, interdiction.most, np.zeros(len(flow)), where=interdiction.most > 0)

    def _cost_without_rerouting(self, flow: Floats) -> float:
        """An upper bound: flows stay feasible under any loss, and their cost is convex in it."""
        harm = self.harm(flow)
        intact = self.interdiction.program.blocks.totals(flow, self.capacity).sum()
        return float(intact + (harm * self.interdiction.fill(harm)).sum())
