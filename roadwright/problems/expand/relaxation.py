"""The lower bound: let the planner route the traffic too, and take a Lagrangian dual value.

For any link prices λ, routing every trip on its cheapest path at those prices gives
λ · x ≥ Σ trips × least price, for all flows x that carry the demand. So no design does better than

    Σ trips × least price  +  Σ over links of the least  x t(x, y) − λ x + cost(y).

With r = x / capacity, the inner minimum over x is −(capacity + y) × the dual price of capacity,
which depends on λ alone. That leaves a closed form in y. The budget has a multiplier of its own.
Nothing here relies on a finished solve: good prices make the bound tight, and any make it valid.
"""

import math
from dataclasses import replace

import numpy as np

from roadwright.assignment.engine import Equilibrium
from roadwright.assignment.shortest_paths.router import Router
from roadwright.heuristics.roots import least_multiplier
from roadwright.network import Floats, dot
from roadwright.network.expansion import Expansion
from roadwright.problems.expand.problem import CapacityProblem, Plan

_ROUNDING = 1e-12  # taken off, relative to the terms, so that the proof survives floating point


def relax(problem: CapacityProblem) -> CapacityProblem:
    """The convex problem whose traffic is a system optimum of time alone."""
    network = replace(problem.network, length_weight=0.0, toll_weight=0.0)
    return replace(problem, network=network, expansion=problem.expansion.convex())


def lower_bound(problem: CapacityProblem, router: Router, plan: Plan) -> float:
    """A value that no design beats, with the marginal times under any plan as the prices."""
    links, expansion = problem.network.links, problem.expansion.convex()
    flow, time = plan.traffic.flow, plan.time
    dual_price = plan.capacity_gain * flow
    known = plan.traffic.paths if isinstance(plan.traffic, Equilibrium) else None
    least = router.search(time.marginal().value(flow), known).least
    routing = dot(router.pairs.trips, least)

    def purchase(multiplier: float) -> Floats:
        return _best_purchase(
            expansion, dual_price[expansion.link], problem.cost_weight + multiplier
        )

    multiplier = least_multiplier(lambda m: expansion.investment(purchase(m)) - problem.budget)
    added = purchase(multiplier)
    terms = [
        routing,
        -dot(dual_price, links.capacity),
        -dot(dual_price[expansion.link], added),
        (problem.cost_weight + multiplier) * expansion.investment(added),
        -multiplier * problem.budget if multiplier else 0.0,
    ]
    bound = sum(terms) - _ROUNDING * sum(map(abs, terms))
    return max(bound, 0.0) if math.isfinite(bound) else 0.0


def _best_purchase(expansion: Expansion, dual_price: Floats, weight: float) -> Floats:
    """The y that minimises weight × cost(y) − dual price × y on each link, for convex costs."""
    price, power = weight * expansion.price, expansion.power
    added = np.where(
        dual_price > price * power * expansion.most ** (power - 1), expansion.most, 0.0
    )
    inside = (power > 1) & (added == 0) & (dual_price > 0)
    added[inside] = (dual_price[inside] / (price * power)[inside]) ** (1 / (power[inside] - 1))
    return added
