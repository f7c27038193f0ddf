"""A link's unblocked reliability: the chance that its flow stays within its capacity."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from roadwright.errors import InputError
from roadwright.network import Floats, Integers

Curve = Callable[[Floats, Floats], Floats]  # from flows and capacities to reliabilities

GRADE_LIMITS = (0.25, 0.5, 0.75)  # each is the least reliability of the next grade
GRADE_NAMES = ("below 25%", "25% to 50%", "50% to 75%", "75% or more")
_STEP = 1e-6  # of the differences that stand in for a curve's derivatives


def grade(reliability: Floats) -> Integers:
    """From 1, the least reliable, to 4."""
    return 1 + np.searchsorted(GRADE_LIMITS, reliability, side="right")


@dataclass(frozen=True)
class NormalCurve:
    """Φ((capacity − flow) / (cv × flow)): from day to day, flow is normal about its mean."""

    cv: float

    def __call__(self, flow: Floats, capacity: Floats) -> Floats:
        from scipy.special import ndtr  # slow to import

        with np.errstate(divide="ignore", over="ignore"):  # an empty link comes out as 1
            reliability: Floats = ndtr((capacity - flow) / (self.cv * flow))
        return reliability


def rate(curve: Curve, flow: Floats, capacity: Floats) -> Floats:
    """The curve's values, checked, since it may be a user's."""
    given = curve(flow.copy(), capacity.copy())
    try:
        values = np.array(given, dtype=np.float64)
    except (TypeError, ValueError):
        values = np.empty(0)
    if values.shape != flow.shape:
        raise InputError(
            f"curve is given arrays of {len(flow)} flows and capacities. It must return an array "
            "of as many reliabilities."
        )
    if not (valid := (values >= 0) & (values <= 1)).all():
        link = valid.argmin()
        raise InputError(
            f"curve gave {values[link]:g} for a flow of {flow[link]:g} and a capacity of "
            f"{capacity[link]:g}. A reliability must be from 0 to 1, also on an empty link."
        )
    return values


def slopes(curve: Curve, flow: Floats, capacity: Floats) -> tuple[Floats, Floats]:
    """The curve's derivatives in flow and in capacity."""
    step = _STEP * capacity
    more, less = flow + step, np.maximum(flow - step, 0.0)
    in_flow = (rate(curve, more, capacity) - rate(curve, less, capacity)) / (more - less)
    wider, narrower = rate(curve, flow, capacity + step), rate(curve, flow, capacity - step)
    return in_flow, (wider - narrower) / (2 * step)
