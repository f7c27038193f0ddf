"""The default engine: rounds of shortest paths, with many cheap sweeps between them."""

import itertools
import math

from roadwright.equilibrium.choices import find_choices
from roadwright.equilibrium.engine import Equilibrium, Watch, measure, never
from roadwright.equilibrium.newton import newton_step
from roadwright.equilibrium.paths import Paths, merge
from roadwright.equilibrium.projection import sweep
from roadwright.equilibrium.router import Round, Router
from roadwright.network.arrays import Flags, Floats
from roadwright.network.delay import Model, cost_curves
from roadwright.network.model import Network

_SHRINK = 0.02  # sweeps aim at this share of the last round's gap
_SWEEPS = 15  # in a batch; a Newton step follows each batch that falls short
_BATCHES = 10  # at most, between two rounds
_PATIENCE = 100  # rounds with no new best gap, after which rounding is taken to be the limit


class NativeEngine:
    """Path-based gradient projection."""

    def __init__(self, network: Network, model: Model = "ue", threads: int = 1) -> None:
        self.router = Router(network, threads)
        self.closed: Flags | None = None  # links that the next solves are to leave empty
        self._network = network
        self._model = model

    def solve(
        self,
        gap: float,
        capacity: Floats | None = None,
        start: Paths | None = None,
        watch: Watch = never,
    ) -> Equilibrium:
        curves = cost_curves(self._network, self._model, capacity)
        curves = curves if self.closed is None else curves.closing(self.closed)
        paths = self.router.all_or_nothing(curves.base) if start is None else start
        best_gap, best_round = math.inf, 0
        for iteration in itertools.count():
            state, found = measure(self.router, curves, paths, iteration)
            if state.relative_gap < best_gap:
                best_gap, best_round = state.relative_gap, iteration
            stuck = iteration - best_round > _PATIENCE
            if state.relative_gap <= gap or watch(iteration, state.relative_gap) or stuck:
                break
            paths = advance(state, found, gap)
        return state


def advance(state: Equilibrium, found: Round, gap: float) -> Paths:
    """Take in a round's new paths, and shift the flows. It uses up `state.load`."""
    keep = state.paths.flow > 0
    keep[found.known[found.known >= 0]] = True
    paths, _ = merge(state.paths, keep, found.new)
    return _balance(paths, state, max(_SHRINK * state.excess, 0.2 * gap * state.total_cost))


def _balance(paths: Paths, state: Equilibrium, target: float) -> Paths:
    """Bring the stored paths near equilibrium among themselves. It uses up `state.load`."""
    choices, chosen = find_choices(paths, len(state.flow))
    load = state.load
    for _ in range(_BATCHES):
        if sweep(choices, state.curves, load, target, _SWEEPS):
            break
        choices, load = newton_step(choices, state.curves, load)
    flow = paths.flow.copy()
    flow[chosen] = choices.flow
    return paths._replace(flow=flow)
