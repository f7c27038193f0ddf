"""The result of `expand`, and its view."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from roadwright.network import Network
from roadwright.problems.benefit import PlanResult
from roadwright.problems.expand.corridors import corridors
from roadwright.problems.expand.reliability.curves import GRADE_NAMES
from roadwright.problems.result import Frame
from roadwright.problems.view import (
    all_links,
    amounts,
    bound_figures,
    changed_rows,
    link_maps,
    main_links,
    saving_phrase,
    search_chart,
    view_of,
)
from roadwright.report.excerpts import PAGE_ROWS, route_excerpts, without
from roadwright.report.layers import GROWTH, change_layer, vc_layer
from roadwright.report.view import BLUE, SLATE, Excerpt, Layer, Scale, View
from roadwright.wording import count, figure, percent, percent_up

_GRADES = Scale(
    (1, 2, 3), ("#5a0f3c", "#d1496b", "#5aa9dd", "#b9dcb4"), GRADE_NAMES, lowest_on_top=True
)


class ExpandResult(PlanResult):
    study = "expand"

    investment: float | None = None
    total_time_before: float | None = None
    history = Frame()
    # The rest is for the objective `reliability`.
    reliability: float | None = None  # the mean over pairs, weighted by demand
    reliability_before: float | None = None
    plain_mean_reliability: float | None = None  # the same with no weights
    plain_mean_reliability_before: float | None = None
    expansion_ratio: float | None = None
    pairs = Frame()
    paths = Frame()
    grades = Frame()

    @classmethod
    def _maximises(cls, settings: Mapping[str, Any]) -> bool:
        return settings.get("objective") == "reliability"

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return ["history", *(["pairs", "paths", "grades"] if cls._maximises(keywords) else [])]

    def _sweep_row(self) -> dict[str, Any]:
        keys = (
            "objective",
            "reliability",
            "benefit",
            "expansion_ratio",
            "total_time",
            "investment",
        )
        return {key: getattr(self, key) for key in keys}

    def _sweep_points(self) -> dict[str, tuple[Any, str]]:
        own = {
            "reliability": (self.reliability, BLUE),
            "expansion ratio": (self.expansion_ratio, SLATE),
        }
        return super()._sweep_points() | own

    def _designed(self) -> Network:
        added, links = np.array(self._tables["links"]["added"]), self.network.links
        room = np.maximum(links.expand_max - added, 0.0)
        return self.network._as_designed(capacity=links.capacity + added, expand_max=room)

    def _view(self) -> View:
        links, grades = self._tables["links"], self._tables.get("grades")
        widened, brief = changed_rows(links, "added"), without(links, "grade", "grade_before")
        first = [Excerpt("Links by grade of reliability", grades)] if grades else []
        by_cost = sorted(widened, key=lambda row: -links["investment"][row])
        plan = corridors(self.network, links)
        return view_of(
            self,
            self._headline(),
            self._figures(),
            excerpts=[*first, main_links(brief, widened, "Widened links", "investment")],
            details=[*first, all_links(links, by_cost), *route_excerpts(self._tables, PAGE_ROWS)],
            charts=search_chart(self),
            decision=self._decision("Widen", plan.columns["corridor"], self.investment),
            plan=plan,
            maps=link_maps(self, self._layers(), "added", "reliability", "reliability_before"),
        )

    def _figures(self) -> dict[str, str]:
        figures = amounts({"Objective": self.objective}) | bound_figures(self)
        figures |= self._benefit_figures()
        if self.reliability is not None:
            plain = self.plain_mean_reliability, self.plain_mean_reliability_before
            for label, now, before in (
                ("Reliability, by demand", self.reliability, self.reliability_before),
                ("Plain mean of pairs", *plain),
            ):
                figures[label] = f"{percent(now or 0)} (today {percent(before or 0)})"
            figures["Expansion ratio"] = percent(self.expansion_ratio or 0)
        figures |= amounts(
            {"Total time": self.total_time, "Total time today": self.total_time_before}
        )
        return figures | amounts({"Investment": self.investment}, 6)

    def _layers(self) -> list[Layer]:
        links, today, drawn = (
            self._tables["links"],
            self.network.links.capacity,
            self.network.links.open,
        )
        added = change_layer("Added capacity", GROWTH, links["added"], today, drawn)
        after = vc_layer("V/C with the plan", links, drawn)
        if self.reliability is None:
            return [added, vc_layer("V/C today", links, drawn, "_before", today), after]
        key = "Width: flow. Colour: the chance that the flow stays within capacity."
        graded = [
            Layer(title, key, _GRADES, np.array(links[grade]), np.array(links[flow]), drawn)
            for title, grade, flow in (
                ("Reliability today", "grade_before", "flow_before"),
                ("Reliability with the plan", "grade", "flow"),
            )
        ]
        return [added, after, *graded]

    def _headline(self) -> str:
        widened = sum(added > 0 for added in self._tables["links"]["added"])
        if self.reliability is not None:
            before, after = percent(self.reliability_before or 0), percent(self.reliability)
            ratio = percent(self.expansion_ratio or 0)
            effect = (
                f"grows the network by {ratio} and takes its reliability from {before} to {after}"
            )
        else:
            effect = saving_phrase(self.total_time_before, self.total_time)
        plan = "Add no capacity: no plan was found that improves on today's network."
        if widened:
            cost = figure(self.investment or 0)
            plan = f"Widen {count(widened, 'link')} at a cost of {cost}, which {effect}."
        if self.benefit is not None and self.reliability is None:
            is_net = self.settings.get("budget") is None and self.settings.get("cost_weight")
            return f"{plan} {self._benefit_sentence(', net of its cost' * bool(is_net))}"
        if self.gap is None:
            return f"{plan} A better plan may exist."
        return f"{plan} No plan can beat this one by more than {percent_up(self.gap)}."
