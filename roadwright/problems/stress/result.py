"""The result of `stress` and its view, with the parts that `fortify` shares."""

from collections.abc import Mapping, Sequence
from decimal import ROUND_CEILING
from typing import Any, ClassVar

from roadwright.problems.result import Result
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
    """Its links are those under the worst loss of lanes that was found."""

    _nullable: ClassVar[tuple[str, ...]] = ("equilibrium_time",)

    objective_before: float | None = None
    equilibrium_time: float | None = None  # under that loss, with drivers at equilibrium

    def _loss_view(
        self,
        headline: str,
        figures: Mapping[str, str],
        titles: tuple[str, str],
        charts: Sequence[Chart] = (),
    ) -> View:
        """`titles` are those of the maps of V/C before and after."""
        links, existing = self._tables["links"], self.network.links
        changed = changed_rows(links, "lanes_added", "lanes_lost")
        layers = [
            *lane_layers(links, existing),
            vc_layer(titles[0], links, existing.open, "_before"),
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
            maps=link_maps(self, layers, "lanes_added", "lanes_lost"),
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
        return self._loss_view(
            self._headline(), figures, ("V/C with no loss", "V/C under that loss")
        )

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
