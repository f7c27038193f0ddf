"""Logit stochastic equilibrium: flows x that equal Dial's loading at their own costs.

The bushes are fixed at free flow, so the flows are smooth in every parameter of the costs.
"""

from dataclasses import dataclass

import numpy as np

from roadwright.assignment.loading import Load, load_at
from roadwright.assignment.logit.bushes import Bushes
from roadwright.assignment.logit.dial import Split, load_logit
from roadwright.assignment.shortest_paths.router import overflow
from roadwright.network import Floats, Vdf, dot

LARGEST_THETA = 1e150  # a larger one chooses no differently, and could overflow


@dataclass(frozen=True, eq=False)
class LogitEquilibrium:
    """Link flows, with a split of the trips that makes them to within the flow residual."""

    vdf: Vdf
    theta: float
    unclipped: Floats  # the flows as Newton's steps leave them: a tiny one may be below zero
    load: Load
    split: Split
    expected_cost: float  # Σ trips × the expected least cost, as drivers perceive it
    relative_gap: float  # the flow residual: the loading's largest miss, over the mean link flow

    @property
    def flow(self) -> Floats:
        return self.load.flow

    @property
    def start(self) -> Floats:
        return self.flow

    @property
    def objective(self) -> float:
        """Fisk's: Beckmann's integral, less the entropy of the split over θ."""
        return self.vdf.integral(self.split.flow) - self.split.entropy / self.theta

    @property
    def routes(self) -> Split:
        return self.split

    @property
    def parts(self) -> Floats:
        """Each link's part of the objective."""
        split, used = self.split, self.split.carried > 0
        order = split.carried[used] * np.log(split.share[used])
        order = np.bincount(split.bushes.link[used], order, len(split.flow)) / self.theta
        parts: Floats = split.flow * self.vdf.base + self.vdf.delay_integrals(split.flow) + order
        return parts

    @property
    def bound(self) -> float:
        """The dual of Fisk's objective at these costs."""
        paid = dot(self.flow, self.load.cost)
        rounding = 1e-13 * (paid + abs(self.expected_cost))
        return self.expected_cost + self.vdf.integral(self.flow) - paid - rounding

    @property
    def sharpness(self) -> float:
        """θ × the mean cost of a trip."""
        return self.theta * dot(self.flow, self.load.cost) / float(self.split.bushes.trips.sum())

    def response(self, rise: Floats) -> Floats:
        """The flow that each link loses as the link costs rise by this much, to first order."""
        return self.damped(self.theta * self.split.shed(rise), 1e-8)

    def damped(self, push: Floats, tolerance: float) -> Floats:
        """What is left of a change in the loading, once the costs have answered it."""
        scale = np.sqrt(self.theta * self.load.slope)
        # Sharp choices cancel nearly all of the push, and it is the rest that must be accurate.
        result = self.split.settle(scale, scale * push, tolerance / (1 + self.sharpness))
        return push - self.split.shed(scale * result)


def measure_logit(bushes: Bushes, vdf: Vdf, theta: float, flow: Floats) -> LogitEquilibrium:
    theta, load = min(theta, LARGEST_THETA), load_at(vdf, np.maximum(flow, 0.0))
    if not load.cost.max() < LARGEST_THETA:
        raise overflow()
    split, expected = load_logit(bushes, theta * load.cost)
    residual = float(np.abs(split.flow - flow).max() / split.flow.mean())
    return LogitEquilibrium(vdf, theta, flow, load, split, expected / theta, residual)
