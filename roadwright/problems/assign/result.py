"""The result of `assign`, and its view."""

from collections.abc import Mapping
from typing import Any

from roadwright.network.lanes import volume_to_capacity
from roadwright.problems.result import Frame, Result
from roadwright.problems.view import (
    all_links,
    amounts,
    changed_rows,
    link_maps,
    main_links,
    view_of,
)
from roadwright.report.excerpts import PAGE_ROWS, ROWS, route_excerpts
from roadwright.report.layers import VC, lane_layers, vc_layer
from roadwright.report.view import View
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

    pairs = Frame()
    paths = Frame()

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return [name for name in ("pairs", "paths") if keywords.get(name)]

    def _view(self) -> View:
        links, model, existing = self._tables["links"], self.settings["model"], self.network.links
        figures = amounts({_OBJECTIVES.get(model, "Objective"): self.objective})
        if self.relative_gap is not None:
            measure = "Flow residual" if model == "sue" else "Relative gap"
            figures[measure] = f"{self.relative_gap:.1e}"
        changed = changed_rows(links, "lanes_added", "lanes_lost")
        traffic = vc_layer(VC, links["flow"], links["capacity"], existing.open)
        return view_of(
            self,
            self._headline(),
            figures | amounts({"Total time": self.total_time}),
            excerpts=[main_links(links, changed), *route_excerpts(self._tables, ROWS)],
            details=[all_links(links, changed), *route_excerpts(self._tables, PAGE_ROWS)],
            maps=link_maps(
                self, [*lane_layers(links, existing), traffic], "lanes_added", "lanes_lost"
            ),
        )

    def _headline(self) -> str:
        links, model = self._tables["links"], self.settings["model"]
        over = int((volume_to_capacity(links["flow"], links["capacity"]) > 1 + 1e-9).sum())
        reached = self.bound is not None and (self.relative_gap or 0) <= self.settings["gap"]
        measure = "total time at the blocks' prices" if model == "blocks" else "total travel time"
        return (
            f"{'At' if reached else 'Short of'} {_STATES[model]}, {measure} "
            f"is {figure(self.total_time or 0)}, with {over:,} of "
            f"{count(len(links['id']), 'link')} over capacity."
        )
