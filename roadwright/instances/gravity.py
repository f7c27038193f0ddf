"""Trips between zones by the gravity model."""

import numpy as np
from numpy.typing import ArrayLike

from roadwright.errors import InputError
from roadwright.network import Floats


def gravity(
    productions: ArrayLike,
    attractions: ArrayLike,
    times: ArrayLike,
    *,
    b: float = -0.02,
    c: float = -0.123,
    adjustments: ArrayLike = 1.0,
) -> Floats:
    """Share each zone's trips among the others, in proportion to attraction × friction.

    The friction is the Gamma function a × time ** b × exp(c × time), whose a cancels. The defaults
    are those for trips from home to work, with times in minutes.

    Args:
        productions: The trips that start in each zone.
        attractions: Each zone's pull, in any unit.
        times: A square matrix, from row to column, with infinity where there is no route. Its
            diagonal is not used: no trip stays in its zone.
        b: The exponent of time.
        c: The rate of decay.
        adjustments: A matrix of socio-economic factors on the pairs.

    Returns:
        A matrix of trips, whose rows add up to the productions.
    """
    try:
        starts, pull, time = (np.array(v, np.float64) for v in (productions, attractions, times))
        factor = np.broadcast_to(np.array(adjustments, np.float64), time.shape)
    except (TypeError, ValueError) as error:
        raise InputError(f"The gravity model needs arrays of numbers that match: {error}") from None
    if starts.ndim != 1 or pull.shape != starts.shape or time.shape != 2 * starts.shape:
        raise InputError(
            f"productions, attractions and times have the shapes {starts.shape}, {pull.shape} and "
            f"{time.shape}. For n zones, give n, n and n × n numbers."
        )
    for name, values in (("productions", starts), ("attractions", pull), ("adjustments", factor)):
        if not (np.isfinite(values) & (values >= 0)).all():
            raise InputError(f"{name} must be finite numbers of 0 or more.")
    np.fill_diagonal(time, np.inf)
    if not (time > 0).all() or not np.isfinite([b, c]).all():
        raise InputError("times between zones must be above 0, and b and c finite.")
    weight = factor * pull
    usable = np.isfinite(time) & (weight > 0)
    if stranded := np.flatnonzero((starts > 0) & ~usable.any(axis=1)).tolist():
        raise InputError(f"The zone in row {stranded[0]} reaches no zone that attracts trips.")
    # In logarithms, less each row's greatest, so that long times do not underflow to no trips.
    logs = np.full(time.shape, -1e300)
    logs[usable] = np.log(weight[usable]) + b * np.log(time[usable]) + c * time[usable]
    shares = np.exp(logs - logs.max(axis=1, keepdims=True))
    trips: Floats = starts[:, None] * shares / shares.sum(axis=1, keepdims=True)
    return trips
