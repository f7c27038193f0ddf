"""Maruyama's problem: maximise the network's unblocked reliability less a price on widening."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from roadwright.assignment.engine import Equilibrium, Traffic
from roadwright.assignment.logit.dial import Split
from roadwright.assignment.logit.entropy import MostLikely, most_likely
from roadwright.assignment.logit.products import mean_products, product_slopes
from roadwright.assignment.shortest_paths.router import Router
from roadwright.errors import InputError
from roadwright.heuristics.descent import Sample
from roadwright.network import Flags, Floats, Network, dot
from roadwright.network.expansion import Expansion
from roadwright.network.lengths import measure_links
from roadwright.problems.expand.problem import CapacityProblem, Plan
from roadwright.problems.expand.reliability.curves import Curve, rate, slopes

_BEND = 4.0  # about how many times over a slope changes, as a link's capacity doubles


class Rating(NamedTuple):
    """Reliability at each level but that of the paths, which follows from the links'."""

    split: Split
    links: Floats
    pairs: Floats
    network: float


@dataclass(frozen=True, eq=False, kw_only=True)
class ReliabilityProblem(CapacityProblem):
    """The objective is R − `cost_weight` × the expansion ratio. Searches minimise its negative."""

    curve: Curve
    _splits: WeakKeyDictionary[Traffic, MostLikely] = field(default_factory=WeakKeyDictionary)

    @cached_property
    def ratio(self) -> Floats:
        """What a unit of each candidate's capacity adds to the expansion ratio."""
        return unit_ratios(self.network, self.expansion)

    @cached_property
    def _router(self) -> Router:
        return Router.of(self.routing)

    @cached_property
    def _is_road(self) -> Flags:
        """A turn or a toll is never blocked."""
        flags: Flags = self.routing.spread(np.ones(len(self.network.links), np.bool_))
        return flags

    @cached_property
    def _trips(self) -> Floats:
        """Of each pair, as they count."""
        demand = self.routing.demand
        return demand.trips * self.routing.weight[np.maximum(demand.scenario, 0)]

    def _most_likely(self, traffic: Equilibrium) -> MostLikely:
        if traffic not in self._splits:
            self._splits[traffic] = most_likely(
                self._router, traffic.flow, traffic.load.cost, traffic.relative_gap
            )
        return self._splits[traffic]

    def rating(self, plan: Plan) -> Rating:
        traffic, trips = plan.traffic, self._trips
        split = (self._most_likely(traffic) if isinstance(traffic, Equilibrium) else traffic).split
        links = rate(self.curve, traffic.flow + plan.time.preload, plan.time.capacity)
        links = np.where(self._is_road, links, 1.0)
        pairs = mean_products(split, links)
        return Rating(split, links, pairs, dot(trips, pairs) / float(trips.sum()))

    def plan(self, point: Floats, traffic: Traffic) -> Plan:
        plan = super().plan(point, traffic)
        objective = self.rating(plan).network - self.cost_weight * dot(self.ratio, plan.added)
        return replace(plan, objective=objective, score=-objective)

    def sample(self, plan: Plan, *, rerouting: bool = True) -> Sample:
        traffic, capacity, rating = plan.traffic, plan.time.capacity, self.rating(plan)
        share = self.routing.by_link(self.routing.weight) / self._trips.sum()
        in_rating, in_disutility = (s * share for s in product_slopes(rating.split, rating.links))
        own = slopes(self.curve, traffic.flow + plan.time.preload, capacity)
        in_flow, in_capacity = (in_rating * s * self._is_road for s in own)
        gain = in_capacity
        if rerouting:
            # Paths' shares follow the link flows at user equilibrium, and the costs under logit.
            if isinstance(traffic, Equilibrium):
                in_cost = np.zeros(len(capacity))
                in_flow += self._most_likely(traffic).pull(in_disutility)
            else:
                in_cost = traffic.theta * in_disutility
                in_flow += traffic.load.slope * in_cost
            gain = gain + plan.capacity_gain * (traffic.response(in_flow) - in_cost)
        price = self.cost_weight * self.ratio
        gradient = (price - self.of_candidates(gain)) * self.stretch(plan.point)
        widened = self.network.links.capacity[self.expansion.link] + plan.added
        curvature = _BEND * np.maximum(np.abs(self.of_candidates(in_capacity)), price) / widened
        return self.scaled_sample(plan, gradient, curvature, 0.0)


def unit_ratios(network: Network, expansion: Expansion) -> Floats:
    links = network.links
    length, _ = measure_links(links)
    if np.isnan(length[expansion.link]).any():
        link = links.id[expansion.link[np.isnan(length[expansion.link]).argmax()]]
        raise InputError(
            f"{network.provenance.network}: link {link} has no length, which the expansion ratio "
            "needs. Fill in the column 'length' for every link that can be widened."
        )
    size = float(np.nansum((length * links.capacity)[links.open]))
    return length[expansion.link] / (size or 1.0)
