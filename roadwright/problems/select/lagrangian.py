"""A bound on all the choices of projects that agree with a partial one.

It is the Lagrangian dual of the system-optimal relaxation, with each link priced at its marginal
time under any flows. No routing costs less than the trips' least prices, less each open link's dual
value: the most that its price × flow can exceed its total time by. An undecided project adds to
those values only if it is built, so the budget's term is a knapsack problem. Nothing here relies on
a finished solve, or on a project being of any help to drivers.

A dual value is in proportion to the capacity, where time depends on flow / capacity alone. For any
other change it is worked out in each state of the link, and a project counts with the most that it
adds in any.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.engine import measure
from roadwright.assignment.path_based.engine import advance
from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Flags, Floats, Vdf, dot
from roadwright.network.lanes import find_lanes
from roadwright.network.projects.changes import is_charge
from roadwright.network.projects.choices import Projects
from roadwright.network.projects.states import MOST_PROJECTS, find_states
from roadwright.network.vdf import PROHIBITIVE
from roadwright.problems.select.scorer import PlanScorer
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
    """Of total time + `cost_weight` × investment."""

    def __init__(
        self, scorer: PlanScorer, router: Router, budget: float, cost_weight: float
    ) -> None:
        self._scorer, self._router, self._budget, self._weight = scorer, router, budget, cost_weight
        self._projects, self._routing = projects, routing = scorer.projects, scorer.routing
        self._scenario, links = np.maximum(routing.demand.scenario, 0), projects.network.links
        self._is_ratio = routing.own(routing.time.convex().is_of_ratio).all(axis=0)
        lane, new = find_lanes(links).capacity, np.flatnonzero(projects.builder >= 0).tolist()
        self._is_stated = np.zeros(len(links), np.bool_)
        rows = [(projects.builder[link], link, links.capacity[link]) for link in new]
        for project, link, change in projects.changes:
            sizes = change.capacity_added, change.lanes_added * lane[link]
            is_linear = min(sizes) >= 0 and (self._is_ratio[link] or not any(sizes))
            self._is_stated[link] |= not is_linear or not all(map(is_charge, change.values))
            rows.append((project, link, max(sum(sizes), 0.0)))
        project, link, self._added = np.reshape(rows, (-1, 3)).T
        self._project, self._link = project.astype(np.int64), link.astype(np.int64)
        stated = np.flatnonzero(self._is_stated).tolist()
        self._is_known = all(len(projects.touching[link]) <= MOST_PROJECTS for link in stated)
        self._states = _StateValues(projects, stated) if stated and self._is_known else None

    def estimate(
        self,
        partial: Partial,
        paths: Paths,
        target: float | None = None,
        share: Floats | None = None,
        enough: float = _SETTLED,
    ) -> Estimate:
        """Route until the bound is clear of the target, with this `share` of each free project."""
        projects, routing, (built, free) = self._projects, self._routing, partial
        left, cost = self._budget - projects.investment(built), projects.cost * free
        if not self._is_known:
            return Estimate(0.0, free.astype(np.float64), 0 * cost, paths)
        vdf, standing = self._priced(partial, free.astype(np.float64) if share is None else share)
        best = Estimate(-np.inf, cost, cost, paths)
        for _ in range(_ROUNDS):
            state, found = measure(self._router, vdf, paths, 0)
            weights = self._weights(vdf, state.flow)
            by_link = routing.by_link(weights)
            dual_price = by_link * vdf.external_cost(state.flow) * state.flow / vdf.capacity
            dual_price = routing.gathered(dual_price) * ~self._is_stated
            by_row = self._added * dual_price[self._link]
            earned: Floats = np.bincount(self._project, by_row, len(cost)).astype(np.float64) * free
            owed = dot(dual_price, standing)
            if self._states is not None:
                more, gains = self._states.at(partial, routing.own(state.load.cost), weights)
                owed, earned = owed + more, earned + gains
            net = earned - self._weight * cost
            price = _critical_ratio(np.maximum(net, 0.0), cost, left)
            margin = net - price * cost
            knapsack = (price * left if price else 0.0) + np.maximum(margin, 0.0).sum()
            routed = dot(self._router.pairs.trips * weights[self._scenario], found.least)
            bound = (
                routed * (1 - _ROUNDING)
                - owed
                - knapsack
                + self._weight * projects.investment(built)
            )
            if bound > best.bound:
                best = Estimate(float(bound), earned, margin, paths)
            short = enough * abs(bound) if target is None else _NEAR * (target - best.bound)
            if short <= 0 or weights.max() * state.excess <= short or overdue():
                break
            paths = advance(state, found, 1e-9, self._router.team)
        return best._replace(paths=paths)

    def _priced(self, partial: Partial, share: Floats) -> tuple[Vdf, Floats]:
        """The marginal times to route by, and each link's capacity with only what is built."""
        projects, routing, (built, free) = self._projects, self._routing, partial
        supply, absent = self._scorer.supply(built), projects.absent(built)
        capacity = routing.own(supply.time.capacity)[0] / routing.capacity_factor[0]
        # A new link that is not built yet may still have been widened by a project that is.
        standing = capacity - projects.network.links.capacity * absent
        more = np.bincount(self._link, self._added * share[self._project], len(capacity))
        priced = np.where(self._is_ratio, np.maximum(standing + more, 1e-3 * capacity), capacity)
        shut = [
            link for project, link, change in projects.changes if built[project] and change.closed
        ]
        closed = projects.absent(built | free)
        closed[shut] = True
        vdf = supply.time.convex().at(routing.capacities(priced))
        return vdf.marginal().closing(routing.spread(closed)), standing

    def _weights(self, vdf: Vdf, flow: Floats) -> Floats:
        """A bound on any one scenario is a bound on the worst."""
        routing = self._routing
        if not routing.for_worst:
            return routing.weight
        return routing.weights(routing.totals(flow, vdf._replace(is_marginal=False).value(flow)))


class _StateValues:
    """The dual values of the links whose projects change more than a capacity in proportion."""

    def __init__(self, projects: Projects, links: list[int]) -> None:
        self._states = states = find_states(projects, links)
        routing = states.network._routing
        self._time = routing.time.convex().only(
            routing.copies(states.first + np.arange(len(states.link))).ravel()
        )
        self._trips, self._shape = float(routing.demand.trips.sum()), (len(links), len(projects))
        self._rank = np.searchsorted(links, states.link)
        self._touching = np.zeros(self._shape, np.bool_)
        np.logical_or.at(self._touching, self._rank, states.built)
        place = {
            (a, own.tobytes()): k
            for k, (a, own) in enumerate(zip(states.link, states.built, strict=True))
        }
        each = np.arange(len(projects))
        steps = [
            (k, place[a, (states.built[k] | (each == project)).tobytes()], project)
            for (a, _), k in place.items()
            for project in projects.touching[a]
            if not states.built[k, project]
        ]
        self._before, self._after, self._project = np.array(steps).T

    def at(self, partial: Partial, price: Floats, weights: Floats) -> tuple[float, Floats]:
        """Their sum with what is built, and the most that each free project adds to it."""
        states, (built, free) = self._states, partial
        price = price[:, states.link].ravel()
        surplus = self._time.least_surplus(np.where(price < PROHIBITIVE, price, 0.0), self._trips)
        value = -(weights @ surplus.reshape(len(weights), -1)) * ~states.closed
        differing = (states.built != built) & self._touching[self._rank]
        possible = ~(differing & ~free).any(axis=1)
        gains, live = np.zeros(self._shape), possible[self._before] & free[self._project]
        rise = value[self._after] - value[self._before]
        np.maximum.at(gains, (self._rank[self._before][live], self._project[live]), rise[live])
        return float(value[~differing.any(axis=1)].sum()), gains.sum(axis=0)


def _critical_ratio(gain: Floats, cost: Floats, budget: float) -> float:
    """The gain for its cost of the first item that no longer fits, best first; 0 if all fit."""
    items = zip(gain.tolist(), cost.tolist(), strict=True)
    for ratio, size in sorted(((g / c, c) for g, c in items if c > 0), reverse=True):
        budget -= size
        if budget < 0:
            return float(ratio)
    return 0.0
