"""The result of `select`, and its view."""

from collections import defaultdict
from collections.abc import Mapping
from decimal import ROUND_CEILING
from itertools import compress
from typing import Any

import numpy as np

from roadwright.network import Flags, Network
from roadwright.network.projects.choices import Projects, find_projects
from roadwright.problems.benefit import PlanResult
from roadwright.problems.result import Frame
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
from roadwright.report.view import (
    BLUE,
    GREY,
    ORANGE,
    Chart,
    Excerpt,
    Layer,
    Line,
    Scale,
    View,
)
from roadwright.wording import count, figure, percent, percent_up, rough

_RAN = {"exact": "exact", "search": "search", "auto": "search, then exact"}
_CHOICE = Scale((0, 1), (GREY, "#f2b950", BLUE), ("exists", "not built", "built"))


class SelectResult(PlanResult):
    """`benefit` is the time saved, whatever the objective.

    Attributes:
        npv: With a value of time, the present value of the savings, less the investment.
        bcr: That present value over the investment.
        ranking_benefit: That of the plan which ranking by benefit over cost gives.
        noise: A smaller benefit than this may be an error of the equilibria.
        projects: A table with each project's cost and benefits, and whether it is built.
    """

    study = "select"
    investment: float | None = None
    total_time_before: float | None = None
    npv: float | None = None
    bcr: float | None = None
    ranking_benefit: float | None = None
    ranking_npv: float | None = None
    noise: float | None = None
    unserved: float | None = None  # the trips that damage leaves with no route
    unserved_before: float | None = None
    projects = Frame()
    history = Frame()

    @classmethod
    def _maximises(cls, settings: Mapping[str, Any]) -> bool:
        return settings.get("objective") == "npv"

    def _most_benefit(self) -> float | None:
        return self.benefit_bound if self._maximises(self.settings) else super()._most_benefit()

    def _sweep_row(self) -> dict[str, Any]:
        return super()._sweep_row() | {key: getattr(self, key) for key in ("benefit", "npv")}

    def _designed(self) -> Network:
        return (projects := find_projects(self.network)).carried_out(self._choice(projects))

    def _driven(self) -> Network:
        return (projects := find_projects(self.network)).applied(self._choice(projects))

    def _choice(self, projects: Projects) -> Flags:
        """A result from before there were tables of projects has only its links."""
        if table := self._tables.get("projects"):
            return np.isin(projects.name, list(compress(table["project"], table["built"])))
        return np.isin(np.arange(len(projects)), projects.builder[self._tables["links"]["built"]])

    def _view(self) -> View:
        links, today = self._tables["links"], self.network.links
        state = np.add(links["candidate"], links["built"], dtype=np.float64)
        key, every = (
            "Width: flow, or at least a set width for a project.",
            np.ones(len(state), np.bool_),
        )
        flow = np.array(links["flow"])
        layers = [
            Layer(
                "Projects",
                key,
                _CHOICE,
                state,
                np.maximum(0.6 * flow, state * flow.max(initial=1.0) / 2),
                every,
            ),
            vc_layer("V/C today", links, today.open, "_before", today.capacity),
            vc_layer("V/C with the plan", links, today.open | links["built"]),
        ]
        built = sorted(changed_rows(links, "built"), key=lambda row: -links["investment"][row])
        plan, excerpts = self._appraisal(), []
        if self.network.projects is None:
            candidates = only_rows(with_vc(links), changed_rows(links, "candidate"))
            candidates = without(candidates, "flow_before", "candidate")
            excerpts = [greatest("Candidates", candidates, "flow", 2 * ROWS)]
        return view_of(
            self,
            self._headline(),
            self._figures(),
            excerpts=excerpts,
            plan=plan,
            decision=self._choice_decision(),
            details=[all_links(links, built)],
            charts=[*self._spending_chart(), *search_chart(self)],
            maps=link_maps(self, layers),
        )

    def _figures(self) -> dict[str, str]:
        figures = amounts({"Objective": self.objective}) | bound_figures(self)
        if self.settings.get("method") in _RAN:
            figures = {"Method": _RAN[self.settings["method"]], **figures}
        figures |= self._benefit_figures() | amounts(
            {"Benefit by ranking": self.ranking_benefit}, 6
        )
        figures |= amounts(
            {"Total time": self.total_time, "Total time today": self.total_time_before}
        )
        figures |= amounts(
            {"Unserved trips": self.unserved, "Unserved today": self.unserved_before}, 6
        )
        money = {"Investment": self.investment, "NPV": self.npv, "NPV by ranking": self.ranking_npv}
        figures |= {label: self._money(figure(v)) for label, v in money.items() if v is not None}
        return figures | amounts({"Benefit-cost ratio": self.bcr}, 3)

    def _appraisal(self) -> Excerpt | None:
        """Those that are built come first, and then the best for their cost."""
        if not (table := self._tables.get("projects")):
            return None
        gains = table.get("benefit_in_plan", table["cost"])
        ratios = [
            (gain or 0) / (cost or 1e-100) for gain, cost in zip(gains, table["cost"], strict=True)
        ]
        order = sorted(range(len(ratios)), key=lambda row: (not table["built"][row], -ratios[row]))
        idle = ["within_noise"] * (not any(table.get("within_noise", ())))
        projects, links = find_projects(self.network), defaultdict(list)
        for link, own in projects.touching.items():
            for project in own:
                links[projects.name[project]].append(link)
        shown = only_rows(without(table, "npv_alone", "bcr_alone", *idle), order)
        return Excerpt("Projects", shown, [links[name] for name in shown["project"]])

    def _choice_decision(self) -> dict[str, str]:
        projects = find_projects(self.network)
        figures = self._decision(
            "Build", compress(projects.name, self._choice(projects)), self.investment
        )
        figures |= {} if self.npv is None else {"Net present value": self._money(rough(self.npv))}
        return figures | amounts({"Benefit-cost ratio": self.bcr}, 3)

    def _spending_chart(self) -> list[Chart]:
        cases = [case for case in self.sweep if getattr(case, "benefit", None) is not None]
        points = sorted({(case.investment, case.benefit) for case in cases})  # type: ignore[attr-defined]
        lines = [Line("benefit", ORANGE, points)]
        return [Chart("Benefit against spending", "investment", lines)] * bool(points[1:])

    def _headline(self) -> str:
        is_listed = self.network.projects is not None
        table = self._tables["projects" if is_listed else "links"]
        plan = "Build nothing: no choice was found that improves on today's network."
        if built := sum(table["built"]):
            of = (
                count(len(table["built"]), "project")
                if is_listed
                else count(sum(table["candidate"]), "candidate link")
            )
            plan = (
                f"Build {built:,} of {of} at a cost of {self._money(figure(self.investment or 0))}"
                f", which {saving_phrase(self.total_time_before, self.total_time)}."
            )
        if served := (self.unserved_before or 0) - (self.unserved or 0):
            plan += f" It also gives a route to {figure(served)} trips that damage cuts off."
        if self._maximises(self.settings):
            return self._npv_headline(plan if built else "Build nothing.") + self._against_ranking()
        if self.benefit is not None:
            return f"{plan} {self._benefit_sentence()}{self._against_ranking()}"
        if self.gap is None:
            return f"{plan} A better choice may exist."
        return f"{plan} No choice can beat this one by more than {percent_up(self.gap)}."

    def _npv_headline(self, plan: str) -> str:
        own = f"{plan} Its net present value is {self._money(rough(self.npv or 0))}"
        if self.bound is None:
            return f"{own}. A better plan may exist."
        most = f" than {self._money(rough(self.bound, ROUND_CEILING))}" * bool(self.gap)
        rivals = "no plan" + " within the budget" * (self.settings.get("budget") is not None)
        return f"{own}; {rivals} is worth more{most}."

    def _against_ranking(self) -> str:
        ours, theirs = self.benefit, self.ranking_benefit
        if self._maximises(self.settings):
            ours, theirs = self.npv, self.ranking_npv
        if ours is None or theirs is None or theirs <= 0:
            return ""
        if abs((self.benefit or 0) - (self.ranking_benefit or 0)) <= (self.noise or 0):
            return " Ranking by benefit over cost does as well."
        lead = f"{percent(abs(ours / theirs - 1))} {'better' if ours > theirs else 'worse'}"
        return f" That is {lead} than ranking by benefit over cost."
