"""How much of a Newton step to take, judged by slopes: near the end, values differ by rounding."""

from collections.abc import Callable
from typing import TypeVar

State = TypeVar("State")

_TRIALS = 50


def damp(trial: Callable[[float], tuple[State, float]], slope: float, flat: float = 0.3) -> State:
    """The state at a step of at most 1 where the objective has all but stopped falling.

    `trial` gives the state and the objective's slope at a step, and `slope` is that at 0.
    """
    low, high, step = 0.0, 1.0, 1.0
    falling, rising = slope, 0.0
    for _ in range(_TRIALS):
        state, here = trial(step)
        if not slope < 0 or abs(here) <= -flat * slope or (step == 1 and here < 0):
            break
        if here < 0:
            low, falling = step, here
        else:
            high, rising = step, here
        step = low + (high - low) * min(max(falling / (falling - rising), 0.2), 0.8)
    return state
