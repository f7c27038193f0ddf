"""A user's own function, as a table of V/C against the multiple of free-flow time.

The curve through the table is a cubic spline that never falls, and a line past its last point.
`rise` is the free-flow time, and `shape` the function's place among the splines.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from roadwright.network.arrays import Floats

_DIP = 1e-9  # in all, as a multiple of the free-flow time


@dataclass(frozen=True, eq=False)
class OwnVdf:
    """`vc` rises from 0. The `function` that was sampled, if any, is kept for Pyomo."""

    vc: Floats
    factor: Floats
    function: Callable[[Any], Any] | None = None

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnVdf, (self.vc, self.factor)  # a lambda could not be sent to a worker

    def __deepcopy__(self, _: object) -> "OwnVdf":
        return self

    @cached_property
    def spline(self) -> Floats:
        """For each piece: its start, the four coefficients of its delay, and the area before it."""
        from scipy.interpolate import CubicHermiteSpline, CubicSpline  # slow to import

        vc, above = self.vc, self.factor - self.factor[0]
        chords = np.diff(above) / np.diff(vc)
        # Slopes within three times the chords on either side keep it rising (Fritsch and Carlson).
        most = 3 * np.minimum(np.append(chords, np.inf), np.append(np.inf, chords))
        slopes = np.clip(CubicSpline(vc, above)(vc, 1), 0.0, most)
        slopes[-1] = max(slopes[-1], chords[-1])
        curve = CubicHermiteSpline(vc, above, slopes)
        pieces = np.vstack([curve.c[::-1].T, [above[-1], slopes[-1], 0.0, 0.0]])
        return np.column_stack([vc, pieces, curve.antiderivative()(vc)])


def stacked(functions: Iterable[OwnVdf]) -> Floats:
    """Their splines, made as long as the longest by repeating the last piece."""
    splines = [function.spline for function in functions]
    size = max(map(len, splines), default=0)
    padded = [np.pad(each, ((0, size - len(each)), (0, 0)), "edge") for each in splines]
    return np.array(padded, np.float64).reshape(len(splines), size, 6)


def is_convex(spline: Floats) -> bool:
    """Whether flow × delay is, under any preload: 2 d' + V/C × d'' is nowhere below 0."""
    start, _, first, second, third, _ = spline[:-1].T
    a, b, c = 12 * third, 6 * (second + start * third), 2 * (first + start * second)
    width = np.diff(spline[:, 0])
    lowest = np.clip(np.divide(-b, 2 * a, out=0 * a, where=a > 0), 0.0, width)
    least = np.minimum.reduce([(a * s + b) * s + c for s in (0 * width, lowest, width)])
    # Where the curve is flat, rounding in its table lets the marginal time dip by a trace.
    return bool((np.maximum(-least, 0.0) * width).sum() <= _DIP)


def cubic(
    vc: Any, capacity: Any, rise: Any, past: Any, c0: Any, c1: Any, c2: Any, c3: Any
) -> tuple[Any, Any, Any]:
    """What `delay` gives, this far `past` the start of a piece."""
    slope, bend = c1 + past * (2.0 * c2 + 3.0 * past * c3), vc * (2.0 * c2 + 6.0 * past * c3)
    above = c0 + past * (c1 + past * (c2 + past * c3))
    return rise * above, rise / capacity * slope, rise / capacity * bend


def delay(volume: Floats, capacity: Floats, rise: Floats, shape: Floats, splines: Floats) -> Any:
    start, c0, c1, c2, c3, _ = _pieces(vc := volume / capacity, shape, splines)
    return cubic(vc, capacity, rise, vc - start, c0, c1, c2, c3)


def integral(volume: Floats, capacity: Floats, rise: Floats, shape: Floats, splines: Floats) -> Any:
    start, c0, c1, c2, c3, before = _pieces(vc := volume / capacity, shape, splines)
    past = vc - start
    return (
        rise * capacity * (before + past * (c0 + past * (c1 / 2 + past * (c2 / 3 + past * c3 / 4))))
    )


def capacity_slope(
    volume: Floats, capacity: Floats, rise: Floats, shape: Floats, splines: Floats
) -> Any:
    return -volume / capacity * delay(volume, capacity, rise, shape, splines)[1]


def _pieces(vc: Floats, shape: Floats, splines: Floats) -> Floats:
    found = np.empty((*vc.shape, 6))
    for place, spline in enumerate(splines):
        own = shape == place
        found[own] = spline[np.maximum(np.searchsorted(spline[:, 0], vc[own], "right") - 1, 0)]
    return np.moveaxis(found, -1, 0)
