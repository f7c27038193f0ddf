"""The result of `assign`, and its view."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from roadwright.problems.assign.counts import count_chart, count_figures
from roadwright.problems.result import Frame, Result, as_driven
from roadwright.problems.view import (
    all_links,
    amounts,
    changed_rows,
    link_maps,
    main_links,
    view_of,
)
from roadwright.report.excerpts import PAGE_ROWS, ROWS, route_excerpts
from roadwright.report.layers import GROWTH, VC, lane_layers, vc_layer, vc_of
from roadwright.report.skims import as_omx, find_skims
from roadwright.report.targets import SUFFIXES
from roadwright.report.traffic import link_times
from roadwright.report.view import Layer, View
from roadwright.wording import count, figure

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

    counts: dict[str, Any] | None = None  # how the flows compare with them, where links have any
    pairs = Frame()
    paths = Frame()
    skims = Frame()

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return [name for name in ("pairs", "paths", "skims") if keywords.get(name)]

    def _skims(self, path: Path) -> bytes:
        return as_omx(find_skims(as_driven(self), link_times(self._tables)), path)

    def _view(self) -> View:
        links, model, existing = self._tables["links"], self.settings["model"], self.network.links
        figures = amounts({_OBJECTIVES.get(model, "Objective"): self.objective})
        if self.relative_gap is not None:
            measure = "Flow residual" if model == "sue" else "Relative gap"
            figures[measure] = f"{self.relative_gap:.1e}"
        changed = changed_rows(links, "lanes_added", "lanes_lost")
        traffic = vc_layer(VC, links, existing.open)
        passing = changed_rows(links, "selected_flow")
        selected = passing and main_links(
            links, passing, "Links of the selected trips", "selected_flow"
        )
        return view_of(
            self,
            self._headline(),
            figures | amounts({"Total time": self.total_time}) | count_figures(self.counts),
            excerpts=[selected or main_links(links, changed), *route_excerpts(self._tables, ROWS)],
            details=[all_links(links, changed), *route_excerpts(self._tables, PAGE_ROWS)],
            charts=count_chart(links, self.network.demand.classes),
            maps=link_maps(
                self,
                [*lane_layers(links, existing), traffic, *self._selected_layer()],
                *("lanes_added", "lanes_lost", "selected_flow", "count"),
            ),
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
        return (
            f"{'At' if reached else 'Short of'} {_STATES[model]}, {measure} "
            f"is {figure(self.total_time or 0)}, with {over:,} of "
            f"{count(len(links['id']), 'link')} over capacity."
        )
