"""How a function of the equilibrium flows responds to the link costs, by one linear solve."""

from typing import NamedTuple

import numpy as np

from roadwright.equilibrium.choices import find_choices, links_only_in
from roadwright.equilibrium.compiler import kernel
from roadwright.equilibrium.engine import Equilibrium
from roadwright.equilibrium.graph import Indices
from roadwright.equilibrium.paths import Paths, merge, no_paths
from roadwright.network.arrays import Flags, Floats, Integers, dot

_TOLERANCE = 1e-7  # of the residual, relative to the first
_FLAT = 1e-10  # the least slope, relative to the mean, so that the system is never unbounded


class Detours(NamedTuple):
    """Ways to reroute a trip: off `links[first[k]:middle[k]]`, onto the rest up to `last[k]`."""

    first: Integers
    middle: Integers
    last: Integers
    links: Indices


def adjoint_flows(state: Equilibrium, trips: Floats, gradient: Floats) -> Floats:
    """The z with which F changes by −z · δ when the link costs rise by δ.

    `gradient` is F's derivative in the link flows, and J the slopes of the link costs. Then z
    minimises ½ zᵀJz − gradientᵀz over the differences between used paths of one pair.
    """
    # Costs are equal along such paths, so taking them off changes only the solve's own error.
    pull = gradient - state.load.cost
    mean_slope = dot(state.load.slope, state.flow) / state.flow.sum()
    slope = np.maximum(state.load.slope, _FLAT * mean_slope)
    detours = _distinct(_find_detours(_used(state, trips), len(slope)), len(slope))
    if not len(detours.first) or not mean_slope:
        return np.zeros(len(slope))
    return _conjugate_gradients(detours, slope, pull)


def _used(state: Equilibrium, trips: Floats) -> Paths:
    """The paths without those whose flow is only the error of an unfinished solve."""
    paths = state.paths
    keep = paths.flow > trips[paths.pair] * min(1e-2, 1e-6 + 100 * state.relative_gap)
    return merge(paths, keep, no_paths(len(trips)))[0]


def _find_detours(paths: Paths, links: int) -> Detours:
    """One detour from each path to the next of its pair."""
    choices, _ = find_choices(paths, links)
    count = len(choices.flow) - (len(choices.first_path) - 1)
    first, middle, last = np.empty((3, count), np.int64)
    detours = Detours(first, middle, last, np.empty(2 * len(choices.links), np.uint32))
    _fill_detours(choices, np.zeros(links, np.bool_), detours)
    return detours


def _distinct(detours: Detours, links: int) -> Detours:
    """Thousands of pairs share one detour. Equal ones have equal sums of random link weights."""
    sums = np.empty(len(detours.first))
    _along(detours, _link_weights(links), -1.0, sums)
    _, kept = np.unique(np.abs(sums), return_index=True)
    return Detours(detours.first[kept], detours.middle[kept], detours.last[kept], detours.links)


def _link_weights(links: int) -> Floats:
    """Whole numbers small enough that their sums are exact in any order."""
    return np.random.default_rng(0).integers(2**44, size=links).astype(np.float64)


def _conjugate_gradients(detours: Detours, slope: Floats, pull: Floats) -> Floats:
    count = len(detours.first)
    diagonal, residual, size = np.empty((3, count))
    _along(detours, slope, 1.0, diagonal)
    _along(detours, pull, -1.0, residual)
    _along(detours, np.abs(pull), 1.0, size)
    # The second term keeps it from chasing rounding where the pulls cancel, as they do at an SO.
    enough = max(
        _TOLERANCE**2 * dot(residual, residual / diagonal), 1e-26 * dot(size, size / diagonal)
    )
    flows = np.zeros(len(slope))
    _iterate(detours, slope, diagonal, residual, enough, flows)
    return flows


@kernel
def _fill_detours(choices: Paths, marks: Flags, detours: Detours) -> None:
    count = end = 0
    for pair in range(len(choices.first_path) - 1):
        for path in range(choices.first_path[pair] + 1, choices.first_path[pair + 1]):
            detours.first[count] = end
            end = links_only_in(choices, path - 1, path, marks, detours.links, end)
            detours.middle[count] = end
            end = links_only_in(choices, path, path - 1, marks, detours.links, end)
            detours.last[count] = end
            count += 1


@kernel
def _along(detours: Detours, by_link: Floats, sign: float, sums: Floats) -> None:
    """Sum over each detour, with `sign` on the links that it leaves."""
    for detour in range(len(sums)):
        total = 0.0
        for slot in range(detours.first[detour], detours.last[detour]):
            total += by_link[detours.links[slot]] * (sign if slot < detours.middle[detour] else 1.0)
        sums[detour] = total


@kernel
def _spread(detours: Detours, amounts: Floats, by_link: Floats) -> None:
    """The change in link flows when these amounts take the detours."""
    by_link[:] = 0.0
    for detour in range(len(amounts)):
        for slot in range(detours.first[detour], detours.last[detour]):
            sign = -1.0 if slot < detours.middle[detour] else 1.0
            by_link[detours.links[slot]] += sign * amounts[detour]


@kernel
def _iterate(
    detours: Detours, slope: Floats, diagonal: Floats, residual: Floats, enough: float, z: Floats
) -> None:
    """Conjugate gradients with the diagonal as preconditioner, adding the solution to `z`."""
    count = len(residual)
    direction, response = np.zeros(count), np.zeros(count)
    change, delay = np.zeros(len(z)), np.zeros(len(z))
    previous = np.inf
    for _ in range(10 * count + 50):
        error = curvature = 0.0
        for k in range(count):
            error += residual[k] ** 2 / diagonal[k]
        if error <= enough:
            return
        for k in range(count):
            direction[k] = residual[k] / diagonal[k] + error / previous * direction[k]
        _spread(detours, direction, change)
        for link in range(len(z)):
            delay[link] = slope[link] * change[link]
            curvature += delay[link] * change[link]
        if not curvature > 0.0:
            return
        _along(detours, delay, -1.0, response)
        for link in range(len(z)):
            z[link] += error / curvature * change[link]
        for k in range(count):
            residual[k] -= error / curvature * response[k]
        previous = error
