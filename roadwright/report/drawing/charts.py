"""The page's line charts as shapes, ready for the template to write as SVG."""

import math
from typing import NamedTuple

from roadwright.report.view import Chart, Line
from roadwright.wording import figure

_LEFT, _RIGHT, _TOP, _BOTTOM = 78.0, 540.0, 14.0, 236.0


class Plot(NamedTuple):
    """A chart in the units of the drawing."""

    title: str
    x_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[Line]
    dotted: bool
    scatter: bool


def place(chart: Chart) -> Plot:
    xs, ys = zip(*(point for line in chart.drawn for point in line.points), strict=True)
    x_ticks = _ticks(min(xs), max(xs), least_step=float(chart.counted))
    y_ticks = _ticks(min(ys), max(ys), least_step=1e-4 * max(map(abs, ys)))

    def across(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - x_ticks[0]) / (x_ticks[-1] - x_ticks[0]), 1)

    def up(y: float) -> float:
        return round(_BOTTOM + (_TOP - _BOTTOM) * (y - y_ticks[0]) / (y_ticks[-1] - y_ticks[0]), 1)

    return Plot(
        chart.title,
        chart.x_label,
        [(across(x), figure(x)) for x in x_ticks],
        [(up(y), figure(y)) for y in y_ticks],
        [
            Line(name, colour, [(across(x), up(y)) for x, y in at])
            for name, colour, at in chart.drawn
        ],
        chart.dotted,
        chart.scatter,
    )


def _ticks(low: float, high: float, least_step: float) -> list[float]:
    """At least two round numbers that span the range."""
    rough = max((high - low) / 6, least_step) or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / step)
    return [k * step for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
