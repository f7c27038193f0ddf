"""Each link's lanes: how many it has, and how many can be lost or added."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from roadwright.errors import InputError
from roadwright.network.arrays import Floats, FrozenArrays, dot
from roadwright.network.doubts import folded_capacity_warning
from roadwright.network.lengths import measure_links
from roadwright.network.model import Links
from roadwright.network.settings import amount, budget_amount, with_slack
from roadwright.wording import figure

LANE_CAPACITY = 2000.0
_LANES_LEFT = 0.4  # after the worst loss: local roads still carry something
_LANE_PRICE = 1.5  # per unit of length


@dataclass(frozen=True, eq=False)
class Lanes(FrozenArrays):
    """One entry a link, with the defaults filled in. An absent link can neither lose nor gain."""

    count: Floats
    capacity: Floats  # of one lane
    least_lost: Floats
    most_lost: Floats
    least_added: Floats
    most_added: Floats
    cost: Floats  # of one more lane

    def spare(self, budget: float) -> float:
        """What is left of a budget after the lanes that must be added."""
        return max(budget - dot(self.cost, self.least_added), 0.0)

    def affordable(self, budget: float) -> Floats:
        """The most lanes above its least that each link could gain, if no other did."""
        unlimited = np.full(len(self.cost), np.inf)
        lanes = np.divide(with_slack(self.spare(budget)), self.cost, unlimited, where=self.cost > 0)
        room: Floats = np.minimum(self.most_added - self.least_added, np.floor(lanes))
        return room

    def loss_above_least(self, loss: float) -> float:
        """How many of `loss` lanes are left to place, and can be."""
        room = (self.most_lost - self.least_lost).sum()
        return float(np.clip(loss - self.least_lost.sum(), 0.0, room))


def lane_count(lanes: Floats, capacity: Floats) -> Floats:
    return np.where(np.isnan(lanes), capacity / LANE_CAPACITY, lanes)


def loss_limit(max_lanes_lost: Floats, count: Floats) -> Floats:
    default = np.maximum(count - _LANES_LEFT, 0.0).round(12)
    return np.where(np.isnan(max_lanes_lost), default, max_lanes_lost)


def find_lanes(links: Links) -> Lanes:
    count = lane_count(links.lanes, links.capacity)
    cost = links.lane_cost
    if np.isnan(cost).all():
        cost = _LANE_PRICE * measure_links(links)[0]
    can_gain = links.open & ~np.isnan(cost)
    return Lanes(
        count=count,
        capacity=links.capacity / count,
        least_lost=links.min_lanes_lost * links.open,
        most_lost=loss_limit(links.max_lanes_lost, count) * links.open,
        least_added=links.min_lanes_added * links.open,
        most_added=np.where(can_gain, links.max_lanes_added, links.min_lanes_added) * links.open,
        cost=np.nan_to_num(cost),
    )


def lane_defaults(links: Links, *, losing: bool = False, adding: bool = False) -> list[str]:
    """What `find_lanes` assumes, in words."""
    notes = []
    if np.isnan(links.lanes).any():
        notes.append(f"With no lanes given, a link has capacity / {LANE_CAPACITY:g} of them.")
    if losing and np.isnan(links.max_lanes_lost).any():
        notes.append(f"With no max_lanes_lost, a link can lose all but {_LANES_LEFT} of a lane.")
    if adding and np.isnan(links.lane_cost).all():
        measure = measure_links(links)[1]
        notes.append(f"No link has a lane_cost, so a lane costs {_LANE_PRICE} × the {measure}.")
    return notes + folded_capacity_warning(links, "Lanes")


def volume_to_capacity(flow: ArrayLike, capacity: ArrayLike) -> Floats:
    """Infinite where a link with no capacity has flow."""
    unbounded = np.where(np.greater(flow, 0), np.inf, 0.0)
    return np.divide(flow, capacity, unbounded, where=np.greater(capacity, 0))


def loss_limits(given: Sequence[object], lanes: Lanes) -> list[float]:
    limits = [amount("loss", value) for value in given]
    if min(limits) < lanes.least_lost.sum() - 1e-9:
        raise InputError(
            f"--loss is {min(limits):g}, but min_lanes_lost adds up to "
            f"{figure(lanes.least_lost.sum())}. Raise the first, or lower the second."
        )
    return limits


def lane_budgets(amounts: Sequence[object], lanes: Lanes) -> list[float]:
    everything, least = dot(lanes.cost, lanes.most_added), dot(lanes.cost, lanes.least_added)
    budgets = [budget_amount(given, everything) for given in amounts]
    if with_slack(min(budgets)) < least:
        raise InputError(
            f"--budget is {figure(min(budgets))}, but min_lanes_added costs {figure(least)}. "
            "Raise the first, or lower the second."
        )
    return budgets
