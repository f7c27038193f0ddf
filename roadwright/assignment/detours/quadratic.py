"""Projected conjugate gradients over detours: the solve behind Newton's step and the adjoint.

In a jam hundreds of detours run empty on the way. Starting afresh at each, as an active-set method
would, never gets past steepest descent. So a step is clipped to the limits, and the direction goes
on by Polak and Ribière's formula, which is the plain method where no limit is met.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import inline, kernel
from roadwright.assignment.detours.matrix import Detours, add_along, room, spread, take
from roadwright.network import Floats, dot

_FLAT = 1e-12  # the least slope of a detour, relative to the steepest
_HALVINGS = 20


class Aim(NamedTuple):
    """It ends with the first of these."""

    iterations: int
    excess: float = 0.0  # what the trips could still save on their own
    residual: float = 0.0  # relative to the first


class _State(NamedTuple):
    amounts: Floats
    weight: Floats  # the preconditioner
    saving: Floats  # of each detour, or 0 where it has no room that way
    scaled: Floats  # the last savings × weight
    direction: Floats
    cost: Floats  # of each link
    change: Floats


def minimise(detours: Detours, slope: Floats, cost: Floats, start: Floats, aim: Aim) -> Floats:
    """The amounts whose change z in the link flows, from `start`, minimises ½ zᵀJz + costᵀz.

    J is the diagonal of `slope`.
    """
    diagonal = detours.sums(slope, 1.0)
    weight = 1 / np.maximum(diagonal, _FLAT * diagonal.max(initial=0.0) + 1e-100)
    enough = 0.0
    if aim.residual:
        # What is left of a sum that has cancelled this far is rounding, and not worth chasing.
        first, noise = detours.sums(cost, -1.0), 1e-14 * detours.sums(np.abs(cost), 1.0)
        enough = max(aim.residual**2 * dot(first**2, weight), dot(noise**2, weight))
    saving, scaled, direction = np.zeros((3, len(weight)))
    state = _State(start.copy(), weight, saving, scaled, direction, cost.copy(), cost.copy())
    _iterate(detours, slope, aim._replace(residual=enough), state)
    return state.amounts


@kernel
def _iterate(detours: Detours, slope: Floats, aim: Aim, state: _State) -> None:
    amounts, weight, saving, scaled, direction, cost, _ = state
    previous = np.inf
    for _ in range(aim.iterations):
        add_along(detours, cost, -1.0, saving)
        excess = error = overlap = descent = 0.0
        for k in range(len(amounts)):
            left = room(detours, k, amounts[k], saving[k])
            if left <= 0.0:
                saving[k] = direction[k] = 0.0
            excess += left * abs(saving[k])
            overlap += saving[k] * scaled[k]
            scaled[k] = saving[k] * weight[k]
            error += saving[k] * scaled[k]
        if not (excess > aim.excess and error > aim.residual):
            return
        kept, previous = max((error - overlap) / previous, 0.0), error
        for k in range(len(amounts)):
            way = scaled[k] + kept * direction[k]
            direction[k] = way if room(detours, k, amounts[k], way) > 0.0 else 0.0
            descent += direction[k] * saving[k]
        if not _step(detours, slope, descent, state):
            if kept == 0.0:
                return
            previous = np.inf


@kernel
def _step(detours: Detours, slope: Floats, descent: float, state: _State) -> bool:
    """To the least point along the direction, or a shorter way if clipping spoils that."""
    amounts, _, saving, _, direction, cost, change = state
    spread(detours, direction, change)
    step = descent / max(_curvature(slope, change), 1e-100 * descent)
    for _ in range(_HALVINGS if step > 0.0 else 0):
        gain = 0.0
        for link in range(len(change)):
            change[link] *= step
        for k in range(len(amounts)):
            wanted = step * direction[k]
            moved = min(max(wanted, detours.least[k] - amounts[k]), detours.most[k] - amounts[k])
            gain += moved * saving[k]
            if moved != wanted:
                take(detours, k, moved - wanted, change)
        if gain > 0.6 * _curvature(slope, change):
            for k in range(len(amounts)):
                moved = amounts[k] + step * direction[k]
                amounts[k] = min(max(moved, detours.least[k]), detours.most[k])
            for link in range(len(cost)):
                cost[link] += slope[link] * change[link]
            return True
        step *= 0.5
        spread(detours, direction, change)
    return False


@inline
def _curvature(slope: Floats, change: Floats) -> float:
    total = 0.0
    for link in range(len(slope)):
        total += slope[link] * change[link] * change[link]
    return total
