"""The function of the Bureau of Public Roads: free_flow_time × (1 + b × (flow / capacity) ^ power).

Here `rise` is free_flow_time × b, and `shape` is the power.
"""

from typing import TYPE_CHECKING, Any

import numpy as np

from roadwright.network.arrays import Floats

if TYPE_CHECKING:
    from roadwright.network.model import Links

FORMULA = "={free_flow_time}*(1+{b}*IF({power}=0,1,{load}^{power}))"  # for a spreadsheet
IS_OF_VC = True  # whether the delay depends on V/C alone
# A power below 1 has no finite slope at zero flow. Below this V/C, the VDF is taken as a line.
LEAST_VC = 1e-12


def coefficients(links: "Links") -> tuple[Floats, Floats, Floats]:
    """The time at zero flow, `rise` and `shape`. Where the time is constant, they are 0 and 1."""
    rise = links.free_flow_time * links.b
    constant = (links.power == 0) | (rise == 0)
    base = links.free_flow_time + np.where(constant, rise, 0.0)
    return base, np.where(constant, 0.0, rise), np.where(constant, 1.0, links.power)


def delay(volume: Any, capacity: Any, rise: Any, shape: Any) -> tuple[Any, Any, Any]:
    """The time above that of an empty link, its slope, and volume × its second derivative."""
    inverse = 1.0 / capacity
    vc = volume * inverse
    per_vc = one_power_less(vc, shape) * rise
    slope = per_vc * shape * inverse
    return per_vc * vc, slope, slope * (shape - 1.0)


def integral(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    """Of the delay, from no volume."""
    return volume * delay(volume, capacity, rise, shape)[0] / (shape + 1)


def capacity_slope(volume: Any, capacity: Any, rise: Any, shape: Any) -> Any:
    """The delay's derivative in the capacity."""
    return -shape * delay(volume, capacity, rise, shape)[0] / capacity


def delay_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    """For Pyomo, which is the `math`."""
    return rise * vc**shape


def integral_expression(vc: Any, capacity: Any, rise: Any, shape: Any, math: Any) -> Any:
    return rise * capacity / (shape + 1) * vc ** (shape + 1)


# The rest is for the methods that know this function alone.


def one_power_less(vc: Any, power: Any) -> Any:
    """The kernels have a quicker way to the same value."""
    return np.maximum(vc, LEAST_VC) ** (power - 1.0)


def greatest_vc(total: Any, capacity: Floats, rise: Floats, shape: Floats) -> Floats:
    """Where flow × delay on one link alone reaches `total`. It is infinite with no rise."""
    with np.errstate(divide="ignore", over="ignore", invalid="ignore"):
        vc: Floats = (total / (rise * capacity)) ** (1 / (shape + 1))
    return vc


def parameter_slopes(links: "Links", flow: Floats, *, marginal: bool) -> dict[str, Floats]:
    """The derivatives of the time, or of the marginal time, in each column of the links."""
    vc, factor = flow / links.capacity, links.power + 1 if marginal else 1.0
    congestion = factor * vc**links.power
    added = links.free_flow_time * links.b * congestion
    return {
        "capacity": -links.power * added / links.capacity,
        "free_flow_time": 1 + links.b * congestion,
        "b": links.free_flow_time * congestion,
        "power": added * (np.log(np.where(vc > 0, vc, 1.0)) + marginal / factor),
    }
