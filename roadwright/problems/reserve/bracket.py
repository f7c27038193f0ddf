"""The search for the demand multiplier at which the fullest link is just full.

It steps up until a link is over capacity, and then closes in by false position. The steps are
compiled, so that Python and the layouts' kernel take the same ones.
"""

from typing import NamedTuple

import numpy as np

from roadwright.assignment.compiler import kernel

_STEP = 0.5
_GROWTH = 0.05  # takes over from the step above 10, so that a nearly empty network ends too
_PAST = 0.04
FULL = 1 + 1e-10  # a V/C up to this is within capacity, but for rounding


class Bracket(NamedTuple):
    """No link is over capacity at `low`, and one is at `high`."""

    low: float
    below: float  # how far the greatest V/C at `low` is below 1, scaled down while it stays
    high: float
    above: float
    side: float  # which end moved last: -1, 1, or 0 for neither


OPEN = Bracket(0.0, 1.0, np.inf, 0.0, 0.0)


@kernel
def next_multiplier(bracket: Bracket, tolerance: float) -> float:
    """The next one to try, or 0 once the bracket is within the tolerance, relatively below 1."""
    low, below, high, above, _ = bracket
    if high == np.inf:
        # No further than where the fullest link would be over capacity, if it grew with the demand.
        reach = low * (below / (1 - below) + _PAST) if below < 1 else np.inf
        return low + min(max(_STEP, _GROWTH * low), reach)
    width = max(tolerance * min(high, 1.0), 1e-11 * high)
    if high - low <= width:
        return 0.0
    guess = low + (high - low) * below / (below + above)
    # Keeping off the ends lets a good guess be followed by one just across the root.
    margin = 0.45 * width
    return min(max(guess, low + margin), high - margin)


@kernel
def narrowed(bracket: Bracket, multiplier: float, vc: float) -> Bracket:
    """With Anderson and Björck's scaling of an end that stays, which makes it superlinear."""
    low, below, high, above, side = bracket
    if vc <= FULL:
        miss = max(1 - vc, 1e-14)
        if side < 0 and high < np.inf:
            above *= 1 - miss / below if miss < 0.9 * below else 0.5
        return Bracket(multiplier, miss, high, above, -1.0)
    if side > 0:
        below *= 1 - (vc - 1) / above if vc - 1 < 0.9 * above else 0.5
    return Bracket(low, below, multiplier, vc - 1, 1.0)
