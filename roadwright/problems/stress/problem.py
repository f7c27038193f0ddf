"""The losses that can befall one design, and the worst of them that has been found."""

from typing import NamedTuple

import numpy as np

from roadwright.network.arrays import Floats
from roadwright.network.lanes import Lanes
from roadwright.problems.assign.flow_lp import FlowProgram, Flows
from roadwright.stop import Meter


class Loss(NamedTuple):
    lanes: Floats  # above each link's least loss
    flows: Flows

    @property
    def cost(self) -> float:
        return self.flows.cost


class Hazard:
    """What is the same for every design. Losses count from each link's least, as does `limit`."""

    def __init__(self, program: FlowProgram, lanes: Lanes, loss: float, meter: Meter) -> None:
        self.program, self.lanes, self.meter = program, lanes, meter
        self.most = lanes.most_lost - lanes.least_lost
        self.limit = lanes.loss_above_least(loss)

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


class Threat:
    """Scores losses against one design. `worst` is attained; `ceiling` is proved for all losses."""

    def __init__(self, hazard: Hazard, added: Floats) -> None:
        self.hazard, self.added = hazard, added
        self.capacity = hazard.capacity(added)
        self.proved = np.inf  # the least ceiling of any proof, which rounding may put below `worst`
        self.found: list[Loss] = []
        self._worst: Loss
        self._known: dict[bytes, Loss] = {}

    @property
    def worst(self) -> Loss:
        return self._worst

    @property
    def ceiling(self) -> float:
        """For the searches. An answer holds `proved` against `worst` instead."""
        return max(self.proved, self._worst.cost) if self.found else np.inf

    def score(self, lanes: Floats, *, insist: bool = False) -> Loss:
        """Solve the flow LP under a loss. With `insist`, whatever limit has been reached."""
        key, meter = (lanes.round(9) + 0.0).tobytes(), self.hazard.meter
        if key not in self._known:
            if insist:
                meter.evaluations += 1
            else:
                meter.count()
            capacity = np.maximum(self.capacity - self.hazard.lanes.capacity * lanes, 0.0)
            flows = self.hazard.program.solve(capacity, None if insist else meter.stopped)
            if flows is None:
                raise meter.stop()
            loss = self._known[key] = Loss(lanes, flows)
            if not self.found or loss.cost > self._worst.cost * (1 + 1e-12):
                self._worst = loss
            self.found.append(loss)
            self.prove(self._cost_without_rerouting(flows.flow))
        return self._known[key]

    def prove(self, ceiling: float) -> None:
        self.proved = min(self.proved, ceiling)

    def cost_at_most(self, lanes: Floats, flow: Floats) -> float:
        """Under a loss, by any flows that carry the trips."""
        capacity = np.maximum(self.capacity - self.hazard.lanes.capacity * lanes, 0.0)
        return float(self.hazard.program.blocks.totals(flow, capacity).sum())

    def harm(self, flow: Floats) -> Floats:
        """What each link's greatest loss would cost for each lane, if no trip changed its route."""
        hazard, totals = self.hazard, self.hazard.program.blocks.totals
        least = self.capacity - hazard.lanes.capacity * hazard.most
        rise = totals(flow, least) - totals(flow, self.capacity)
        return np.divide(rise, hazard.most, np.zeros(len(flow)), where=hazard.most > 0)

    def _cost_without_rerouting(self, flow: Floats) -> float:
        """A ceiling: any flows stay feasible under any loss, and their cost is convex in it."""
        harm = self.harm(flow)
        intact = self.hazard.program.blocks.totals(flow, self.capacity).sum()
        return float(intact + (harm * self.hazard.fill(harm)).sum())
