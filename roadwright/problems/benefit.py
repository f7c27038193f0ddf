"""What a plan gains, and the most that any plan could: the bound in a planner's terms."""

from collections.abc import Iterable
from decimal import ROUND_CEILING

from roadwright.network.units import SECONDS
from roadwright.problems.result import Result
from roadwright.problems.view import amounts, time_text
from roadwright.wording import figure, rough, some

_SAME = 2e-8  # of the objective


class PlanResult(Result):
    """The result of a problem whose answer can be held against doing nothing.

    Attributes:
        benefit: How much better the objective is with the plan than with nothing done.
        benefit_bound: It is proved that no plan gains more.
    """

    benefit: float | None = None
    benefit_bound: float | None = None

    def __post_init__(self) -> None:
        """It stands and falls with the bound. That of a changed model says nothing of plans."""
        is_proved = self.bound is not None and "sense" not in self.settings
        object.__setattr__(self, "benefit_bound", self._most_benefit() if is_proved else None)

    def _most_benefit(self) -> float | None:
        if self.benefit is None or self.objective is None or self.bound is None:
            return None
        return self.benefit + abs(self.objective - self.bound)

    def _money(self, amount: str) -> str:
        sign = self.settings.get("currency") or ""
        if sign[-1:].isalpha():
            return f"{amount} {sign}"
        return "-" * amount.startswith("-") + sign + amount.removeprefix("-")

    def _decision(
        self, verb: str, names: Iterable[str], investment: float | None
    ) -> dict[str, str]:
        figures = {verb: some(names, 6) or "nothing", "Cost": self._money(rough(investment or 0))}
        if self.benefit is not None and self.settings.get("objective") != "reliability":
            figures["Time saved"] = time_text(self, self.benefit)
            if self.benefit_bound is not None:
                is_best = self.benefit_bound - self.benefit <= _SAME * max(
                    self.total_time or 0, self.objective or 0
                )
                most = time_text(self, self.benefit_bound, ROUND_CEILING)
                figures["Any plan saves at most"] = "the same, as is proved" if is_best else most
        return figures

    def _benefit_figures(self) -> dict[str, str]:
        figures = amounts({"Benefit": self.benefit}, 6)
        if self.benefit_bound is not None:
            figures["Benefit, at most"] = figure(self.benefit_bound, 6, ROUND_CEILING)
        return figures

    def _benefit_sentence(self, after: str = "", unit: str | None = None) -> str:
        """By default in hours, where the unit of time is known."""
        time, classes = self.network.units.time, self.network.classes
        scale, benefit = SECONDS[time] / 3600 if time and not unit else 1.0, self.benefit or 0.0
        hours = "car-equivalent hours" if classes and (classes.pce != 1).any() else "vehicle-hours"
        unit = unit or (hours if time else "in total time")
        saves = (
            f"It {'saves' if benefit >= 0 else 'loses'} {rough(scale * abs(benefit))} {unit}{after}"
        )
        if self.benefit_bound is None:
            return f"{saves}. A better plan may exist." if benefit else "A better plan may exist."
        rivals = "no plan" + " within the budget" * (self.settings.get("budget") is not None)
        most = f" than {rough(scale * self.benefit_bound, ROUND_CEILING)}"
        is_best = self.benefit_bound - benefit <= _SAME * max(
            self.total_time or 0, self.objective or 0
        )
        if not benefit:
            return f"{rivals.capitalize()} saves {'anything' if is_best else f'more{most} {unit}'}."
        return f"{saves}; {rivals} saves more{most * (not is_best)}."
