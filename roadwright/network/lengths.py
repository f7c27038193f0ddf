"""Whether the lengths fit their stated unit, held against the coordinates and the speeds."""

import numpy as np

from roadwright.network.arrays import Floats
from roadwright.network.model import Links, Network
from roadwright.network.units import METRES, SECONDS
from roadwright.wording import figure

# Each range is for the median link: first what is possible, then what is usual.
_DETOURS = (0.8, 1.5), (0.9, 1.45)  # its length over the straight line between its ends
_SPEEDS = (3.0, 200.0), (15.0, 130.0)  # km/h
_LENGTHS = (3.0, 60_000.0), (30.0, 10_000.0)  # metres
_METRES_PER_DEGREE = 111_195.0
_LEAST_PROJECTED = 10_000  # coordinates this large are in metres or feet, and no sketch's
_KIN = {"mile": "foot", "foot": "mile", "km": "meter", "meter": "km"}

Ranges = tuple[tuple[float, float], tuple[float, float]]


def length_warnings(network: Network) -> list[str]:
    """Where the times were worked out from the lengths, the speeds say nothing."""
    links, (time_unit, unit) = network.links, (network.units.time, network.units.length)
    if unit is None or not (links.length > 0).any():
        return []
    median = float(np.median(links.length[links.length > 0]))
    start = f"The lengths may not be in the unit {unit}: the median link would"
    if likely := _other_units(unit, _detours(network), _DETOURS):
        return [f"{start} not fit the distance between its nodes. {_remedy(likely)}"]
    timed = (links.length > 0) & (links.free_flow_time > 0)
    if time_unit is not None and timed.any() and not network.provenance.timed_by_length:
        speed = float(np.median(links.length[timed] / links.free_flow_time[timed]))
        speed *= 3.6 / SECONDS[time_unit]
        if not _SPEEDS[0][0] <= speed * METRES[unit] <= _SPEEDS[0][1]:
            remedy = _remedy(_other_units(unit, [speed], _SPEEDS))
            return [
                f"{start} be driven at {figure(speed * METRES[unit], 3)} km/h. {remedy} If the "
                f"times are not in {time_unit}s, pass --time-unit."
            ]
    elif likely := _other_units(unit, [median], _LENGTHS):
        return [f"{start} be {figure(median * METRES[unit] / 1000, 3)} km long. {_remedy(likely)}"]
    return []


def _other_units(stated: str, per_metre: list[float], ranges: Ranges) -> list[str]:
    """If the stated unit makes a figure impossible, those that make it usual, the likeliest first.

    `per_metre` is the figure if the lengths were metres, under each reading of the other data.
    """

    def fits(unit: str, low: float, high: float) -> bool:
        return any(low <= each * METRES[unit] <= high for each in per_metre)

    if fits(stated, *ranges[0]):
        return []
    likely = [unit for unit in METRES if fits(unit, *ranges[1])]
    return sorted(likely, key=lambda unit: unit != _KIN[stated])


def _detours(network: Network) -> list[float]:
    """The median of length over straight distance, for each unit that the coordinates may have."""
    links, x, y = network.links, network.nodes.x, network.nodes.y
    across, up = x[links.head] - x[links.tail], y[links.head] - y[links.tail]
    if not (known := (np.hypot(across, up) > 0) & (links.length > 0)).any():
        return []
    lines: list[Floats] = []
    if np.nanmax(np.abs(x)) <= 180 and 2 * np.nanmax(np.abs(up)) < abs(np.nanmean(y)) < 90:
        lines = [_METRES_PER_DEGREE * np.hypot(across * np.cos(np.radians(y[links.tail])), up)]
    elif np.nanmax(np.hypot(x, y)) > _LEAST_PROJECTED:
        lines = [METRES[unit] * np.hypot(across, up) for unit in ("meter", "foot")]
    return [float(np.median(links.length[known] / line[known])) for line in lines]


def _remedy(likely: list[str]) -> str:
    if not likely:
        return "Name their unit with --length-unit."
    plural = {"foot": "feet", "km": "km"}
    names = " or ".join(plural.get(unit, f"{unit}s") for unit in likely)
    return f"They look like {names}: pass --length-unit {likely[0]}."


def measure_links(links: Links) -> tuple[Floats, str]:
    """How long each link is, for a default price, and what that is measured by."""
    if (links.length > 0).any():
        return links.length, "length"
    return links.free_flow_time, "free-flow time (there are no lengths)"
