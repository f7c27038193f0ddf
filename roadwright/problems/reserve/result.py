"""The result of `reserve`, and its view."""

from decimal import ROUND_CEILING, ROUND_FLOOR

from roadwright.problems.result import Result
from roadwright.problems.view import (
    all_links,
    amounts,
    bound_figures,
    link_maps,
    main_links,
    view_of,
)
from roadwright.report.layers import vc_layer
from roadwright.report.view import View
from roadwright.wording import figure, percent


class ReserveResult(Result):
    study = "reserve"
    _has_design = False
    _higher_is_better = True

    bottleneck: str | None = None
    fits_again: list[list[float]] | None = None  # ranges of multipliers past the first overload

    @property
    def _multiplier(self) -> float:
        return self.objective or 0.0

    def _view(self) -> View:
        links, drawn = self._tables["links"], self.network.links.open
        figures = amounts({"Demand multiplier": self.objective}) | bound_figures(self)
        figures["Bottleneck"] = f"link {self.bottleneck}"
        traffic = vc_layer("V/C at that multiplier", links, drawn)
        return view_of(
            self,
            self._headline(),
            figures | amounts({"Total time": self.total_time}),
            excerpts=[main_links(links)],
            details=[all_links(links)],
            maps=link_maps(self, [traffic]),
            decision=self._decision(),
        )

    def _decision(self) -> dict[str, str]:
        fits = {"Trips that fit": f"{figure(self._multiplier, 4, ROUND_FLOOR)} times today's"}
        if self.bound is None:
            return fits
        return fits | {"No routing fits more than": f"{figure(self.bound, 4, ROUND_CEILING)} times"}

    def _headline(self) -> str:
        links, multiplier = self._tables["links"], self.objective or 0
        row = links["id"].index(self.bottleneck)
        link = f"link {self.bottleneck} ({links['from'][row]} to {links['to'][row]})"
        most = "More may fit."
        if self.bound is not None:
            most = (
                f"No routing fits more than {figure(self.bound, 4, ROUND_CEILING)} times the trips."
            )
        for low, high in reversed(self.fits_again or []):
            most = (
                f"From {figure(low, 4)} to {figure(high, 4)} times today's trips fit again. {most}"
            )
        if self.status not in ("converged", "optimal"):
            return f"At least {figure(multiplier, 4, ROUND_FLOOR)} times today's trips fit. {most}"
        if multiplier >= 1:
            return f"Trips can grow by {percent(multiplier - 1)} before {link} is full. {most}"
        if any(low <= 1 <= high for low, high in self.fits_again or []):
            return f"Today's trips fit, but {link} is full at {percent(multiplier)} of them. {most}"
        return (
            f"There is no reserve: {link} is full at {percent(multiplier)} of today's trips. {most}"
        )
