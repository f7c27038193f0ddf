"""Gradient projection: move each pair's flow from its dearer paths to its cheapest one."""

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.loading import Load, move_flow, total
from roadwright.assignment.path_based.choices import links_only_in
from roadwright.assignment.path_based.paths import Paths, path_cost
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Flags, Vdf


def sweep(choices: Paths, vdf: Vdf, load: Load, target: float, sweeps: int) -> bool:
    """Go over the pairs until the cost paid above their cheapest paths is `target` or less.

    Changes the flows of `choices` and `load`, and returns whether the target was met.
    """
    marks, differing = np.zeros(len(load.flow), np.bool_), np.empty(len(load.flow), np.uint32)
    return sweep_pairs(choices, vdf, load, target, sweeps, marks, differing)


@kernel
def sweep_pairs(
    choices: Paths,
    vdf: Vdf,
    load: Load,
    target: float,
    sweeps: int,
    marks: Flags,
    differing: Indices,
) -> bool:
    for _ in range(sweeps):
        excess = 0.0
        for pair in range(len(choices.first_path) - 1):
            first, last = choices.first_path[pair], choices.first_path[pair + 1]
            if last - first == 1:
                continue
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
                    moved = _shift(vdf, load, differing, middle, end, choices.flow[path])
                    choices.flow[path] -= moved
                    choices.flow[best] += moved
        if excess <= target:
            return True
    return False


@inline
def _shift(vdf: Vdf, load: Load, links: Indices, middle: int, end: int, most: float) -> float:
    """Move flow off `links[:middle]` and onto `links[middle:end]`, and return how much."""
    off, onto = links[:middle], links[middle:end]
    saving, slope = total(load.cost, off) - total(load.cost, onto), total(load.slope, links[:end])
    if not saving > 0.0:
        return 0.0
    step = most if saving >= most * slope else saving / slope
    return move_flow(vdf, load, off, onto, step, saving)
