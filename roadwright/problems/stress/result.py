"""The result of `stress` and its view, with the parts that `fortify` shares."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING
from typing import Any, ClassVar

import numpy as np

from roadwright.network import Network
from roadwright.network.lanes import find_lanes
from roadwright.network.projects.choices import closing
from roadwright.problems.closures.view import (
    ceiling_sentence,
    closing_phrase,
    equilibrium_view,
    measure,
)
from roadwright.problems.result import Frame, Result
from roadwright.problems.view import (
    all_links,
    amounts,
    bound_figures,
    changed_rows,
    link_maps,
    main_links,
    view_of,
)
from roadwright.report.layers import lane_layers, vc_layer
from roadwright.report.view import ORANGE, RED, SLATE, Chart, View
from roadwright.wording import count, figure


class LossResult(Result):
    """Its links are those under the worst loss that was found."""

    _nullable: ClassVar[tuple[str, ...]] = ("equilibrium_time",)

    objective_before: float | None = None
    equilibrium_time: float | None = None  # under that loss, with drivers at equilibrium
    # The rest is for closures, and for the model `ue`.
    total_time_before: float | None = None
    unserved: float | None = None  # the trips that it leaves with no route
    unserved_cost: float | None = None  # what each of them adds to the objective
    closed = Frame()

    @classmethod
    def _side_tables(cls, keywords: Mapping[str, Any]) -> list[str]:
        return super()._side_tables(keywords) + ["closed"] * bool(keywords.get("closures"))

    def _driven(self) -> Network:
        if self.total_time_before is None:
            return super()._driven()
        links, today = self._tables["links"], self.network.links
        lost = np.array(links.get("lanes_lost", 0.0)) >= (1 - 1e-9) * find_lanes(today).count
        network = self.network._at_capacity(np.array(links["capacity"]))
        return closing(network, lost | np.array(links.get("closed", False)))

    def _loss_view(
        self,
        headline: str,
        figures: Mapping[str, str],
        titles: tuple[str | None, str],
        charts: Sequence[Chart] = (),
        decision: Mapping[str, str] | None = None,
    ) -> View:
        """`titles` are for the maps of V/C before and after. Two different losses get no pair."""
        links, existing = self._tables["links"], self.network.links
        changed = changed_rows(links, "lanes_added", "lanes_lost")
        layers = [
            *lane_layers(links, existing),
            *([vc_layer(titles[0], links, existing.open, "_before")] if titles[0] else []),
            vc_layer(titles[1], links, existing.open),
        ]
        if self.equilibrium_time is not None:
            headline += (
                " With drivers at equilibrium, total travel time under the loss found is "
                f"{figure(self.equilibrium_time)}."
            )
        return view_of(
            self,
            headline,
            {
                **amounts({"Worst LP cost found": self.objective}),
                **figures,
                **amounts({"Time at equilibrium": self.equilibrium_time}),
            },
            excerpts=[main_links(links, changed)],
            details=[all_links(links, changed)],
            charts=charts,
            maps=link_maps(self, layers, "lanes_added", "lanes_lost", compared=bool(titles[0])),
            decision=decision,
        )


class StressResult(LossResult):
    study = "stress"
    _higher_is_better = True

    def _sweep_points(self) -> dict[str, tuple[Any, str]]:
        return {
            "worst loss found": (self.objective, ORANGE),
            "upper bound": (self.bound, RED),
            "with no loss": (self.objective_before, SLATE),
        }

    def _view(self) -> View:
        figures = bound_figures(self, "Upper bound") | amounts(
            {"With no loss": self.objective_before}
        )
        if self.total_time_before is not None:
            return equilibrium_view(self, self._equilibrium_headline(), figures)
        return self._loss_view(
            self._headline(), figures, ("V/C with no loss", "V/C under that loss")
        )

    def _equilibrium_headline(self) -> str:
        before, after = figure(self.objective_before or 0), figure(self.objective or 0)
        rise = f"takes {measure(self)} from {before} to {after}."
        if "closed" in self._tables:
            return f"C{closing_phrase(self)[1:]} {rise} {ceiling_sentence(self, self.bound)}"
        lost = [lanes for lanes in self._tables["links"]["lanes_lost"] if lanes > 0]
        losing = f"Losing {lane_phrase(sum(lost))} on {count(len(lost), 'link')}"
        return f"{losing} {rise} A worse loss may exist."

    def _headline(self) -> str:
        lost = [lanes for lanes in self._tables["links"]["lanes_lost"] if lanes > 0]
        found = (
            f"Losing {lane_phrase(sum(lost))} on {count(len(lost), 'link')} takes the flow LP's "
            f"cost from {figure(self.objective_before or 0)} to {figure(self.objective or 0)}."
        )
        if self.bound is None:
            return f"{found} A worse loss may exist."
        most = figure(self.bound, 6, ROUND_CEILING)
        return f"{found} No loss of {lane_phrase(self.settings['loss'])} takes it above {most}."


def lane_phrase(number: float) -> str:
    return f"{figure(number)} lane{'' if number == 1 else 's'}"
