"""Gradient projection: move each pair's flow from its dearer paths to its cheapest one."""

from typing import NamedTuple

import numpy as np

from roadwright.equilibrium.choices import find_choices, links_only_in
from roadwright.equilibrium.compiler import inline, kernel
from roadwright.equilibrium.graph import Indices
from roadwright.equilibrium.paths import Paths, path_cost
from roadwright.network.arrays import Flags, Floats
from roadwright.network.delay import Curves

# A power below 1 has no finite slope at zero flow. Below this load, the curve is taken as a line.
_LEAST_LOAD = 1e-12


class Load(NamedTuple):
    """Each link's flow, with its cost and the cost's slope at that flow."""

    flow: Floats
    cost: Floats
    slope: Floats


def load_at(curves: Curves, flow: Floats) -> Load:
    load = Load(flow.copy(), np.empty(len(flow)), np.empty(len(flow)))
    _price_all(curves, load)
    return load


def balance(paths: Paths, curves: Curves, load: Load, target: float, sweeps: int) -> Paths:
    """Sweep over the pairs with a choice, until the cost paid above their cheapest is `target`."""
    links = len(load.flow)
    choices, chosen = find_choices(paths, links)
    _sweep(
        choices, curves, load, target, sweeps, np.zeros(links, np.bool_), np.empty(links, np.uint32)
    )
    flow = paths.flow.copy()
    flow[chosen] = choices.flow
    return paths._replace(flow=flow)


@inline
def set_flow(curves: Curves, load: Load, link: int, flow: float) -> None:
    power, inverse = curves.power[link], 1.0 / curves.capacity[link]
    ratio = flow * inverse
    if power == 4.0:
        lower = ratio * ratio * ratio
    elif power == 1.0:
        lower = 1.0
    elif power == 2.0:
        lower = ratio
    else:
        lower = max(ratio, _LEAST_LOAD) ** (power - 1.0)
    lower *= curves.rise[link]
    load.flow[link] = flow
    load.cost[link] = curves.base[link] + lower * ratio
    load.slope[link] = lower * power * inverse


@kernel
def _price_all(curves: Curves, load: Load) -> None:
    for link in range(len(load.flow)):
        set_flow(curves, load, link, load.flow[link])


@kernel
def _sweep(
    choices: Paths,
    curves: Curves,
    load: Load,
    target: float,
    sweeps: int,
    marks: Flags,
    differing: Indices,
) -> None:
    for _ in range(sweeps):
        excess = 0.0
        for pair in range(len(choices.first_path) - 1):
            first, last = choices.first_path[pair], choices.first_path[pair + 1]
            best, least, paid, trips = first, np.inf, 0.0, 0.0
            for path in range(first, last):
                cost = path_cost(choices, path, load.cost)
                paid += cost * choices.flow[path]
                trips += choices.flow[path]
                if cost < least:
                    best, least = path, cost
            above = paid - least * trips
            excess += above
            if above <= 0.1 * target / len(choices.first_path):
                continue  # all such pairs together miss the target by a tenth of it at most
            for path in range(first, last):
                if path != best and choices.flow[path] > 0.0:
                    middle = links_only_in(choices, path, best, marks, differing, 0)
                    end = links_only_in(choices, best, path, marks, differing, middle)
                    moved = _shift(curves, load, differing, middle, end, choices.flow[path])
                    choices.flow[path] -= moved
                    choices.flow[best] += moved
        if excess <= target:
            return


@inline
def _shift(curves: Curves, load: Load, links: Indices, middle: int, end: int, most: float) -> float:
    """Move flow off `links[:middle]` and onto `links[middle:end]`, and return how much."""
    saving = slope = 0.0
    for slot in range(end):
        link = links[slot]
        saving += load.cost[link] if slot < middle else -load.cost[link]
        slope += load.slope[link]
    if not saving > 0.0:
        return 0.0
    moved, step = 0.0, most if saving >= most * slope else saving / slope
    # Newton's step overshoots where an empty link looks flat, and could cycle. Halve it until
    # the difference in cost has shrunk.
    for _ in range(60):
        left = 0.0
        for slot in range(end):
            link = links[slot]
            sign = 1.0 if slot < middle else -1.0
            set_flow(curves, load, link, max(load.flow[link] - sign * (step - moved), 0.0))
            left += sign * load.cost[link]
        moved = step
        if left >= -0.9 * saving:
            break
        step *= 0.5
    return moved
