"""The result of `select`, and its view."""

from typing import Any

import numpy as np

from roadwright.assignment.engine import Traffic
from roadwright.network import Flags, Network, Routing
from roadwright.network.projects import Projects
from roadwright.problems.result import Frame, Result
from roadwright.problems.view import (
    all_links,
    amounts,
    bound_figures,
    changed_rows,
    link_maps,
    saving_phrase,
    search_chart,
    view_of,
    with_vc,
)
from roadwright.report.excerpts import ROWS, greatest, only_rows, without
from roadwright.report.layers import vc_layer
from roadwright.report.traffic import Loading
from roadwright.report.view import BLUE, GREY, Columns, Layer, Scale, View
from roadwright.wording import count, figure, percent_up

_CHOICE = Scale((0, 1), (GREY, "#f2b950", BLUE), ("exists", "not built", "built"))


class SelectResult(Result):
    study = "select"

    investment: float | None = None
    total_time_before: float | None = None
    history = Frame()

    def _designed(self) -> Network:
        built, links = self._tables["links"]["built"], self.network.links
        return self.network._as_designed(build_cost=np.where(built, np.nan, links.build_cost))

    def _driven(self) -> Network:
        return self._designed()

    def _view(self) -> View:
        links, today = self._tables["links"], self.network.links.open
        figures = amounts({"Objective": self.objective}) | bound_figures(self)
        figures |= amounts(
            {"Total time": self.total_time, "Total time today": self.total_time_before}
        )
        candidates = only_rows(with_vc(links), changed_rows(links, "candidate"))
        state = np.add(links["candidate"], links["built"], dtype=np.float64)
        key, every = "The candidates, and which to build.", np.ones(len(state), np.bool_)
        layers = [
            Layer("Projects", key, _CHOICE, state, state**2, every),
            vc_layer("V/C today", links, today, "_before"),
            vc_layer("V/C with the plan", links, today | links["built"]),
        ]
        built = sorted(changed_rows(links, "built"), key=lambda row: -links["investment"][row])
        return view_of(
            self,
            self._headline(),
            figures | amounts({"Investment": self.investment}, 6),
            excerpts=[
                greatest(
                    "Candidates", without(candidates, "flow_before", "candidate"), "flow", 2 * ROWS
                )
            ],
            details=[all_links(links, built)],
            charts=search_chart(self),
            maps=link_maps(self, layers),
        )

    def _headline(self) -> str:
        links = self._tables["links"]
        plan = "Build nothing: no choice was found that improves on today's network."
        saving = saving_phrase(self.total_time_before, self.total_time)
        if built := sum(links["built"]):
            plan = (
                f"Build {built:,} of {count(sum(links['candidate']), 'candidate link')} at a cost "
                f"of {figure(self.investment or 0)}, which {saving}."
            )
        if self.gap is None:
            return f"{plan} A better choice may exist."
        return f"{plan} No choice can beat this one by more than {percent_up(self.gap)}."


def choice_figures(
    routing: Routing,
    projects: Projects,
    choice: Flags,
    traffics: tuple[Traffic, Traffic],
    tables: dict[str, Columns] | None = None,
) -> dict[str, Any]:
    """The result's fields, from the traffic with the choice and today's."""
    links, built = routing.source.links, routing.own(projects.by_link(choice))[0]
    loading, today = (
        Loading(routing, t.flow, routing.time.value(t.flow), routing.links.capacity, t.routes)
        for t in traffics
    )
    investment = np.where(built, links.build_cost, 0.0)
    return {
        "objective": routing.total_time(loading.flow),
        "relative_gap": traffics[0].relative_gap,
        "investment": projects.investment(choice),
        "total_time_before": today.total_time,
        **loading.figures(
            tables,
            **loading.before(today),
            candidate=~links.open,
            built=built,
            investment=investment,
        ),
    }
