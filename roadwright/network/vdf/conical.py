"""Spiess's conical function: free_flow_time × (2 + √(α² (1 − x)² + β²) − α (1 − x) − β).

Here x is V/C and β is (2α − 1) / (2α − 2). `rise` is the free-flow time, and `shape` is α.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.arrays import Floats

if TYPE_CHECKING:
    from roadwright.network.model import Links

IS_OF_VC = True


def coefficients(links: "Links") -> tuple[Floats, Floats, Floats]:
    return links.free_flow_time, links.free_flow_time, links.conical_alpha


def delay(volume: Any, capacity: Any, rise: Any, shape: Any) -> tuple[Any, Any, Any]:
    scale, beta = shape / capacity, 1.0 + 0.5 / (shape - 1.0)
    used = volume * scale
    room = shape - used
    root = np.sqrt(room * room + beta * beta)
    # The root is α + β − 1 on an empty link. In this form nothing cancels near there.
    above = used * (1.0 - (shape + room) / (root + shape + beta - 1.0))
    slope, bend = scale * (1.0 - room / root), used * scale * beta * beta / (root * root * root)
    return rise * above, rise * slope, rise * bend


def integral(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    return integral_expression(volume / capacity, capacity, rise, shape, np)


def capacity_slope(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    return -volume / capacity * delay(volume, capacity, rise, shape)[1]


def delay_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    room, beta = shape * (1 - vc), 1 + 0.5 / (shape - 1)
    return rise * (1 + math.sqrt(room**2 + beta**2) - room - beta)


def integral_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    beta = 1 + 0.5 / (shape - 1)

    def primitive(room: Any) -> Any:
        root = math.sqrt(room**2 + beta**2)
        return room * (root - room) - beta**2 * math.log(root - room)

    swept = primitive(shape) - primitive(shape * (1 - vc))
    return rise * capacity * ((1 - beta) * vc + swept / (2 * shape))
