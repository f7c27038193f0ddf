"""The page's line charts as shapes, ready for the template to write as SVG."""

import math
from typing import NamedTuple

from roadwright.report.summary import swept_settings
from roadwright.studies.result import Answer
from roadwright.wording import figure

_LEFT, _RIGHT, _TOP, _BOTTOM = 78.0, 540.0, 14.0, 236.0
_COLOURS = {
    "ceiling": "#c22f2f",
    "objective": "#ea7d2b",
    "worst loss found": "#ea7d2b",
    "floor": "#1c5aa6",
    "bound": "#1c5aa6",
}
_GREY = "#566173"

Points = list[tuple[float, float]]


class Chart(NamedTuple):
    title: str
    x_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[str, str, Points]]  # name, colour and points


def charts(answer: Answer) -> list[Chart]:
    found = []
    if history := answer._tables.get("history"):
        names = {"ceiling": "ceiling", "objective": "worst loss found", "floor": "floor"}
        series = {
            name: list(zip(history["iteration"], history[key], strict=True))
            for key, name in names.items()
        }
        found.append(_chart("Bounds by iteration", "iteration", series))
    if len(swept := swept_settings(answer)) == 1:
        before = "with no loss" if answer.study == "stress" else "with nothing added"
        names = {
            "objective": "objective" if answer.study == "expand" else "worst loss found",
            "bound": {"stress": "ceiling", "fortify": "floor"}.get(answer.study, "bound"),
            "objective_before": before,
            "ceiling": "ceiling",
        }
        cases = sorted(answer.sweep, key=lambda case: case.settings[swept[0]])
        series = {
            name: [(case.settings[swept[0]], getattr(case, key)) for case in cases]
            for key, name in names.items()
            if getattr(answer, key) is not None
        }
        found.append(_chart("Sweep", swept[0].replace("_", " "), series))
    return found


def _chart(title: str, x_label: str, series: dict[str, Points]) -> Chart:
    series = {name: points for name, points in series.items() if points[0][1] is not None}
    xs, ys = zip(*(point for points in series.values() for point in points), strict=True)
    x_ticks = _ticks(min(xs), max(xs), least_step=1.0 if x_label == "iteration" else 0.0)
    y_ticks = _ticks(min(ys), max(ys), least_step=1e-4 * max(ys))

    def across(x: float) -> float:
        return round(_LEFT + (_RIGHT - _LEFT) * (x - x_ticks[0]) / (x_ticks[-1] - x_ticks[0]), 1)

    def up(y: float) -> float:
        return round(_BOTTOM + (_TOP - _BOTTOM) * (y - y_ticks[0]) / (y_ticks[-1] - y_ticks[0]), 1)

    return Chart(
        title,
        x_label,
        [(across(x), figure(x)) for x in x_ticks],
        [(up(y), figure(y)) for y in y_ticks],
        [
            (name, _COLOURS.get(name, _GREY), [(across(x), up(y)) for x, y in points])
            for name, points in series.items()
        ],
    )


def _ticks(low: float, high: float, least_step: float) -> list[float]:
    """At least two round numbers that span the range."""
    rough = max((high - low) / 6, least_step) or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / step)
    return [k * step for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
