"""The result of `assign`, and its view."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from roadwright.network import Network
from roadwright.network.damage import is_damaged
from roadwright.problems.assign.changes import with_changes
from roadwright.problems.assign.counts import count_chart, count_figures
from roadwright.problems.result import Frame, Result, as_driven
from roadwright.problems.view import (
    all_links,
    amounts,
    changed_rows,
    link_maps,
    main_links,
    saving_phrase,
    view_of,
)
from roadwright.report.excerpts import PAGE_ROWS, ROWS, most_changed, route_excerpts
from roadwright.report.layers import GROWTH, VC, flow_change_layer, lane_layers, vc_layer, vc_of
from roadwright.report.skims import as_omx, find_skims
from roadwright.report.targets import SUFFIXES
from roadwright.report.traffic import link_times
from roadwright.report.view import Excerpt, Layer, View
from roadwright.wording import count, figure, some

_STATES = {
    "ue": "user equilibrium",
    "so": "the system optimum",
    "sue": "logit equilibrium",
    "blocks": "the flow LP's optimum",
}
_OBJECTIVES = {"ue": "Beckmann objective", "sue": "Fisk objective"}


class AssignResult(Result):
    study = "assign"
    _has_design = False

    _formats = (*SUFFIXES, ".omx", "")

    total_time_before: float | None = None
    unserved: float | None = None  # the trips that the changes leave with no route
    unserved_before: float | None = None
    extra_time: float | None = None  # over the intact network's, with the price of those trips
    counts: dict[str, Any] | None = None  # how the flows compare with them, where links have any
    pairs = Frame()
    paths = Frame()
    skims = Frame()

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return [name for name in ("pairs", "paths", "skims") if keywords.get(name)]

    def _designed(self) -> Network:
        return with_changes(self.network, self.settings, for_good=True)

    def _driven(self) -> Network:
        network = with_changes(self.network, self.settings)
        return Result._driven(replace(self, network=network))

    def _skims(self, path: Path) -> bytes:
        return as_omx(find_skims(as_driven(self), link_times(self._tables)), path)

    def _view(self) -> View:
        links, model, existing = self._tables["links"], self.settings["model"], self.network.links
        figures = amounts({_OBJECTIVES.get(model, "Objective"): self.objective})
        if self.relative_gap is not None:
            measure = "Flow residual" if model == "sue" else "Relative gap"
            figures[measure] = f"{self.relative_gap:.1e}"
        changed = changed_rows(links, "lanes_added", "lanes_lost")
        drawn = existing.open | (np.array(links["flow"]) > 0)
        figures |= amounts(
            {"Total time": self.total_time, "Total time before": self.total_time_before}
        )
        if self.total_time_before is not None:
            figures |= amounts({"Change": (self.total_time or 0) - self.total_time_before}, 6)
        figures |= amounts({"Unserved trips": self.unserved or None}, 6)
        if self.unserved or is_damaged(self.network):
            figures |= amounts(
                {
                    "Extra time, with their price"
                    if self.unserved
                    else "Extra time": self.extra_time
                },
                6,
            )
        passing = changed_rows(links, "selected_flow")
        selected = passing and main_links(
            links, passing, "Links of the selected trips", "selected_flow"
        )
        return view_of(
            self,
            self._headline(),
            figures | count_figures(self.counts),
            excerpts=[
                selected or self._moved() or main_links(links, changed),
                *route_excerpts(self._tables, ROWS),
            ],
            details=[all_links(links, changed), *route_excerpts(self._tables, PAGE_ROWS)],
            charts=count_chart(links, self.network.demand.classes),
            maps=link_maps(
                self,
                [
                    *lane_layers(links, existing),
                    *([flow_change_layer(links, drawn)] if "flow_change" in links else []),
                    vc_layer(VC, links, drawn),
                    *self._selected_layer(),
                ],
                *("lanes_added", "lanes_lost", "selected_flow", "count"),
            ),
        )

    def _moved(self) -> Excerpt | None:
        links = self._tables["links"]
        return (
            most_changed(links)
            if "flow_change" in links and "unserved_cost" in self.settings
            else None
        )

    def _selected_layer(self) -> list[Layer]:
        if "selected_flow" not in (links := self._tables["links"]):
            return []
        flow, title = (
            np.array(links["selected_flow"]),
            f"Trips by link {self.settings['select_link']}",
        )
        key = "Width: their flow. Colour: as a share of the flow on that link."
        return [
            Layer(title, key, GROWTH, flow / (flow.max() or 1.0), flow, self.network.links.open)
        ]

    def _headline(self) -> str:
        links, model = self._tables["links"], self.settings["model"]
        over = int((vc_of(links) > 1 + 1e-9).sum())
        reached = self.bound is not None and (self.relative_gap or 0) <= self.settings["gap"]
        measure = "total time at the blocks' prices" if model == "blocks" else "total travel time"
        unit = f" vehicle-{time}s" if (time := self.network.units.time) else ""
        return (
            f"{'At' if reached else 'Short of'} {_STATES[model]}, {measure} "
            f"is {figure(self.total_time or 0)}{unit}, with {over:,} of "
            f"{count(len(links['id']), 'link')} over capacity.{self._effect()}"
        )

    def _effect(self) -> str:
        before, settings = self.total_time_before, self.settings
        if before is None:
            return ""
        causes = [f"building {some(settings['build'], 3)}"] if settings.get("build") else []
        causes += (
            [f"closing {count(len(settings['close']), 'link')}"] if settings.get("close") else []
        )
        causes += ["the scenario"] * bool(settings.get("scenario"))
        cause, effect = (
            " with ".join(causes) or "the damage",
            saving_phrase(before, self.total_time),
        )
        if self.unserved:
            effect = (
                f"leaves {figure(self.unserved)} trips with no route. Without those, it {effect}"
            )
        return f" {cause[:1].upper()}{cause[1:]} {effect}, from {figure(before)}."
