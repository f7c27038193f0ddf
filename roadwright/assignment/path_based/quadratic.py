"""Conjugate gradients over detours: the linear solve behind Newton's step and the adjoint."""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.path_based.detours import Detours, add_along, spread
from roadwright.network import Floats, dot


class _State(NamedTuple):
    """One entry a detour."""

    amounts: Floats
    residual: Floats
    weight: Floats  # the preconditioner; 0 for a detour that is held where it is
    direction: Floats
    response: Floats


def minimise(
    detours: Detours, slope: Floats, pull: Floats, room: Floats, tolerance: float, iterations: int
) -> tuple[Floats, Floats]:
    """The amounts on the detours, and the link flows z they make, that minimise ½ zᵀJz − pullᵀz.

    J is the diagonal of `slope`. No path gives up more than its `room`: the detours of a path that
    runs empty are held, and the rest go on. With room to spare the minimum is exact, to within
    `tolerance` of the first residual.
    """
    diagonal = detours.sums(slope, 1.0)
    weight = np.divide(1.0, diagonal, out=np.zeros_like(diagonal), where=diagonal > 1e-200)
    residual, size = detours.sums(pull, -1.0), detours.sums(np.abs(pull), 1.0)
    # What is left of a sum that has cancelled this far is rounding, and not worth chasing.
    noise = (1e-15 * size) ** 2
    enough = max(tolerance**2 * dot(residual**2, weight), dot(noise, weight))
    state = _State(np.zeros(len(weight)), residual, weight, *np.zeros((2, len(weight))))
    flows = np.empty(len(slope))
    _iterate(detours, slope, room.copy(), enough, iterations, state, flows, np.empty(len(room)))
    spread(detours, state.amounts, flows)
    return state.amounts, flows


@kernel
def _iterate(
    detours: Detours,
    slope: Floats,
    room: Floats,
    enough: float,
    iterations: int,
    state: _State,
    change: Floats,
    gain: Floats,
) -> None:
    amounts, residual, weight, direction, response = state
    previous = np.inf
    for _ in range(iterations):
        error = curvature = 0.0
        for k in range(len(weight)):
            error += residual[k] ** 2 * weight[k]
        if not error > enough:
            return
        for k in range(len(weight)):
            direction[k] = residual[k] * weight[k] + error / previous * direction[k]
        spread(detours, direction, change)
        for link in range(len(slope)):
            curvature += slope[link] * change[link] ** 2
            change[link] *= slope[link]
        step, emptied = _advance(detours, direction, error / curvature, room, gain)
        if not step < np.inf:
            return
        add_along(detours, change, -1.0, response)
        for k in range(len(weight)):
            amounts[k] += step * direction[k]
            residual[k] -= step * response[k]
            if emptied == detours.source[k] or emptied == detours.target[k]:
                weight[k] = 0.0
        previous = error if emptied < 0 else np.inf  # holding a detour starts the method afresh


@inline
def _advance(
    detours: Detours, direction: Floats, step: float, room: Floats, gain: Floats
) -> tuple[float, int]:
    """Take as much of the step out of `room` as fits. Also the path that cut it short, or -1."""
    gain[:] = 0.0
    for k in range(len(direction)):
        gain[detours.source[k]] -= direction[k]
        gain[detours.target[k]] += direction[k]
    emptied = -1
    for path in range(len(room)):
        if gain[path] < 0.0 and room[path] < -step * gain[path]:
            step, emptied = max(room[path], 0.0) / -gain[path], path
    for path in range(len(room)):
        room[path] += step * gain[path]
    return step, emptied
