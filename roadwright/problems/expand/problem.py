"""The design problem, defined once for every method and engine."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from roadwright.assignment.engine import Loaded, Traffic
from roadwright.heuristics.descent import Sample
from roadwright.heuristics.region import Region
from roadwright.network import Floats, Network, Routing, Vdf, dot
from roadwright.network.expansion import Expansion


@dataclass(frozen=True, eq=False)
class Plan:
    """A design, with the traffic that it draws."""

    point: Floats
    added: Floats  # one entry a candidate
    time: Vdf
    traffic: Traffic
    totals: Floats  # of time in each scenario, in car equivalents
    investment: float
    objective: float
    score: float  # what a search minimises: the objective, or its negative

    @property
    def capacity_gain(self) -> Floats:
        """How fast each link's time falls as its capacity grows, at fixed flow."""
        return self.time.capacity_gain(self.traffic.flow)


@dataclass(frozen=True, eq=False)
class CapacityProblem:
    """Minimise total time + `cost_weight` × investment, with investment at most `budget`.

    A search's variable is the capacity added to a candidate or, where the cost is concave, that
    capacity to the cost's power. Costs are then convex in it, with a finite slope at zero.
    """

    routing: Routing
    expansion: Expansion
    cost_weight: float
    budget: float = math.inf
    # For the worst scenario, a descent works on a smooth maximum: see `descend_on`.
    emphasis: Floats | None = None
    softness: float = 0.0

    @property
    def network(self) -> Network:
        return self.routing.source

    @property
    def time(self) -> Vdf:
        return self.routing.time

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

    def feasible_point(self, added: Floats) -> Floats:
        """The point, scaled down to the budget if need be."""
        return self.region.shrink(self.point(added))

    def added(self, point: Floats) -> Floats:
        return np.minimum(point ** (1 / self._exponent), self.expansion.most)

    def capacity(self, point: Floats) -> Floats:
        links = self.network.links
        added = self.expansion.by_link(self.added(point), len(links))
        return self.routing.capacities(links.capacity + added)

    def smoothed(self, totals: Floats) -> tuple[float, Floats]:
        """The total time that a descent lowers, and its derivative in each link's."""
        if self.emphasis is None:
            weights = self.routing.weights(totals)
            return dot(weights, totals), self.routing.by_link(weights)
        shares = self.emphasis * np.exp((totals - totals.max()) / self.softness)
        value = float(totals.max() + self.softness * np.log(shares.sum()))
        return value, self.routing.by_link(shares / shares.sum())

    def of_candidates(self, slopes: Floats, order: int = 1) -> Floats:
        """Derivatives in the capacities of the routing graph, as ones in the added capacities."""
        return self.routing.gathered(slopes, order)[self.expansion.link]

    def plan(self, point: Floats, traffic: Traffic) -> Plan:
        """Score a design under the given traffic."""
        time = self.time.at(self.capacity(point))
        added = self.added(point)
        totals = self.routing.totals(traffic.flow, time.value(traffic.flow))
        investment = self.expansion.investment(added)
        objective = self.routing.combined(totals) + self.cost_weight * investment
        return Plan(point, added, time, traffic, totals, investment, objective, objective)

    def sample(self, plan: Plan, *, rerouting: bool = True) -> Sample:
        """The objective's derivatives at a plan.

        Without `rerouting` the flows are held fixed, which is exact at a system optimum.
        """
        traffic, time, flow = plan.traffic, plan.time, plan.traffic.flow
        total, weights = self.smoothed(plan.totals)
        counted = weights * flow
        # The curvature is that of each link's own total time at fixed flow, as under BPR.
        curvature = counted * time.steepness(flow) / time.capacity * plan.capacity_gain
        if rerouting:
            marginal_time = time.marginal().value(flow)
            if isinstance(traffic, Loaded):
                # Used paths cost the same, so this changes only the solve's own error.
                marginal_time -= traffic.load.cost
            counted = counted - traffic.response(weights * marginal_time)
        gradient = -self.of_candidates(counted * plan.capacity_gain) * self.stretch(plan.point)
        gradient += self.cost_weight * self.region.spend_slope(plan.point)
        plan = replace(plan, score=total + self.cost_weight * plan.investment)
        return self.scaled_sample(
            plan, gradient, self.of_candidates(curvature, 2), self.cost_weight
        )

    def scaled_sample(
        self, plan: Plan, gradient: Floats, curvature: Floats, cost_weight: float
    ) -> Sample:
        """Turns a `curvature` in added capacity into one in the variable, and keeps it positive."""
        curvature = curvature * self.stretch(np.maximum(plan.point, 0.1 * self.region.upper)) ** 2
        curvature += cost_weight * self.region.spend_curvature(plan.point)
        size = self.point(self.network.links.capacity[self.expansion.link] + plan.added)
        least = 1e-9 * (abs(plan.objective) or 1.0) / size**2
        return Sample(plan.point, plan.score, gradient, np.maximum(curvature, least))

    def stretch(self, point: Floats) -> Floats:
        """The derivative of added capacity in the variable."""
        return point ** (1 / self._exponent - 1) / self._exponent
