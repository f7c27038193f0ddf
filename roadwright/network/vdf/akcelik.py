"""Akcelik's function: free_flow_time + α × (x − 1 + √((x − 1)² + τ x / capacity)).

Here x is V/C, `rise` is α, and `shape` is τ.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.arrays import Floats

if TYPE_CHECKING:
    from roadwright.network.model import Links

IS_OF_VC = False
USUAL_ALPHA = 0.25  # hours


def coefficients(links: "Links") -> tuple[Floats, Floats, Floats]:
    """The routing graph has filled in an empty α, in its own unit of time."""
    alpha = np.nan_to_num(links.akcelik_alpha, nan=60 * USUAL_ALPHA)
    return links.free_flow_time, alpha, links.akcelik_tau


def delay(volume: Any, capacity: Any, rise: Any, shape: Any) -> tuple[Any, Any, Any]:
    vc, k = volume / capacity, shape / capacity
    root = np.sqrt((vc - 1.0) * (vc - 1.0) + k * vc)
    # Below capacity, root + vc − 1 would cancel to a few digits.
    above = k * vc / (root + np.abs(vc - 1.0)) + 2.0 * np.maximum(vc - 1.0, 0.0)
    bend = vc * k * (1.0 - 0.25 * k) / (root * root * root)
    return rise * above, rise / capacity * (above + 0.5 * k) / root, rise / capacity * bend


def integral(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    above = delay(volume, capacity, 1.0, shape)[0]
    return rise * capacity * _area(above, volume / capacity, shape / capacity, np.log1p)


def capacity_slope(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    vc, k = volume / capacity, shape / capacity
    above = delay(volume, capacity, 1.0, shape)[0]
    return -rise * vc / capacity * (above + k) / np.sqrt((vc - 1.0) ** 2 + k * vc)


def delay_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    return rise * (vc - 1 + math.sqrt((vc - 1) ** 2 + shape * vc / capacity))


def integral_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    above = delay_expression(vc, capacity, 1, shape, math)
    return rise * capacity * _area(above, vc, shape / capacity, lambda x: math.log(1 + x))


def _area(above: Any, vc: Any, k: Any, log1p: Any) -> Any:
    """By parts: V/C is the simple function d (d + 2) / (2d + k) of the bracket d."""
    return above * (vc - above / 4 - 1 + k / 4) + k / 2 * (1 - k / 4) * log1p(2 * above / k)
