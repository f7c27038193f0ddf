"""One run of `fortify`: its method, its record of bounds, and its answer."""

from contextlib import suppress
from typing import Any

import numpy as np

from roadwright.network.arrays import dot
from roadwright.network.lanes import Lanes
from roadwright.problems.assign.flow_lp import FlowProgram
from roadwright.problems.claims import ROUNDING, without_bound
from roadwright.problems.fortify.benders import (
    Contest,
    benders,
    compare_with_today,
    greedy,
    look_harder,
)
from roadwright.problems.fortify.exact import ExactSearch
from roadwright.problems.fortify.master import Master, Rules
from roadwright.problems.result import Answer, Status, relative_distance
from roadwright.problems.run import Run
from roadwright.problems.stress.problem import Hazard
from roadwright.problems.stress.result import under_worst_loss
from roadwright.stop import Meter, Stop


class Fortifying:
    def __init__(
        self,
        program: FlowProgram,
        lanes: Lanes,
        settings: dict[str, Any],
        run: Run,
        rules: Rules | None = None,
    ) -> None:
        self._settings, self._run, self._method = settings, run, settings["method"]
        self._meter = Meter(lambda: run.stopped, settings["evaluations"])
        self._hazard = Hazard(program, lanes, settings["loss"], self._meter)
        self.master = Master(self._hazard, settings["budget"], rules)
        self._contest = Contest(self._hazard, self.master, self._record)
        self._history: list[dict[str, Any]] = []
        self._meter.on_solve = self._report

    def solve(self, warnings: tuple[str, ...]) -> Answer:
        contest, settings = self._contest, self._settings
        status: Status = "converged"
        try:
            if self._method == "exact":
                ExactSearch(contest, settings["gap"], settings["formulation"]).run()
            elif self._method == "benders":
                benders(contest, settings["gap"])
            else:
                greedy(contest)
            if self._method != "exact":
                look_harder(contest, settings["formulation"])
        except Stop as stop:
            status = stop.status
            self._record()
        # The scoring below is no part of the search, and does not count against its limits.
        solves, self._meter.on_solve = self._meter.evaluations, lambda: None
        with suppress(Stop):
            compare_with_today(contest)
        self._meter.evaluations = solves
        floor, ceiling = self._bounds()
        if self._run.interrupted:
            status = "interrupted"
        elif floor is not None and ceiling is not None:
            status = "optimal" if relative_distance(ceiling, floor) <= settings["gap"] else "limit"
        return self._answer(status, warnings)

    def _bounds(self) -> tuple[float | None, float | None]:
        """The floor and the ceiling, where the method proves them."""
        chosen = self._contest.chosen
        # A run that is cut short may not yet have met the loss that its floor rests on. Any lower
        # number is a floor too, and this one keeps the three figures in order.
        floor = min(self.master.floor, chosen.worst.cost)
        return (
            None if self._method == "greedy" else floor,
            chosen.ceiling if self._method == "exact" else None,
        )

    def _record(self) -> None:
        floor, ceiling = self._bounds()
        row = {"iteration": len(self._history) + 1, "seconds": self._run.seconds, "floor": floor}
        row |= {"objective": self._contest.chosen.worst.cost, "ceiling": ceiling}
        self._history.append(row)
        self._report(row["iteration"])

    def _report(self, iteration: Any = None) -> None:
        floor, ceiling = self._bounds()
        self._run.report(
            f"iteration {len(self._history) + (iteration is None)}",
            iteration=iteration,
            evaluations=self._meter.evaluations,
            objective=self._contest.chosen.worst.cost,
            bound=floor,
            ceiling=ceiling,
        )

    def _answer(self, status: Status, warnings: tuple[str, ...]) -> Answer:
        chosen, (floor, ceiling) = self._contest.chosen, self._bounds()
        today = self._contest.today.worst
        links, figures, unscored = under_worst_loss(chosen, today.flows, lanes_added=chosen.added)
        warnings += tuple(unscored)
        if not (is_fair := today.cost >= chosen.worst.cost * (1 - ROUNDING)):
            warnings += ("The time was up before today's network was scored against that loss.",)
        tables = {"links": links}
        widened, names = np.flatnonzero(chosen.added), ("id", "from", "to", "lanes_added")
        tables["design"] = {name: [links[name][row] for row in widened] for name in names}
        if self._history and floor is not None:
            tables["history"] = {
                key: [row[key] for row in self._history] for key in self._history[0]
            }
        if ceiling is None:
            warnings += (
                "The losses come from a heuristic, so a worse one for this design may exist. "
                "--method exact proves a ceiling.",
            )
        answer = Answer(
            study="fortify",
            network=self._hazard.program.network,
            status=status,
            bound=floor,
            ceiling=ceiling,
            seconds=self._run.seconds,
            evaluations=self._meter.evaluations,
            objective_before=today.cost if is_fair else None,
            investment=dot(self._hazard.lanes.cost, chosen.added),
            settings=self._settings,
            warnings=warnings,
            _tables=tables,
            **figures,
        )
        if ceiling is not None and chosen.proved < chosen.worst.cost * (1 - ROUNDING):
            return without_bound(answer, chosen.proved, chosen.worst.cost)
        if self.master.floor > chosen.ceiling * (1 + ROUNDING):
            return without_bound(answer, self.master.floor, chosen.ceiling)
        return answer
