"""Moves flow along detours until none saves much: by sweeps, and then by Newton's method."""

import numpy as np

from roadwright.assignment.compiler import kernel
from roadwright.assignment.detours.matrix import Detours, room
from roadwright.assignment.detours.quadratic import Aim, minimise
from roadwright.assignment.loading import Load, line_search, load_at, move_flow, total
from roadwright.network import Floats, Vdf
from roadwright.stop import overdue

_SWEEPS, _LATER_SWEEPS = 15, 3  # at first, and after each Newton step
_STEPS, _ITERATIONS = 2, 300  # Newton's steps, and the conjugate gradients of each


def balance(detours: Detours, vdf: Vdf, load: Load, target: float) -> Floats:
    """The amounts after which the trips could save about `target`. It uses up the `load`.

    Sweeps move one detour at a time. They crawl where trips must trade places on a steep link,
    since each is pushed back as soon as it moves alone. Newton's step makes such trades in one go.
    """
    amounts = np.zeros(len(detours.most))
    met = _sweep(detours, vdf, load, target, _SWEEPS, amounts)
    for _ in range(_STEPS):
        if met or overdue():
            break
        goal = minimise(detours, load.slope, load.cost, amounts, Aim(_ITERATIONS, 0.3 * target))
        change = detours.flows(goal - amounts, len(load.flow))
        step = line_search(vdf, load.flow, change)
        amounts = goal if step == 1.0 else amounts + step * (goal - amounts)
        load = load_at(vdf, np.maximum(load.flow + step * change, 0.0))
        met = _sweep(detours, vdf, load, target, _LATER_SWEEPS, amounts)
    return amounts


@kernel
def _sweep(
    detours: Detours, vdf: Vdf, load: Load, target: float, sweeps: int, amounts: Floats
) -> bool:
    """Gradient projection. Returns whether the target was met."""
    ends, links = detours.ends, detours.links
    slight = 0.1 * target / max(len(amounts), 1)  # all such together miss the target by a tenth
    for _ in range(sweeps):
        excess = 0.0
        for k in range(len(amounts)):
            off, onto = (
                links[ends[2 * k] : ends[2 * k + 1]],
                links[ends[2 * k + 1] : ends[2 * k + 2]],
            )
            saving = total(load.cost, off) - total(load.cost, onto)
            left, way = room(detours, k, amounts[k], saving), 1.0
            if saving < 0.0:
                off, onto, saving, way = onto, off, -saving, -1.0
            excess += left * saving
            if left * saving > slight:
                slope = total(load.slope, links[ends[2 * k] : ends[2 * k + 2]])
                step = left if saving >= left * slope else saving / slope
                moved = move_flow(vdf, load, off, onto, step, saving)
                limit = detours.most[k] if way > 0.0 else detours.least[k]
                amounts[k] = limit if moved == left else amounts[k] + way * moved
        if excess <= target:
            return True
    return False
