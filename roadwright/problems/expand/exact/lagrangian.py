"""The bound on a box of designs: a Lagrangian dual value that prices in the equilibrium itself.

At a user equilibrium x no other flows would be cheaper at its link costs c: c · (x − rival) ≤ 0
for all flows `rival` that carry the trips. And λ · x ≥ Σ trips × least price, for any link prices
λ. So for all multipliers μ, β ≥ 0, no design in the box does better than

    Σ trips × least price − β budget
      + Σ over links of the least  x t + μ c (x − rival) − λ x + (weight + β) investment(y),

each over one link's flow x and added capacity y. That least value is found from below. At a fixed
V/C r = x / capacity the first three terms are linear in y, so their least over r is concave in y,
and a chord lies under it on each of many short spans of y.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.path_based.paths import Paths
from roadwright.assignment.shortest_paths.router import Router
from roadwright.network import Floats, Integers, dot
from roadwright.network.vdf.bpr import greatest_vc
from roadwright.problems.expand.exact.master import Prices, States
from roadwright.problems.expand.problem import CapacityProblem

_SPANS = 24
_HALVINGS = 44
_ROUNDING = 1e-12  # taken off, relative to the terms, so that the proof survives floating point


class Box(NamedTuple):
    """The least and the most capacity added to each candidate."""

    low: Floats
    high: Floats


class Proof(NamedTuple):
    """What one set of prices shows. It covers the designs whose value is `cap` or less."""

    bound: float
    edges: Floats  # candidates × the ends of their spans
    span_bound: Floats  # candidates × spans: the bound where that candidate is within that span
    states: States  # where each link has its least value
    paths: Paths  # those that are cheaper at the prices than any stored


class LagrangianDual:
    def __init__(self, problem: CapacityProblem, router: Router) -> None:
        network, expansion = problem.routing, problem.expansion
        self._problem, self._router = problem, router
        self._time, self._fixed = problem.time, network.fixed_cost
        self._trips = float(network.demand.trips.sum())
        self._others = np.setdiff1d(np.arange(len(network.links)), expansion.link)
        self._price = expansion.by_link(expansion.price, len(network.links))
        self._power = 1 + expansion.by_link(expansion.power - 1, len(network.links))

    def states(self, link: Integers, flow: Floats, added: Floats) -> States:
        time = self._time.only(link).at(self._time.capacity[link] + added).value(flow)
        return States(link, flow, added, time, self._price[link] * added ** self._power[link])

    def prove(self, box: Box, prices: Prices, stored: Paths, cap: float) -> Proof:
        problem, chosen = self._problem, self._problem.expansion.link
        today = self._time.capacity[chosen, None]
        growth = (today + box.high[:, None]) / (today + box.low[:, None])
        edges = (today + box.low[:, None]) * growth ** np.linspace(0, 1, _SPANS + 1) - today
        edges[:, 0], edges[:, -1] = box.low, box.high
        edges = np.clip(edges, box.low[:, None], box.high[:, None])
        # A link that stays as it is has one span, from 0 to 0.
        link = np.append(np.repeat(chosen, _SPANS), self._others)
        ends = np.zeros((2, len(link)))
        ends[:, : _SPANS * len(chosen)] = edges[:, :-1].ravel(), edges[:, 1:].ravel()

        flow, traffic = self._least_over_flows(link, ends, prices, cap)
        weight = (problem.cost_weight + prices.budget) * self._price[link]
        added, least = _least_under_chord(ends, traffic, weight, self._power[link])
        spans = least[: _SPANS * len(chosen)].reshape(-1, _SPANS)
        best = np.append(
            spans.argmin(axis=1) + _SPANS * np.arange(len(chosen)), np.arange(spans.size, len(link))
        )
        found = self._router.search(prices.link, stored)
        routing = dot(problem.routing.demand.trips, found.least)
        allowance = prices.budget * problem.budget if prices.budget else 0.0
        bound = routing - allowance + float(least[best].sum())
        bound -= _ROUNDING * (routing + allowance + (1 + prices.strictness) * cap)

        share = np.divide(
            added - ends[0], ends[1] - ends[0], out=0 * added, where=ends[1] > ends[0]
        )
        flow = np.minimum(flow[0] + share * (flow[1] - flow[0]), self._trips)
        states = self.states(link[best], flow[best], added[best])
        return Proof(bound, edges, bound + spans - spans.min(axis=1)[:, None], states, found.new)

    def _least_over_flows(
        self, link: Integers, ends: Floats, prices: Prices, cap: float
    ) -> tuple[Floats, Floats]:
        """At both ends of each span, the x with the least x t + μ c (x − rival) − λ x, and that."""
        _, base, rise, today, power, *_ = self._time.only(link)
        capacity, strictness = today + ends, prices.strictness
        pull, cost = strictness * prices.rival[link], base + self._fixed[link]
        # No link carries more than all trips, or takes more time than the whole network.
        slowest = greatest_vc(cap, capacity[0], rise, power)
        vc, least = _least_of_polynomial(
            top=(1 + strictness) * rise * capacity,
            dip=pull * rise,
            slope=(base + strictness * cost - prices.link[link]) * capacity,
            power=power,
            most=np.minimum(self._trips / capacity[0], slowest),
        )
        return vc * capacity, least - pull * cost


def _least_of_polynomial(
    top: Floats, dip: Floats, slope: Floats, power: Floats, most: Floats
) -> tuple[Floats, Floats]:
    """Where top r^(power + 1) − dip r^power + slope r is least on [0, most], and a lower bound.

    It is concave up to one bend and convex after it, so it is least at 0 or in the convex part.
    """

    def derivative(r: Floats) -> Floats:
        return r**power * ((power + 1) * top - power * dip / r) + slope

    bend = np.divide(dip * (power - 1), top * (power + 1), out=0 * top, where=top > 0)
    low, high = np.clip(bend, 0.0, most), most + 0 * top
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        falling = derivative(middle) < 0
        low, high = np.where(falling, middle, low), np.where(falling, high, middle)
    least = high**power * (top * high - dip) + slope * high
    least -= np.maximum(derivative(high), 0.0) * (high - low)  # the tangent, across the bracket
    return np.where(least < 0, high, 0.0), np.minimum(least, 0.0)


def _least_under_chord(
    ends: Floats, values: Floats, price: Floats, power: Floats
) -> tuple[Floats, Floats]:
    """Where the chord through the `values`, plus price × y^power, is least, and its value there."""
    width = ends[1] - ends[0]
    fall = np.divide(values[0] - values[1], width, out=0 * width, where=width > 0)
    at_ends = values + price * ends**power
    added = np.where(at_ends[1] < at_ends[0], ends[1], ends[0])
    # Only a convex cost can put it inside the span.
    convex = np.flatnonzero(power > 1)
    margins = (price * power)[convex] * ends[:, convex] ** (power[convex] - 1)
    inside = convex[(margins[0] < fall[convex]) & (fall[convex] < margins[1])]
    added[inside] = (fall[inside] / (price * power)[inside]) ** (1 / (power[inside] - 1))
    added = np.clip(added, *ends)
    return added, values[0] - fall * (added - ends[0]) + price * added**power
