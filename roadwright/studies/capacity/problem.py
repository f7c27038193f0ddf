"""The design problem, defined once for every method and engine."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from roadwright.equilibrium.adjoint import adjoint_flows
from roadwright.equilibrium.engine import Equilibrium
from roadwright.heuristics.descent import Sample
from roadwright.heuristics.region import Region
from roadwright.network.arrays import Floats, dot
from roadwright.network.delay import Curves, time_curves
from roadwright.network.expansion import Expansion
from roadwright.network.model import Network


@dataclass(frozen=True, eq=False)
class Plan:
    """A design, with the traffic that it draws."""

    point: Floats
    added: Floats  # one entry a candidate
    time: Curves
    traffic: Equilibrium
    total_time: float
    investment: float
    objective: float


@dataclass(frozen=True, eq=False)
class CapacityProblem:
    """Minimise total time + `cost_weight` × investment, with investment at most `budget`.

    A search's variable is the capacity added to a candidate or, where the cost is concave, that
    capacity to the cost's power. Costs are then convex in it, with a finite slope at zero.
    """

    network: Network
    expansion: Expansion
    cost_weight: float
    budget: float = math.inf

    @cached_property
    def _exponent(self) -> Floats:
        return np.minimum(self.expansion.power, 1.0)

    @cached_property
    def region(self) -> Region:
        expansion = self.expansion
        # The margin keeps the investment within the budget however it is added up.
        budget = self.budget * (1 - 1e-12)
        return Region(
            self.point(expansion.most), expansion.price, np.maximum(expansion.power, 1.0), budget
        )

    def point(self, added: Floats) -> Floats:
        return added**self._exponent

    def added(self, point: Floats) -> Floats:
        return np.minimum(point ** (1 / self._exponent), self.expansion.most)

    def capacity(self, point: Floats) -> Floats:
        links = self.network.links
        return links.capacity + self.expansion.by_link(self.added(point), len(links))

    def plan(self, point: Floats, traffic: Equilibrium) -> Plan:
        """Score a design under the given traffic."""
        time = time_curves(self.network.links, self.capacity(point))
        added = self.added(point)
        total_time = dot(traffic.flow, time.value(traffic.flow))
        investment = self.expansion.investment(added)
        objective = total_time + self.cost_weight * investment
        return Plan(point, added, time, traffic, total_time, investment, objective)

    def sample(self, plan: Plan, *, rerouting: bool = True) -> Sample:
        """The objective's derivatives at a plan.

        Without `rerouting` the flows are held fixed, which is exact at a system optimum.
        """
        flow, time, link = plan.traffic.flow, plan.time, self.expansion.link
        weight = flow
        if rerouting:
            marginal_time = time.marginal().value(flow)
            weight = flow - adjoint_flows(plan.traffic, self.network.demand.trips, marginal_time)
        relief = (time.power * time.delay(flow) / time.capacity)[link]  # −∂ time / ∂ capacity
        gradient = -weight[link] * relief * self._stretch(plan.point)
        gradient += self.cost_weight * self.region.spend_slope(plan.point)

        # The curvature is that of each link's own total time, at fixed flow.
        curvature = (flow * (time.power + 1) / time.capacity)[link] * relief
        curvature *= self._stretch(np.maximum(plan.point, 0.1 * self.region.upper)) ** 2
        curvature += self.cost_weight * self.region.spend_curvature(plan.point)
        least = 1e-9 * (plan.objective or 1.0) / self.point(time.capacity[link]) ** 2
        return Sample(plan.point, plan.objective, gradient, np.maximum(curvature, least))

    def _stretch(self, point: Floats) -> Floats:
        """The derivative of added capacity in the variable."""
        return point ** (1 / self._exponent - 1) / self._exponent
