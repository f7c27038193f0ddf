"""The default engine: rounds of shortest paths, with many cheap sweeps between them."""

import itertools
import math
from typing import Any

from roadwright.assignment.detours.balancing import balance
from roadwright.assignment.engine import Equilibrium, Watch, measure, never
from roadwright.assignment.path_based.detours import find_detours, share_out
from roadwright.assignment.path_based.generation import with_new_paths
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.router import Round, Router
from roadwright.assignment.threads import Team
from roadwright.network import Flags, Floats, Vdf

_SHRINK = 0.02  # sweeps aim at this share of the last round's gap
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
            paths = advance(state, found, gap, self.router.team)
        return state


def advance(state: Equilibrium, found: Round, gap: float, team: Team) -> Paths:
    """Take in a round's new paths, and bring all near equilibrium. It uses up `state.load`."""
    target = max(_SHRINK * state.excess, 0.2 * gap * state.total_cost)
    paths = with_new_paths(state.paths, found, team)
    detours, choices = find_detours(paths, state.load.cost, team=team)
    share_out(detours, choices, balance(detours, state.vdf, state.load, target), paths.flow)
    return paths
