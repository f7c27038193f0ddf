"""The lower bound: let the planner route the traffic too, and take a Lagrangian dual value.

For any link prices λ, routing every trip on its cheapest path at those prices gives
λ · x ≥ Σ trips × least price, for all flows x that carry the demand. So no design does better than

    Σ trips × least price  +  Σ over links of the least  x t(x, y) − λ x + cost(y).

With r = x / capacity, the inner minimum over x is −(capacity + y) × the dual price of capacity,
which depends on λ alone. That leaves a closed form in y. The budget has a multiplier of its own.
Over scenarios each link's terms have its scenario's weight. For the worst scenario any weights that
add up to 1 will do, since no mean is above the maximum.

With preload or Akcelik's function the inner minimum has no such form. It still falls as y grows, so
on each of many short spans of y it is taken at the span's top, and the cost at its bottom.

Nothing here relies on a finished solve: good prices make the bound tight, and any make it valid.
"""

import math
from dataclasses import replace

import numpy as np

from roadwright.assignment.engine import Equilibrium
from roadwright.assignment.shortest_paths.router import Router
from roadwright.heuristics.roots import least_multiplier
from roadwright.network import Flags, Floats, dot
from roadwright.network.expansion import Expansion
from roadwright.problems.expand.problem import CapacityProblem, Plan

_ROUNDING = 1e-12  # taken off, relative to the terms, so that the proof survives floating point
_COARSE_SPANS, _FINE_SPANS, _FINE_WORK = 12, (60, 4000), 1_000_000  # the last is spans × links


def relax(problem: CapacityProblem) -> CapacityProblem:
    """The convex problem whose traffic is a system optimum of time alone."""
    routing = replace(problem.routing, length_weight=0.0, toll_weight=0.0)
    return replace(problem, routing=routing, expansion=problem.expansion.convex())


def free_flow_bound(problem: CapacityProblem, router: Router) -> float:
    """The bound with the times of empty links as prices. In a jam it is the better one at first."""
    weights = problem.smoothed(np.ones(len(problem.routing.weight)))[1]
    least = router.search(weights * problem.time.base).least
    return dot(router.pairs.trips, least) * (1 - _ROUNDING)


def lower_bound(
    problem: CapacityProblem, router: Router, plan: Plan, weights: Floats, *, finely: bool = False
) -> float:
    """A value that no design beats, with the marginal times under any plan as the prices."""
    routing, expansion, links = problem.routing, problem.expansion.convex(), problem.network.links
    flow, time = plan.traffic.flow, plan.time
    stepped = ~routing.own(time.is_of_ratio).all(axis=0)
    dual_price = routing.gathered(weights * plan.capacity_gain * flow) * ~stepped
    known = plan.traffic.paths if isinstance(plan.traffic, Equilibrium) else None
    price = time.marginal().value(flow)
    least = router.search(weights * price, known).least
    chosen = stepped[expansion.link]
    stepped[expansion.link] = False  # the others keep their capacity, and so their least value
    fixed = dot(routing.spread(stepped) * weights * flow, time.external_cost(flow))
    bottoms, values = _steps(problem, chosen, price, weights, finely=finely)
    costs = expansion.price[chosen] * bottoms ** expansion.power[chosen]

    def purchase(multiplier: float) -> tuple[Floats, float]:
        """The capacity added, and the stepped links' least values with it."""
        weight = problem.cost_weight + multiplier
        added = _best_purchase(expansion, dual_price[expansion.link], weight)
        best = (values + weight * costs).argmin(axis=0), np.arange(values.shape[1])
        added[chosen] = bottoms[best]
        return added, float(values[best].sum())

    multiplier = least_multiplier(lambda m: expansion.investment(purchase(m)[0]) - problem.budget)
    added, stepped_values = purchase(multiplier)
    terms = [
        dot(router.pairs.trips, least),
        -dot(dual_price, links.capacity),
        -dot(dual_price[expansion.link], added),
        stepped_values - fixed,
        (problem.cost_weight + multiplier) * expansion.investment(added),
        -multiplier * problem.budget if multiplier else 0.0,
    ]
    bound = sum(terms) - _ROUNDING * sum(map(abs, terms))
    return max(bound, 0.0) if math.isfinite(bound) else 0.0


def _steps(
    problem: CapacityProblem, chosen: Flags, price: Floats, weights: Floats, *, finely: bool
) -> tuple[Floats, Floats]:
    """Span × chosen candidate: the least y, and a value that x t − λ x is nowhere below."""
    if not chosen.any():
        return np.zeros((1, 0)), np.zeros((1, 0))
    routing, link = problem.routing, problem.expansion.link[chosen]
    most = problem.expansion.affordable(problem.budget)[chosen]
    copies, today = routing.copies(link).ravel(), problem.network.links.capacity[link]
    spans = int(np.clip(_FINE_WORK // len(copies), *_FINE_SPANS)) if finely else _COARSE_SPANS
    first = 1e-5 * np.minimum(today / np.maximum(most, 1e-300), 1.0)
    tops = np.geomspace(first, 1.0, spans) * most
    capacity = ((today + tops)[:, None] * routing.capacity_factor[:, link]).reshape(spans, -1)
    time, trips = problem.time.only(copies), float(routing.demand.trips.sum())
    parts = np.array_split(capacity, max(capacity.size // 50_000, 1))
    least = np.vstack([time.at(c).least_surplus(price[copies], trips) for c in parts if len(c)])
    values = (least * weights[copies]).reshape(spans, -1, len(link)).sum(axis=1)
    return np.vstack([0 * most, tops[:-1]]), values


def _best_purchase(expansion: Expansion, dual_price: Floats, weight: float) -> Floats:
    """The y that minimises weight × cost(y) − dual price × y on each link, for convex costs."""
    price, power = weight * expansion.price, expansion.power
    added = np.where(
        dual_price > price * power * expansion.most ** (power - 1), expansion.most, 0.0
    )
    inside = (power > 1) & (added == 0) & (dual_price > 0)
    added[inside] = (dual_price[inside] / (price * power)[inside]) ** (1 / (power[inside] - 1))
    return added
