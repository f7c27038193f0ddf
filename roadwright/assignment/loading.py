"""Link costs and slopes as flows change, in compiled code."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.assignment.vdf import bpr_delay, delay_and_slope
from roadwright.network import Floats, Vdf


class Load(NamedTuple):
    """Each link's flow, with its cost and the cost's slope at that flow."""

    flow: Floats
    cost: Floats
    slope: Floats


def load_at(vdf: Vdf, flow: Floats) -> Load:
    load = Load(flow.copy(), np.empty(len(flow)), np.empty(len(flow)))
    price_all(vdf, load)
    return load


def line_search(vdf: Vdf, flow: Floats, direction: Floats) -> float:
    """The step from 0 to 1 at which Beckmann's objective stops falling."""
    return _bisect(vdf, flow, direction, load_at(vdf, flow))


@inline
def set_flow(vdf: Vdf, load: Load, link: int, flow: float) -> None:
    if vdf.is_bpr:
        power = vdf.shape[link]
        rise = vdf.rise[link] * (power * vdf.is_marginal + 1.0)
        delay, slope, _ = bpr_delay(flow, vdf.capacity[link], rise, power)
    else:
        delay, slope = delay_and_slope(vdf, int(np.int64(link)), flow)
    load.flow[link], load.cost[link], load.slope[link] = flow, vdf.base[link] + delay, slope


@inline
def move_flow(
    vdf: Vdf, load: Load, off: Indices, onto: Indices, step: float, saving: float
) -> float:
    """Move up to `step` from some links to others that cost `saving` less, and return how much.

    Newton's step overshoots where an empty link looks flat, and could cycle. It is halved until the
    difference in cost has shrunk.
    """
    moved = 0.0
    for _ in range(60):
        left = 0.0
        for link in off:
            set_flow(vdf, load, link, max(load.flow[link] - (step - moved), 0.0))
            left += load.cost[link]
        for link in onto:
            set_flow(vdf, load, link, max(load.flow[link] + (step - moved), 0.0))
            left -= load.cost[link]
        moved = step
        if left >= -0.9 * saving:
            break
        step *= 0.5
    return moved


@inline
def total(by_link: Floats, links: Indices) -> float:
    added = 0.0
    for link in links:
        added += by_link[link]
    return added


@kernel
def price_all(vdf: Vdf, load: Load) -> None:
    for link in range(len(load.flow)):
        set_flow(vdf, load, link, load.flow[link])


@kernel
def _bisect(vdf: Vdf, flow: Floats, direction: Floats, scratch: Load) -> float:
    low, high, step = 0.0, 1.0, 1.0
    for _ in range(60):
        derivative = 0.0
        for link in range(len(flow)):
            set_flow(vdf, scratch, link, max(flow[link] + step * direction[link], 0.0))
            derivative += scratch.cost[link] * direction[link]
        if derivative <= 0.0:
            low = step
        else:
            high = step
        if high - low <= 1e-9 * low:
            break
        step = 0.5 * (low + high)
    return low
