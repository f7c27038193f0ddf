"""The most likely path flows: of all that add up to the link flows, those of greatest entropy.

Path flows at user equilibrium are not unique, but these are, and they depend on the link flows
alone. They are a logit split under some disutility for each link, which Newton's method finds.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.logit.bushes import find_bushes
from roadwright.assignment.logit.damping import damp
from roadwright.assignment.logit.dial import Split, load_logit
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, dot
from roadwright.stop import check_deadline

# No finite disutility empties a path, and unfinished flows fit no split of shortest paths. So a
# link's flow may miss by this share for each unit of its disutility, or by the relative gap.
_GIVE = 1e-8
_STEPS = 60


class MostLikely(NamedTuple):
    split: Split
    scale: Floats  # the inverse root of each link's give

    def pull(self, gradient: Floats) -> Floats:
        """A derivative in the disutilities, as one in the link flows that they are fitted to."""
        return -self.scale * self.split.settle(self.scale, self.scale * gradient, 1e-6)


def most_likely(router: Router, flow: Floats, cost: Floats, relative_gap: float) -> MostLikely:
    """Only shortest paths can carry trips. Offering a few more does no harm: they stay empty."""
    used = flow > 0
    slack = float(np.clip(np.sqrt(relative_gap), 1e-5, 0.1))
    bushes = find_bushes(router, np.where(used, cost, np.inf), slack)
    give = max(_GIVE, relative_gap) * np.maximum(flow, 1e-6 * flow.mean())
    scale = used / np.sqrt(give)

    def miss(disutility: Floats) -> tuple[Floats, Split, Floats]:
        split = load_logit(bushes, disutility)[0]
        return disutility, split, split.flow - flow - give * disutility

    def newton(disutility: Floats, split: Split, excess: Floats) -> tuple[Floats, Split, Floats]:
        direction = scale * split.settle(scale, scale * excess, 0.1)

        def trial(step: float) -> tuple[tuple[Floats, Split, Floats], float]:
            there = miss(disutility + step * direction)
            return there, -dot(there[2], direction)

        return damp(trial, -dot(excess, direction))

    state = miss(np.zeros(len(flow)))
    for _ in range(_STEPS):
        if np.abs(state[2]).max() <= max(_GIVE, relative_gap) * flow.mean():
            break
        check_deadline()
        state = newton(*state)
    return MostLikely(state[1], scale)
