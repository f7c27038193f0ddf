"""Solves for the logit equilibrium."""

import itertools
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from roadwright.assignment.engine import Watch, never
from roadwright.assignment.logit.bushes import find_bushes
from roadwright.assignment.logit.damping import damp
from roadwright.assignment.logit.equilibrium import LogitEquilibrium, measure_logit
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, Vdf, dot

_MILD, _SHARPEST = 10.0, 1e8  # θ × the cost of a trip; past the second, rounding decides shares
_GROWTH = 4.0  # of θ, from one stage of a cold start to the next
_STAGE_GAP = 1e-2
_FEASIBLE = 1e-6  # a residual within which Newton's flows can be taken to carry the trips
# Steps with no halving of the residual, after which a solve gives up.
_WARM_STEPS, _NEWTON_STEPS, _PLAIN_STEPS = 8, 40, 2000

Halt = Callable[[LogitEquilibrium], bool]


class LogitEngine:
    """Newton's method or, without `newton`, steps straight to the loading as in Frank-Wolfe."""

    def __init__(self, router: Router, cost: Vdf, theta: float, *, newton: bool = True) -> None:
        self.router, self._cost, self._theta, self._newton = router, cost, theta, newton
        self._bushes = find_bushes(router, cost.base)

    def solve(
        self, gap: float, capacity: Floats | None = None, start: Any = None, watch: Watch = never
    ) -> LogitEquilibrium:
        vdf, iterations = self._cost.at(capacity), itertools.count()
        stopped = False

        def halt(state: LogitEquilibrium) -> bool:
            nonlocal stopped
            known = state.relative_gap if state.theta == self._theta else None
            stopped = stopped or watch(next(iterations), known)
            return stopped

        def measure(flow: Floats) -> LogitEquilibrium:
            return measure_logit(self._bushes, vdf, self._theta, flow)

        state = measure(np.zeros(len(vdf.base)) if start is None else start)
        if not self._newton:
            state = self._converge(measure(state.split.flow), gap, _PLAIN_STEPS, halt)
        else:
            gap = min(gap, _FEASIBLE)
            if start is not None and state.sharpness <= _SHARPEST:
                state = self._converge(state, gap, _WARM_STEPS, halt)
            if state.relative_gap > gap:
                state = self._by_stages(vdf, gap, halt)
        near = state.relative_gap <= max(gap, _FEASIBLE)
        return replace(measure(state.unclipped if near else state.split.flow), split=state.split)

    def _by_stages(self, vdf: Vdf, gap: float, halt: Halt) -> LogitEquilibrium:
        """Sharp choices make Newton's method crawl, so θ rises to its value from a mild one."""

        def measure(theta: float, flow: Floats) -> LogitEquilibrium:
            return measure_logit(self._bushes, vdf, min(theta, self._theta), flow)

        state = measure(1.0, measure(self._theta, np.zeros(len(vdf.base))).split.flow)
        theta = state.theta * _MILD / state.sharpness if state.sharpness else self._theta
        state = self._converge(measure(theta, state.flow), _STAGE_GAP, _NEWTON_STEPS, halt)
        while state.theta < self._theta and state.sharpness * _GROWTH <= _SHARPEST:
            sharper = measure(_GROWTH * state.theta, state.unclipped)
            sharper = self._converge(sharper, _STAGE_GAP, _NEWTON_STEPS, halt)
            if sharper.relative_gap > _STAGE_GAP or sharper.theta == state.theta:
                break
            state = sharper
        return self._converge(state, gap, _NEWTON_STEPS, halt)

    def _converge(
        self, state: LogitEquilibrium, gap: float, patience: int, halt: Halt
    ) -> LogitEquilibrium:
        best, mark, idle = state, state.relative_gap, 0
        while state.relative_gap > gap and idle < patience and not halt(state):
            state, idle = self._step(state), idle + 1
            if state.relative_gap < best.relative_gap:
                best = state
            if state.relative_gap < mark / 2:
                mark, idle = state.relative_gap, 0
        return best

    def _step(self, state: LogitEquilibrium) -> LogitEquilibrium:
        """Downhill on Sheffi and Powell's objective, whose gradient is slope × (x − loading)."""
        direction = state.split.flow - state.unclipped
        if self._newton:
            direction = state.damped(direction, 1e-2)

        def slope(at: LogitEquilibrium) -> float:
            return dot(at.load.slope * (at.unclipped - at.split.flow), direction)

        def trial(step: float) -> tuple[LogitEquilibrium, float]:
            flow = state.unclipped + step * direction
            there = measure_logit(self._bushes, state.vdf, state.theta, flow)
            return there, slope(there)

        return damp(trial, slope(state))
