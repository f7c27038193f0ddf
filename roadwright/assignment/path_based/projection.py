"""Gradient projection: move each pair's flow from its dearer paths to its cheapest one."""

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.loading import Load, move_flow, total
from roadwright.assignment.path_based.paths import Paths, links_only_in, path_cost
from roadwright.assignment.shortest_paths.graph import Indices
from roadwright.network import Flags, Vdf


@kernel
def sweep_pairs(
    paths: Paths,
    vdf: Vdf,
    load: Load,
    target: float,
    sweeps: int,
    marks: Flags,
    differing: Indices,
) -> bool:
    """Go over the pairs until the cost paid above their cheapest paths is `target` or less."""
    for _ in range(sweeps):
        excess = 0.0
        for pair in range(len(paths.first_path) - 1):
            first, last = paths.first_path[pair], paths.first_path[pair + 1]
            if last - first == 1:
                continue
            best, least, paid, trips = first, np.inf, 0.0, 0.0
            for path in range(first, last):
                cost = path_cost(paths, path, load.cost)
                paid += cost * paths.flow[path]
                trips += paths.flow[path]
                if cost < least:
                    best, least = path, cost
            above = paid - least * trips
            excess += above
            if above <= 0.1 * target / len(paths.first_path):
                continue  # all such pairs together miss the target by a tenth of it at most
            for path in range(first, last):
                if path != best and paths.flow[path] > 0.0:
                    middle = links_only_in(paths, path, best, marks, differing, 0)
                    end = links_only_in(paths, best, path, marks, differing, middle)
                    moved = _shift(vdf, load, differing, middle, end, paths.flow[path])
                    paths.flow[path] -= moved
                    paths.flow[best] += moved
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
