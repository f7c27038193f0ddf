"""The result of `fortify`, and its view."""

from collections.abc import Mapping
from dataclasses import replace
from decimal import ROUND_CEILING, ROUND_FLOOR
from typing import Any

import numpy as np

from roadwright.network import Network
from roadwright.network.lanes import find_lanes
from roadwright.problems.benefit import PlanResult
from roadwright.problems.closures.view import (
    ceiling_sentence,
    closing_phrase,
    equilibrium_view,
    measure,
    road_excerpt,
    road_labels,
)
from roadwright.problems.result import Frame, proven_gap
from roadwright.problems.stress.result import LossResult, lane_phrase
from roadwright.problems.view import amounts, bound_figures
from roadwright.report.view import BLUE, ORANGE, RED, SLATE, Chart, Line, View
from roadwright.wording import figure, some


class FortifyResult(LossResult, PlanResult):
    """`bound` is a lower bound for every design, and `ceiling` an upper bound for this one."""

    study = "fortify"
    _nullable = ("ceiling", "equilibrium_time")

    ceiling: float | None = None
    investment: float | None = None
    design = Frame()
    history = Frame()
    protected = Frame()

    @property
    def gap(self) -> float | None:
        """Between the two bounds. The objective is only the worst loss that was found."""
        return proven_gap(self.ceiling, self.bound)

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        unused = [] if keywords.get("closures") else ["protected"]
        return [name for name in super()._side_tables(keywords) if name not in unused]

    def _most_benefit(self) -> float | None:
        """It rests on an upper bound for today's network too, which only the method has."""
        return self.benefit_bound

    def _sweep_points(self) -> dict[str, tuple[Any, str]]:
        return {
            "worst loss found": (self.objective, ORANGE),
            "lower bound": (self.bound, BLUE),
            "with nothing added": (self.objective_before, SLATE),
            "upper bound": (self.ceiling, RED),
        }

    def _designed(self) -> Network:
        if "protected" in self._tables:
            flags = np.maximum(self.network.links.protected, self._tables["links"]["protected"])
            return self.network._as_designed(protected=flags)
        lanes, links = np.array(self._tables["links"]["lanes_added"]), self.network.links
        added = lanes * find_lanes(links).capacity
        return self.network._as_designed(
            capacity=links.capacity + added,
            lanes=links.lanes + lanes,
            expand_max=np.maximum(links.expand_max - added, 0.0),
            min_lanes_added=np.maximum(links.min_lanes_added - lanes, 0.0),
            max_lanes_added=np.maximum(links.max_lanes_added - lanes, 0.0),
        )

    def _view(self) -> View:
        figures = bound_figures(self, "Lower bound")
        if self.ceiling is not None:
            gap = {"Gap": figures.pop("Gap")} if "Gap" in figures else {}
            figures |= {"Upper bound": figure(self.ceiling, 8, ROUND_CEILING), **gap}
        figures |= amounts({"Worst found today": self.objective_before}) | self._benefit_figures()
        figures |= amounts({"Investment": self.investment}, 6)
        if table := self._tables.get("protected"):
            plan, decision = (
                road_excerpt("Protected roads", table),
                self._decision("Protect", road_labels(table), self.investment),
            )
            return replace(
                equilibrium_view(self, self._protection_headline(), figures),
                plan=plan if table["to"] else None,
                decision=decision,
            )
        design, titles = self._tables["design"], (None, "V/C under that loss, with the plan")
        names = [f"{a} to {b}" for a, b in zip(design["from"], design["to"], strict=True)]
        decision = self._decision("Add lanes on", names, self.investment)
        return self._loss_view(self._headline(), figures, titles, self._charts(), decision)

    def _charts(self) -> list[Chart]:
        if not (history := self._tables.get("history")):
            return []
        lines = [
            Line(name, colour, list(zip(history["iteration"], history[key], strict=True)))
            for key, name, colour in (
                ("ceiling", "upper bound", RED),
                ("objective", "worst loss found", ORANGE),
                ("floor", "lower bound", BLUE),
            )
        ]
        return [Chart("Bounds by iteration", "iteration", lines, counted=True, of_method=True)]

    def _protection_headline(self) -> str:
        names, cost = road_labels(self._tables["protected"]), figure(self.investment or 0)
        plan = f"Protect {some(names, 5)} at a cost of {cost}." if names else "Protect no road."
        return (
            f"{plan} {self._benefit_sentence(' in the worst case')} The worst that was then found, "
            f"{closing_phrase(self)}, takes {measure(self)} to {figure(self.objective or 0)}. "
            f"{ceiling_sentence(self, self.ceiling)}"
        )

    def _headline(self) -> str:
        added, loss = sum(self._tables["links"]["lanes_added"]), lane_phrase(self.settings["loss"])
        plan = f"Add {lane_phrase(added)} at a cost of {figure(self.investment or 0)}."
        if self.ceiling is None:
            found = figure(self.objective or 0)
            worst = f"The worst loss of {loss} that was found takes the flow LP's cost to {found}"
        else:
            most = figure(self.ceiling, 6, ROUND_CEILING)
            worst = f"No loss of {loss} then takes the flow LP's cost above {most}"
        if self.bound is not None:
            worst += f", and no design can hold it below {figure(self.bound, 6, ROUND_FLOOR)}"
        saved = f" {self._benefit_sentence(unit='of that cost')}" * (self.benefit is not None)
        return f"{plan if added else 'Add no lanes.'} {worst}.{saved}"
