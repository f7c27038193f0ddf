"""The search for a budget's multiplier, which designs and their bounds share."""

from collections.abc import Callable


def least_multiplier(overspend: Callable[[float], float]) -> float:
    """The least m ≥ 0 with `overspend(m)` ≤ 0, for a function that falls, perhaps in jumps.

    The answer errs on the safe side: the condition does hold there, which a general root finder
    does not promise.
    """
    if overspend(0.0) <= 0:
        return 0.0
    low, high = 0.0, 1.0
    while overspend(high) > 0 and high < 1e300:
        low, high = high, 16 * high
    while high - low > 1e-13 * high and high > 1e-300:
        middle = (low + high) / 2 if low else high / 16
        if overspend(middle) > 0:
            low = middle
        else:
            high = middle
    return high
