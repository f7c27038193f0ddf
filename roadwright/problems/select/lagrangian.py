"""A bound on all the choices of projects that agree with a partial one.

It is the Lagrangian dual of the system-optimal relaxation, with each link priced at its marginal
time under any flows. No routing costs less than the trips' least prices, less each open link's dual
value: the most that its price × flow can exceed its total time by. An undecided project has that
value only if it is built, so the budget's term is a knapsack problem. Nothing here relies on a
finished solve, or on a new link being of any help to drivers.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.engine import measure
from roadwright.assignment.path_based.engine import advance
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Flags, Floats, Routing, dot
from roadwright.network.projects import Projects
from roadwright.stop import overdue

_ROUNDING = 1e-12
_ROUNDS = 30  # of routing, at most
_NEAR = 0.5  # routing ends when it could gain only this share of the way to the target
_SETTLED = 1e-6  # with no target, it ends when it could gain this share of the bound


class Partial(NamedTuple):
    """A project that is neither built nor free is ruled out."""

    built: Flags
    free: Flags


class Estimate(NamedTuple):
    bound: float
    dual_value: Floats  # of each free project
    margin: Floats  # the bound rises by this if a project is ruled out, or by minus this if built
    paths: Paths


class LagrangianDual:
    """`router` is that of the network with every project built."""

    def __init__(self, router: Router, routing: Routing, projects: Projects, budget: float) -> None:
        self._router, self._routing, self._projects, self._budget = (
            router,
            routing,
            projects,
            budget,
        )
        self._time = routing.time.convex()
        self._scenario = np.maximum(routing.demand.scenario, 0)

    def estimate(self, partial: Partial, paths: Paths, target: float | None = None) -> Estimate:
        """Route on the built and the free projects, until the bound is clear of the target."""
        projects, (built, free) = self._projects, partial
        vdf = self._time.marginal().closing(projects.by_link(~(built | free)))
        left, cost = self._budget - projects.investment(built), projects.cost * free
        best = Estimate(-np.inf, cost, cost, paths)
        for _ in range(_ROUNDS):
            state, found = measure(self._router, vdf, paths, 0)
            weights = self._weights(state.flow)
            dual_value = self._routing.by_link(weights) * vdf.external_cost(state.flow) * state.flow
            earned = projects.totals(dual_value) * free
            price = _critical_ratio(earned, cost, left)
            margin = earned - price * cost
            knapsack = (price * left if price else 0.0) + np.maximum(margin, 0.0).sum()
            routing = dot(self._router.pairs.trips * weights[self._scenario], found.least)
            bound = routing * (1 - _ROUNDING) - (dual_value.sum() - earned.sum()) - knapsack
            if bound > best.bound:
                best = Estimate(float(bound), earned, margin, paths)
            short = _SETTLED * abs(bound) if target is None else _NEAR * (target - best.bound)
            if short <= 0 or weights.max() * state.excess <= short or overdue():
                break
            paths = advance(state, found, 1e-9)
        return best._replace(paths=paths)

    def _weights(self, flow: Floats) -> Floats:
        """A bound on any one scenario is a bound on the worst."""
        routing = self._routing
        if not routing.for_worst:
            return routing.weight
        return routing.weights(routing.totals(flow, self._time.value(flow)))


def _critical_ratio(gain: Floats, cost: Floats, budget: float) -> float:
    """The gain for its cost of the first item that no longer fits, best first; 0 if all fit."""
    items = zip(gain.tolist(), cost.tolist(), strict=True)
    for ratio, size in sorted(((g / c, c) for g, c in items if c > 0), reverse=True):
        budget -= size
        if budget < 0:
            return float(ratio)
    return 0.0
