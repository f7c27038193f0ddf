"""The result of `layout`, and its view."""

import numbers
from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING
from typing import Any

import numpy as np

from roadwright.errors import InputError
from roadwright.instances.load import load
from roadwright.network import Integers, Network
from roadwright.network.streets import find_streets
from roadwright.network.tables import records
from roadwright.problems.result import NO_ANSWER, Frame, Result
from roadwright.problems.view import all_links, amounts, view_of
from roadwright.report.excerpts import PAGE_ROWS, ROWS, greatest, only_rows, without
from roadwright.report.view import (
    BLUE,
    SLATE,
    Chart,
    Excerpt,
    Front,
    Layer,
    Line,
    Maps,
    Scale,
    View,
)
from roadwright.wording import count, figure, rough

OBJECTIVES = ("reserve", "delay_ratio", "imbalance")
_CHANGE = Scale(
    (0, 1),
    ("#9aa3af", "#ea9b4b", "#3b82c9"),
    ("as today", "lanes turned round", "built or widened"),
)


class LayoutResult(Result):
    """It has a Pareto front, and so no `objective`, unless it is that of the `layout` model."""

    study = "layout"
    _higher_is_better = True
    _nullable = ("feasible",)

    feasible: int | None = None
    reserve_bound: float | None = None  # that no layout passes, even if the planner routes traffic
    shown: int | None = None  # the layout of the front that the links and streets describe
    today: Mapping[str, float] | None = None  # the objectives of today's layout
    tolerance: Mapping[str, float] | None = None  # of dominance, in each objective
    front = Frame()
    streets = Frame()

    def pick(self, number: int | None = None) -> Network:
        layouts = self._tables.get("front", {}).get("lanes", [])
        number = self.shown if number is None else number
        if not isinstance(number, numbers.Integral) or not 0 <= number < len(layouts):
            allowed = f"Choose 0 to {len(layouts) - 1}." if layouts else NO_ANSWER
            raise InputError(f"There is no layout {number!r} to pick. {allowed}")
        return load(self.network, layout=layouts[number])

    def _sweep_row(self) -> dict[str, Any]:
        reserves = self._tables.get("front", {}).get("reserve", [])
        best = max(reserves, default=None)
        return {"total_time": self.total_time, "layouts": len(reserves), "best reserve": best}

    def _sweep_points(self) -> dict[str, tuple[Any, str]]:
        return {"best reserve multiplier": (self._sweep_row()["best reserve"], SLATE)}

    def _designed(self) -> Network:
        return self.pick()

    def _driven(self) -> Network:
        return self.pick()._open_part()

    def _view(self) -> View:
        streets, links = find_streets(self.network)[0], self._tables["links"]
        layout, today = np.array(self._tables["front"]["lanes"][self.shown or 0]), streets.today
        change = np.where(layout.sum(axis=1) > today.sum(axis=1), 2, layout[:, 0] != today[:, 0])
        lanes, title = layout.ravel(), f"Layout {self.shown}"
        layer = Layer(title, "Width: lanes.", _CHANGE, change.repeat(2), lanes**2, lanes > 0)
        is_one_way = (layout == 0).sum(axis=1) == 1
        shown = view_of(
            self,
            self._headline(),
            {"Best balanced": f"layout {self.shown}", **amounts({"Total time": self.total_time})},
            excerpts=self._excerpts(ROWS),
            details=[
                *self._excerpts(PAGE_ROWS),
                all_links(links, caption=f"Links of layout {self.shown}"),
            ],
            maps=Maps(streets.arcs, [layer], {}),
            effort="layout",
            decision={
                "Streets changed": f"{np.count_nonzero(change):,} of {len(change):,}",
                "Made one-way": f"{np.count_nonzero(is_one_way & today.all(axis=1)):,}",
                "Cost": rough(self._tables["front"]["investment"][self.shown or 0]),
            },
        )
        return replace(shown, front=self._front(today))

    def _excerpts(self, most: int) -> list[Excerpt]:
        """The front, thinned evenly if need be, and the streets that the shown layout changes."""
        front, streets = without(self._tables["front"], "lanes"), self._tables["streets"]
        size = len(front["layout"])
        rows = {step * (size - 1) // (most - 1) for step in range(most)} | {self.shown or 0}
        part = f": {len(rows)} of {size:,} layouts" * (len(rows) < size)
        found = [Excerpt(f"Pareto front{part}", only_rows(front, sorted(rows)))]
        lanes = zip(*list(streets.values())[2:], strict=True)
        if changed := [row for row, cells in enumerate(lanes) if cells[:2] != cells[2:]]:
            caption = f"Streets that layout {self.shown} changes"
            found.append(greatest(caption, only_rows(streets, changed), "forward", 2 * most))
        return found

    def _front(self, lanes_today: Integers) -> Front:
        front, today = self._tables["front"], {**(self.today or {}), "investment": 0}
        charts = [
            Chart(
                f"{title} (lower is better)",
                "reserve multiplier (higher is better)",
                [
                    Line("front", BLUE, list(zip(front["reserve"], front[key], strict=True))),
                    Line("today", SLATE, [(today["reserve"], today[key])]),
                ],
                joined=False,
            )
            for key, title in (("delay_ratio", "Delay ratio"), ("imbalance", "Imbalance"))
        ]
        named = {f"Layout {row['layout']}": row for row in records(front)} | {"Today": today}
        labels = [
            f"{name}: "
            + ", ".join(f"{key.replace('_', ' ')} {figure(row[key], 4)}" for key in today)
            for name, row in named.items()
        ]
        lanes = [np.ravel(each).tolist() for each in (*front["lanes"], lanes_today)]
        return Front(charts, labels, lanes, self.shown or 0)

    def _headline(self) -> str:
        front, today = self._tables["front"], self.today or {}
        reserve, delay, imbalance = (
            f"{figure(best(front[key]), 4)} (today {figure(today[key], 4)})"
            for key, best in (("reserve", max), ("delay_ratio", min), ("imbalance", min))
        )
        figures = (
            f"reserve multiplier of {reserve}, a delay ratio of {delay} and an imbalance of "
            f"{imbalance}"
        )
        limit = ""
        if self.reserve_bound is not None:
            most = figure(self.reserve_bound, 4, ROUND_CEILING)
            limit = f" No layout has a reserve above {most}."
        if self.settings.get("score") is not None or "model" in self.settings:
            return f"This layout has a {figures}.{limit}"
        drawn = [figure(front[key][self.shown or 0], 4) for key in OBJECTIVES]
        among = "all" if self.status == "optimal" else "the"
        return (
            f"Layout {self.shown}, the best balanced, has a reserve multiplier of {drawn[0]}, a "
            f"delay ratio of {drawn[1]} and an imbalance of {drawn[2]}. "
            f"Of {among} {count(self.evaluations, 'layout')} scored, the Pareto front "
            f"holds {len(front['layout']):,}. At best they reach a {figures}.{limit}"
        )
