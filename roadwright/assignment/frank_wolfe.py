"""Frank-Wolfe, plain and with Mitradjieva and Lindberg's conjugate directions.

The steps are the textbook's, in link flows. Each one is applied to the path flows as well, so that
this engine can report paths and give gradients like the others.
"""

import itertools
from typing import Any

import numpy as np

from roadwright.assignment.engine import Equilibrium, Watch, measure, never
from roadwright.assignment.loading import Load, line_search
from roadwright.assignment.path_based.paths import Paths, link_flows, merge
from roadwright.assignment.shortest_paths.router import Round, Router
from roadwright.network import Floats, Vdf, dot

# The method's tail is so slow that it may never reach a tight gap. It gives up after this many
# origins × links × iterations, within the limits below: the same point on any machine.
_WORK = 1_000_000_000
_ITERATIONS = (200, 50_000)
_MOST_MEMORY = 0.99  # the old target's greatest share in the new one


class FrankWolfeEngine:
    def __init__(self, router: Router, cost: Vdf, *, conjugate: bool = True) -> None:
        self.router, self._cost, self._conjugate = router, cost, conjugate
        work = len(self.router.pairs.origins) * len(router.graphs[0].out_link)
        self._most_iterations = int(np.clip(_WORK // max(work, 1), *_ITERATIONS))

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> Equilibrium:
        vdf = self._cost.at(capacity)
        paths = self.router.all_or_nothing(vdf.base) if start is None else start
        target = paths.flow
        for iteration in itertools.count():
            state, found = measure(self.router, vdf, paths, iteration)
            spent = iteration >= self._most_iterations
            if state.relative_gap <= gap or watch(iteration, state.relative_gap) or spent:
                break
            paths, previous, target = _extend(paths, target, found, self.router.pairs.trips)
            direction = link_flows(paths._replace(flow=target), len(state.flow)) - state.flow
            if self._conjugate:
                last = link_flows(paths._replace(flow=previous), len(state.flow)) - state.flow
                memory = _conjugate_share(state.load, last, direction)
                target = memory * previous + (1 - memory) * target
                direction = memory * last + (1 - memory) * direction
            step = line_search(vdf, state.flow, direction)
            paths = paths._replace(flow=(1 - step) * paths.flow + step * target)
        return state


def _extend(
    paths: Paths, target: Floats, found: Round, trips: Floats
) -> tuple[Paths, Floats, Floats]:
    """The store with the new paths, the old target in it, and the all-or-nothing flows in it."""
    stored, shortest = len(paths.flow), found.known.copy()
    new = found.new
    shortest[shortest < 0] = stored + np.arange(len(new.flow))
    if not len(new.flow):
        position = np.arange(stored)
    else:
        paths, position = merge(paths, np.ones(stored, np.bool_), new)
    previous, all_or_nothing = np.zeros((2, len(paths.flow)))
    previous[position[:stored]] = target
    all_or_nothing[position[shortest]] = trips
    return paths, previous, all_or_nothing


def _conjugate_share(load: Load, last: Floats, direction: Floats) -> float:
    """How much of the last direction makes the new one conjugate to it under the slopes."""
    bent = load.slope * last
    denominator = dot(bent, direction - last)
    share = dot(bent, direction) / denominator if denominator else 0.0
    # Cutting a share near 1 down to the limit would repeat a spent direction: restart instead.
    return share if 0 < share <= _MOST_MEMORY else 0.0
