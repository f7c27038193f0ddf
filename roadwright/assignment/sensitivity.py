"""How a function of the equilibrium flows responds to the link costs, by one linear solve."""

import numpy as np

from roadwright.assignment.detours.matrix import Detours
from roadwright.assignment.detours.quadratic import Aim, minimise
from roadwright.assignment.loading import Load
from roadwright.network import Floats, dot

_TOLERANCE = 1e-7  # of the residual, relative to the first
_FLAT = 1e-10  # the least slope, relative to the mean, so that the system is never unbounded
_NO_LIMIT = 1e150


def adjoint_flows(detours: Detours, load: Load, relative_gap: float, gradient: Floats) -> Floats:
    """The z with which F changes by −z · δ when the link costs rise by δ.

    `gradient` is F's derivative in the link flows, and J the slopes of the link costs. Then z
    minimises ½ zᵀJz − gradientᵀz over the `detours` between routes that are in use.
    """
    mean_slope = dot(load.slope, load.flow) / load.flow.sum()
    slope, none = np.maximum(load.slope, _FLAT * mean_slope), np.zeros(len(detours.most))
    free = detours._replace(least=none - _NO_LIMIT, most=none + _NO_LIMIT)
    # The flows themselves are no nearer than about the root of the gap.
    aim = Aim(10 * len(none) + 50, residual=max(_TOLERANCE, min(1e3 * relative_gap, 1e-2)))
    return free.flows(minimise(free, slope, -gradient, none, aim), len(slope))
