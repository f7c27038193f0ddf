"""Dial's loading: logit choice among all the paths of the bushes, with no list of them.

A path's share of its pair's trips is in proportion to exp(−its disutility), the sum of its links'.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.logit.bushes import Bushes
from roadwright.network import Floats, dot
from roadwright.stop import overdue

_ARCS_BETWEEN_LOOKS = 30_000_000  # at the clock


class _Settling(NamedTuple):
    """Of conjugate gradients, with an entry for each link."""

    residual: Floats
    found: Floats
    direction: Floats
    rise: Floats
    response: Floats


@dataclass(frozen=True, eq=False)
class Split:
    """How all trips divide among the paths of the bushes."""

    bushes: Bushes
    share: Floats  # of the trips that reach a vertex, the part that comes by each arc
    carried: Floats  # the flow on each arc
    flow: Floats  # on each link

    def mean_totals(self, by_link: Floats) -> Floats:
        """A figure, such as time, added up along each path and averaged over each pair's trips."""
        mean = np.empty(len(self.bushes.first_in) - 1)
        _add_up(self.bushes, self.share, by_link, mean)
        return mean[self.bushes.end]

    def flows_of(self, trips: Floats, links: int) -> Floats:
        """The link flows of these trips of each pair."""
        return split_by(self.bushes._replace(trips=trips), self.share, links).flow

    def flows_via(self, selected: Floats) -> Floats:
        """The link flows of the trips that pass a link where `selected` is 1.

        The mean of a product is the covariance, which `shed` gives, plus the product of the means.
        """
        passing = self.bushes.trips * self.mean_totals(selected)
        return np.maximum(self.shed(selected) + self.flows_of(passing, len(selected)), 0.0)

    def shed(self, rise: Floats) -> Floats:
        """The flow that each link loses, to first order, as the disutilities rise by this much.

        It is a linear map, symmetric and positive semidefinite.
        """
        lost = np.empty(len(rise))
        mean, passing = np.empty((2, len(self.bushes.first_in) - 1))
        _shed(self.bushes, self.share, self.carried, rise, mean, passing, lost)
        return lost

    def settle(self, scale: Floats, target: Floats, tolerance: float) -> Floats:
        """The u with u + scale × shed(scale × u) = target, to a `tolerance` of the target.

        At the deadline it returns what it has.
        """
        state = _Settling(target.copy(), *np.zeros((4, len(target))))
        mean, passing = np.empty((2, len(self.bushes.first_in) - 1))
        enough, previous = tolerance**2 * dot(target, target), np.inf
        split, most = (self.bushes, self.share, self.carried), min(10 * len(target) + 50, 3000)
        steps = min(_ARCS_BETWEEN_LOOKS // (len(self.share) + 1) + 1, most)
        for _ in range(0, most, steps):
            previous = _settle(*split, scale, enough, previous, steps, mean, passing, state)
            if not previous or overdue():
                break
        return state.found

    @property
    def entropy(self) -> float:
        """−Σ over paths of flow × log of the path's share of its pair."""
        used = self.carried > 0
        return -dot(self.carried[used], np.log(self.share[used]))


def load_logit(bushes: Bushes, disutility: Floats) -> tuple[Split, float]:
    """The split, and Σ trips × the expected least disutility: −log Σ over paths of exp(−theirs)."""
    share, least = np.empty(len(bushes.link)), np.empty(len(bushes.first_in) - 1)
    _choose(bushes, disutility, share, least)
    return split_by(bushes, share, len(disutility)), dot(bushes.trips, least[bushes.end])


def split_by(bushes: Bushes, share: Floats, links: int) -> Split:
    """The trips, traced back from their destinations in the given shares."""
    split = Split(bushes, share, np.empty(len(share)), np.zeros(links))
    passing = np.zeros(len(bushes.first_in) - 1)
    passing[bushes.end] = bushes.trips
    _trace_back(bushes, share, passing, split.carried, split.flow)
    return split


@kernel
def _choose(bushes: Bushes, disutility: Floats, share: Floats, least: Floats) -> None:
    for vertex in range(len(least)):
        first, last = bushes.first_in[vertex], bushes.first_in[vertex + 1]
        best, total = np.inf, 0.0
        for arc in range(first, last):
            share[arc] = least[bushes.tail[arc]] + disutility[bushes.link[arc]]
            best = min(best, share[arc])
        for arc in range(first, last):
            # Measured from the best way in, no exponent is positive and nothing overflows.
            share[arc] = np.exp(best - share[arc]) if share[arc] > best else 1.0
            total += share[arc]
        for arc in range(first, last):
            share[arc] /= total
        least[vertex] = best - np.log(total) if last > first else 0.0


@kernel
def _trace_back(
    bushes: Bushes, share: Floats, passing: Floats, carried: Floats, flow: Floats
) -> None:
    for vertex in range(len(passing) - 1, -1, -1):
        for arc in range(bushes.first_in[vertex], bushes.first_in[vertex + 1]):
            carried[arc] = share[arc] * passing[vertex]
            passing[bushes.tail[arc]] += carried[arc]
            flow[bushes.link[arc]] += carried[arc]


@kernel
def _add_up(bushes: Bushes, share: Floats, by_link: Floats, mean: Floats) -> None:
    for vertex in range(len(mean)):
        total = 0.0
        for arc in range(bushes.first_in[vertex], bushes.first_in[vertex + 1]):
            total += share[arc] * (mean[bushes.tail[arc]] + by_link[bushes.link[arc]])
        mean[vertex] = total


@kernel
def _shed(
    bushes: Bushes,
    share: Floats,
    carried: Floats,
    rise: Floats,
    mean: Floats,
    passing: Floats,
    lost: Floats,
) -> None:
    _add_up(bushes, share, rise, mean)
    passing[:] = 0.0
    lost[:] = 0.0
    for vertex in range(len(mean) - 1, -1, -1):
        for arc in range(bushes.first_in[vertex], bushes.first_in[vertex + 1]):
            tail, link = bushes.tail[arc], bushes.link[arc]
            above = mean[tail] + rise[link] - mean[vertex]
            amount = carried[arc] * above + share[arc] * passing[vertex]
            passing[tail] += amount
            lost[link] += amount


@kernel
def _settle(
    bushes: Bushes,
    share: Floats,
    carried: Floats,
    scale: Floats,
    enough: float,
    previous: float,
    steps: int,
    mean: Floats,
    passing: Floats,
    state: _Settling,
) -> float:
    """Conjugate gradients. Returns the last error to go on from, or 0 where they have ended."""
    links, (residual, found, direction, rise, response) = len(scale), state
    for _ in range(steps):
        error = curvature = 0.0
        for link in range(links):
            error += residual[link] ** 2
        if not error > enough:
            return 0.0
        for link in range(links):
            direction[link] = residual[link] + error / previous * direction[link]
            rise[link] = scale[link] * direction[link]
        _shed(bushes, share, carried, rise, mean, passing, response)
        for link in range(links):
            response[link] = direction[link] + scale[link] * response[link]
            curvature += direction[link] * response[link]
        if not 0.0 < curvature < np.inf:
            return 0.0
        for link in range(links):
            found[link] += error / curvature * direction[link]
            residual[link] -= error / curvature * response[link]
        previous = error
    return previous
