"""How a function of the equilibrium flows responds to the link costs, by one linear solve."""

import numpy as np

from roadwright.assignment.loading import Load
from roadwright.assignment.path_based.choices import find_choices
from roadwright.assignment.path_based.detours import Detours, find_detours
from roadwright.assignment.path_based.paths import Paths, merge, no_paths
from roadwright.assignment.path_based.quadratic import minimise
from roadwright.network import Floats, dot

_TOLERANCE = 1e-7  # of the residual, relative to the first
_FLAT = 1e-10  # the least slope, relative to the mean, so that the system is never unbounded


def adjoint_flows(paths: Paths, load: Load, relative_gap: float, gradient: Floats) -> Floats:
    """The z with which F changes by −z · δ when the link costs rise by δ.

    `gradient` is F's derivative in the link flows, and J the slopes of the link costs. Then z
    minimises ½ zᵀJz − gradientᵀz over the differences between used paths of one pair.
    """
    mean_slope = dot(load.slope, load.flow) / load.flow.sum()
    slope = np.maximum(load.slope, _FLAT * mean_slope)
    choices, _ = find_choices(_used(paths, relative_gap), len(slope))
    detours = _distinct(find_detours(choices, len(slope)), len(slope))
    room = np.full(len(choices.flow), np.inf)
    return minimise(detours, slope, gradient, room, _TOLERANCE, 10 * len(detours.first) + 50)[1]


def _used(paths: Paths, relative_gap: float) -> Paths:
    """The paths without those whose flow is only the error of an unfinished solve."""
    trips = np.add.reduceat(paths.flow, paths.first_path[:-1])
    keep = paths.flow > trips[paths.pair] * min(1e-2, 1e-6 + 100 * relative_gap)
    return merge(paths, keep, no_paths(len(trips)))[0]


def _distinct(detours: Detours, links: int) -> Detours:
    """Thousands of pairs share one detour. Equal ones have equal sums of random link weights."""
    # The weights are whole numbers small enough that their sums are exact in any order.
    weights = np.random.default_rng(0).integers(2**44, size=links).astype(np.float64)
    return detours.only(np.unique(np.abs(detours.sums(weights, -1.0)), return_index=True)[1])
