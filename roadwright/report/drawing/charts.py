"""The page's line charts as shapes, ready for the template to write as SVG."""

import math
from typing import NamedTuple

from roadwright.problems.result import Answer
from roadwright.report.excerpts import swept_settings
from roadwright.wording import figure

_LEFT, _RIGHT, _TOP, _BOTTOM = 78.0, 540.0, 14.0, 236.0
_COLOURS = {
    "ceiling": "#c22f2f",
    "objective": "#ea7d2b",
    "worst loss found": "#ea7d2b",
    "floor": "#1c5aa6",
    "bound": "#1c5aa6",
    "reliability": "#1c5aa6",
    "front": "#1c5aa6",
}
_GREY = "#566173"

Points = list[tuple[float, float]]


class Chart(NamedTuple):
    title: str
    x_label: str
    x_ticks: list[tuple[float, str]]
    y_ticks: list[tuple[float, str]]
    lines: list[tuple[str, str, Points]]  # name, colour and points
    data: list[tuple[str, str, Points]]  # the same in their own units
    dotted: bool = True
    joined: bool = True


def charts(answer: Answer) -> list[Chart]:
    history, swept = answer._tables.get("history"), swept_settings(answer)
    found = [_sweep_chart(answer, swept[0])] if len(swept) == 1 else []
    if history and answer.study == "fortify":
        names = {"ceiling": "ceiling", "objective": "worst loss found", "floor": "floor"}
        series = {
            name: list(zip(history["iteration"], history[key], strict=True))
            for key, name in names.items()
        }
        found.insert(0, chart("Bounds by iteration", "iteration", series))
    elif history and len(history["evaluations"]) > 1:
        series = {
            name: _steps(history["evaluations"], history[name]) for name in ("objective", "bound")
        }
        if answer.bound is not None:  # the first bounds are so weak that they would squash the rest
            floor = min(answer.bound, 2 * min(history["objective"]) - max(history["objective"]))
            series["bound"] = [point for point in series["bound"] if (point[1] or 0) >= floor]
        found.append(chart("Course of the search", "solves", series)._replace(dotted=False))
    return found


def _steps(xs: list[float], ys: list[float]) -> Points:
    """Each value holds until the next."""
    ends = [*xs[1:], xs[-1]]
    return [(x, y) for *span, y in zip(xs, ends, ys, strict=True) for x in span]


def _sweep_chart(answer: Answer, setting: str) -> Chart:
    names = {
        "objective": "worst loss found" if answer.study in ("stress", "fortify") else "objective",
        "bound": {"stress": "ceiling", "fortify": "floor"}.get(answer.study, "bound"),
        "objective_before": "with no loss" if answer.study == "stress" else "with nothing added",
        "ceiling": "ceiling",
        "reliability": "reliability",
        "expansion_ratio": "expansion ratio",
    }
    answered = [case for case in answer.sweep if case.total_time is not None]
    cases = sorted(answered, key=lambda case: case.settings[setting])
    series = {
        name: [(case.settings[setting], getattr(case, key)) for case in cases]
        for key, name in names.items()
        if getattr(answer, key) is not None
    }
    if answer.study == "layout":
        best = [(case.settings[setting], case._tables["front"]["reserve"][0]) for case in cases]
        series = {"best reserve multiplier": best}
    return chart("Sweep", setting.replace("_", " "), series)


def chart(title: str, x_label: str, series: dict[str, Points]) -> Chart:
    series = {
        name: [point for point in each if point[1] is not None] for name, each in series.items()
    }
    series = {name: points for name, points in series.items() if points}
    xs, ys = zip(*(point for points in series.values() for point in points), strict=True)
    x_ticks = _ticks(
        min(xs), max(xs), least_step=1.0 if x_label in ("iteration", "solves") else 0.0
    )
    y_ticks = _ticks(min(ys), max(ys), least_step=1e-4 * max(map(abs, ys)))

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
        [(name, _COLOURS.get(name, _GREY), points) for name, points in series.items()],
    )


def _ticks(low: float, high: float, least_step: float) -> list[float]:
    """At least two round numbers that span the range."""
    rough = max((high - low) / 6, least_step) or 1.0
    power = 10.0 ** math.floor(math.log10(rough))
    step = next(factor * power for factor in (1, 2, 5, 10) if factor * power >= rough)
    first = math.floor(low / step)
    return [k * step for k in range(first, max(math.ceil(high / step), first + 1) + 1)]
