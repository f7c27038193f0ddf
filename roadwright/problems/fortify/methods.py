"""One run of `fortify`: its method, its record of bounds, and its answer."""

import math
from contextlib import suppress
from dataclasses import replace
from typing import Any

from roadwright.network.lanes import Lanes
from roadwright.problems.claims import ROUNDING, without_bound
from roadwright.problems.fortify.benders import (
    Defender,
    benders,
    compare_with_today,
    greedy,
    look_harder,
)
from roadwright.problems.fortify.exact import ExactSearch
from roadwright.problems.fortify.master import Master
from roadwright.problems.fortify.result import FortifyResult
from roadwright.problems.fortify.tables import design_figures
from roadwright.problems.result import Status, relative_distance
from roadwright.problems.run import Run
from roadwright.problems.stress.path_lp import PathProgram
from roadwright.problems.stress.problem import Interdiction
from roadwright.stop import SolveCounter, Stop


class FortificationRun:
    def __init__(
        self,
        program: PathProgram,
        lanes: Lanes,
        settings: dict[str, Any],
        run: Run,
        rules: Any = None,
    ) -> None:
        self._settings, self._run, self._method = settings, run, settings["method"]
        self._counter = SolveCounter(lambda: run.stopped, settings["evaluations"])
        self._interdiction = Interdiction(program, lanes, settings["loss"], self._counter)
        self.master = Master(self._interdiction, settings["budget"], rules)
        self._defender = Defender(self._interdiction, self.master, self._record)
        self._history: list[dict[str, Any]] = []
        self._counter.on_solve = self._report

    def solve(self, warnings: tuple[str, ...]) -> FortifyResult:
        defender, settings = self._defender, self._settings
        status: Status = "converged"
        try:
            if self._method == "exact":
                ExactSearch(defender, settings["gap"], settings["formulation"]).run()
            elif self._method == "benders":
                benders(defender, settings["gap"])
            else:
                greedy(defender)
            if self._method != "exact":
                look_harder(defender, settings["formulation"])
        except Stop as stop:
            status = stop.status
            self._record()
        # The scoring below is no part of the search, and does not count against its limits.
        solves, self._counter.on_solve = self._counter.evaluations, lambda: None
        with suppress(Stop):
            compare_with_today(defender)
        self._counter.evaluations = solves
        lower_bound, upper_bound = self._bounds()
        if self._run.interrupted:
            status = "interrupted"
        elif lower_bound is not None and upper_bound is not None:
            status = (
                "optimal"
                if relative_distance(upper_bound, lower_bound) <= settings["gap"]
                else "limit"
            )
        return self._result(status, warnings)

    def _bounds(self) -> tuple[float | None, float | None]:
        """The lower and the upper bound, where the method proves them."""
        chosen = self._defender.chosen
        # A run that is cut short may not yet have met the loss that its bound rests on. Any lower
        # number is a lower bound too, and this one keeps the three figures in order.
        lower_bound = min(self.master.lower_bound, chosen.worst.cost)
        return (
            None if self._method == "greedy" else lower_bound,
            chosen.upper_bound if self._method == "exact" else None,
        )

    def _record(self) -> None:
        lower_bound, upper_bound = self._bounds()
        row = {
            "iteration": len(self._history) + 1,
            "seconds": self._run.seconds,
            "floor": lower_bound,
        }
        row |= {"objective": self._defender.chosen.worst.cost, "ceiling": upper_bound}
        self._history.append(row)
        self._report(row["iteration"])

    def _report(self, iteration: Any = None) -> None:
        lower_bound, upper_bound = self._bounds()
        self._run.report(
            f"iteration {len(self._history) + (iteration is None)}",
            iteration=iteration,
            evaluations=self._counter.evaluations,
            objective=self._defender.chosen.worst.cost,
            bound=lower_bound,
            ceiling=upper_bound,
        )

    def _result(self, status: Status, warnings: tuple[str, ...]) -> FortifyResult:
        chosen, (lower_bound, upper_bound) = self._defender.chosen, self._bounds()
        figures, unscored = design_figures(chosen, self._defender.today.worst)
        warnings += tuple(unscored)
        if self._history and lower_bound is not None:
            figures["_tables"]["history"] = {
                key: [row[key] for row in self._history] for key in self._history[0]
            }
        today = self._defender.today.upper_bound
        if "benefit" in figures and lower_bound is not None and math.isfinite(today):
            figures["benefit_bound"] = max(today - lower_bound, figures["benefit"])
        if upper_bound is None:
            warnings += (
                "The losses come from a heuristic, so a worse one for this design may exist. "
                "--method exact proves an upper bound.",
            )
        result = FortifyResult(
            network=self._interdiction.program.network.source,
            status=status,
            bound=lower_bound,
            ceiling=upper_bound,
            seconds=self._run.seconds,
            evaluations=self._counter.evaluations,
            settings=self._settings,
            warnings=warnings,
            **figures,
        )
        if upper_bound is not None and chosen.proved < chosen.worst.cost * (1 - ROUNDING):
            return without_bound(replace(result, ceiling=None), chosen.proved, chosen.worst.cost)
        if self.master.lower_bound > chosen.upper_bound * (1 + ROUNDING):
            return without_bound(
                replace(result, ceiling=None), self.master.lower_bound, chosen.upper_bound
            )
        return result
