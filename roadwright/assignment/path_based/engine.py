"""The default engine: rounds of shortest paths, with many cheap sweeps between them."""

import itertools
import math
from typing import Any

import numpy as np

from roadwright.assignment.compiler import allocating_kernel
from roadwright.assignment.engine import Equilibrium, Watch, measure, never
from roadwright.assignment.loading import Load
from roadwright.assignment.path_based.choices import find_choices
from roadwright.assignment.path_based.newton import newton_step
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.path_based.projection import sweep, sweep_pairs
from roadwright.assignment.shortest_paths.router import Round, Router, with_new_paths
from roadwright.network import Flags, Floats, Vdf
from roadwright.stop import overdue

_SHRINK = 0.02  # sweeps aim at this share of the last round's gap
_SWEEPS = 15  # in a batch; a Newton step follows each batch that falls short
_BATCHES = 9  # at most, between two rounds
_PATIENCE = 100  # rounds with no new best gap, after which rounding is taken to be the limit


class NativeEngine:
    """Path-based gradient projection."""

    def __init__(self, router: Router, cost: Vdf) -> None:
        self.router, self._cost = router, cost
        self.closed: Flags | None = None  # links that the next solves are to leave empty

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> Equilibrium:
        vdf = self._cost.at(capacity)
        vdf = vdf if self.closed is None else vdf.closing(self.closed)
        paths = self.router.all_or_nothing(vdf.base) if start is None else start
        best_gap, best_round = math.inf, 0
        for iteration in itertools.count():
            state, found = measure(self.router, vdf, paths, iteration)
            if state.relative_gap < best_gap:
                best_gap, best_round = state.relative_gap, iteration
            stuck = iteration - best_round > _PATIENCE
            if state.relative_gap <= gap or watch(iteration, state.relative_gap) or stuck:
                break
            paths = advance(state, found, gap)
        return state


def advance(state: Equilibrium, found: Round, gap: float) -> Paths:
    """Take in a round's new paths, and bring all near equilibrium. It uses up `state.load`."""
    vdf, load = state.vdf, state.load
    target = max(_SHRINK * state.excess, 0.2 * gap * state.total_cost)
    paths, met = _take_in_and_sweep(state.paths, found, vdf, load, target, _SWEEPS)
    if not met:
        choices, chosen = find_choices(paths, len(state.flow))
        for _ in range(_BATCHES):
            choices, load = newton_step(choices, vdf, load)
            if sweep(choices, vdf, load, target, _SWEEPS) or overdue():
                break
        paths.flow[chosen] = choices.flow
    return paths


@allocating_kernel
def _take_in_and_sweep(
    old: Paths, found: Round, vdf: Vdf, load: Load, target: float, sweeps: int
) -> tuple[Paths, bool]:
    """Most rounds need no more. One call does it: on a small network, calls outweigh the work."""
    paths, links = with_new_paths(old, found), len(load.flow)
    choices, chosen = find_choices(paths, links)
    marks, differing = np.zeros(links, np.bool_), np.empty(links, np.uint32)
    met = sweep_pairs(choices, vdf, load, target, sweeps, marks, differing)
    for choice in range(len(chosen)):
        paths.flow[chosen[choice]] = choices.flow[choice]
    return paths, met
